"""The compiled totals and the smooth Earth's short cut, against the plain mechanisms."""

from dataclasses import fields

import numpy as np
import pytest

from geocoord.core.propagation import p452, p1812
from geocoord.core.propagation.p452 import floors


def radials(rng, relief_m):
    x = np.append(0, np.geomspace(0.003, rng.choice([20, 300, 2000]), 200))
    ground = np.abs(rng.normal(size=(6, len(x))).cumsum(axis=1)) * relief_m * np.sqrt(x)
    zone = rng.choice([1, 2, 3, 3], size=(6, 29)).repeat(7, axis=1)[:, : len(x)].astype(np.int8)
    zone[0], zone[1] = 2, 3
    wanted = (rng.random(zone.shape) < 0.7) & (np.arange(len(x)) >= p452.FIRST_END)
    heights = dict(zip(["tx_height_m", "rx_height_m"], 10 ** rng.uniform(0, 3, 2), strict=True))
    shared = {"distance_km": x, "zone": zone, **heights}
    return shared | {"delta_n": rng.choice([30, 45, 80], wanted.sum())}, ground, wanted


@pytest.mark.parametrize("seed", range(24))
def test_compiled_totals_are_those_of_the_mechanisms(seed):
    rng = np.random.default_rng(seed)
    shared, ground, wanted = radials(rng, [0, 1, 10][seed % 3])
    paths, count = p452.radial_geometry(**shared, ground_m=ground, wanted=wanted), wanted.sum()
    given = {
        "mid_lat_deg": rng.uniform(-90, 90, count),
        "polarization": ["vertical", "horizontal"][seed % 2],
        "n0": rng.uniform(280, 400, count),
    }
    gain, sigma = rng.uniform(-20, 60, count), rng.uniform(0, 6, count)

    given["frequency_mhz"], percents = 100 * 500 ** rng.random(), [0.001, 0.3, 5, 20, 50]
    plain = [
        p452.losses(paths, time_percent=p, **given).total_db(tx_gain_dbi=0, rx_gain_dbi=gain)
        for p in percents
    ]
    found = p452.total_db(paths, time_percent=percents, gains_dbi=gain, **given)
    np.testing.assert_allclose(found, plain, rtol=0, atol=1e-6)

    given["frequency_mhz"], percents = 30 * 200 ** rng.random(), [1, 10, 50]
    places = {"location_percent": rng.uniform(1, 99), "sigma_db": sigma}
    plain = [p1812.losses(paths, time_percent=p, **given).total_db(**places) for p in percents]
    found = p1812.total_db(paths, time_percent=percents, **given, **places)
    np.testing.assert_allclose(found, plain, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_smooth_earth_needs_no_sweep(seed):
    shared, _, wanted = radials(np.random.default_rng(seed), 0)
    plain = p452.radial_geometry(**shared, ground_m=0, wanted=wanted).on_smooth_earth()
    found = p452.smooth_geometry(**shared, at=np.nonzero(wanted))
    for name in (each.name for each in fields(plain)):
        np.testing.assert_allclose(
            getattr(found, name), getattr(plain, name), rtol=1e-7, atol=1e-9, err_msg=name
        )


def test_a_path_off_the_radials_is_refused():
    shared, _, _ = radials(np.random.default_rng(0), 0)
    with pytest.raises(ValueError, match="must end on a radial"):
        p452.smooth_geometry(**shared, at=(np.array([0]), np.array([999])))


@pytest.mark.parametrize("seed", range(60))
def test_no_path_is_under_its_floor(seed):
    rng = np.random.default_rng(seed)
    shared, ground, wanted = radials(rng, [0.1, 3, 20][seed % 3])
    paths = p452.radial_geometry(**shared, ground_m=ground, wanted=wanted).reversed()
    model, least_percent = [(p452, 0.001), (p1812, 1)][seed % 2]
    f, percent = 100 * 60 ** rng.random(), 50 * (least_percent / 50) ** rng.random()
    lat_deg = rng.uniform(0, 80)
    (loss_db,) = model.total_db(paths, frequency_mhz=f, time_percent=[percent], mid_lat_deg=lat_deg)
    levels_db = np.quantile(loss_db, np.linspace(0, 1, 200))
    marked = floors.may_be_under(
        **{key: shared[key] for key in ("distance_km", "tx_height_m", "rx_height_m")},
        loss_db=levels_db,
        time_percent=np.full(len(levels_db), percent),
        ground_m=ground,
        sea=shared["zone"] == p452.SEA,
        frequency_mhz=f,
        highest_delta_n=80,
        highest_n0=325,
        lowest_lat_deg=lat_deg,
    )[:, wanted]
    assert marked[loss_db < levels_db[:, None]].all()
    assert not marked.all()
