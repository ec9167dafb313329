"""The geomagnetic field of epoch 1960 (Rec. ITU-R P.1239), and the centred dipole."""

import math

import numpy as np

from geocoord.compiled import inlined, kernel
from geocoord.core.elementary import atan2
from geocoord.quantities import Floats

from .geometry import EARTH_RADIUS_KM, LENGTH, Vector, along, cos_latitude
from .tables import GAUSS_COEFFICIENTS

_POLE_LAT, _POLE_LON = math.radians(78.5), math.radians(-68.2)
_POLE_X = math.cos(_POLE_LAT) * math.cos(_POLE_LON)
_POLE_Y = math.cos(_POLE_LAT) * math.sin(_POLE_LON)
_POLE_Z = math.sin(_POLE_LAT)
_SIN_POLAR_ZONE = math.sin(math.radians(60))
MIN_COS_LAT = math.cos(math.radians(89.9999))


# numba compiles a function again for each Python integer that it is called with; not so for these.
AT_100_KM, AT_300_KM = np.arange(2)
_ORDERS = np.arange(7)


def _polynomials(height_km: float) -> Floats:
    """Rewrite the spherical harmonics of each order k as Re[(x + iy)^k · polynomial in z].

    The axes are order, power from the highest, and quantity: the real and imaginary parts of the
    potential, of its slope in z, and of the downward field. This form has no pole.
    """
    shrink = EARTH_RADIUS_KM / (EARTH_RADIUS_KM + height_km)
    table = np.zeros((7, 7, 3), dtype=np.complex128)
    for degree, order, g, h in GAUSS_COEFFICIENTS:
        n, k = int(degree), int(order)
        legendre, before = np.eye(7)[6], np.zeros(7)
        for m in range(k, n):
            factor = (m * m - k * k) / (4 * m * m - 1)
            legendre, before = np.roll(legendre, -1) - factor * before, legendre
        potential = shrink ** (n + 2) * complex(g, -h) * legendre
        table[k, :, 0] += potential
        table[k, 1:, 1] += np.polyder(potential)
        table[k, :, 2] += (n + 1) * potential
    return table.view(np.float64)


_POLYNOMIALS = np.array([_polynomials(100.0), _polynomials(300.0)])

Sums = tuple[complex, complex, complex, complex]


@inlined
def _add_order(sums: Sums, order: int, level: int, place: Vector) -> Sums:
    """Take one step of Horner's rule in x + iy."""
    z = place[2]
    a = b = c = d = e = f = 0.0
    for power in range(7):
        terms = _POLYNOMIALS[level, order, power]
        a, b, c = a * z + terms[0], b * z + terms[1], c * z + terms[2]
        d, e, f = d * z + terms[3], e * z + terms[4], f * z + terms[5]
    w = complex(place[0], place[1])
    potential, slope_w, slope_z, down = sums
    return (
        potential * w + complex(a, b),
        slope_w * w + potential,
        slope_z * w + complex(c, d),
        down * w + complex(e, f),
    )


@inlined
def field_gauss(place: Vector, level: int) -> tuple[float, float]:
    """Return the downward and the horizontal component, AT_100_KM or AT_300_KM."""
    # Written out, because a loop here would keep the callers' loops from being vectorised.
    sums = _add_order((0j, 0j, 0j, 0j), _ORDERS[6], level, place)
    sums = _add_order(sums, _ORDERS[5], level, place)
    sums = _add_order(sums, _ORDERS[4], level, place)
    sums = _add_order(sums, _ORDERS[3], level, place)
    sums = _add_order(sums, _ORDERS[2], level, place)
    sums = _add_order(sums, _ORDERS[1], level, place)
    _, slope_w, slope_z, down = _add_order(sums, _ORDERS[0], level, place)
    x, y, z = slope_w.real, -slope_w.imag, slope_z.real
    radial = x * place[0] + y * place[1] + z * place[2]
    return down.real, math.sqrt(max(x * x + y * y + z * z - radial * radial, 0.0))


@kernel
def gyrofrequency_mhz(place: Vector) -> float:
    """Return the electron gyrofrequency at 300 km."""
    down, horizontal = field_gauss(place, AT_300_KM)
    return 2.8 * math.sqrt(down * down + horizontal * horizontal)


@inlined
def modified_dip_rad(place: Vector, level: int) -> float:
    """Return Rawer's modified dip."""
    down, horizontal = field_gauss(place, level)
    return atan2(atan2(down, horizontal), math.sqrt(max(cos_latitude(place), MIN_COS_LAT)))


@kernel
def sin_dipole_latitude(place: Vector) -> float:
    """Return the sine of the geomagnetic latitude."""
    return max(-1.0, min(1.0, place[0] * _POLE_X + place[1] * _POLE_Y + place[2] * _POLE_Z))


@kernel
def is_polar(path: Floats, first_km: float, last_km: float, corrected: bool) -> bool:
    """Say whether a path reaches 60° of geomagnetic latitude.

    The reference program looks north only, at the midpoint and the two points given. The
    corrected variant looks in both hemispheres, everywhere more than 1000 km from the ends.
    """
    distance_km = path[LENGTH]
    if distance_km <= 2000:
        return False
    if not corrected:
        first = sin_dipole_latitude(along(path, first_km))
        middle = sin_dipole_latitude(along(path, distance_km / 2))
        last = sin_dipole_latitude(along(path, last_km))
        return max(first, middle, last) >= _SIN_POLAR_ZONE
    # Along a great circle the sine of the latitude is a sinusoid, with a peak every half turn.
    start = sin_dipole_latitude(along(path, 1000.0))
    quarter = sin_dipole_latitude(along(path, 1000 + EARTH_RADIUS_KM * math.pi / 2))
    if EARTH_RADIUS_KM * (math.atan2(quarter, start) % math.pi) <= distance_km - 2000:
        return math.sqrt(start * start + quarter * quarter) >= _SIN_POLAR_ZONE
    end = sin_dipole_latitude(along(path, distance_km - 1000))
    return max(abs(start), abs(end)) >= _SIN_POLAR_ZONE
