"""The compiled total loss of many paths: `mechanisms` and `diffraction`, without their working.

Paths are copied a few dozen at a time into one work array, with a row for each quantity. The
rows lie at fixed offsets and the loops hold only arithmetic, so they become vector instructions.
Logarithms are natural unless their name says otherwise. A test holds this to `mechanisms`.
"""

import math

from geocoord.compiled import entry, inlined, vector
from geocoord.core.elementary import atan2, exp, log, polynomial
from geocoord.quantities import Floats

#: The fields of `Geometry` that `totals` takes. Latitude, scatter and spread come after them.
FIELDS = (
    "radius_km", "distance_km", "hts", "hrs", "slope_t", "slope_r", "dlt", "dlr", "hstd", "hsrd",
    "hte", "hre", "hm", "obstruction_t", "edge_median", "edge_beta", "smooth_median",
    "smooth_beta", "omega", "dtm", "dlm", "dct", "dcr",
)  # fmt: skip
_RUN, _ROWS = 64, 48
WORK_SIZE = _RUN * _ROWS
(
    RADIUS, D, HTS, HRS, SLOPE_T, SLOPE_R, DLT, DLR, HSTD, HSRD, HTE, HRE, HM, SHADOW, EDGE,
    EDGE_BETA, SMOOTH, SMOOTH_BETA, OMEGA, DTM, DLM, DCT, DCR, LAT, SCATTER, SPREAD,
    EARTH, ROOT, LOG_ROOT, SPHERE, RARE, MEDIAN, LOG_D, THETA, ANGLE, DUCT, LOG_BETA0, TAU,
    LOG_BETA, GAMMA, PER_DEVIATE, FREE, FOCUS, SHORT, CLEAR, SIGHT, BLEND, TOTAL,
) = range(0, WORK_SIZE, _RUN)  # fmt: skip

_LN10 = math.log(10)
_DB = 10 / _LN10
_LOG_50, _LOG_100, _LOG_4_17 = math.log(50), math.log(100), math.log(4.17)
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(5, -1, -1))
_FAR = 1e30


@inlined
def _exp(x: float) -> float:
    return exp(min(max(x, -32.0), 32.0))


@inlined
def _bullington_db(nu: float, d: float) -> float:
    shifted = max(nu, -1.0) - 0.1
    edge = 6.9 + 2 * _DB * log(math.sqrt(shifted * shifted + 1) + shifted)
    edge = edge if nu > -0.78 else 0.0
    return edge + (1 - _exp(-edge / 6)) * (10 + 0.02 * d)


@inlined
def _height_gain_db(b: float) -> float:
    high = max(b, 2.0) - 1.1
    logarithm = _DB * log(high if b > 2 else b * (1 + 0.1 * b * b))
    return 17.6 * math.sqrt(high) - 0.5 * logarithm - 8 if b > 2 else 2 * logarithm


@inlined
def _deviate(log_percent: float) -> float:
    t = math.sqrt(2 * (_LOG_100 - log_percent))
    above = 2.515516698 + t * (0.802853 + 0.010328 * t)
    return above / (1 + t * (1.432788 + t * (0.189269 + 0.001308 * t))) - t


@inlined
def _soft_maximum(a: float, b: float, scale: float) -> float:
    return max(a, b) + scale * log(1 + _exp(-abs(a - b) / scale))


@vector
def _first_term(w: Floats, n: int, f: float, admittance: float, sea: float) -> None:
    """Add to SPHERE the share of land (`sea` is 0) or of sea (1)."""
    log_admittance = log(admittance)
    for i in range(n):
        per_root = w[ROOT + i]
        k2 = (admittance * per_root) ** 2
        beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))
        x = 21.88 * f * beta * w[D + i] * per_root * per_root
        log_x = log(x)
        within = -2 * _DB * log_x - 5.6488 * _exp(1.425 * log_x)
        field = 11 + _DB * log_x - 17.6 * x if x >= 1.6 else within
        floor = 2 + 2 * _DB * (log_admittance - w[LOG_ROOT + i])
        per_metre = 0.9575 * f * beta * beta * per_root
        field += max(_height_gain_db(per_metre * (w[HTS + i] - w[HSTD + i])), floor)
        field += max(_height_gain_db(per_metre * (w[HRS + i] - w[HSRD + i])), floor)
        w[SPHERE + i] -= (1 - sea + (2 * sea - 1) * w[OMEGA + i]) * field


@vector
def _diffraction(w: Floats, n: int, f: float, admittances: tuple[float, float]) -> None:
    """Put in RARE the delta-Bullington loss for EARTH, EDGE and SMOOTH."""
    wet = dry = near = False
    for i in range(n):
        t, r = w[HTS + i] - w[HSTD + i], w[HRS + i] - w[HSRD + i]
        grazing = 500 * w[D + i] ** 2 / (t + r + 2 * math.sqrt(t * r))
        log_root = log(min(grazing, w[EARTH + i]) * f) / 3
        w[LOG_ROOT + i], w[ROOT + i], w[SPHERE + i] = log_root, _exp(-log_root), 0.0
        w[RARE + i] = w[EARTH + i] - grazing
    for i in range(n):
        wet, dry, near = (
            wet | (w[OMEGA + i] > 0),
            dry | (w[OMEGA + i] < 1),
            near | (w[RARE + i] > 0),
        )
    for surface in range(0 if dry else 1, 2 if wet else 1):
        _first_term(w, n, f, admittances[surface], float(surface))
    for i in range(n if near else 0):
        d, t, r = w[D + i], w[HTS + i] - w[HSTD + i], w[HRS + i] - w[HSRD + i]
        curve, first = 500 / w[EARTH + i], w[SPHERE + i]
        m = 0.5 * curve * d * d / (t + r)
        root = math.sqrt(3 * m / (m + 1))
        z = 1.5 * (t - r) * root / ((t + r) * (m + 1))
        third = atan2(z, math.sqrt(max(1 - z * z, 0.0))) / 3
        d1 = d * min(max(0.5 + third * polynomial(_SIN, third * third) / root, 1e-9), 1 - 1e-9)
        d2 = d - d1
        clearance = (t - curve * d1 * d1) * d2 + (r - curve * d2 * d2) * d1
        share = max(1 - clearance / (17.456 * math.sqrt(d1 * d2 * d * 0.2998 / f)), 0.0)
        w[SPHERE + i] = share * max(first, 0.0) if w[RARE + i] > 0 else first
    scale = math.sqrt(f / 0.2998)
    for i in range(n):
        excess = max(w[SPHERE + i] - _bullington_db(w[SMOOTH + i] * scale, w[D + i]), 0.0)
        w[RARE + i] = _bullington_db(w[EDGE + i] * scale, w[D + i]) + excess


@vector
def _duct_end(w: Floats, n: int, f: float, cube_root: float) -> None:
    """Add one end's terms to THETA, ANGLE and DUCT; then bring the other end into its place."""
    for i in range(n):
        theta, horizon_km, coast_km = 1000 * atan2(w[SLOPE_T + i], 1000.0), w[DLT + i], w[DCT + i]
        shielding = max(theta - 0.1 * horizon_km, 0.0)
        loss = 2 * _DB * log(1 + 0.361 * shielding * math.sqrt(f * horizon_km))
        shore = 6 * _exp(-0.25 * coast_km**2) / (1 + _exp(0.14 * (w[HTS + i] - 50)))
        coupled = (w[OMEGA + i] >= 0.75) & (coast_km <= min(horizon_km, 5.0))
        w[DUCT + i] += loss + 0.264 * cube_root * shielding - (shore if coupled else 0.0)
        w[THETA + i] += theta
        w[ANGLE + i] += theta - shielding
        w[SLOPE_T + i], w[DCT + i] = w[SLOPE_R + i], w[DCR + i]
        w[DLT + i], w[DLR + i] = w[DLR + i], horizon_km
        w[HTS + i], w[HRS + i] = w[HRS + i], w[HTS + i]


@vector
def _for_any_time(w: Floats, n: int, f: float, gas: Floats, by_angle: bool) -> None:
    """Work out all else that does not depend on the percentage of time."""
    cube_root = _exp(log(f) / 3)
    long_wave = 45.375 - 137 * f + 92.5 * f * f if f < 0.5 else 0.0
    for i in range(n):
        w[THETA + i] = w[ANGLE + i] = 1000 * w[D + i] / w[RADIUS + i]
        w[DUCT + i] = 102.45 - 12 + long_wave + 2 * _DB * log(f * (w[DLT + i] + w[DLR + i]))
        w[LOG_D + i] = log(w[D + i])
        w[TAU + i] = 1 - _exp(-4.12e-4 * _exp(2.41 * log(max(w[DLM + i], 1e-9))))
    for _ in range(2):
        _duct_end(w, n, f, cube_root)
    for i in range(n):
        tau, lat = w[TAU + i], abs(w[LAT + i])
        land = _exp(-_LN10 * w[DTM + i] / (16 - 6.6 * tau))
        log_mu1 = min(0.2 * log(land + _exp(-5 * _LN10 * (0.496 + 0.354 * tau))), 0.0)
        temperate = _LN10 * (1.67 - 0.015 * lat) + (0.065 + 0.0176 * lat) * log_mu1
        w[LOG_BETA0 + i] = temperate if lat <= 70 else _LOG_4_17 + 1.3 * log_mu1
        w[PER_DEVIATE + i] = 1 / _deviate(w[LOG_BETA0 + i])
    for i in range(n):
        d, t, r = w[D + i], w[HTE + i], w[HRE + i]
        alpha = max(-0.6 - 3.5e-9 * _exp(3.1 * w[LOG_D + i]) * w[TAU + i], -3.4)
        reach = 500 * d * d / (w[RADIUS + i] * (t + r + 2 * math.sqrt(t * r)))
        between = min(d - w[DLT + i] - w[DLR + i], 40.0)
        log_mu3 = -4.6e-5 * max(w[HM + i] - 10, 0.0) * (43 + 6 * between)
        b = (w[LOG_BETA0 + i] + min(alpha * log(reach), 0.0) + log_mu3) / _LN10
        decay = (9.51 - 4.8 * b + 0.198 * b * b) * 1e-6 * _exp(1.13 * w[LOG_D + i])
        w[LOG_BETA + i], w[GAMMA + i] = _LN10 * b, 1.076 * _exp(-1.012 * log(2.0058 - b) - decay)
    g0, g1, g2, g3, g4, scatter_gas = gas[0], gas[1], gas[2], gas[3], gas[4], gas[5]
    for i in range(n):
        d, u = w[D + i], 2 * w[OMEGA + i] - 1
        t2 = 2 * u * u - 1
        db_km = g0 + g1 * u + g2 * t2 + g3 * u * (2 * t2 - 1) + g4 * (2 * t2 * t2 - 1)
        slant = math.sqrt(d * d + 1e-6 * (w[HTS + i] - w[HRS + i]) ** 2)
        w[FREE + i] = 92.4 + 2 * _DB * log(f * slant) + db_km * slant
        w[FOCUS + i] = 2.6 / _LN10 * (1 - _exp(-0.1 * (w[DLT + i] + w[DLR + i])))
        w[DUCT + i] += 5e-5 * w[RADIUS + i] * cube_root * w[ANGLE + i] + db_km * d
        w[SCATTER + i] += 2 * _DB * w[LOG_D + i] + 0.573 * w[THETA + i] + scatter_gas * d
        w[SHORT + i] = 1 / (1 + _exp(0.15 * (d - 20)))
        w[CLEAR + i] = 1 / (1 + _exp(16 * (w[THETA + i] - 0.3 if by_angle else w[SHADOW + i])))


@vector
def _for_one_time(w: Floats, n: int, percent: float, scatter_db: float, floored: bool) -> None:
    """Put the total loss in TOTAL."""
    log_p = log(percent)
    deviate = _deviate(log_p)
    for i in range(n):
        free, median, log_beta0 = w[FREE + i], w[MEDIAN + i], w[LOG_BETA0 + i]
        weight = deviate * w[PER_DEVIATE + i] if log_p > log_beta0 else 1.0
        sight = free + w[FOCUS + i] * (log_p - _LOG_50)
        diffraction = median + weight * (w[RARE + i] - median) if percent < 50 else median
        ratio = log_p - w[LOG_BETA + i]
        in_time = (1.2 + 3.7e-3 * w[D + i]) * ratio / _LN10 + 12 * _exp(w[GAMMA + i] * ratio)
        over_land, diffracted = (1 - w[OMEGA + i]) * diffraction, sight + diffraction
        towards_beta = w[FOCUS + i] * (log_beta0 - _LOG_50) + over_land - median
        least = sight + over_land if log_p < log_beta0 else free + median + towards_beta * weight
        enhanced = min(_soft_maximum(w[DUCT + i] + in_time, sight, 2.5), diffracted)
        beyond = enhanced + (diffracted - enhanced) * w[SHORT + i]
        w[SIGHT + i], w[BLEND + i] = sight, beyond + (least - beyond) * w[CLEAR + i]
    for i in range(n):
        both = -_soft_maximum(-w[SCATTER + i] - scatter_db, -w[BLEND + i], 5 / _LN10)
        w[TOTAL + i] = max(both + w[SPREAD + i], w[SIGHT + i] if floored else -_FAR)


@entry
def totals(
    paths: tuple[Floats, ...], f: float, admittances: tuple[float, float], gas: Floats,
    percents: Floats, scatter_db: Floats, p1812: bool, w: Floats, out: Floats,
) -> None:  # fmt: skip
    """Fill ``out[percentage, path]``.

    `gas` has five Chebyshev coefficients in the share of sea, and the rate for troposcatter.
    `scatter_db` has the terms of troposcatter that follow each percentage.
    """
    for start in range(0, out.shape[1], _RUN):
        n = min(_RUN, out.shape[1] - start)
        for field in range(len(paths)):
            source, row = paths[field][start:], w[field * _RUN :]
            for i in range(n):
                row[i] = min(source[i], _FAR)
        for i in range(n):
            w[EARTH + i] = w[RADIUS + i]
        for _ in range(2):
            for i in range(n):
                w[MEDIAN + i] = w[RARE + i]
            _diffraction(w, n, f, admittances)
            for i in range(n):
                w[EARTH + i] = 3 * 6371.0
                w[EDGE + i], w[SMOOTH + i] = w[EDGE_BETA + i], w[SMOOTH_BETA + i]
        _for_any_time(w, n, f, gas, p1812)
        for layer in range(len(percents)):
            _for_one_time(w, n, percents[layer], scatter_db[layer], p1812)
            row = out[layer, start:]
            for i in range(n):
                row[i] = w[TOTAL + i]
