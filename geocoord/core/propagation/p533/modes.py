"""MUFs and the field strength of each propagation mode, for paths up to 9000 km."""

import math
from typing import NamedTuple

import numpy as np

from geocoord.compiled import Integers, entry, kernel
from geocoord.quantities import Floats

from .geometry import (
    LENGTH,
    along,
    coordinates_deg,
    cos_incidence,
    fewest_hops,
    ground_range_km,
    hop,
    local_month,
    trace_crossings,
)
from .ionosphere import MAX_EFFECTIVE_SSN, Epoch, Maps, f2_layer, foe_mhz
from .losses import (
    ABSORPTION,
    CROSSING_FOE,
    CROSSINGS_SHAPE,
    above_muf_loss_db,
    auroral_loss_db,
    penetration_factor,
    sound_crossings,
)
from .magnetic import AT_100_KM, field_gauss, gyrofrequency_mhz, is_polar, sin_dipole_latitude
from .muf import (
    DIPOLE_LAT,
    FOE,
    FOF2,
    GYRO,
    LAT,
    LON,
    LONGEST_HOP,
    LONGITUDINAL_GYRO,
    M3000,
    MUF_FACTOR,
    POINT_COLUMNS,
    f2_muf_mhz,
    hop_factors,
    mirror_height_km,
    screening_height_km,
)
from .sun import Sun, is_day, sun_at, sun_hour
from .tables import DAY_MUF_RATIO, NIGHT_MUF_RATIO_STEP

MODE_NAMES = ("1E", "2E", "3E", "1F2", "2F2", "3F2", "4F2", "5F2", "6F2")
E_MODES = 3
_E_HEIGHT_KM = 110.0

# Control points: mid-path, 1000 km from each end, and the middle of the first and last hop.
# A mode averages over the first one, three or five.
_MID, _TX_1000, _RX_1000, _TX_HOP, _RX_HOP = range(5)


class Modes(NamedTuple):
    """What `predict_modes` fills in. NaN marks a mode that a path does not have."""

    basic_muf_mhz: Floats  # path
    f2_muf_ratio: Floats  # path: operational over basic MUF
    polar: np.ndarray  # path
    muf_mhz: Floats  # path, mode
    elevation_rad: Floats  # path, mode
    field_dbuvm: Floats  # path, frequency, mode: for 1 kW e.i.r.p.; -inf if absent or screened
    points: Floats  # working space: control point, column
    crossings: Floats  # working space: quantity, 90 km crossing
    rays: Floats  # working space: mode, then slant length and cosine of incidence at 110 km

    @classmethod
    def empty(cls, paths: int, frequencies: int) -> "Modes":
        modes = len(MODE_NAMES)
        return cls(
            basic_muf_mhz=np.full(paths, np.nan),
            f2_muf_ratio=np.full(paths, np.nan),
            polar=np.zeros(paths, dtype=np.bool_),
            muf_mhz=np.full((paths, modes), np.nan),
            elevation_rad=np.full((paths, modes), np.nan),
            field_dbuvm=np.full((paths, frequencies, modes), -np.inf),
            points=np.empty((5, POINT_COLUMNS)),
            crossings=np.zeros(CROSSINGS_SHAPE),
            rays=np.empty((modes, 2)),
        )


@kernel
def _sound(
    point: Floats, path: Floats, distance_km: float, maps: Maps, sun: Sun, epoch: Epoch
) -> None:
    """Fill in the ionosphere at a control point."""
    place = along(path, distance_km)
    point[LAT], point[LON] = coordinates_deg(place)
    point[FOF2], point[M3000] = f2_layer(maps, point[LAT], point[LON], epoch)
    point[FOE] = foe_mhz(place, sun, epoch)
    point[GYRO] = gyrofrequency_mhz(place)
    point[LONGITUDINAL_GYRO] = 2.8 * abs(field_gauss(place, AT_100_KM)[0])
    point[DIPOLE_LAT] = math.degrees(math.asin(sin_dipole_latitude(place)))
    point[MUF_FACTOR], point[LONGEST_HOP] = hop_factors(point)


@kernel
def _f2_mode_muf_mhz(
    points: Floats, distance_km: float, hops: int, fewest: int, limit_km: float
) -> float:
    if distance_km <= limit_km:
        return f2_muf_mhz(points[_MID], distance_km / hops, limit_km)
    lowest_mhz = ratio = math.inf
    for index in range(_TX_HOP, _RX_HOP + 1):
        point = points[index]
        own_limit_km = point[LONGEST_HOP]
        lowest_mhz = min(lowest_mhz, f2_muf_mhz(point, distance_km / fewest, limit_km))
        this_mhz = f2_muf_mhz(point, distance_km / hops, own_limit_km)
        ratio = min(ratio, this_mhz / f2_muf_mhz(point, distance_km / fewest, own_limit_km))
    return lowest_mhz * ratio


@kernel
def _is_screened(
    points: Floats,
    distance_km: float,
    hop_km: float,
    several_hops: bool,
    frequency_mhz: float,
    epoch: Epoch,
) -> bool:
    """Say whether the E layer keeps an F2 mode from the F2 layer."""
    foe = points[_MID, FOE]
    if distance_km > 2000:
        foe = max(points[_TX_1000, FOE], points[_RX_1000, FOE])
    # Even a ray that leaves along the ground has a secant of less than 5.5 at 110 km.
    if distance_km > 4000 or frequency_mhz > 1.05 * 5.5 * foe:
        return False
    height_km = screening_height_km(points[_MID], hop_km, frequency_mhz, epoch)
    if several_hops:
        for index in range(_TX_HOP, _RX_HOP + 1):
            height_km += screening_height_km(points[index], hop_km, frequency_mhz, epoch)
        height_km /= 3
    return frequency_mhz <= 1.05 * foe / cos_incidence(hop(hop_km, height_km)[1], _E_HEIGHT_KM)


@entry
def predict_modes(
    rows: Integers,
    paths: Floats,
    month: Integers,
    hour_utc: Integers,
    ssn: Floats,
    frequency_mhz: Floats,
    corrected: bool,
    maps: Maps,
    out: Modes,
) -> None:
    """Predict the given rows. Each row is a path at one time, with a row of frequencies."""
    points, crossings, rays = out.points, out.crossings, out.rays
    for row in rows:
        path, distance_km = paths[row], paths[row, LENGTH]
        epoch = Epoch(month[row] - 1, hour_utc[row], min(ssn[row], MAX_EFFECTIVE_SSN), corrected)
        hour = sun_hour(epoch.hour, corrected)
        sun = sun_at(epoch.month, hour)

        _sound(points[_MID], path, distance_km / 2, maps, sun, epoch)
        f2_height_km = mirror_height_km(points[_MID])
        fewest_f2 = fewest_hops(distance_km, f2_height_km)
        fewest_e = fewest_hops(distance_km, _E_HEIGHT_KM) if distance_km < 4000 else E_MODES + 1
        limit_km = min(points[_MID, LONGEST_HOP], 4000.0)
        several_hops = distance_km > limit_km
        half_hop_km = distance_km / (2 * fewest_f2)
        for index in range(1, 5 if several_hops else 3 if distance_km >= 2000 else 1):
            from_end_km = 1000.0 if index < _TX_HOP else half_hop_km
            at_km = from_end_km if index % 2 else distance_km - from_end_km
            _sound(points[index], path, at_km, maps, sun, epoch)
        if several_hops:
            least_mhz = points[_MID, FOF2]
            # The reference program never takes the height from the point near the transmitter.
            for index in range(_TX_1000 if corrected else _RX_1000, 5):
                if points[index, FOF2] < least_mhz:
                    least_mhz, f2_height_km = points[index, FOF2], mirror_height_km(points[index])
        foe = points[_MID, FOE]
        if distance_km >= 2000:
            foe = min(points[_TX_1000, FOE], points[_RX_1000, FOE])
        local_hour = hour + int(points[_MID, LON] / 15)

        basic_muf_mhz, crossed = 0.0, 0
        for mode in range(len(MODE_NAMES)):
            is_e = mode < E_MODES
            hops, fewest = (mode + 1, fewest_e) if is_e else (mode + 1 - E_MODES, fewest_f2)
            if hops < fewest:
                continue
            elevation_rad, cos_elevation, slant_km = hop(
                distance_km / hops, _E_HEIGHT_KM if is_e else f2_height_km
            )
            cos_110 = cos_incidence(cos_elevation, _E_HEIGHT_KM)
            if is_e:
                muf_mhz = foe / cos_110
            else:
                muf_mhz = _f2_mode_muf_mhz(points, distance_km, hops, fewest, limit_km)
            if hops == fewest:
                basic_muf_mhz = max(basic_muf_mhz, muf_mhz)
            out.muf_mhz[row, mode], out.elevation_rad[row, mode] = muf_mhz, elevation_rad
            rays[mode, 0], rays[mode, 1] = hops * slant_km, cos_110
            trace_crossings(path, hops, ground_range_km(elevation_rad, 90.0), crossings, crossed)
            crossed += 2 * hops
        sound_crossings(crossings, crossed, sun, epoch)

        crossed = 0
        for mode in range(len(MODE_NAMES)):
            is_e = mode < E_MODES
            hops, fewest = (mode + 1, fewest_e) if is_e else (mode + 1 - E_MODES, fewest_f2)
            if hops < fewest:
                continue
            crossed += 2 * hops
            hop_km, slant_km, cos_110 = distance_km / hops, rays[mode, 0], rays[mode, 1]
            if not is_e and hops == fewest and hop_km > limit_km:
                continue
            averaged = 1 if distance_km <= 2000 else 5 if several_hops and not is_e else 3
            gyro_mhz = auroral_db = 0.0
            for index in range(averaged):
                gyro_mhz += points[index, LONGITUDINAL_GYRO] / averaged
                auroral_db += auroral_loss_db(points[index], hop_km, local_hour, epoch) / averaged
            # 9.14 dB is the reference program's term for all other losses.
            steady_loss_db = 20 * math.log10(slant_km) + 2 * (hops - 1) + auroral_db + 9.14

            for column in range(frequency_mhz.shape[1]):
                f_mhz = frequency_mhz[row, column]
                if not is_e and _is_screened(
                    points, distance_km, hop_km, several_hops, f_mhz, epoch
                ):
                    continue
                total = 0.0
                for k in range(crossed - 2 * hops, crossed):
                    over_foe = f_mhz * cos_110 / crossings[CROSSING_FOE, k]
                    total += crossings[ABSORPTION, k] * penetration_factor(over_foe)
                absorption_db = (1 + 0.0067 * epoch.ssn) * total / 2
                absorption_db /= (f_mhz + gyro_mhz) ** 2 * cos_110
                above_muf_db = above_muf_loss_db(f_mhz / out.muf_mhz[row, mode], is_e, distance_km)
                loss_db = steady_loss_db + absorption_db + above_muf_db
                out.field_dbuvm[row, column, mode] = 136.6 - 32.45 - loss_db

        if distance_km > 7000:
            basic_muf_mhz = math.inf
            for index in range(_TX_HOP, _RX_HOP + 1):
                own_limit_km = min(points[index, LONGEST_HOP], 4000.0)
                muf_mhz = f2_muf_mhz(points[index], 2 * half_hop_km, own_limit_km)
                basic_muf_mhz = min(basic_muf_mhz, muf_mhz)
        out.basic_muf_mhz[row] = basic_muf_mhz
        out.f2_muf_ratio[row] = DAY_MUF_RATIO[local_month(epoch.month, points[_MID, LAT])]
        if not is_day(along(path, distance_km / 2), sun, hour, corrected):
            out.f2_muf_ratio[row] += NIGHT_MUF_RATIO_STEP
        out.polar[row] = is_polar(path, 1000.0, distance_km - 1000, corrected)
