"""The coordination area of Appendix 7, from a study to its verdict. The stations are invented."""

import csv
from functools import partial

import numpy as np
import pytest
import shapely

import geocoord
from geocoord.analyses.contours.ap7_area import edges
from geocoord.analyses.contours.ap7_area.surroundings import Surroundings
from geocoord.core.propagation import ap7, p452
from geocoord.errors import InputError
from geocoord.geo import geodesy, shapes
from geocoord.io.examples import examples
from geocoord.io.export import tables
from geocoord.world.water import Water

# Central Australia: inland for 500 km all round, and far from any border.
OUTBACK = {"lat_deg": -24, "lon_deg": 134}
FIELD = {"circle": {**OUTBACK, "radius_km": 4}}
DISH = {"satellite_lon_deg": 156, "diameter_m": 9, "power_dbw": 25}
C_BAND = {"frequency_mhz": 6200, "bandwidth_khz": 4000, "dish": DISH}
OWN = {"time_percent": 1, "interference_dbw": -150, "bandwidth_khz": 4, "gain_dbi": 5}
# 200 km from Canada.
NEAR_CANADA = C_BAND | {"lat_deg": 47.2, "lon_deg": -100, "rain_zone": "E"}
NEAR_CANADA["dish"] = DISH | {"satellite_lon_deg": -100}


def run(analysis=(), **items):
    data = {**items, "analysis": [{"id": "a", "method": "ap7.area", **dict(analysis)}]}
    return geocoord.run(geocoord.Study.from_data(data), workers=1)["a"]


def gateway(analysis=(), **keys):
    return run(analysis, gateway=[{"id": "g", **OUTBACK, **keys}])


def mes(analysis=(), **keys):
    return run(analysis, mes_population=[{"id": "m", "area": FIELD, **keys}])


def column(result, key, table="azimuths"):
    return np.array([row[key] for row in result.table(table).records()])


def keys_of(result):
    return [doubt.key for doubt in result.verdict.doubts]


def test_a_bare_gateway_names_its_neighbours_and_not_its_own_country():
    result = run(gateway=[{"id": "g", "lat_deg": 46.0, "lon_deg": 6.1}])
    assert result.verdict.status == "consult"
    assert {"CHE", "ITA", "DEU"} <= set(result.countries)
    assert "FRA" not in result.countries
    assert "analysis.a.sending" in keys_of(result)  # 150 MHz is just outside the table's band


def test_a_sound_station_far_from_a_border_passes_at_the_cores_distance():
    result = gateway(frequency_mhz=149, eirp_dbw=-1, bandwidth_khz=4)
    assert (result.verdict.status, result.countries) == ("pass", {})
    assert set(column(result, "required_loss_db")) == {-1 + 8 + 153}
    expected_km = ap7.mode1_distance_km(
        required_loss_db=160, frequency_mhz=149, time_percent=1, lat_deg=-24, zone="A2"
    )
    np.testing.assert_allclose(column(result, "distance_km"), expected_km, atol=1e-3)


def test_the_example_is_decided_and_says_everywhere_that_it_is_unchecked():
    for result in geocoord.run(
        geocoord.load(examples()["earth-station"].study), workers=1
    ).values():
        assert (result.verdict.status, list(result.verdict.doubts)) == ("consult", [])
        texts = [result.verdict.criterion, result.working.assumptions[0]]
        texts += [f.properties["caveat"] for layer in result.layers for f in layer.features]
        assert all("not been compared with the ITU's own program" in text for text in texts)


def test_each_csv_file_says_that_it_is_unchecked(tmp_path):
    result, path = gateway(**C_BAND), tmp_path / "a.csv"
    writers = [partial(tables.write_table, path, each, "") for each in result.tables]
    for write in (*writers, *(partial(tables.write_chart, path, each) for each in result.charts)):
        write()
        first, *rest = csv.DictReader(path.read_text("utf-8-sig").splitlines())
        assert first["caveat"].startswith("This calculation has not been compared")
        assert not any(row["caveat"] for row in rest)


def test_a_pass_must_survive_what_was_assumed():
    dakota = {"lat_deg": 45.9, "lon_deg": -100, "frequency_mhz": 149, "bandwidth_khz": 1000}
    grounded = {"aircraft": "no"}
    assumed, stated = gateway(grounded, **dakota), gateway(grounded, **dakota, eirp_dbw=20)
    assert (assumed.verdict.state, keys_of(assumed)) == ("undecided", ["gateway.g.eirp_dbw"])
    assert "Canada" in assumed.verdict.doubts[0]
    assert stated.verdict.status == "pass"


def test_a_pass_in_a_mobile_band_must_survive_aircraft():
    dakota = {"lat_deg": 45.9, "lon_deg": -100, "frequency_mhz": 149, "bandwidth_khz": 1000}
    assert keys_of(gateway(**dakota, eirp_dbw=20)) == ["analysis.a.aircraft"]  # Canada: 345 km
    assert gateway({"aircraft": "yes"}, **dakota, eirp_dbw=20).countries == {"CAN": "Canada"}


def test_a_hill_to_the_south_does_not_shield_the_north():
    hill = [[150, 3], [180, 4], [210, 3]]
    part = gateway(**NEAR_CANADA, horizon=hill)
    assert (part.verdict.state, keys_of(part)) == ("undecided", ["gateway.g.horizon"])
    whole = gateway(**NEAR_CANADA, horizon=[*hill, [270, 3], [0, 3], [90, 3]])
    assert whole.verdict.status == "pass"


def test_values_for_a_blank_column_leave_the_printed_ones_alone():
    result = gateway({"sending": OWN}, **NEAR_CANADA | {"frequency_mhz": 5800})
    assert (list(result.countries), keys_of(result)) == (["CAN"], [])
    assert list(column(result, "other_gain_dbi", "cases")) == [5, 46, 46]
    assert any("only fill blanks" in text for text in result.warnings)


@pytest.mark.parametrize("frequency_mhz", [434, 450, 3300])  # blank, under 1 %, and in no table
def test_values_asked_for_one_station_do_not_shrink_anothers_area(frequency_mhz):
    stations = [{"id": "g", **NEAR_CANADA}, {"id": "o", **OUTBACK, "frequency_mhz": frequency_mhz}]
    values = {"time_percent": 1} if frequency_mhz == 450 else OWN
    result = run({"sending": values}, gateway=stations)
    assert (list(result.countries), keys_of(result)) == (["CAN"], [])
    assert any("rests on the values" in text for text in result.warnings) == (frequency_mhz == 3300)


def test_a_level_for_a_blank_is_scaled_to_each_columns_bandwidth():
    result = gateway({"receiving": OWN | {"power_dbw": 0}}, rx_frequency_mhz=137.5)
    assert list(column(result, "bandwidth_khz", "cases")) == [0.001, 4]
    np.testing.assert_allclose(column(result, "power_dbw", "cases"), [-36.02, 0], atol=0.01)


def test_values_replace_a_whole_column_with_a_warning():
    result = gateway({"sending": OWN}, **NEAR_CANADA)
    assert set(column(result, "other_gain_dbi", "cases")) == {5}
    assert any("not the area that Appendix 7 lays down" in text for text in result.warnings)


def test_a_dish_reaches_furthest_under_its_beam():
    result = gateway(**C_BAND | {"dish": DISH | {"satellite_lon_deg": -155}})
    rows = result.table("azimuths").records()
    top = max(rows, key=lambda row: row["gain_dbi"])
    assert top["azimuth_deg"] == pytest.approx(82.0, abs=0.1)  # atan(tan 71° / sin 24°)
    assert top["gain_dbi"] == pytest.approx(29 - 25 * np.log10(top["off_axis_deg"]), abs=1e-3)
    assert top["distance_km"] == max(row["distance_km"] for row in rows)
    assert top["mode2_km"] > min(row["mode2_km"] for row in rows)
    powers = column(result, "power_dbw", "cases")
    np.testing.assert_allclose(powers, [25 - 30, 25 - 6.02], atol=0.01)


def test_an_inclined_orbit_widens_the_area_and_tracking_has_no_rain():
    low = DISH | {"satellite_lon_deg": -160}
    still, inclined = (
        column(gateway(**C_BAND | {"dish": low | more}), "gain_dbi").max()
        for more in ({}, {"inclination_deg": 10})
    )
    assert inclined > still + 1
    result = gateway(**C_BAND | {"dish": {"gain_dbi": 50, "power_dbw": 25}})
    assert set(column(result, "gain_dbi")) == {10}
    least_km = ap7.minimum_distance_km(frequency_mhz=6200, lat_deg=-24)
    np.testing.assert_allclose(column(result, "mode2_km"), least_km, atol=1e-3)


def test_rain_rules_behind_a_high_horizon():
    strong = C_BAND | {"dish": DISH | {"power_dbw": 45}, "rain_zone": "N"}
    level, walled = gateway(**strong), gateway(**strong, horizon=[[0, 5, 2]])
    assert set(column(walled, "ruling")) == {"Mode (2)"}
    assert (column(walled, "mode1_km") < column(level, "mode1_km")).all()


def test_a_notch_in_a_typed_horizon_gets_its_own_azimuth():
    result = gateway(**C_BAND, horizon=[[41, 3], [42, 0], [43, 3]])
    rows = result.table("azimuths").records()
    assert max(rows, key=lambda row: row["mode1_km"])["azimuth_deg"] == 42


def test_the_horizon_from_terrain_shields_a_valley_and_not_a_summit(tile):
    def horizon(lat_deg, lon_deg):
        station = {"id": "g", "lat_deg": lat_deg, "lon_deg": lon_deg, **C_BAND}
        station["dish"] = DISH | {"satellite_lon_deg": -71}
        return column(run(gateway=[station], terrain=[str(tile)]), "horizon_deg")

    assert horizon(44.2706, -71.3033).max() < 0  # Mount Washington
    assert horizon(44.2570, -71.2530).max() > 10  # Pinkham Notch, below it


def test_receiving_takes_the_stations_own_noise():
    def permissible(**keys):
        result = gateway(rx_frequency_mhz=4000, dish={"satellite_lon_deg": 156}, **keys)
        assert set(column(result, "direction")) == {"receiving"}
        assert any("only its receiving" in text for text in result.warnings)
        return column(result, "interference_dbw", "cases")

    assert permissible()[1] == pytest.approx(-151.2, abs=0.05)  # as Table 8c has it at 6700 MHz
    np.testing.assert_allclose(permissible(noise_temperature_k=750) - permissible(), 10)


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        ({"frequency_mhz": 434}, "sending"),
        ({"frequency_mhz": 3300}, "sending"),
        ({"rx_frequency_mhz": 137.5, "service": "MSS"}, "receiving"),
    ],
)
def test_a_blank_in_the_table_is_asked_for(keys, part):
    blank = gateway(**keys)
    assert blank.verdict.state == "undecided"
    assert keys_of(blank) == [f"analysis.a.{part}.time_percent"]
    assert blank.layer("contours").features[0].properties["complete"] is False
    values = OWN | {"power_dbw": 0} if part == "receiving" else OWN
    assert gateway({part: values}, **keys).verdict.status == "pass"


def test_a_stated_bandwidth_scales_the_tables_levels():
    keys = {"frequency_mhz": 149, "bandwidth_khz": 1000}
    usual, wide = gateway(**keys), gateway({"sending": {"bandwidth_khz": 40}}, **keys)
    np.testing.assert_allclose(column(wide, "required_loss_db"), column(usual, "required_loss_db"))


def test_columns_can_be_chosen_and_a_two_way_band_adds_its_own():
    name = "7b 10700-11700 FSS / fixed mobile / N"
    result = gateway({"presets": [name]}, **C_BAND | {"frequency_mhz": 11_000})
    first, *others = result.table("cases").records()
    assert (first["column"], first["correction_db"] > 0) == (name, True)
    assert {(row["column"][:2], row["correction_db"]) for row in others} == {("9b", 0)}


@pytest.mark.parametrize(
    ("analysis", "keys", "key"),
    [
        ({}, {"frequency_mhz": 30}, "gateway.g.frequency_mhz"),
        ({}, {"frequency_mhz": 450}, "analysis.a.sending.time_percent"),
        ({"direction": "receiving"}, {}, "gateway.g.rx_frequency_mhz"),
        ({}, {"frequency_mhz": 149, "dish": {"gain_dbi": 14}}, "gateway.g.dish.pattern"),
        ({}, {"frequency_mhz": 149, "dish": {}}, "gateway.g.dish.gain_dbi"),
        ({}, C_BAND | {"eirp_dbw": 60}, "gateway.g.eirp_dbw"),
        ({"sending": OWN}, {}, "gateway.g.frequency_mhz"),
        ({}, C_BAND | {"dish": DISH | {"pattern": [[0, 0], [9, -50]]}}, "gateway.g.dish.pattern"),
        ({}, C_BAND | {"dish": {"gain_dbi": 53, "pattern": [[0, 9]]}}, "gateway.g.dish.pattern"),
    ],
)
def test_what_is_out_of_range_or_at_odds_bars_a_pass(analysis, keys, key):
    result = gateway(analysis, **keys)
    assert result.verdict.state == "undecided"
    assert key in keys_of(result)


@pytest.mark.parametrize(
    ("analysis", "keys", "words"),
    [
        ({}, {"dish": {"satellite_lon_deg": -30}}, "'g'.*below its horizon"),
        ({}, {"horizon": [[2, 120]]}, "row 1 needs an azimuth"),
        ({}, {"horizon": [[0, 1], [360, 2]]}, "second value"),
        ({}, {"dish": {"altitude_km": 800}}, "inclination_deg"),
        ({"presets": ["7a 148-149.9"]}, {}, "no column"),
        ({"propagation": {"model": "p1812"}}, {}, "only p452"),
    ],
)
def test_bad_input_is_refused_with_its_cure(analysis, keys, words):
    with pytest.raises(InputError, match=words):
        gateway(analysis, **keys)


@pytest.mark.parametrize(
    ("analysis", "keys", "km"),
    [
        ({"aircraft": "yes"}, {"frequency_mhz": 149}, 500),
        ({}, {"frequency_mhz": 1620}, 500),
        ({"mes": {"airborne": True}}, {"frequency_mhz": 149}, 500),
        ({"mes": {"airborne": True}}, {"frequency_mhz": 1620}, 1000),
        ({"mes": {"service": "RDSS"}, "aircraft": "no"}, {"frequency_mhz": 1620}, 100),
        ({"mes": {"rx_frequency_mhz": 400.6}}, {}, 580),
    ],
)
def test_table_10s_fixed_distances(analysis, keys, km):
    assert mes(analysis, **keys).figure("max_distance_km").value == km


def test_auxiliary_contours_nest_within_the_area():
    result = gateway({"auxiliary_db": [-20, -5]}, **C_BAND | {"dish": DISH | {"power_dbw": 50}})
    main, first, second = (
        column(result, key) for key in ("distance_km", "auxiliary-5_km", "auxiliary-20_km")
    )
    assert (main >= first).all()
    assert (first > second).all()
    assert [layer.key for layer in result.layers] == ["contours", "auxiliary-5", "auxiliary-20"]


def test_the_p452_contour_lies_where_p452_gives_the_required_loss():
    analysis = {"propagation": {"azimuths": 8}, "presets": ["7b 5725-7075 FSS / fixed mobile / A"]}
    result = gateway(analysis, **C_BAND | {"dish": DISH | {"satellite_lon_deg": -155}})
    for row in (r for r in result.table("azimuths").records() if r["azimuth_deg"] in (90, 270)):
        profile = np.linspace(0, row["p452_km"], 2000), 0, 0, p452.INLAND
        loss_db = p452.basic_loss_db(*profile, 6200, 0.005, 5, 50, mid_lat_deg=-24)
        assert loss_db == pytest.approx(row["required_loss_db"], abs=0.05)
    assert result.layer("p452").features[0].properties["model"].startswith("ITU-R P.452")


@pytest.mark.parametrize("azimuths", [8, 90])
def test_the_p452_contour_of_a_service_area_has_its_own_azimuths(azimuths):
    result = mes({"propagation": {"azimuths": azimuths}}, frequency_mhz=149, eirp_dbw=-20)
    (contour,) = result.layer("p452").features
    lon, lat = shapely.get_coordinates(contour.geometry).T
    furthest_km = geodesy.inverse(*OUTBACK.values(), lat, lon)[0].max()
    assert furthest_km == pytest.approx(contour.properties["max_distance_km"] + 4, abs=1)


def test_a_country_that_only_p452_reaches_is_pointed_out():
    shielded = {"lat_deg": 47.5, "lon_deg": -100, "horizon": [[0, 5]], **C_BAND}
    shielded["dish"] = DISH | {"satellite_lon_deg": -100}
    result = gateway({"propagation": {"azimuths": 8}}, **shielded)
    assert result.countries == {}
    assert any("P.452 contour reaches Canada" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg", "zone"),
    [
        (43.0, 5.0, "C"),  # the Gulf of Lion
        (43.5, 34.0, "C"),  # the Black Sea
        (45.0, -3.0, "B"),  # the Bay of Biscay
        (-20.0, 179.99, "C"),
        (47.7, -87.5, "B"),  # Lake Superior
        (46.3, -87.5, "A1"),  # its shore
        (46.45, 6.55, "A2"),  # Lake Geneva is not large
        (44.6, -0.7, "A1"),
        (44.6, 0.0, "A2"),
        (67.0, 179.99, "A2"),  # the edge of the map is no shore
    ],
)
def test_the_zone_of_a_place(lat_deg, lon_deg, zone):
    place = Surroundings(lat_deg, lon_deg, np.array([0.0, 90]), None, Water.bundled())
    assert {ap7.ZONES[each] for each in place.zones[:, 0]} == {zone}


@pytest.mark.parametrize("centre", [(-24, 134), (-50, 179.5)])
def test_a_service_area_is_widened_all_round_even_from_few_places(centre):
    area = {"circle": {"lat_deg": centre[0], "lon_deg": centre[1], "radius_km": 150}}
    result = mes({"mes": {"airborne": True, "edge_points": 6}}, frequency_mhz=149, area=area)
    outline = result.layer("contours").features[0].geometry
    for km, inside in [(648, True), (675, False)]:
        lat, lon = geodesy.forward(*centre, np.arange(0, 360, 3.0), km)
        assert set(shapely.intersects_xy(outline, lon, lat)) == {inside}


def test_places_are_added_until_the_edge_is_covered():
    spots, gap_km = edges.spots_round(shapes.circle(0, 0, 30), 48)
    assert len(spots) == 16
    assert gap_km <= edges.NEAR_ENOUGH_KM


def test_a_service_area_in_two_countries_consults_both_until_its_owner_is_stated():
    def consults(area, **keys):
        terminals = {"airborne": True, "edge_points": 4, **keys}
        return set(mes({"mes": terminals}, frequency_mhz=149, area=area).countries)

    geneva = {"circle": {"lat_deg": 46.2, "lon_deg": 6.15, "radius_km": 30}}
    assert {"CHE", "FRA"} <= consults(geneva)
    assert {"CHE", "FRA"} & consults(geneva, administration="FRA") == {"CHE"}
    assert {"CHE", "FRA"} & consults({"countries": ["CHE"]}) == {"FRA"}


def test_an_owner_that_is_not_served_is_pointed_out():
    result = mes({"mes": {"administration": "NZL"}}, frequency_mhz=149)
    assert list(result.countries) == ["AUS"]
    assert any("New Zealand, which it does not serve" in text for text in result.warnings)


def test_all_stations_are_taken_and_one_that_is_left_out_bars_a_pass():
    items = {
        "gateway": [{"id": "g", **OUTBACK, "frequency_mhz": 149}],
        "mes_population": [{"id": "m"}],
    }
    assert keys_of(run(**items)) == ["mes_population.m.area"]
    assert run({"stations": ["g"]}, **items).verdict.status == "pass"
    with pytest.raises(InputError, match="needs a gateway"):
        run()
