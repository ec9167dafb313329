"""The compiled loops of `floors`. Each fills one row of `work`, as vector instructions if it can.

Distances are in km and heights in m, so slopes are in mrad.
"""

import math

import numpy as np

from geocoord.compiled import Flags, entry, inlined, kernel, vector
from geocoord.core.elementary import log
from geocoord.quantities import Floats

ROWS = 11
_DB = 20 / math.log(10)
_TRUE_CURVE = 500 / 6371.0
_NEVER = -1e9


@kernel
def _horizons(x: Floats, rise: Floats, steepest: Floats, horizon_km: Floats) -> None:
    """Find the greatest `rise` before each point, and its distance."""
    most, km = _NEVER, x[1]
    for k in range(1, len(x)):
        steepest[k], horizon_km[k] = most, km
        km, most = x[k] if rise[k] > most else km, max(most, rise[k])


@vector
def _looking_back(
    x: Floats, z: Floats, start: float, hrg: float, steepest: Floats, horizon_km: Floats,
    back: Floats, out: Floats,
) -> None:  # fmt: skip
    """Find the steepest slope from each receiver to the horizon or to some points before it."""
    for k in range(len(x)):
        above_m = start + steepest[k] * horizon_km[k] - z[k] - hrg
        out[k] = above_m / max(x[k] - horizon_km[k], 1e-9)
    for power in range(len(back)):
        apart = 1 << power
        own, far, per_km, near = out[apart + 1 :], z[apart + 1 :], back[power], z[1:]
        for k in range(len(own)):
            own[k] = max(own[k], (near[k] - far[k] - hrg) * per_km[k])


@inlined
def _shielding_db(slope: float, downhill: float) -> float:
    """Return the least that a horizon adds to ducting at 1 GHz. The arc tangent costs a quarter."""
    return 0.2 * min(slope, 1000.0) if slope > 0 else downhill * slope


@vector
def _diffraction(
    x: Floats, direct: Floats, steepest: Floats, from_end: Floats, per_m: float, out: Floats
) -> None:
    for k in range(len(x)):
        over_t, over_r = steepest[k] - direct[k], max(from_end[k] + direct[k], 0.0)
        nu = math.sqrt(0.002 * per_m * x[k] * max(over_t, 0.0) * over_r) - 0.1
        edge_db = 6.9 + _DB * log(math.sqrt(nu * nu + 1) + nu)
        out[k] = edge_db * (1 + 10 / (edge_db + 6)) if over_t > 0 else 0.0


@vector
def _ducting(
    x: Floats, lowest: Floats, nearest_km: Floats, from_end: Floats, cube_root: float,
    downhill: float, out: Floats,
) -> None:  # fmt: skip
    for k in range(len(x)):
        slope_r = from_end[k] - 2 * _TRUE_CURVE * x[k]
        ends_db = _shielding_db(lowest[k], downhill) + _shielding_db(slope_r, downhill)
        out[k] = _DB * log(nearest_km[k]) + cube_root * ends_db


@vector
def _compare(
    edge_db: Floats, duct_db: Floats, land: Floats, short: Floats, duct_by_distance_db: Floats,
    needed_db: Floats, out: Flags,
) -> None:  # fmt: skip
    for k in range(len(out)):
        # Only a path that is mostly over water can couple into a duct at the shore.
        enhanced = min(max(duct_db[k] + duct_by_distance_db[k], 0.0), edge_db[k]) * (land[k] > 0.26)
        beyond = enhanced + (edge_db[k] - enhanced) * short[k]
        out[k] = min(beyond, land[k] * edge_db[k]) < needed_db[k]


@entry
def mark(
    x: Floats, per_km: Floats, back: Floats, ground: Floats, sea: Flags, htg: float, hrg: float,
    radius_km: float, f: float, short: Floats, duct_by_distance_db: Floats, needed_db: Floats,
    work: Floats, out: Flags,
) -> None:  # fmt: skip
    """Mark in ``out[case, radial, end]`` where the blend may add less than `needed_db` to sight.

    The Bullington edge stands at least as high as on the flattest Earth that is used. The
    transmitter's horizon is no nearer and no lower than on the true Earth. ``back[n, k]`` is one
    over the distance from point k + 1 to the one 2ⁿ further on.
    """
    z, rise, steepest, horizon_km, lowest, nearest_km = (
        work[0], work[1], work[2], work[3], work[4], work[5],
    )  # fmt: skip
    direct, from_end, edge_db, duct_db, land = work[6], work[7], work[8], work[9], work[10]
    curve, cube_root, n = 500 / max(radius_km, 3 * 6371.0), np.cbrt(f), len(x)
    for row in range(len(ground)):
        h, wet = ground[row], sea[row]
        start, sea_km = h[0] + htg, 0.0
        for k in range(n):
            z[k] = h[k] - curve * x[k] * x[k]
        for k in range(n):
            rise[k] = (z[k] - start) * per_km[k]
        for k in range(n):
            direct[k] = rise[k] + hrg * per_km[k]
        _horizons(x, rise, steepest, horizon_km)
        for k in range(n):
            rise[k] -= (_TRUE_CURVE - curve) * x[k]
        _horizons(x, rise, lowest, nearest_km)
        for k in range(1, n):
            if wet[k] or wet[k - 1]:
                sea_km += x[k] - x[k - 1]
            land[k] = 1 - sea_km * per_km[k]
        _looking_back(x, z, start, hrg, steepest, horizon_km, back, from_end)
        _diffraction(x, direct, steepest, from_end, f / 0.2998, edge_db)
        _ducting(x, lowest, nearest_km, from_end, cube_root, 5e-5 * radius_km, duct_db)
        for case in range(len(out)):
            by_distance_db = duct_by_distance_db[case]
            _compare(edge_db, duct_db, land, short, by_distance_db, needed_db[case], out[case, row])
