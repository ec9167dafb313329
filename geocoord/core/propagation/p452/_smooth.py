"""The compiled analysis of paths at sea level, which needs no walk along their profiles."""

import numpy as np
from numpy.typing import NDArray

from geocoord.compiled import Integers, entry, kernel
from geocoord.core.propagation.p452 import _zones
from geocoord.core.propagation.p452._sweep import BETA_RADIUS_KM, smooth_bullington, store
from geocoord.quantities import Floats


@kernel
def _by_distance(
    x: Floats, k: int, t: float, r: float, radius_km: float, last: Integers, kept: Floats
) -> None:
    """Work out in `kept` what depends on a path's end point and the Earth's radius alone."""
    d, curve = x[k], 500 / radius_km
    for earth in range(2):
        near = last[earth]
        for i in range(3):
            near[i] = min(near[i], k - 1)
        kept[1 + earth] = smooth_bullington(
            x, k, t, r, 500 / BETA_RADIUS_KM if earth else curve, near
        )
    horizon_t, horizon_r = np.sqrt(t / curve), np.sqrt(r / curve)
    kept[0], kept[3], kept[4] = radius_km, horizon_t, horizon_r
    if d <= horizon_t + horizon_r:
        kept[3] = x[last[0, 2]]
        kept[4] = d - kept[3]
    horizon_t, horizon_r = min(horizon_t, d), min(horizon_r, d)
    ground_t, ground_r = -t / horizon_t - curve * horizon_t, -r / horizon_r - curve * horizon_r
    direct_t, direct_r = (r - t) / d - curve * d, (t - r) / d - curve * d
    kept[5], kept[6] = max(ground_t, direct_t), max(ground_r, direct_r)
    kept[7], kept[8] = ground_t - direct_t, ground_r - direct_r


@entry
def analyse(
    x: Floats, zone: NDArray[np.int8], rows: Integers, ends: Integers, t: float, r: float,
    radii_km: Floats, last: Integers, by_end: Floats, out: Floats,
) -> None:  # fmt: skip
    """Fill a column of `out`, as `sweep` does, for each path; they come in row-major order.

    For its own use it takes `last`, 2 × 3 ones, and `by_end`, nine zeros for each point.
    """
    reached, runs = 0, _zones.NO_RUNS
    for path in range(len(rows)):
        k, zones = ends[path], zone[rows[path]]
        d, kept = x[k], by_end[k]
        if kept[0] != radii_km[path]:
            _by_distance(x, k, t, r, radii_km[path], last, kept)
        if path and rows[path] != rows[path - 1]:
            reached, runs = 0, _zones.NO_RUNS
        reached, runs = k, _zones.carried(runs, x, zones, reached, k)
        omega, dtm, dlm, dct, dcr = _zones.of_path(runs, d, zones[k])
        values = (
            d, t, r, kept[5], kept[6], kept[3], kept[4], 0.0, 0.0, t, r, 0.0, kept[7], kept[8],
            kept[1], kept[2], kept[1], kept[2], omega, dtm, dlm, dct, dcr, kept[0],
        )  # fmt: skip
        store(values, out[:, path])
