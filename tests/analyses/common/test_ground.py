import pickle

import numpy as np
import pytest
from scipy.ndimage import binary_erosion

import geocoord
from geocoord.analyses.common.ground import doubts, link_grounds
from geocoord.analyses.common.ground.medium import Medium
from geocoord.analyses.common.ground.models import air
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.core.propagation import p452, p1812
from geocoord.geo import geodesy
from geocoord.study.antenna import Antenna
from geocoord.study.fs_link import FsLink
from geocoord.study.propagation import Propagation
from geocoord.world import climate, radials
from geocoord.world.terrain import Terrain

STEPPE, ATLANTIC, DIEPPE = (50.0, 66.0), (46.58, -40.0), (49.92, 1.08)
MILWAUKEE, ANZALI, SAHARA, HILLS = (43.0, -87.89), (37.475, 49.55), (23.0, 5.0), (50.5, 10.5)


def paths_of(model, terrain=None, **keys):
    settings = Propagation(model=model, **{"azimuths": 8} | keys)
    return Paths(Medium(settings, terrain and Terrain([terrain]), maps=air.maps_for(settings)))


def site(place, height_m=30, frequency_mhz=600, **keys):
    return Site("s", *place, height_m, frequency_mhz, **keys)


def loss_to(paths, site, azimuth_deg, km, percent=10, height_m=5):
    lat, lon = geodesy.forward(site.lat_deg, site.lon_deg, azimuth_deg, km)
    return paths.loss_db(
        site, lat_deg=lat, lon_deg=lon, other_height_m=height_m, time_percent=percent
    )


def keys_of(warnings):
    return [doubt.key for doubt in doubts.among(warnings, "a")]


def write_tile(folder, name, heights):
    np.broadcast_to(heights, (121, 121)).astype(">i2").tofile(folder / f"{name}.hgt")
    return folder / f"{name}.hgt"


def load_maps():
    """ΔN rises by 2 for each degree south, and N0 by 3."""
    lat = np.linspace(90, -90, 121)[:, None] + np.zeros(241)
    climate.keep(np.clip(160 - 2 * lat, 20, 140), np.clip(500 - 3 * lat, 250, 450))


@pytest.mark.parametrize(("model", "core"), [("p452", p452), ("p1812", p1812)])
@pytest.mark.parametrize("stated", [{}, {"delta_n": 45.0}, {"n0": 325.0}], ids=str)
def test_each_path_has_the_climate_of_its_middle_unless_it_is_stated(model, core, stated):
    load_maps()
    paths = pickle.loads(pickle.dumps(paths_of(model, **stated)))
    azimuth_deg, km = np.array([0, 0, 180, 180]), np.array([60, 300, 60, 300])
    ours, _ = loss_to(paths, site(STEPPE), azimuth_deg, km, percent=50)
    direct = [
        core.basic_loss_db(
            *(np.linspace(0, d, 9000), 0, 0, p452.INLAND, 600, 50, 5, 30),
            polarization="vertical",
            mid_lat_deg=lat,
            **{"delta_n": 160 - 2 * lat, "n0": 500 - 3 * lat} | stated,
        )
        for d, lat in zip(km, geodesy.forward(*STEPPE, azimuth_deg, km / 2)[0], strict=True)
    ]
    assert ours == pytest.approx(direct, abs=0.03)
    words = " ".join(paths.assumptions)
    assert words.count("at the middle of each path") == 2 - len(stated)
    assert words.count("is stated") == len(stated)
    assert paths.bad_ends([site(SAHARA)]) == []


def test_an_assumed_climate_has_a_bad_end_where_the_world_has_worse():
    paths = paths_of("p452")
    assert "ΔN = 45 is assumed" in " ".join(paths.assumptions)
    (bad,) = paths.bad_ends([site(SAHARA)], 100)
    assert bad.key == "propagation.delta_n"
    worst, usual = (loss_to(each, site(SAHARA), 0, 200, 50)[0] for each in (bad.paths, paths))
    assert worst < usual - 10
    assert bad.paths.bad_ends([site(SAHARA)]) == []
    assert paths.bad_ends([site((75, 100))], 100) == []
    assert paths_of("p452", delta_n=45, n0=325).bad_ends([site(SAHARA)]) == []


def test_loading_the_maps_settles_a_probe_that_hung_on_the_climate(make_study):
    keys = {"method": "m1039.pfd", "time_percent": 50, "propagation": {"model": "p1812"}}
    station = {"id": "s", "lat_deg": 23, "lon_deg": 5}

    def probe(**more):
        study = make_study(keys | more, base_station=[station])
        return geocoord.probe(study, "a", lat_deg=24.5, lon_deg=5)

    level = probe().figure("level").value
    close = probe(threshold_dbw_m2=level + 2).verdict
    assert close.state == "undecided"
    assert "propagation.delta_n" in close.doubts[0]
    assert probe(threshold_dbw_m2=level + 30).verdict.status == "pass"
    load_maps()
    assert probe(threshold_dbw_m2=level + 2).verdict.status == "fail"


@pytest.mark.parametrize("model", ["p452", "p1812", "p1546"])
def test_a_great_lake_carries_as_the_sea_does(request, model):
    if model == "p1546":
        request.getfixturevalue("curves_loaded")
    lake, sea, land = (
        loss_to(paths_of(model), site((43, lon), frequency_mhz=1500), 90, 110, percent=1)[0]
        for lon in (-87.8, -40, -100)
    )
    assert lake == pytest.approx(sea, abs=0.5)
    assert lake < land - 5


@pytest.mark.parametrize(
    ("place", "name", "shore_m", "under_water_m", "azimuth_deg"),
    [
        (ANZALI, "N37E049", -28, -28, 0),
        (ANZALI, "N37E049", -32, -32, 0),  # the file and the list differ on the level
        ((43.5, -87.82), "N43W088", 176, 176, 90),
        ((43.5, -87.82), "N43W088", 176, 60, 90),  # the file gives the bed
        ((43.5, -87.82), "N43W088", 176, -32768, 90),
    ],
)
def test_a_lake_lies_at_its_own_level(tmp_path, place, name, shore_m, under_water_m, azimuth_deg):
    lat = np.floor(place[0]) + np.linspace(1, 0, 121)[:, None]
    lon = np.floor(place[1]) + np.linspace(0, 1, 121)
    wet = binary_erosion(
        ~Medium(Propagation()).water.is_land(lat, lon), np.ones((3, 3)), border_value=1
    )
    file = write_tile(tmp_path, name, np.where(wet, under_water_m, shore_m))
    found = radials.trace(*place, np.array([azimuth_deg]), np.arange(0, 30, 0.1), Terrain([file]))
    assert found.sea.mean() > 0.8
    assert found.ground_m == pytest.approx(shore_m, abs=2)
    assert found.coastal[0, 0]


@pytest.mark.parametrize("model", ["m1039", "p452", "p1812"])
def test_without_terrain_a_stated_ground_adds_to_the_mast(model):
    def loss_db(place, **keys):
        return loss_to(paths_of(model), site(place, **keys), 90, 60, height_m=1.5)[0]

    assert loss_db(HILLS, ground_m=150) == loss_db(HILLS, height_m=180) < loss_db(HILLS) - 5
    assert loss_db(HILLS, ground_m=-20) == loss_db(HILLS)
    # Lake Michigan is at 176 m, and the Caspian at -28 m.
    assert loss_db(MILWAUKEE, ground_m=206) == pytest.approx(
        loss_db(MILWAUKEE, height_m=60), abs=0.3
    )
    assert loss_db(ANZALI, ground_m=2) == pytest.approx(loss_db(ANZALI, height_m=60), abs=0.3)
    circle, mast = paths_of(model).reach(
        [site(HILLS, ground_m=150), site(HILLS, 180)],
        loss_db=150,
        other_height_m=1,
        time_percent=10,
    )
    assert circle.distance_km == pytest.approx(mast.distance_km)


@pytest.mark.parametrize(
    ("ground_m", "mast_m", "keys"),
    [(None, 50, []), (520, 70, []), (480, 30, []), (460, 10, ["terrain"]), (0, 50, ["terrain"])],
)
def test_on_terrain_a_stated_ground_moves_the_antenna(tmp_path, ground_m, mast_m, keys):
    paths = paths_of("p1812", write_tile(tmp_path, "N50E010", 500))
    stated = site(HILLS, 50, ground_m=ground_m)
    loss_db, warnings = loss_to(paths, stated, 0, 30)
    assert loss_db == pytest.approx(loss_to(paths, site(HILLS, mast_m), 0, 30)[0])
    assert paths.height_m(stated) == pytest.approx(mast_m)
    assert keys_of(warnings) == keys


def test_a_stated_ground_counts_off_the_edge_of_the_terrain(tmp_path):
    paths = paths_of("p1812", write_tile(tmp_path, "N50E010", 500))
    hill, warnings = loss_to(paths, site(STEPPE, ground_m=400), 0, 60)
    assert hill == pytest.approx(loss_to(paths, site(STEPPE, 430), 0, 60)[0])
    assert keys_of(warnings) == ["terrain"]


def test_a_stated_ground_is_at_odds_only_with_terrain_that_is_there(tmp_path):
    hill = site(STEPPE, ground_m=400)
    assert loss_to(paths_of("p452"), hill, 0, 60)[1] == []
    _, warnings = loss_to(paths_of("p452", write_tile(tmp_path, "N50E010", 500)), hill, 0, 60)
    assert [text[:18] for text in warnings] == ["Terrain is missing"]


def test_a_link_at_sea_stands_on_the_water_and_not_on_its_bed(tmp_path):
    ends = {"tx_lat_deg": 46.5, "tx_lon_deg": -39.6, "rx_lat_deg": 46.5, "rx_lon_deg": -39.4}
    terrain = Terrain([write_tile(tmp_path, "N46W040", -300)])
    link = link_grounds.on_terrain(FsLink(id="l", tx_ground_m=20, **ends), terrain, None)
    assert (link.tx_ground_m, link.rx_ground_m) == (20, 0)


def test_missing_terrain_is_a_doubt_only_where_a_contour_nears_it(tmp_path):
    paths = paths_of("p1812", write_tile(tmp_path, "N50E010", 500), range_km=60)
    small, large = paths.reaches(site(HILLS), [(50, 100), (50, 150)], 5)
    assert "Terrain is missing" in doubts.plain(small.warnings)[0]
    assert (keys_of(small.warnings), keys_of(large.warnings)) == ([], ["terrain"])
    assert keys_of(pickle.loads(pickle.dumps(large)).warnings) == ["terrain"]


def test_a_range_that_is_not_set_grows_until_the_contour_closes():
    def reach(loss_db, **keys):
        return paths_of("p452", **keys).reaches(site(ATLANTIC), [(0.01, loss_db)], 5)[0]

    grown, held = reach(160), reach(160, range_km=400)
    assert grown.max_km > 450
    assert (grown.cut_off, list(grown.warnings)) == (False, [])
    assert grown.distance_km == pytest.approx(reach(160, range_km=2000).distance_km)
    assert (held.max_km, keys_of(held.warnings)) == (400, ["analysis.a.propagation.range_km"])


def test_growth_stops_where_the_model_does(curves_loaded):
    (reach,) = paths_of("p1546").reaches(site(ATLANTIC), [(1, 300)], 5)
    assert (reach.max_km, reach.cut_off) == (1000, True)
    assert "Raise range_km" not in str(reach.warnings)


@pytest.mark.parametrize(
    ("model", "given", "km", "doubtful"),
    [
        ("m1039", site(STEPPE), 50, False),
        ("m1039", site(STEPPE), 0.5, True),
        ("m1039", site(STEPPE), 700, True),
        ("m1039", site(STEPPE, ground_m=900), 50, True),
        ("p1812", site(STEPPE), 0.5, False),
        ("p1812", site(STEPPE), 0.2, True),
        ("p1812", site(STEPPE, ground_m=4000), 50, True),
        ("p1812", site((-85, 0)), 50, True),
    ],
)
def test_what_is_beyond_a_model_is_a_doubt(model, given, km, doubtful):
    _, warnings = loss_to(paths_of(model), given, 0, km)
    assert keys_of(warnings) == ["analysis.a.propagation.model"] * doubtful


def test_a_small_contour_and_a_frequency_in_band_are_no_doubt():
    (reach,) = Paths().reach([site(STEPPE)], loss_db=80, other_height_m=1.5, time_percent=10)
    assert doubts.plain(reach.warnings) == list(reach.warnings) != []
    assert Paths().out_of_band(149, "k") == []
    assert "20 to 1000 MHz" in Paths().out_of_band(1620, "k")[0]


@pytest.mark.parametrize("model", ["p1546", "p1812"])
def test_the_bad_end_of_eq_31_follows_the_water_alone(request, model):
    if model == "p1546":
        request.getfixturevalue("curves_loaded")
    coast, inland = (site(place, 37.5, 149) for place in (DIEPPE, SAHARA))
    assert Paths().bad_ends([inland], 70) == []
    (bad,) = Paths().bad_ends([inland, coast], 70)
    assert (bad.key, model[1:] in bad.words) == ("propagation.model", True)
    case = {"loss_db": 160, "other_height_m": 1.5, "time_percent": 10}
    (circle,) = Paths().reach([coast], **case)
    wide, same = pickle.loads(pickle.dumps(bad.paths)).reach([coast, inland], **case)
    assert same.distance_km == circle.distance_km == wide.towards(150)
    assert wide.towards(320) > 1.3 * circle.max_km
    # The full model, at the same bad end, on its own fine profiles.
    (full,) = Paths(Medium(bad.paths.wet.medium.settings, worst=True)).reach([coast], **case)
    assert wide.towards(320) == pytest.approx(full.towards(320), rel=0.05)

    on_edge, _ = loss_to(bad.paths, coast, [320, 150], [wide.towards(320), circle.max_km], 10, 1.5)
    assert on_edge == pytest.approx(160, abs=0.3)
    km, loss_db, _ = bad.paths.around(coast, radius_km=300, other_height_m=1.5, time_percent=10)
    assert km[(loss_db < 160).any(axis=0)].max() == pytest.approx(wide.max_km, rel=0.07)


def test_the_bad_end_over_water_is_never_milder(rng):
    (bad,) = Paths().bad_ends([site(DIEPPE)])
    beam = Antenna(pattern="f1336_sector", gain_dbi=12, azimuth_deg=303)
    for number in range(12):
        place = np.add(DIEPPE, rng.uniform(-1.5, 1.5, 2))
        given = site(
            place,
            rng.uniform(5, 60),
            20 * 50 ** (number / 11),
            antenna=beam if number % 2 else None,
        )
        case = [(rng.uniform(1, 50), rng.uniform(110, 170))]
        (dry,), (wet,) = (each.reaches(given, case, 2) for each in (Paths(), bad.paths))
        assert np.all(wet.distance_km >= dry.distance_km * (1 - 1e-9))
        dry_db, wet_db = (
            each.around(given, radius_km=80, other_height_m=2, time_percent=10)[1]
            for each in (Paths(), bad.paths)
        )
        assert wet_db[:, -1].min() <= dry_db[:, -1].min() + 1e-6


def test_a_sea_that_may_be_warm_has_that_bad_end(curves_loaded):
    malta, paths = site((35.9, 14.5)), paths_of("p1546")
    (bad,) = paths.bad_ends([malta])
    warm = loss_to(paths_of("p1546", sea="warm"), malta, 180, 300)[0]
    assert loss_to(bad.paths, malta, 180, 300)[0] == warm < loss_to(paths, malta, 180, 300)[0]
    assert paths.bad_ends([site(DIEPPE), site(SAHARA)], 50) == []
    assert paths_of("p1546", sea="cold").bad_ends([malta]) == []


def test_p1812_on_a_real_radial_equals_its_own_profile(tile):
    given = site((44.42, -71.5), frequency_mhz=95)
    paths = paths_of("p1812", tile, location_percent=10, surroundings="urban")
    ends = paths.terminals(given, 5)
    x = paths.medium.distances_km(ends, 30)
    found = paths.medium.survey(ends, azimuth_deg=np.array([70.0]), distance_km=x, time_percent=[5])
    for k in range(100, len(x), 90):
        direct = p1812.basic_loss_db(
            *(x[: k + 1], found.ground.ground_m[0, : k + 1], 0, p452.INLAND, 95, 5, 30, 5),
            polarization="vertical",
            mid_lat_deg=found.ground.point_lat_deg[0, k // 2],
            location_percent=10,
            location_sigma_db=(0.52 + 0.024 * 0.095) * 500**0.28,
        )
        assert found.loss_db[0, 0, k] == pytest.approx(direct, abs=0.002)


@pytest.mark.parametrize(
    "method", ["contour", "m1039.pfd", "m1039.coordination", "m1039.exceedance"]
)
def test_p1812_serves_each_analysis_below_100_mhz(make_study, method):
    station = {"id": "s", "lat_deg": 50.5, "lon_deg": 10.5, "frequency_mhz": 68}
    keys = {"method": method, "propagation": {"model": "p1812", "azimuths": 8}}
    keys |= {"heat_map": "none"} if method == "contour" else {}
    study = make_study(keys, {"eirp_dbw": -20}, base_station=[station])
    assert p1812.EDITION in geocoord.run(study, workers=1)["a"].working.recommendations
    if not method.endswith("exceedance"):
        probe = geocoord.probe(study, "a", lat_deg=51, lon_deg=10.5)
        losses = [row[1] for row in probe.table("mechanisms").rows[1:]]
        assert -probe.table("budget").rows[-5][1] == pytest.approx(min(losses), abs=3)


def test_a_query_about_the_terrain_is_a_doubt_and_its_credit_is_given(tmp_path, monkeypatch):
    paths = paths_of("p1812", write_tile(tmp_path, "N50E010", 500))
    terrain, heights_m = paths.medium.terrain, Terrain.heights_m

    def queried(self, lat_deg, lon_deg, gaps):
        gaps.queries.append("These may be feet.")
        return heights_m(self, lat_deg, lon_deg, gaps)

    monkeypatch.setattr(Terrain, "heights_m", queried)
    monkeypatch.setattr(terrain.grids[0], "credit", "Heights © the survey.")
    assert doubts.among(loss_to(paths, site(HILLS), 180, 20)[1], "a") == ["These may be feet."]
    assert "Heights © the survey." in paths.assumptions


def test_ducting_sets_in_at_the_radio_horizon():
    # pycraf 2.1.0 (P.452-16), sending from the low end; the editions differ by 0.1 dB here.
    expected_db = {20: 129.98, 29: 136.49, 30: 135.02, 32: 124.11, 35: 119.97, 60: 120.93}
    paths, base = paths_of("p452", delta_n=45, n0=325), site((46.2, 6.15), 37.5, 900)
    found_db = {km: float(loss_to(paths, base, 150, km, 0.01, 1.5)[0]) for km in expected_db}
    assert found_db == pytest.approx(expected_db, abs=0.2)
