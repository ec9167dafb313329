import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocoord
from geocoord.geo import geodesy
from geocoord.world.downloads import squares
from geocoord.world.terrain import Terrain

A = {"id": "a", "lat_deg": 50.5, "lon_deg": 10.5}
B = {"id": "b", "lat_deg": -20.5, "lon_deg": 30.5}
HOP = {"id": "hop", "frequency_mhz": 2000, "tx_lat_deg": 40.5, "tx_lon_deg": -5.1}
HOP |= {"rx_lat_deg": 40.5, "rx_lon_deg": -3.9}


def needed(study, *what, **options):
    return {tile.short_name for tile in geocoord.plan_download(study, *what, **options).tiles}


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 2000))
def test_the_squares_hold_a_circle_and_little_more(lat, lon, km):
    flags = squares.of_circles(lat, lon, km)
    lats, lons = geodesy.forward(lat, lon, np.arange(360.0), np.linspace(0, km, 9)[:, None])
    rows, columns = np.minimum(np.floor(lats) + 90, 179), (np.floor(lons) + 180) % 360
    assert flags[rows.astype(int), columns.astype(int)].all()
    row, column = np.nonzero(flags)
    # A square's middle is at most 79 km from its corner.
    assert geodesy.inverse(lat, lon, row - 89.5, column - 179.5)[0].max() < 1.012 * km + 80


def test_each_analysis_has_its_own_stations_and_range(make_study):
    keys = {"victims": ["a"], "propagation": {"range_km": 40}}
    study = make_study(keys, base_station=[A, B])
    assert needed(study) == {"N50E009", "N50E010", "N50E011", "S21E030"}
    assert needed(study, range_km=1) == {"N50E010", "S21E030"}


def test_with_no_use_for_terrain_only_the_ground_under_stations_and_hops_is_needed(make_study):
    study = make_study({"propagation": {"use_terrain": False}}, base_station=[A], fs_link=[HOP])
    assert needed(study) == {"N50E010", "N40W006", "N40W005", "N40W004"}
    assert "No analysis follows terrain" in str(geocoord.plan_download(study))


LEO = {"id": "leo", "walker": {"satellites": 4, "planes": 2, "altitude_km": 1414}}
LEO["walker"] |= {"inclination_deg": 52}
LEO["downlink"] = {"frequency_mhz": 2185}
SKY = {"method": "sm1751.eml", "interferer": "leo", "duration_days": 0.02}
# Far inland: near a coast it would use any terrain that it is given, but needs none.
AREA = {"id": "mes", "frequency_mhz": 149}
AREA["area"] = {"circle": {"lat_deg": 17.5, "lon_deg": 20.5, "radius_km": 20}}
OVERLAY = {"propagation": {"range_km": 90}, "azimuths": 72}


@pytest.mark.parametrize(
    ("analysis", "items"),
    [
        (SKY, {}),
        (SKY | {"method": "ap5.threshold"}, {}),
        ({"method": "screening"}, {"base_station": [A, A | {"id": "c", "lon_deg": 12.1}]}),
        ({"method": "ap7.area", "mes": {"edge_points": 8}} | OVERLAY, {"mes_population": [AREA]}),
    ],
    ids=lambda each: each.get("method", ""),
)
def test_the_plan_holds_the_ground_that_an_analysis_reads(tmp_path, monkeypatch, analysis, items):
    items = items or {"fs_link": [HOP | {"frequency_mhz": 2185}], "constellation": [LEO]}
    study = geocoord.Study(analysis=[{"id": "x"} | analysis], **items)
    planned = {tile.bounds[:2] for tile in geocoord.plan_download(study).tiles}
    read = set()

    def heights_m(self, lat_deg, lon_deg, gaps=None):
        lat, lon = np.broadcast_arrays(np.floor(lat_deg), np.floor(lon_deg))
        read.update(zip(lat.ravel().tolist(), lon.ravel().tolist(), strict=True))
        return np.full(lat.shape, 100.0)

    monkeypatch.setattr(Terrain, "heights_m", heights_m)
    np.full((121, 121), 100, ">i2").tofile(tmp_path / "N50E010.hgt")
    geocoord.run(study.replace(terrain=[str(tmp_path / "N50E010.hgt")]))
    assert len(read) > 2
    assert read <= planned


def test_a_stated_horizon_needs_no_terrain_round_the_receiver():
    study = geocoord.Study(
        fs_link=[HOP], constellation=[LEO], analysis=[{"id": "x", "horizon_deg": 0} | SKY]
    )
    assert needed(study) == {"N40W006", "N40W005", "N40W004"}


def test_a_zone_in_which_a_receiver_is_moved_is_covered(make_study):
    box = {"south_deg": 20.4, "west_deg": 10.4, "north_deg": 22.6, "east_deg": 12.6}
    keys = {"method": "sm1751.map", "link": "hop", "zone": "z"}
    keys["propagation"] = {"range_km": 5}
    study = make_study(keys, fs_link=[HOP], zone=[{"id": "z", "rectangle": box}])
    inside = {f"N{lat}E0{lon}" for lat in (20, 21, 22) for lon in (10, 11, 12)}
    assert needed(study) == inside | {"N40W006", "N40W005", "N40W004"}


@pytest.mark.parametrize(
    ("area", "expected"),
    [
        ({"countries": ["CHE"]}, {"R5_C19", "R5_C20"}),
        ({"circle": {"lat_deg": -16.8, "lon_deg": 180, "radius_km": 50}}, {"R11_C1", "R11_C36"}),
        ({"footprint": {"lat_deg": 4, "lon_deg": 25, "altitude_km": 20}}, {"R9_C21"}),
    ],
)
def test_population_tiles_follow_the_providers_numbering(make_study, area, expected):
    study = make_study(mes={"distribution": "population", "area": area})
    assert needed(study, "population") == expected


def test_a_study_with_nothing_to_fetch_for_is_told_so(make_study):
    with pytest.raises(geocoord.InputError, match="no station"):
        geocoord.plan_download(make_study())
    with pytest.raises(geocoord.InputError, match="distribution = 'population'"):
        geocoord.plan_download(make_study(), "population")
