"""Monthly median foF2, M(3000)F2 and foE at a place (Rec. ITU-R P.1239).

The F2 series are evaluated on nodes 1.5° apart and interpolated, as in the reference program.
A node is worked out, for all 24 hours, the first time that a path passes near it.
"""

import math
import threading
from functools import cache
from typing import NamedTuple

import numpy as np

from geocoord.compiled import Integers, inlined, kernel
from geocoord.core.elementary import acos, exp, log, log_cos
from geocoord.quantities import Floats

from ..ccir import coefficients
from .geometry import Vector, cos_latitude
from .magnetic import AT_300_KM, MIN_COS_LAT, modified_dip_rad
from .sun import COS_DECLINATION, SIN_DECLINATION, Sun, cos_zenith, half_day_h, noon_h, wrap_h

MAX_EFFECTIVE_SSN = 160.0

# How many powers of the modified dip go with each longitude order, for foF2 and M(3000)F2.
_POWERS = np.array([[12, 12, 9, 5, 2, 1, 1, 1, 1], [7, 8, 6, 3, 2, 1, 1, 0, 0]])
_STEP_DEG = 1.5
_SIN_12, _SIN_32, _SIN_POLAR_NIGHT = (math.sin(math.radians(a)) for a in (12, 32, 72.5622))
_COS_80 = math.cos(math.radians(80))


class Maps(NamedTuple):
    """The F2 series and the nodes evaluated so far."""

    series: Floats  # month, quantity, place function, 2 * hour + sunspot level
    nodes: Floats  # row, column, quantity, 2 * hour + sunspot level
    months: Integers  # row, column: the month that the node holds, or -1


class Epoch(NamedTuple):
    """The time of a prediction."""

    month: int  # 0 to 11
    hour: int  # UTC
    ssn: float  # capped at MAX_EFFECTIVE_SSN
    corrected: bool


@cache
def _hourly_series() -> Floats:
    angle = np.radians(15 * np.arange(24) - 180)
    harmonics = np.array(
        [np.ones(24)] + [wave(k * angle) for k in range(1, 7) for wave in (np.sin, np.cos)]
    )
    series = np.zeros((12, 2, 76, 48))
    for quantity, name in enumerate(("fof2", "m3000")):
        table = coefficients(name)
        places, times = table.shape[2:]
        hourly = np.einsum("mlpt,th->mphl", table, harmonics[:times])
        series[:, quantity, :places] = hourly.reshape(12, places, 48)
    return series


_per_thread = threading.local()


def thread_maps() -> Maps:
    """Return this thread's maps. The kernels write to them, so threads cannot share one."""
    if not hasattr(_per_thread, "maps"):
        _per_thread.maps = Maps(
            _hourly_series(), np.empty((121, 240, 2, 48)), np.full((121, 240), -1, dtype=np.int64)
        )
    return _per_thread.maps


@kernel
def _fill_node(maps: Maps, row: int, column: int, month: int) -> None:
    lat, lon = math.radians(row * _STEP_DEG - 90), math.radians(column * _STEP_DEG)
    cos_lat = max(math.cos(lat), MIN_COS_LAT)
    x, y = cos_lat * math.cos(lon), cos_lat * math.sin(lon)
    sin_dip = math.sin(modified_dip_rad((x, y, math.sin(lat)), AT_300_KM))
    for quantity in range(2):
        node, series = maps.nodes[row, column, quantity], maps.series[month, quantity]
        for slot in range(48):
            node[slot] = 0.0
        term = 0
        cosine, sine = 1.0, 0.0  # cos(lat) ** order times cos and sin of (order * lon)
        for order in range(9):
            power = 1.0
            for _ in range(_POWERS[quantity, order]):
                for phase in range(2 if order else 1):
                    weight = power * (sine if phase else cosine)
                    for slot in range(48):
                        node[slot] += weight * series[term, slot]
                    term += 1
                power *= sin_dip
            cosine, sine = cosine * x - sine * y, sine * x + cosine * y
    maps.months[row, column] = month


@kernel
def _cell(angle_deg: float, corrected: bool) -> tuple[int, float]:
    """Return the node below a coordinate and the weight of the node above it."""
    steps = angle_deg / _STEP_DEG
    if corrected or steps >= 0:
        return math.floor(steps), steps - math.floor(steps)
    # South and west of zero the reference program mirrors the weights inside the cell.
    return int(steps) - 1, int(steps) - steps


@kernel
def f2_layer(maps: Maps, lat_deg: float, lon_deg: float, epoch: Epoch) -> tuple[float, float]:
    """Return foF2 in MHz and M(3000)F2."""
    south, north_weight = _cell(lat_deg, epoch.corrected)
    west, east_weight = _cell(lon_deg, epoch.corrected)
    slot, activity = 2 * epoch.hour, epoch.ssn / 100
    fof2 = m3000 = 0.0
    for corner in range(4):
        north, east = corner & 1, corner >> 1
        row, column = max(0, min(120, south + north + 60)), (west + east) % 240
        if maps.months[row, column] != epoch.month:
            _fill_node(maps, row, column, epoch.month)
        weight = north_weight if north else 1 - north_weight
        weight *= east_weight if east else 1 - east_weight
        node = maps.nodes[row, column]
        fof2 += weight * (node[0, slot] + (node[0, slot + 1] - node[0, slot]) * activity)
        m3000 += weight * (node[1, slot] + (node[1, slot + 1] - node[1, slot]) * activity)
    return fof2, m3000


@inlined
def _is_polar_night(sin_lat: float, epoch: Epoch) -> bool:
    # The reference program has lost the minus sign of the southern limit.
    southern_limit = -_SIN_POLAR_NIGHT if epoch.corrected else _SIN_POLAR_NIGHT
    in_north = ((epoch.month >= 10) | (epoch.month == 0)) & (sin_lat > _SIN_POLAR_NIGHT)
    return in_north | ((epoch.month >= 4) & (epoch.month <= 6) & (sin_lat < southern_limit))


@inlined
def foe_mhz(place: Vector, sun: Sun, epoch: Epoch) -> float:
    """Return the critical frequency of the E layer.

    Both the day and the night formula are evaluated, so that a loop over places has no branch.
    """
    sin_lat, cos_lat = place[2], cos_latitude(place)
    flux = 63.7 + 0.728 * epoch.ssn + 0.00089 * epoch.ssn * epoch.ssn
    tropical = abs(sin_lat) < _SIN_32
    season_exponent = -1.93 + 1.92 * cos_lat if tropical else 0.11 - 0.49 * cos_lat
    latitude_factor = 23 + 116 * cos_lat if tropical else 92 + 35 * cos_lat
    exponent = 1.31 if abs(sin_lat) <= _SIN_12 else 1.2

    zenith_deg = acos(cos_zenith(place, sun)) * (180 / math.pi)
    lag_deg = 6.27e-13 * (zenith_deg - 50) ** 8 if zenith_deg > 73 else 0.0
    log_by_day = exponent * log_cos((zenith_deg - lag_deg) * (math.pi / 180))

    half_day, sets = half_day_h(place, sun)
    since_sunset_h = wrap_h(epoch.hour - noon_h(place, sun) - half_day)
    evening = -1.4 * since_sunset_h if sets & (since_sunset_h < 24 - 2 * half_day) else 0.0
    twilight = 25.2 - 0.28 * zenith_deg
    decay = twilight if _is_polar_night(sin_lat, epoch) else max(twilight, evening)
    log_by_night = exponent * math.log(0.072) + decay

    cos_noon = max(cos_lat * sun[COS_DECLINATION] + sin_lat * sun[SIN_DECLINATION], _COS_80)
    log_sun = season_exponent * log(cos_noon) + (log_by_day if zenith_deg < 90 else log_by_night)
    fourth_power = (1 + 0.0094 * (flux - 66)) * latitude_factor * exp(log_sun)
    return math.sqrt(math.sqrt(max(fourth_power, 0.004 * (1 + 0.021 * flux) ** 2)))
