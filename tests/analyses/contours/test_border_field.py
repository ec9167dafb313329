import itertools
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely

import geocoord
from geocoord.analyses.common.ground.medium import Medium
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.core.propagation import p1812
from geocoord.errors import InputError
from geocoord.geo import geodesy, shapes
from geocoord.study.antenna import Antenna
from geocoord.study.model import Origin
from geocoord.study.propagation import Propagation
from geocoord.world.borders import Borders
from geocoord.world.terrain import Terrain

BERN = {"lat_deg": 46.95, "lon_deg": 7.45}
GRAVITY = ["pass", "undecided", "consult"]
# Two invented countries in the Sahara, which meet at 10° E.
PLAIN = {"WWW": shapely.box(0, 15, 10, 30), "EEE": shapely.box(10, 15, 20, 30)}


@pytest.fixture
def study(tmp_path):
    def make(*stations, countries=None, keys=(), **analysis):
        data = {
            "base_station": [{"id": f"s{i}", **each} for i, each in enumerate(stations)],
            "analysis": [{"id": "a", "method": "border.field", **analysis}],
            **dict(keys),
        }
        if countries:
            features = [
                {"type": "Feature", "properties": {"c": c}, "geometry": shape.__geo_interface__}
                for c, shape in countries.items()
            ]
            text = json.dumps({"type": "FeatureCollection", "features": features})
            (tmp_path / "borders.geojson").write_text(text, encoding="utf-8")
            data["borders"] = {"file": "borders.geojson", "code_field": "c", "name_field": "c"}
        return geocoord.Study.from_data(data, Origin(folder=tmp_path))

    return make


@pytest.fixture
def run(study):
    return lambda *stations, **keys: geocoord.run(study(*stations, **keys), workers=1)["a"]


@pytest.fixture(scope="module")
def hgt(tile, tmp_path_factory):
    """The real tile, unpacked, since an archive is inflated again for every path."""
    with zipfile.ZipFile(tile) as archive:
        return Path(archive.extract("N44W072.hgt", tmp_path_factory.mktemp("terrain")))


def west_of_the_line(km, **keys):
    lat, lon = geodesy.forward(22, 10, 270, km)
    return {"lat_deg": float(lat), "lon_deg": float(lon), **keys}


def first(result, table="stations"):
    return result.table(table).records()[0]


def test_a_bare_station_names_whom_to_consult(run):
    result = run(BERN)
    assert result.verdict.status == "consult"
    assert "France (FRA, ITU F)" in result.verdict.text
    assert set(result.countries) == {"DEU", "FRA", "ITA"}
    row = result.tables[0].records()[0]
    assert (row["administration"], row["administration_itu"]) == ("CHE", "SUI")
    assert (row["consult"], row["consult_itu"]) == ("FRA DEU ITA", "F D I")
    assert row["erp_dbw"] == pytest.approx(14 - 2 + 6 - 2.15)
    assert "P.1812" in " ".join(result.working.recommendations)
    assert "does not replace" in result.working.assumptions[0]
    assert "second hand" in result.verdict.criterion
    marked = {each.properties["code"] for each in result.layer("worst").features}
    assert marked == {each["code"] for each in result.table("neighbours").records()}
    line = result.layer("line").features
    assert {each.properties["status"] for each in line} >= {"consult", "info"}
    assert line[-1].properties["margin_db"] == pytest.approx(row["margin_db"])


def test_the_field_on_a_straight_border_is_that_of_one_path(run):
    row = first(run(west_of_the_line(40), countries=PLAIN), "neighbours")
    x = np.linspace(0, 40, 401)
    loss_db = p1812.basic_loss_db(x, 0, 0, 2, 150, 10, 37.5, 10, "vertical", mid_lat_deg=22)
    # 1 kW e.r.p. gives 106.9 dB(µV/m) at 1 km in free space, where the loss is 75.9 dB.
    assert row["field_dbuvm"] == pytest.approx(106.9 + 75.95 - 14.15 - loss_db, abs=0.06)
    assert (row["distance_km"], row["azimuth_deg"]) == pytest.approx((40, 90), abs=0.3)


@pytest.mark.parametrize(
    ("keys", "km"),
    [
        ({"line": "inside", "inside_km": 15}, 20),
        ({"line": "cross-border", "limits": "hcm"}, 85),
        ({"line": "cross-border", "cross_border_km": 30}, 35),
    ],
)
def test_lines_beyond_the_border(run, keys, km):
    result = run(west_of_the_line(5, frequency_mhz=160), countries=PLAIN, **keys)
    row = first(result, "neighbours")
    assert row["distance_km"] == pytest.approx(km, abs=0.02)
    assert "The border itself was not judged" in result.warnings[0]
    same = first(run(west_of_the_line(km, frequency_mhz=160), countries=PLAIN))
    assert row["field_dbuvm"] == pytest.approx(same["field_dbuvm"], abs=0.05)


def test_a_narrow_beam_is_not_missed_on_a_stretched_line(run):
    dish = {"pattern": "f699", "gain_dbi": 45, "azimuth_deg": 61.3}
    station = west_of_the_line(0.3, frequency_mhz=1850, antenna=dish)
    row = first(run(station, countries=PLAIN, line="cross-border", limits="hcm"), "neighbours")
    assert row["azimuth_deg"] == pytest.approx(61.3, abs=0.25)
    assert row["distance_km"] == pytest.approx(15 + 0.3 / np.sin(np.radians(61.3)), abs=0.01)


def test_beyond_the_border_a_path_must_cross_the_common_one(run):
    # EEE meets home only in the north; due east, it lies behind MMM.
    countries = {
        "WWW": PLAIN["WWW"],
        "MMM": shapely.box(10, 15, 10.1, 22.5),
        "EEE": PLAIN["EEE"] - shapely.box(10, 15, 10.1, 22.5),
    }

    def to_eee(**keys):
        result = run(west_of_the_line(20), countries=countries, **keys)
        return next(r for r in result.table("neighbours").records() if r["code"] == "EEE")

    assert to_eee()["lat_deg"] == pytest.approx(22, abs=0.01)
    assert to_eee(line="inside", inside_km=5)["lat_deg"] > 22.5


def test_a_country_too_small_for_the_line_is_judged_on_its_border(run):
    small = shapely.box(10, 21.95, 10.1, 22.05)
    countries = {"WWW": PLAIN["WWW"], "EEE": small}
    result = run(west_of_the_line(20), countries=countries, line="inside", inside_km=15)
    assert result.verdict.status == "consult"
    assert "judged on its border" in result.warnings[0]


def test_the_greatest_erp_is_on_the_limit(run):
    climate = {"propagation": {"delta_n": 45, "n0": 325}}
    row = first(result := run(BERN, **climate))
    quoted = result.figure("max_erp_dbw").value
    assert 0 <= row["max_erp_dbw"] - quoted < 0.1
    assert f"{abs(quoted):.1f} dBW e.r.p." in result.verdict.text
    power_dbw = 14 + row["max_erp_dbw"] - row["erp_dbw"]
    under, over = (run(BERN | {"power_dbw": power_dbw + db}, **climate) for db in (-0.2, 0.05))
    assert (under.verdict.state, over.verdict.state) == ("pass", "consult")
    quiet = first(run(BERN | {"power_dbw": -40}, **climate))
    assert quiet["max_erp_dbw"] == pytest.approx(row["max_erp_dbw"], abs=0.02)


def test_a_pass_must_survive_the_climate_and_the_borders_error(run):
    spare_dbw = 14 + first(run(BERN))["margin_db"]
    (doubt,) = run(BERN | {"power_dbw": spare_dbw - 0.2}).verdict.doubts
    assert doubt.key == "analysis.a.propagation.delta_n"
    stated = run(BERN | {"power_dbw": spare_dbw - 0.02}, propagation={"delta_n": 45, "n0": 325})
    assert [each.key for each in stated.verdict.doubts] == ["borders"]
    assert first(stated)["verdict"] == "undecided"


@pytest.mark.parametrize(
    ("place", "antenna"),
    [
        ((54.3, 10.1), {}),
        ((43.7, 7.1), {}),
        ((50.9, 1.9), {"pattern": "hcm", "hcm_horizontal": "020EA05", "azimuth_deg": 20}),
    ],
)
def test_the_worst_point_is_that_of_every_25_m_by_a_coast(run, place, antenna):
    station = {"lat_deg": place[0], "lon_deg": place[1], "frequency_mhz": 160, "antenna": antenna}
    rows = run(station).table("neighbours").records()
    row = next(each for each in rows if each["code"] != "MCO")
    disc = shapes.circle(*place, row["distance_km"] + 20)
    line = Borders.bundled().territory(row["code"]).boundary.intersection(disc)
    lon, lat = shapely.get_coordinates(shapely.segmentize(line, 0.000225)).T
    paths = Paths(Medium(Propagation(model="p1812", azimuths=3600)))
    site = Site("s", *place, 37.5, 160, Antenna(**antenna))
    loss_db, _ = paths.loss_db(site, lat_deg=lat, lon_deg=lon, other_height_m=10, time_percent=10)
    probed = p1812.field_dbuvm(loss_db=loss_db.min(), frequency_mhz=160, erp_dbw=12 - 2.15)
    assert row["field_dbuvm"] == pytest.approx(probed, abs=0.1)


@pytest.mark.parametrize("place", [(44.27, -71.6), (44.45, -71.2)])
def test_the_worst_point_is_that_of_probing_every_100_m_on_real_terrain(study, hgt, place):
    east = shapely.box(-71.4, 44.3, -71.36, 44.34)
    countries = {"WWW": shapely.box(-72, 44, -71, 45) - east, "EEE": east}
    station = {"lat_deg": place[0], "lon_deg": place[1], "frequency_mhz": 450}
    made = study(station, countries=countries, keys={"terrain": [str(hgt)]})
    row = first(geocoord.run(made, workers=1)["a"], "neighbours")
    at_worst = geocoord.probe(made, "a", lat_deg=row["lat_deg"], lon_deg=row["lon_deg"])
    assert row["field_dbuvm"] == pytest.approx(at_worst.figure("field_dbuvm").value, abs=0.01)

    paths = Paths(Medium(Propagation(model="p1812"), Terrain([hgt])))
    site = Site("s", *place, 37.5, 450, Antenna())

    def probe(lon, lat):
        loss_db, _ = paths.loss_db(
            site, lat_deg=lat, lon_deg=lon, other_height_m=10, time_percent=10
        )
        return p1812.field_dbuvm(loss_db=loss_db, frequency_mhz=450, erp_dbw=12 - 2.15)

    points = []
    for a, b in itertools.pairwise(shapely.get_coordinates(east)):
        steps = int(np.ceil(geodesy.inverse(a[1], a[0], b[1], b[0])[0] / 0.1))
        points += list(np.linspace(a, b, steps, endpoint=False))
    probed = [probe(*point) for point in points]
    assert np.ptp(probed) > 10
    assert row["field_dbuvm"] >= max(probed) - 0.1
    # The search also looks between those points, so it is held to finer probes round their best.
    top = int(np.argmax(probed))
    ends = points[top - 1], points[(top + 1) % len(points)]
    finer = [probe(*point) for end in ends for point in np.linspace(points[top], end, 11)]
    assert row["field_dbuvm"] == pytest.approx(max(finer), abs=0.1)


def test_missing_terrain_on_the_way_is_no_pass(run, hgt):
    station = {"lat_deg": 44.9, "lon_deg": -71.5, "power_dbw": -45}
    countries = {
        "WWW": shapely.box(-72, 44, -71, 45.1),
        "NNN": shapely.box(-71.52, 45.1, -71.48, 45.2),
    }
    keys = {"countries": countries, "keys": {"terrain": [str(hgt)]}}
    station["power_dbw"] += first(run(station, **keys))["margin_db"] - 10
    verdict = run(station, **keys).verdict
    assert verdict.state == "undecided"
    assert "N45W072" in verdict.doubts[0]


def test_the_probe_shows_the_budget(study):
    made = study(west_of_the_line(40), countries=PLAIN)
    shown = geocoord.probe(made, "a", lat_deg=22, lon_deg=10)
    assert shown.verdict.status == "consult"
    terms = [row[1] for row in shown.table("budget").rows]
    assert sum(terms[:6]) == pytest.approx(shown.figure("field_dbuvm").value, abs=0.01)
    assert "MES" not in repr(shown)


def test_a_register_is_ranked_and_one_station_without_a_limit_bars_a_pass(run):
    stations = [west_of_the_line(km) for km in (400, 20, 60)]
    result = run(*stations, west_of_the_line(30, frequency_mhz=900), countries=PLAIN)
    rows = [(row["station"], row["verdict"]) for row in result.tables[0].records()]
    assert rows == [("s1", "consult"), ("s2", "consult"), ("s3", "not examined"), ("s0", "pass")]
    assert result.verdict.text.startswith("2 of 3 stations examined exceed the limit.")
    verdict = run(stations[0], west_of_the_line(30, frequency_mhz=900), countries=PLAIN).verdict
    assert verdict.state == "undecided"
    assert [each.key for each in verdict.doubts] == ["analysis.a.limit_dbuvm"]


def test_a_stated_administration_counts(run):
    result = run(BERN | {"administration": "FRA", "power_dbw": -60})
    assert result.countries == {"CHE": "Switzerland"}
    assert "stands in Switzerland" in result.verdict.text
    assert first(result)["max_erp_dbw"] is None
    platform = {"lat_deg": 52.7, "lon_deg": 4.0}
    assert "NLD" in run(platform).countries
    assert "NLD" not in run(platform | {"administration": "NLD"}).countries


@pytest.mark.parametrize("model", ["p452", "p1546", "m1039"])
def test_the_other_models(run, model, curves_loaded):
    propagation = {"model": model}
    assert run(BERN, propagation=propagation).countries.keys() >= {"FRA"}
    assert (
        run(BERN | {"power_dbw": -30, "height_m": 20}, propagation=propagation).verdict.state
        == "pass"
    )


def test_a_border_across_the_antimeridian(run):
    countries = {
        "WWW": shapely.box(170, -20, 179.9, -10),
        "EEE": shapely.box(-179.9, -20, -170, -10),
    }
    row = first(run({"lat_deg": -15, "lon_deg": 179.8}, countries=countries), "neighbours")
    assert (row["code"], row["lon_deg"]) == ("EEE", pytest.approx(-179.9))


@pytest.mark.parametrize(
    ("station", "keys"),
    [
        ({"frequency_mhz": 900}, {}),
        ({"frequency_mhz": 150}, {"limits": "hcm"}),
        ({"frequency_mhz": 29.8}, {}),
        ({"frequency_mhz": 300}, {"line": "cross-border"}),
        ({}, {"propagation": {"range_km": 20}}),
        ({}, {"countries": {"WWW": shapely.box(0, 40, 20, 50)}}),
    ],
)
def test_nothing_examined_never_passes(run, station, keys):
    result = run(BERN | station, **keys)
    assert result.verdict.state == "undecided"
    assert any(doubt.startswith("s0: ") and doubt.key for doubt in result.verdict.doubts)
    assert first(result)["max_erp_dbw"] is None


@pytest.mark.parametrize("place", [(46.8, 1.7), (-24, 134)])
def test_a_sound_inland_station_passes_and_says_what_was_examined(run, place):
    verdict = run({"lat_deg": place[0], "lon_deg": place[1]}).verdict
    assert verdict.state == "pass"
    assert " km away" in verdict.text


@pytest.mark.parametrize("seed", range(3))
def test_more_power_or_a_nearer_station_is_never_milder(run, seed):
    rng = np.random.default_rng(seed)
    own = {"frequency_mhz": rng.choice([40, 80, 160, 450]).item(), "height_m": rng.uniform(5, 80)}
    keys = [{}, {"line": "inside", "inside_km": 6}, {"line": "cross-border"}][seed % 3]
    distances_km, powers_dbw = (
        np.sort(rng.uniform(1, 250, 3))[::-1],
        np.sort(rng.uniform(-20, 25, 3)),
    )
    stations = [west_of_the_line(km, power_dbw=p, **own) for km in distances_km for p in powers_dbw]
    rows = sorted(run(*stations, countries=PLAIN, **keys).tables[0].rows)
    gravity = np.reshape([GRAVITY.index(row[1]) for row in rows], (3, 3))
    margins_db = np.reshape([row[2] for row in rows], (3, 3))
    for axis in (0, 1):
        assert (np.diff(gravity, axis=axis) >= 0).all()
        assert (np.diff(margins_db, axis=axis) < 0).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"line": "inside"}, "inside_km"),
        ({"inside_km": 5}, "go together"),
        ({"cross_border_km": 5}, "cross-border"),
        ({"time_percent": 0.1}, "p452"),
        ({"emission": "digital"}, "25K0G7W"),
    ],
)
def test_settings_at_odds_are_refused(study, keys, words):
    with pytest.raises(InputError, match=words):
        study(BERN, **keys)
