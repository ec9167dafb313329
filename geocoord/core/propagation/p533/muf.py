"""Basic MUF of F2 modes, and the height that decides whether the E layer screens them."""

import math

from geocoord.compiled import kernel
from geocoord.quantities import Floats

from .ionosphere import Epoch

# What is kept of each control point.
FOF2, M3000, FOE, GYRO, LONGITUDINAL_GYRO, DIPOLE_LAT, LAT, LON = range(8)
MUF_FACTOR, LONGEST_HOP = 8, 9
POINT_COLUMNS = 10


@kernel
def mirror_height_km(point: Floats) -> float:
    """Return the height at which F2 modes are taken to reflect."""
    return min(1490 / point[M3000] - 176, 500.0)


@kernel
def hop_factors(point: Floats) -> tuple[float, float]:
    """Return the MUF factor for 3000 km, and the longest single F2 hop in km (not capped)."""
    x, m3000 = max(point[FOF2] / point[FOE], 2.0), point[M3000]
    factor = m3000 - 0.124 + (m3000 * m3000 - 4) * (0.0215 + 0.005 * math.sin(7.854 / x - 1.9635))
    u = 1 / (x * x)
    return factor, 4780 + (12610 + u * (2140 + u * (-49720 + u * 688900))) * (1 / factor - 0.303)


@kernel
def _range_factor(hop_km: float, limit_km: float) -> float:
    z = 1 - 2 * hop_km / limit_km
    return 0.74 + z * (-0.591 + z * (-0.424 + z * (-0.09 + z * (0.088 + z * (0.181 + z * 0.096)))))


@kernel
def f2_muf_mhz(point: Floats, hop_km: float, limit_km: float) -> float:
    """Return the basic MUF of an F2 hop at a control point."""
    factor = point[MUF_FACTOR]
    share = _range_factor(min(hop_km, limit_km), limit_km) / _range_factor(3000.0, limit_km)
    return (1 + (factor - 1) * share) * point[FOF2] + point[GYRO] / 2 * (1 - hop_km / limit_km)


@kernel
def screening_height_km(point: Floats, hop_km: float, frequency_mhz: float, epoch: Epoch) -> float:
    """Return the reflection height that is used to test for E-layer screening."""
    x = point[FOF2] / point[FOE]
    y, r = max(x, 1.8), frequency_mhz / point[FOF2]
    peak = 1490 / (point[M3000] + 0.18 / (y - 1.4) + 0.096 * (epoch.ssn - 25) / 150) - 316
    if x <= 3.33:
        j = 16.07 + y * (-16.13 + y * (5.863 - 0.7126 * y))
        slope = 8e-5 * (peak - 80) * (1 + 11 * y**-2.2) + 1.2e-3 * peak * y**-3.6
        return min(115 + peak * j + slope * hop_km, 800.0)
    if r >= 1:
        base = 140 + (peak - 47) * (0.6 + r * (-0.7506 + r * (0.687 - 0.09707 * r)))
        f = -10.91 + r * (33.5 + r * (-32.03 + r * (12.95 - 1.862 * r)))
        span = 150 + (peak - 17) * (f if r <= 1.71 else 1.21 + 0.2 * r) - base
        linear = 90.47 if epoch.corrected else 0.0  # the reference program omits this term
        g = -44.73 + r * (linear + r * (-63.15 + r * (19.5 - 2.102 * r))) if r <= 3.7 else 19.25
        beyond_skip = (hop_km - 160 - (peak + 43) * g) / (peak + 140)
        share = 2.4**-beyond_skip if beyond_skip >= 0 else 1.0
    else:
        z = max(r, 0.1)
        base = 151 + (peak - 47) * (0.1936 + z * (0.00583 + 0.1906 * z))
        span = 141 + (peak - 24) * (0.162 + z * (0.883 + 0.645 * z)) - base
        w = min(0.65, 0.115 * hop_km / (z * (peak + 140)))
        share = 1 + w * (-0.378 + w * (-8.834 + w * (15.75 - 7.535 * w)))
    return min(base + span * (share if span >= 0 else 1.0), 800.0)
