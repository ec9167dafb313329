"""Absorption, auroral loss and the loss above the MUF, for paths up to 9000 km."""

import math

from geocoord.compiled import inlined, kernel
from geocoord.core.elementary import acos, atan2, exp, log_cos
from geocoord.quantities import Floats

from .geometry import cos_latitude, local_month
from .ionosphere import Epoch, foe_mhz
from .magnetic import AT_100_KM, modified_dip_rad
from .muf import DIPOLE_LAT, LAT
from .sun import DECLINATION_RAD, EPHEMERIS, Sun, cos_zenith, noon_h
from .tables import (
    AURORAL_LOSS_DB,
    AURORAL_SEASON,
    EXPONENT_BREAK_DEG,
    EXPONENT_POLYNOMIAL,
    NOON_ABSORPTION,
)

_NIGHT_ZENITH_RAD = math.radians(102)
_LOG_FLOOR = math.log(0.02)

# Rows of the table of 90 km crossings; the first three hold the place.
ABSORPTION, CROSSING_FOE, _LAT, _DIP, _NOON, _ZENITH, _NOON_ZENITH, _EXPONENT = range(3, 11)
CROSSINGS_SHAPE = (11, 64)
_LANES = 8


@kernel
def _diurnal_exponent(dip_rad: float, month: int) -> float:
    dip_deg = min(abs(math.degrees(dip_rad)), 70.0)
    break_deg = EXPONENT_BREAK_DEG[month]
    if dip_deg <= break_deg:
        segment, x = 0, 2 * dip_deg / break_deg - 1
    else:
        segment, x = 1, 2 * (dip_deg - break_deg) / (70 - break_deg) - 1
    exponent = 0.0
    for power in range(6, -1, -1):
        exponent = exponent * x + EXPONENT_POLYNOMIAL[month, segment, power]
    return exponent


@inlined
def _log_diurnal_factor(zenith_rad: float, exponent: float) -> float:
    return max(exponent * log_cos(0.881 * zenith_rad), _LOG_FLOOR)


@kernel
def sound_crossings(table: Floats, count: int, sun: Sun, epoch: Epoch) -> None:
    """Fill in foE, and the part of the absorption that all frequencies share, at `count` places.

    Arithmetic is kept apart from table look-ups, so that it compiles to vector instructions.
    """
    padded = (count + _LANES - 1) // _LANES * _LANES
    for k in range(padded):
        table[_DIP, k] = modified_dip_rad((table[0, k], table[1, k], table[2, k]), AT_100_KM)
    for k in range(padded):
        place = table[0, k], table[1, k], table[2, k]
        table[_LAT, k] = atan2(place[2], cos_latitude(place))
        table[_NOON, k] = noon_h(place, sun)
        table[_ZENITH, k] = min(acos(cos_zenith(place, sun)), _NIGHT_ZENITH_RAD)
        table[CROSSING_FOE, k] = foe_mhz(place, sun, epoch)
    for k in range(count):
        lat_rad, noon = table[_LAT, k], table[_NOON, k]
        steps = min(abs(math.degrees(lat_rad)), 69.99) * 0.4
        column, hour = int(steps), min(int(noon), 23)
        low, high = NOON_ABSORPTION[epoch.month, column], NOON_ABSORPTION[epoch.month, column + 1]
        table[ABSORPTION, k] = low + (high - low) * (steps - column)
        before = EPHEMERIS[epoch.month, hour, DECLINATION_RAD]
        after = EPHEMERIS[epoch.month, hour + 1, DECLINATION_RAD]
        table[_NOON_ZENITH, k] = lat_rad - before - (after - before) * (noon - hour)
        table[_EXPONENT, k] = _diurnal_exponent(table[_DIP, k], local_month(epoch.month, lat_rad))
    for k in range(padded):
        now = _log_diurnal_factor(table[_ZENITH, k], table[_EXPONENT, k])
        at_noon = _log_diurnal_factor(table[_NOON_ZENITH, k], table[_EXPONENT, k])
        table[ABSORPTION, k] *= exp(now - at_noon)


@kernel
def penetration_factor(v: float) -> float:
    """Return the absorption-layer penetration factor at `v`, vertical frequency over foE."""
    if v > 2.2:
        return 1 + max(0.0, 10 - v) * (0.02 / 7.8 / 0.34)
    if v > 1:
        x = (v - 1.65) / 0.55
        g = 0.375 + x * (
            -0.049 + x * (0.054 + x * (0.034 + x * (-0.027 + x * (-0.07 + x * 0.043))))
        )
    else:
        x = (v - 0.475) / 0.475
        g = 0.225 + x * (0.159 + x * (0.044 + x * (-0.027 + x * (0.127 + x * (0.04 - x * 0.093)))))
    return min(g, 0.53) / 0.34


@kernel
def above_muf_loss_db(ratio: float, is_e_mode: bool, distance_km: float) -> float:
    """Return the loss at `ratio` times a mode's basic MUF, in the reference program's form."""
    excess = ratio - 1
    if excess <= 0:
        return 0.0
    if is_e_mode:
        return min(46 * math.sqrt(excess) + 5, 58.0)
    if distance_km <= 3000:
        return min(36 * math.sqrt(excess) + 5, 60.0)
    return min(70 * excess + 8, 80.0)


@kernel
def auroral_loss_db(point: Floats, hop_km: float, local_hour: int, epoch: Epoch) -> float:
    """Return the auroral and other losses at a control point; the hour is that of mid-path."""
    dipole_lat_deg = abs(point[DIPOLE_LAT])
    if dipole_lat_deg < 42.5:
        return 0.0
    band = min(int((dipole_lat_deg - 42.5) / 5), 7)
    season = AURORAL_SEASON[local_month(epoch.month, point[LAT])]
    # The reference program does not wrap a negative local hour, and reads the last column.
    span = 7 if local_hour < 0 and not epoch.corrected else (local_hour - 1) % 24 // 3
    return AURORAL_LOSS_DB[int(hop_km > 2500), season, band, span]
