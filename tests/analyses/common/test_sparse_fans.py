"""Contours from a choice of paths, against the plain computation of every path.

The reference solves each geodesic, asks shapely of each point, sweeps each profile and adds up
the mechanisms in NumPy.
"""

import numpy as np
import pytest
from scipy.ndimage import distance_transform_edt

from geocoord.analyses.common.ground.fans import Fan
from geocoord.analyses.common.ground.medium import Medium
from geocoord.analyses.common.ground.models.base import Block
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.core.propagation import p452, p1812
from geocoord.geo import fans, geodesy
from geocoord.study.antenna import Antenna
from geocoord.study.propagation import Propagation
from geocoord.world import climate, radials, wetness
from geocoord.world.terrain import Terrain
from geocoord.world.water import Water

PLACES = {
    "inland": (48.0, 68.0),
    "coast": (52.45, 1.71),
    "delta": (51.6, 4.2),
    "island": (35.9, 14.45),
    "archipelago": (60.1, 21.5),
    "lake": (43.7, -79.4),
    "caspian": (40.4, 49.8),
    "arctic": (70.2, 23.7),
    "pole": (88.5, -40.0),
    "antarctic": (-77.8, 166.7),
    "antimeridian": (-16.8, 179.9),
    "tropics": (1.3, 103.8),
    "gulf": (29.3, 47.9),
}
ANTENNAS = [
    None,
    Antenna(pattern="f699", gain_dbi=38, azimuth_deg=77, tilt_deg=0.5),
    Antenna(gain_dbi=6),
    Antenna(pattern="f1336_sector", gain_dbi=16, azimuth_deg=200, tilt_deg=4),
    Antenna(pattern="f1336", gain_dbi=13, tilt_deg=2),
]


def plain_net_db(paths, ends, azimuth_deg, x, percents):
    """Return the loss less the gain [time, radial, sample], from the fourth sample on."""
    medium, settings = paths.medium, paths.medium.settings
    ground = medium.trace(ends, azimuth_deg, x)
    if ground.smooth:
        lat, lon = geodesy.forward(ends.lat_deg, ends.lon_deg, azimuth_deg[:, None], x)
        assert (ground.sea != ~medium.water.is_land(lat, lon)).sum() <= 1
    wanted = np.broadcast_to(np.arange(len(x)) >= p452.FIRST_END, ground.sea.shape)
    block = Block(ends, ground, slice(None), wanted)
    geometry = p452.radial_geometry(
        distance_km=x,
        ground_m=ground.ground_m,
        zone=np.where(ground.sea, p452.SEA, np.where(ground.coastal, p452.COASTAL, p452.INLAND)),
        tx_height_m=ends.height_m,
        rx_height_m=ends.far_height_m,
        delta_n=medium.refractivity.along("delta_n", block),
    ).reversed()
    geometry = geometry.on_smooth_earth() if ground.smooth else geometry
    gain = ends.gain_dbi(azimuth_deg[block.at[0]], medium._elevation_deg(block))
    given = medium.model.conditions(block)
    if settings.model == "p452":
        terms = [p452.losses(geometry, time_percent=p, **given) for p in percents]
        loss = [each.total_db(tx_gain_dbi=0, rx_gain_dbi=gain) for each in terms]
    else:
        sigma = ~ground.sea[wanted] * p1812.location_sigma_db(
            frequency_mhz=ends.frequency_mhz,
            rx_height_m=ends.far_height_m,
            clutter_height_m=10,
            width_m=500,
        )
        terms = [p1812.losses(geometry, time_percent=p, **given) for p in percents]
        places = {"location_percent": settings.location_percent, "sigma_db": sigma}
        loss = [each.total_db(**places) for each in terms]
    return (np.array(loss) - gain).reshape(len(percents), len(azimuth_deg), -1)


def samples_moved(seed, place, terrain=None, range_km=400):
    """Return how many samples each distance of some random contours is from the plain one."""
    rng = np.random.default_rng(seed)
    model = "p1812" if rng.random() < 0.35 else "p452"
    settings = Propagation(
        model=model,
        azimuths=24,
        range_km=range_km,
        polarization=rng.choice(["vertical", "horizontal"]),
        location_percent=rng.choice([50, 5, 90]),
    )
    maps = {
        key: climate.Map(rng.uniform(*span, climate.SHAPE))
        for key, span in {"delta_n": (35, 60), "n0": (310, 360)}.items()
    }
    climates = [{}, {"worst": True}, {"maps": maps}]
    paths = Paths(Medium(settings, terrain, **climates[seed % 3]))
    site = Site(
        "s",
        *(np.array(place) + rng.uniform(-0.08, 0.08, 2)),
        height_m=3 * 40 ** rng.random(),
        frequency_mhz=100 * (300 if model == "p452" else 60) ** rng.random(),
        antenna=ANTENNAS[seed % 5],
        ground_m=rng.uniform(0, 1500) if seed % 4 == 3 else None,
    )
    far_m = 1.5 * 30 ** rng.random()
    percents = [0.001 * 1000 ** rng.random(), 20] if model == "p452" else [1, 50]
    ends = paths.terminals(site, far_m)
    x = paths.medium.distances_km(ends, range_km)
    net_db = plain_net_db(paths, ends, paths._azimuths(ends), x, percents)
    # Just off the loss of a sample, which rounding could put on either side.
    cases = [(i, db + 1e-3) for i in (0, 1) for db in np.quantile(net_db[i], rng.random(5) ** 1.5)]
    found = paths.reaches(site, [(percents[i], db) for i, db in cases], far_m)
    moved, x = [], x[p452.FIRST_END :]
    for (i, level_db), reach in zip(cases, found, strict=True):
        last = np.where(net_db[i] < level_db, np.arange(len(x)), -1).max(axis=1)
        moved.append(x.searchsorted(reach.distance_km * (1 + 1e-12), "right") - 1 - last)
    return np.array(moved)


@pytest.mark.parametrize(("number", "name"), list(enumerate(PLACES)))
def test_contours_on_a_smooth_earth_are_the_plain_ones(number, name):
    for seed in range(3 * number, 3 * number + 3):
        assert abs(samples_moved(seed, PLACES[name])).max() <= 1


@pytest.mark.parametrize("seed", range(5))
def test_contours_over_terrain_are_the_plain_ones(seed, shared):
    terrain = Terrain([shared / "real" / "terrain" / "N44W072.hgt.zip"])
    assert not samples_moved(seed, (44.5, -71.5), terrain, 20).any()


def test_a_contour_needs_few_of_its_paths(monkeypatch):
    counts, work_out = [], Fan._work_out
    monkeypatch.setattr(
        Fan, "_work_out", lambda fan, wanted: (counts.append(wanted.mean()), work_out(fan, wanted))
    )
    site = Site("s", *PLACES["coast"], 30, 1500)
    Paths(Medium(Propagation(model="p452", range_km=400))).reaches(site, [(1, 170)], 2)
    assert 0 < sum(counts) < 0.15


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("reach_km", [30, 400, 2000])
def test_fans_are_within_a_centimetre_of_their_geodesics(place, reach_km):
    azimuth_deg, x = np.arange(0, 360, 1.5), np.linspace(0, reach_km, 41)
    exact = geodesy.forward(*place, azimuth_deg[:, None], x)
    assert geodesy.inverse(*exact, *fans.along(*place, azimuth_deg, x))[0].max() < 1e-5
    axis = np.linspace(-reach_km, reach_km, 21)
    east, north = np.meshgrid(axis, axis)
    exact = geodesy.forward(*place, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
    assert geodesy.inverse(*exact, *fans.square(*place, axis))[0].max() < 1e-5


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_water_and_the_coastal_zone_are_the_plain_ones(place):
    water, rng = Water.bundled(), np.random.default_rng(1)
    lat, lon = np.array(place)[:, None] + rng.uniform(-1.5, 1.5, (2, 12_000))
    assert np.array_equal(wetness.is_wet(water, lat, lon), ~water.is_land(lat, lon))

    azimuth, x = np.radians(np.arange(0, 360, 7.0)), np.arange(120.0)
    wet = ~water.is_land(*fans.square(*place, 4.0 * np.arange(-44, 45)))
    near = 4 * distance_transform_edt(~wet) <= 50 if wet.any() else wet
    cells = [(44.5 + part(azimuth)[:, None] * (x / 4)).astype(int) for part in (np.cos, np.sin)]
    assert np.array_equal(radials.trace(*place, np.degrees(azimuth), x).coastal, near[*cells])


def test_many_heights_are_read_as_few_are(shared):
    terrain = Terrain([shared / "real" / "terrain" / "N44W072.hgt.zip"])
    lat, lon = np.random.default_rng(0).random((2, 120_000)) + np.array([[44], [-72]])
    lat[:2], lon[:2] = (44, 45), (-72, -71)
    assert np.array_equal(
        terrain.heights_m(lat, lon)[:999], terrain.heights_m(lat[:999], lon[:999]), equal_nan=True
    )
