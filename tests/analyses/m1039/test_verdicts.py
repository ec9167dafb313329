"""What each method may and may not pass."""

import numpy as np
import pytest

from geocoord.geo import geodesy

LYON = {"id": "lyon", "lat_deg": 45.76, "lon_deg": 4.84}
FRANCE = {"area": {"countries": ["FRA"]}}
FRENCH = FRANCE | {"distribution": "population"}
VHF = {"frequency_mhz": 149, "band_mhz": 1}
LOOSE = {
    "pfd": {},
    "coordination": {"max_probability": 0.5},
    "exceedance": {"objective_percent": 1},
    "simulation": {"max_probability": 0.2},
}
ORDER = ["pass", "undecided", "consult", "fail"]


def keys(result):
    return {doubt.key for doubt in result.verdict.doubts}


def value(result, key):
    return result.figure(key).value


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        *LOOSE.items(),
        ("coordination", {}),
        ("capacity", {"station_count": 1000}),
        ("dcaas", {"station_count": 1500, "scanner": "fft", "max_miss_rate": 0.6}),
    ],
)
def test_a_sound_study_passes_on_its_defaults(answer, method, settings):
    verdict = answer(method, **settings).verdict
    assert (verdict.status, verdict.doubts) == ("pass", ())
    assert "Source: " in verdict.criterion


@pytest.mark.parametrize("method", ["pfd", "coordination"])
def test_a_border_town_consults_its_neighbour_unless_it_is_the_neighbours(answer, method):
    kehl = {"lat_deg": 48.572, "lon_deg": 7.815, "height_m": 10}
    mapped, stated = answer(method, kehl), answer(method, kehl | {"administration": "FRA"})
    assert (list(mapped.countries), list(stated.countries)) == (["FRA"], ["DEU"])
    assert 0.5 < value(mapped, "border_km") < 1.5
    assert stated.table("borders").records()[0]["administration_source"] == "stated"
    assert any("OpenStreetMap" in text for text in mapped.working.assumptions)


def test_a_territory_does_not_consult_its_own_administration(answer):
    result = answer("pfd", {"lat_deg": 18.33, "lon_deg": -64.95, "height_m": 20})
    assert list(result.countries) == ["VGB"]


@pytest.mark.parametrize(
    ("method", "lat_deg", "lon_deg", "beyond"),
    [("coordination", 49.76, 0.37, "United Kingdom"), ("pfd", 46.67, -85.98, "Canada")],
)
def test_eq_31_does_not_pass_across_a_sea_or_a_lake(answer, method, lat_deg, lon_deg, beyond):
    result = answer(method, {"lat_deg": lat_deg, "lon_deg": lon_deg, "height_m": 12})
    (doubt,) = result.verdict.doubts
    assert (result.verdict.state, doubt.key) == ("undecided", "analysis.a.propagation.model")
    assert beyond in doubt


@pytest.mark.parametrize("method", ["pfd", "coordination", "exceedance"])
def test_a_stated_ground_height_counts_as_mast(answer, method):
    key = "exceedance_percent" if method == "exceedance" else "dbcor_km"
    key = "max_distance_km" if method == "pfd" else key
    hill, mast = answer(method, {"height_m": 10, "ground_m": 90}), answer(method, {"height_m": 100})
    assert value(hill, key) == pytest.approx(value(mast, key))


def test_a_gateway_consults_the_countries_that_it_reaches(answer):
    gateway = {"id": "g", "lat_deg": 32.0, "lon_deg": -106.3, "frequency_mhz": 149}
    result = answer("coordination", gateway=[gateway])
    assert (result.verdict.status, list(result.countries)) == ("consult", ["MEX"])
    assert result.layer("gateway_reach").features[0].properties["station"] == "g"

    unexamined = answer("coordination", gateway=[gateway | {"frequency_mhz": 7000}])
    assert (unexamined.verdict.state, keys(unexamined)) == (
        "undecided",
        {"gateway.g.frequency_mhz"},
    )


def test_a_gateway_on_the_next_channel_counts_through_the_masks(answer):
    def path(lat_deg, mhz):
        gateway = {"id": "g", "lat_deg": lat_deg, "lon_deg": -101, "frequency_mhz": mhz}
        result = answer("coordination", gateway=[gateway])
        return result.verdict.status, result.table("gateways").records()[0]["needed_km"]

    (near, next_km), (far, _), (same, same_km) = path(39.1, 149.04), path(40, 149.04), path(40, 149)
    assert (near, far, same) == ("fail", "pass", "fail")
    assert next_km < same_km / 3


def test_a_high_probability_does_not_stand_beside_a_pass(answer):
    paris = {"lat_deg": 48.86, "lon_deg": 2.34, "height_m": 15}
    unjudged = answer("coordination", paris, mes=FRENCH)
    assert (unjudged.verdict.state, keys(unjudged)) == ("undecided", {"analysis.a.max_probability"})
    judged = [answer("coordination", paris, mes=FRENCH, max_probability=p) for p in (0.01, 0.2)]
    assert [each.verdict.status for each in judged] == ["fail", "pass"]


@pytest.mark.parametrize("method", LOOSE)
def test_nothing_shared_is_neither_a_pass_nor_a_consult(answer, method):
    basel = {"lat_deg": 47.56, "lon_deg": 7.59, "frequency_mhz": 460}
    result = answer(method, basel, mes=VHF, **LOOSE[method])
    assert (result.verdict.state, dict(result.countries)) == ("undecided", {})
    assert keys(result) == {"mes_population.mes.frequency_mhz"}
    for layer in result.layers:
        if layer.key in ("contours", "dbcor"):
            assert layer.features[0].properties["hypothetical"]


def test_a_neighbouring_channel_counts_through_the_masks(answer):
    # Flat for 25 kHz each way at −30 dB: a 25 kHz channel beside the carrier gets 23/4 of that.
    mask = [[2, 0], [2, 30], [25, 30]]
    sharp = {"frequency_mhz": 149.5125, "selectivity": [[12.5, 0], [12.5, 200]]}
    beside = answer("pfd", sharp, mes=VHF | {"emission_mask": mask})
    lost_db = 10 * np.log10((4 + 21e-3) / 23e-3)
    weaker = answer("pfd", sharp, mes={"eirp_dbw": 9 - lost_db})
    assert value(beside, "max_distance_km") == pytest.approx(value(weaker, "max_distance_km"), 1e-4)

    inside, outside = (
        value(answer("exceedance", {"frequency_mhz": mhz}, mes=VHF), "exceedance_percent")
        for mhz in (149, 149.5125)
    )
    assert 0 < outside < inside / 20


def test_each_end_of_a_duplex_station_is_examined_on_its_own_frequency(answer):
    listens = {"frequency_mhz": 154, "rx_frequency_mhz": 149}
    sends = {"frequency_mhz": 149, "rx_frequency_mhz": 154}
    for station, shared in ((listens, {"dbcor", "dbi"}), (sends, {"dmcor", "dmi"})):
        rows = answer("coordination", station, mes=VHF).table("distances").records()
        assert {row["distance"] for row in rows if row["band"] == "shared"} == shared
    for method, seen, unseen in (("pfd", listens, sends), ("simulation", sends, listens)):
        assert answer(method, seen, mes=VHF, **LOOSE[method]).verdict.status == "pass"
        both = answer(method, seen, unseen | {"id": "other"}, mes=VHF, **LOOSE[method]).verdict
        assert both.state == "undecided"
        assert both.doubts[0].startswith("other:")


@pytest.mark.parametrize("method", ["coordination", "exceedance", "simulation"])
def test_a_service_area_elsewhere_is_no_pass_and_an_itu_symbol_is_guessed(answer, method):
    martinique = {"lat_deg": 14.7, "lon_deg": -61.03, "height_m": 2}
    result = answer(method, martinique, mes={"area": {"countries": ["MRT"]}}, **LOOSE[method])
    assert result.verdict.state == "undecided"
    assert any("write MTQ" in doubt for doubt in result.verdict.doubts)


@pytest.mark.parametrize(
    ("method", "limit"),
    [
        ("coordination", {"max_probability": 1e-3}),
        ("exceedance", {"objective_percent": 3e-3}),
        ("simulation", {"max_probability": 2e-3}),
    ],
)
def test_a_default_service_area_does_not_decide_a_pass(answer, method, limit):
    assumed, stated = (answer(method, mes=m, **limit) for m in ({}, {"service_area_km2": 12e6}))
    assert (assumed.verdict.state, keys(assumed)) == ("undecided", {"mes_population.mes.area"})
    assert stated.verdict.status == "pass"
    colours = {f.properties.get("status") for layer in assumed.layers for f in layer.features}
    assert "pass" not in colours


def test_a_default_band_or_load_does_not_decide_a_pass(answer):
    found = value(answer("exceedance", traffic_share=0.01), "exceedance_percent")
    tight = {"traffic_share": 0.01, "objective_percent": 1.2 * found}
    own = "mes_population.mes"
    assert keys(answer("exceedance", **tight)) == {f"{own}.band_mhz", f"{own}.active"}
    assert answer("exceedance", load=0.4, channels=800, **tight).verdict.status == "pass"


def test_a_radius_or_a_sum_that_leaves_out_harm_is_no_pass(answer):
    small = answer("exceedance", radius_km=10, objective_percent=1)
    assert keys(small) == {"analysis.a.radius_km"}
    cut = answer("exceedance", load=15, channels=800, traffic_share=1, objective_percent=0.1)
    assert value(cut, "exceedance_percent") < 0.1
    assert keys(cut) == {"analysis.a.transmitters"}


@pytest.mark.parametrize("method", ["coordination", "exceedance"])
def test_the_band_sets_the_channels_and_values_at_odds_are_named(answer, method):
    narrow = {"band_mhz": 0.1}
    assert answer(method, mes=narrow).figures == answer(method, channels=40).figures
    at_odds = answer(method, mes=narrow, channels=400, **LOOSE[method])
    assert (at_odds.verdict.state, keys(at_odds)) == ("undecided", {"analysis.a.channels"})


def test_the_activity_sets_the_load(answer):
    few, busy = {"active": 3}, {"traffic_share": 1, "threshold_dbw_m2": -140, "channels": 20}
    ours = value(answer("exceedance", mes=few, **busy), "exceedance_percent")
    summed = value(answer("exceedance", load=3, transmitters=20, **busy), "exceedance_percent")
    assert ours == pytest.approx(summed, rel=2e-3)
    assert "3 active terminals" in answer("exceedance", mes=few, load=0.4).warnings[0]


@pytest.mark.parametrize("method", ["capacity", "dcaas"])
def test_the_satellites_side_takes_the_populations_band(answer, method):
    band = {"frequency_mhz": 149.2, "band_mhz": 0.5}
    more = {"station_count": 500}
    assert answer(method, mes=band, **more).figures == answer(method, **band, **more).figures
    own = answer(method, mes=band, band_mhz=1, mes_population="mes", **more)
    assert (own.working.inputs["band_mhz"], keys(own)) == (1, {"analysis.a.band_mhz"})


def test_annex_2_follows_the_people_in_its_disc_unless_told_not_to(answer):
    def one_carrier(station, mes, **settings):
        return value(answer("exceedance", station, mes=mes, **settings), "one_carrier")

    even = one_carrier(LYON, {})
    assert one_carrier(LYON, FRENCH, spread="even") == even
    assert one_carrier(LYON, FRENCH) > 5 * even
    turkana = {"lat_deg": 3.9, "lon_deg": 35.2}
    kenyans = {"distribution": "population", "area": {"countries": ["KEN"]}}
    assert value(answer("exceedance", turkana, mes=kenyans), "exceedance_percent") > 0


@pytest.mark.parametrize("model", ["m1039", "p452"])
def test_a_small_service_area_is_not_spread_over_the_whole_disc(answer, model):
    paths = {"propagation": {"model": model, "azimuths": 8}}
    circle = {"area": {"circle": {"lat_deg": 39, "lon_deg": -101, "radius_km": 20}}}
    expected = value(answer("exceedance", radius_km=20, **paths), "one_carrier")
    for mes, within in (({"service_area_km2": np.pi * 400}, 0.02), (circle, 0.08)):
        found = value(answer("exceedance", mes=mes, **paths), "one_carrier")
        assert found == pytest.approx(expected, rel=within)


def test_the_worst_city_decides_a_simulation_however_many_quiet_ones_there_are(answer):
    def among(cities, **limit):
        mes = {"area": {"countries": ["KEN"]}, "distribution": "population", "active": 16}
        return answer("simulation", mes=mes, victims_at="cities", cities=cities, **limit)

    measured = among(10)
    limit = 1.5 * value(measured, "probability_upper")
    assert limit < 0.6 * value(measured, "worst_probability")
    few, many = (among(cities, max_probability=limit) for cities in (1, 10))
    assert (few.verdict.status, many.verdict.status) == ("fail", "fail")
    assert "at Nairobi, the worst of 10 cities" in many.verdict.text
    colours = {f.properties["site"]: f.properties["status"] for f in many.layer("victims").features}
    assert colours["Nairobi"] == "fail"


def test_the_worst_station_decides_a_simulation_and_has_its_colour(answer):
    rural = [{"id": f"r{n}", "lat_deg": 44.5 + n / 20, "lon_deg": 3.4} for n in range(7)]
    result = answer("simulation", LYON, *rural, mes=FRENCH | {"active": 8}, max_probability=8e-4)
    assert value(result, "probability_upper") < 8e-4 < value(result, "worst_probability")
    assert result.verdict.status == "fail"
    colours = [each.properties["status"] for each in result.layer("victims").features]
    assert colours == ["fail"] + ["pass"] * 7


@pytest.mark.parametrize(
    ("station", "mes", "settings", "key"),
    [
        ({"frequency_mhz": 1620}, {"frequency_mhz": 1620}, {}, "mes_population.mes.frequency_mhz"),
        ({"frequency_mhz": 1620}, {}, {}, "analysis.a.victims"),
        ({}, {"height_m": 0.3}, {}, "mes_population.mes.height_m"),
        ({}, {}, {"time_percent": 90}, "analysis.a.time_percent"),
        ({"channel_khz": 50}, {}, {}, "analysis.a.channel_khz"),
    ],
)
def test_a_simulation_out_of_its_range_is_undecided(answer, station, mes, settings, key):
    result = answer("simulation", station, mes=mes, max_probability=0.5, **settings)
    assert (result.verdict.state, keys(result)) == ("undecided", {key})


@pytest.mark.parametrize(
    ("differs", "key"),
    [
        ({}, None),
        ({"frequency_mhz": 450}, "frequency_mhz"),
        ({"band_mhz": 1.9}, "band_mhz"),
        ({"channel_khz": 12.5}, "channel_khz"),
        ({"prefer_interstitial": True}, "prefer_interstitial"),
    ],
)
def test_a_miss_rate_from_another_system_is_named(answer, differs, key):
    scan = {"id": "scan", "method": "m1039.dcaas", "station_count": 800, "runs": 2}
    scan |= {"duration_s": 20, "memory_s": 5, "prefer_interstitial": False, **differs}
    settings = {"data_rate_kbps": 2.4, "miss_rate_from": "scan", "max_probability": 0.2}
    result = answer("simulation", mes=VHF, others=[scan], **settings)
    assert keys(result) == ({f"analysis.scan.{key}"} if key else set())


def test_undetected_channels_are_told_from_late_starts(answer):
    deaf, keen = (answer("dcaas", station_count=1500, threshold_dbw=dbw) for dbw in (30, -60))
    for result in (deaf, keen):
        parts = value(result, "undetected_rate") + value(result, "late_start_rate")
        assert parts == pytest.approx(value(result, "miss_rate"))
    assert value(keen, "undetected_rate") < 0.01 < 0.3 < value(deaf, "undetected_rate")


def test_the_scanner_hears_the_mobiles_of_a_duplex_station(answer):
    result = answer("dcaas", {"frequency_mhz": 154, "rx_frequency_mhz": 149}, load_erlang=0.5)
    assert result.working.inputs["station_count"] == 1


def test_a_capacity_within_its_error_or_resting_on_our_power_is_undecided(answer):
    most = value(answer("capacity"), "largest_population_unrounded")
    assert "analysis.a.steps" in keys(answer("capacity", station_count=most, lms_eirp_dbw=13.98))
    assert "analysis.a.lms_eirp_dbw" in keys(answer("capacity", station_count=most))


def towards_mexico(km, **more):
    lat_deg, lon_deg = geodesy.forward(31.78, -107.5, 0, km)
    return {"lat_deg": float(lat_deg), "lon_deg": float(lon_deg), "height_m": 8, **more}


LIMITS = {
    "pfd": {},
    "coordination": {"max_probability": 0.003},
    "exceedance": {"objective_percent": 0.003},
    "simulation": {"max_probability": 0.003},
}
DESERT = VHF | {"active": 16, "service_area_km2": 1e6}


@pytest.mark.parametrize("method", LIMITS)
def test_more_power_never_gives_a_milder_verdict(answer, rng, method):
    station = towards_mexico(rng.uniform(50, 70))
    ranks = [
        ORDER.index(
            answer(method, station, mes=DESERT | {"eirp_dbw": dbw}, **LIMITS[method]).verdict.state
        )
        for dbw in np.linspace(-15, 35, 6) + rng.uniform(-3, 3, 6)
    ]
    assert ranks == sorted(ranks)
    assert (ranks[0], ranks[-1] >= 2) == (0, True)


@pytest.mark.parametrize("method", ["exceedance", "simulation"])
def test_nearer_or_more_terminals_never_give_a_milder_verdict(answer, rng, method):
    def rank(km, active):
        circle = {"lat_deg": 39 + km / 111, "lon_deg": -101, "radius_km": 15}
        mes = VHF | {"active": active, "area": {"circle": circle}}
        return ORDER.index(answer(method, mes=mes, **LIMITS[method]).verdict.state)

    nearer = [rank(km, 2) for km in (85, *np.sort(rng.uniform(10, 70, 3))[::-1], 0)]
    more = [rank(50, active) for active in (1, 8, 64)]
    assert (nearer, more) == (sorted(nearer), sorted(more))
    assert (nearer[0], nearer[-1]) == (0, 3)


def test_a_nearer_or_an_added_gateway_never_gives_a_milder_verdict(answer, rng):
    def gateway(km, id="g"):
        place = {"id": id, "lat_deg": 39 + km / 111, "lon_deg": -101}
        return place | {"frequency_mhz": 149, "eirp_dbw": 0}

    def rank(*gateways):
        return ORDER.index(answer("coordination", gateway=gateways).verdict.state)

    distances = np.sort(rng.uniform(5, 150, 5))[::-1]
    alone = [rank(gateway(km)) for km in distances]
    assert alone == sorted(alone)
    assert {*alone} == {0, 3}
    assert [rank(gateway(km), gateway(distances[-1], "h")) for km in distances[:2]] == [3, 3]


def test_more_land_mobile_power_never_leaves_more_channels(answer):
    ranks = [
        ORDER.index(answer("capacity", station_count=12_000, lms_eirp_dbw=dbw).verdict.state)
        for dbw in (-20, 0, 14, 40)
    ]
    assert (ranks, ranks[0], ranks[-1]) == (sorted(ranks), 0, 3)


@pytest.mark.parametrize("method", LIMITS)
@pytest.mark.parametrize("eirp_dbw", [-10, 30])
def test_a_harmless_station_changes_nothing(answer, rng, method, eirp_dbw):
    mes, station = DESERT | {"eirp_dbw": eirp_dbw}, towards_mexico(60)
    harmless = [
        {"id": f"h{n}", "lat_deg": 47.56, "lon_deg": 7.59, "frequency_mhz": mhz}
        for n, mhz in enumerate([rng.uniform(160, 900), 1800])
    ]
    alone = answer(method, station, mes=mes, **LIMITS[method])
    beside = answer(method, station, *harmless, mes=mes, **LIMITS[method])
    assert (beside.verdict, beside.countries) == (alone.verdict, alone.countries)


@pytest.mark.parametrize("method", ["pfd", "coordination"])
def test_a_consult_is_tried_over_water_and_doubted_only_if_that_adds_a_country(answer, method):
    geneva = answer(method, {"lat_deg": 46.2, "lon_deg": 6.15}).verdict
    assert (geneva.status, geneva.doubts) == ("consult", ())
    assert any("knows no sea" in text for text in geneva.tried)

    dunkirk = answer(method, {"lat_deg": 51.03, "lon_deg": 2.37, "height_m": 10})
    assert (dunkirk.verdict.status, "NLD" in dunkirk.countries) == ("consult", False)
    assert any("reaches Netherlands" in text for text in dunkirk.verdict.doubts)


def test_a_pass_that_rests_on_near_mes_says_why_it_stands(answer):
    mes = {"service_area_km2": 1e6, "eirp_dbw": -20}
    result = answer("simulation", mes=mes, max_probability=0.1)
    (warning,) = (text for text in result.warnings if "nearer than 1 km" in text)
    assert result.verdict.status == "pass"
    assert "bars no pass" in warning
