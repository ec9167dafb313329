"""The empirical method for paths beyond 7000 km: a band of usable frequencies."""

import math
from typing import NamedTuple

import numpy as np

from geocoord.compiled import Integers, entry, kernel
from geocoord.core.elementary import polynomial
from geocoord.quantities import Floats

from .geometry import (
    EARTH_RADIUS_KM,
    LENGTH,
    MIN_ELEVATION_RAD,
    along,
    coordinates_deg,
    cos_incidence,
    ground_range_km,
    hop,
    local_month,
)
from .ionosphere import MAX_EFFECTIVE_SSN, Epoch, Maps, f2_layer
from .magnetic import gyrofrequency_mhz, is_polar
from .sun import cos_zenith, sun_at
from .tables import WINTER_ANOMALY

_HEIGHT_KM = 300.0
_EVENING_DECAY = 0.7945  # of the lowest frequency, per hour

# Coefficients of the distance factor, for the seventh power of the hop length down to the first.
_DISTANCE_FACTOR = (
    -2.40074637494790e-24,
    2.58520201885984e-20,
    -9.24986988833091e-17,
    1.02342990689362e-13,
    2.20776941764705e-11,
    8.74376851991085e-8,
    2.91996868566837e-5,
)


class Band(NamedTuple):
    """What `predict_band` fills in, one row for each path."""

    basic_muf_mhz: Floats
    upper_mhz: Floats
    lower_mhz: Floats
    polar: np.ndarray
    field_dbuvm: Floats  # path, frequency: for 1 kW e.i.r.p.
    hourly: Floats  # working space

    @classmethod
    def empty(cls, paths: int, frequencies: int) -> "Band":
        return cls(
            basic_muf_mhz=np.full(paths, np.nan),
            upper_mhz=np.full(paths, np.nan),
            lower_mhz=np.full(paths, np.nan),
            polar=np.zeros(paths, dtype=np.bool_),
            field_dbuvm=np.full((paths, frequencies), np.nan),
            hourly=np.empty(24),
        )


@kernel
def _upper_frequency(
    path: Floats, hop_km: float, maps: Maps, epoch: Epoch, hourly: Floats
) -> tuple[float, float, float]:
    """Return the basic MUF, the upper frequency and the mean gyrofrequency, in MHz."""
    distance_km = path[LENGTH]
    distance_factor = hop_km * polynomial(_DISTANCE_FACTOR, hop_km)
    # The place a quarter turn beyond the midpoint is also the path's direction there.
    middle = along(path, distance_km / 2)
    heading = along(path, distance_km / 2 + EARTH_RADIUS_KM * math.pi / 2)
    eastward = middle[0] * heading[1] - middle[1] * heading[0]
    north_south = math.atan2(abs(heading[2]), abs(eastward)) * (2 / math.pi)

    basic_mhz = upper_mhz = math.inf
    mean_gyro_mhz = 0.0
    for end in range(2):
        place = along(path, distance_km - hop_km / 2 if end else hop_km / 2)
        lat_deg, lon_deg = coordinates_deg(place)
        gyro_mhz = gyrofrequency_mhz(place)
        least_mhz = math.inf
        for hour in range(24):
            then = Epoch(epoch.month, hour, epoch.ssn, epoch.corrected)
            fof2, m3000 = f2_layer(maps, lat_deg, lon_deg, then)
            vertical_mhz = fof2 + gyro_mhz / 2
            hourly[hour] = vertical_mhz + (1.1 * fof2 * m3000 - vertical_mhz) * distance_factor
            least_mhz = min(least_mhz, hourly[hour])
        now_mhz, noon_mhz = hourly[epoch.hour], hourly[math.floor(12 - lon_deg / 15) % 24]
        k = 1.2 + (0.1 + 0.1 * north_south) * now_mhz / noon_mhz
        k += (1.2 - north_south) * ((noon_mhz / now_mhz) ** (1 / 3) - 1)
        k += (0.6 - 0.2 * north_south) * (least_mhz / noon_mhz) ** 2
        basic_mhz, upper_mhz = min(basic_mhz, now_mhz), min(upper_mhz, k * now_mhz)
        mean_gyro_mhz += gyro_mhz / 2
    return basic_mhz, upper_mhz, mean_gyro_mhz


@kernel
def _slow_the_evening(hourly: Floats, night_mhz: float) -> None:
    """Spread the first fall of the lowest frequency through twice its night value over 4 h."""
    for hour in range(24):
        before, now = hourly[(hour + 23) % 24], hourly[hour]
        if before >= 2 * night_mhz >= now and before > now:
            share = (2 * night_mhz - now) / (before - now)
            level = _EVENING_DECAY * (_EVENING_DECAY + (1 - _EVENING_DECAY) * share) * before
            hourly[hour] = level
            for later in range(hour + 1, hour + 4):
                level = max(hourly[later % 24], _EVENING_DECAY * level)
                hourly[later % 24] = level
            return


@kernel
def _lower_frequency(
    path: Floats, slant_km: float, gyro_mhz: float, ssn: float, epoch: Epoch, hourly: Floats
) -> tuple[float, bool]:
    """Return the lowest frequency in MHz, and whether the path is polar; `ssn` is not capped."""
    distance_km = path[LENGTH]
    hops = math.ceil(distance_km / 3000)
    hop_km = distance_km / hops
    elevation_rad, cos_elevation, _ = hop(hop_km, _HEIGHT_KM)
    offset_km = ground_range_km(elevation_rad, 90.0)
    for hour in range(24):
        hourly[hour] = 0.0
    for k in range(2 * hops):
        place = along(path, (k + 1) // 2 * hop_km + (-offset_km if k % 2 else offset_km))
        for hour in range(24):
            hourly[hour] += math.sqrt(max(cos_zenith(place, sun_at(epoch.month, hour)), 0.0))

    mid_lat_deg, _ = coordinates_deg(along(path, distance_km / 2))
    anomaly = WINTER_ANOMALY[local_month(epoch.month, mid_lat_deg)]
    anomaly *= max(0.0, 1 - abs(abs(mid_lat_deg) - 60) / 30)
    scale = (1 + 0.009 * ssn) / (cos_incidence(cos_elevation, 90.0) * math.log(9.5e6 / slant_km))
    night_mhz = math.sqrt(distance_km / 3000)
    for hour in range(24):
        day_mhz = (1 + anomaly) * (5.3 * math.sqrt(scale * hourly[hour]) - gyro_mhz)
        hourly[hour] = max(night_mhz, day_mhz)
    _slow_the_evening(hourly, night_mhz)
    polar = is_polar(path, offset_km, distance_km - hop_km + offset_km, epoch.corrected)
    return hourly[epoch.hour], polar


@entry
def predict_band(
    rows: Integers,
    paths: Floats,
    month: Integers,
    hour_utc: Integers,
    ssn: Floats,
    frequency_mhz: Floats,
    corrected: bool,
    maps: Maps,
    out: Band,
) -> None:
    """Predict the given rows. Each row is a path at one time, with a row of frequencies."""
    for row in rows:
        path, distance_km = paths[row], paths[row, LENGTH]
        epoch = Epoch(month[row] - 1, hour_utc[row], min(ssn[row], MAX_EFFECTIVE_SSN), corrected)
        hops = math.ceil(distance_km / 4000)
        if hop(distance_km / hops, _HEIGHT_KM)[0] < MIN_ELEVATION_RAD:
            hops += 1
        slant_km = hops * hop(distance_km / hops, _HEIGHT_KM)[2]
        out.basic_muf_mhz[row], upper_mhz, gyro_mhz = _upper_frequency(
            path, distance_km / hops, maps, epoch, out.hourly
        )
        lower_mhz, out.polar[row] = _lower_frequency(
            path, slant_km, gyro_mhz, ssn[row], epoch, out.hourly
        )
        out.upper_mhz[row], out.lower_mhz[row] = upper_mhz, lower_mhz

        angle = distance_km / EARTH_RADIUS_KM
        focusing_db = min(15.0, 10 * math.log10(angle / max(abs(math.sin(angle)), 1e-9)))
        free_space_dbuvm = 139.6 - 20 * math.log10(slant_km)
        upper, lower = (upper_mhz + gyro_mhz) ** 2, (lower_mhz + gyro_mhz) ** 2
        for column in range(frequency_mhz.shape[1]):
            wave = (frequency_mhz[row, column] + gyro_mhz) ** 2
            factor = 1 - upper / (upper + lower) * (lower / wave + wave / upper)
            # 0.17 dB is the reference program's term for all other effects.
            out.field_dbuvm[row, column] = free_space_dbuvm * factor - 30 + focusing_db + 0.17
