"""The Sun on the 15th of each month, as the ITU's reference program places it."""

import math

import numpy as np

from geocoord.compiled import inlined, kernel
from geocoord.core.elementary import acos, atan2
from geocoord.quantities import Floats

from .geometry import Vector, cos_latitude

# The reference program's own count, in which June starts a day late.
_DAYS_BEFORE = np.array([0, 31, 59, 90, 120, 152, 181, 212, 243, 273, 304, 334])
COS_HORIZON = math.cos(math.radians(90.833))

# Columns of EPHEMERIS. The first three are the unit vector towards the Sun.
SIN_DECLINATION, COS_DECLINATION, DECLINATION_RAD, EQUATION_OF_TIME_H = 2, 3, 4, 5
Sun = tuple[float, float, float, float, float, float]


def _ephemeris() -> Floats:
    hour = np.arange(25)
    day = _DAYS_BEFORE[:, None] + 15 + hour / 24
    anomaly = np.radians(0.98565327 * (day - 2))
    longitude = np.radians((0.98565327 * (day - 80) + 90) % 180 - 90)
    tilt = math.radians(23.45)
    obliquity_deg = np.degrees(longitude - np.arctan(math.cos(tilt) * np.tan(longitude)))
    equation_h = 3.98891967 * (obliquity_deg - 1.915169 * np.sin(anomaly)) / 60
    sine = math.sin(tilt) * np.sin(anomaly + 0.016713 * np.sin(anomaly) - math.radians(78.746118))
    cosine = np.sqrt(1 - sine**2)
    lon = np.radians(180 - 15 * (hour + equation_h))
    columns = [cosine * np.cos(lon), cosine * np.sin(lon), sine, cosine, np.arcsin(sine)]
    return np.stack([*columns, equation_h], axis=-1)


EPHEMERIS = _ephemeris()  # month, UT hour from 0 to 24, column


def subsolar_point(*, month: int, hour_utc: int) -> tuple[float, float]:
    """Return the latitude and longitude, in degrees, where the Sun is overhead in mid-month."""
    sun = EPHEMERIS[month - 1, hour_utc]
    return math.degrees(sun[DECLINATION_RAD]), math.degrees(math.atan2(sun[1], sun[0]))


@kernel
def sun_hour(hour: int, corrected: bool) -> int:
    """Return the hour for the Sun and the noise; the reference program runs them an hour late."""
    return hour if corrected else (hour + 23) % 24


@inlined
def sun_at(month: int, hour: int) -> Sun:
    """Return a row of EPHEMERIS; months count from 0."""
    row = EPHEMERIS[month, hour]
    return row[0], row[1], row[2], row[3], row[4], row[5]


@inlined
def cos_zenith(place: Vector, sun: Sun) -> float:
    """Return the cosine of the Sun's zenith angle."""
    return place[0] * sun[0] + place[1] * sun[1] + place[2] * sun[2]


@inlined
def wrap_h(hours: float) -> float:
    """Bring a time into the range 0 to 24 h."""
    return hours - 24 * np.floor(hours / 24)


@inlined
def noon_h(place: Vector, sun: Sun) -> float:
    """Return the UT of local noon."""
    return wrap_h(12 - atan2(place[1], place[0]) * (12 / math.pi) - sun[EQUATION_OF_TIME_H])


@inlined
def half_day_h(place: Vector, sun: Sun) -> tuple[float, bool]:
    """Return the time from noon to sunset, and whether the Sun rises and sets at all."""
    swing = max(cos_latitude(place), 1e-12) * sun[COS_DECLINATION]
    cosine = (COS_HORIZON - place[2] * sun[SIN_DECLINATION]) / swing
    return acos(cosine) * (12 / math.pi), abs(cosine) <= 1


@kernel
def is_day(place: Vector, sun: Sun, hour: int, corrected: bool) -> bool:
    """Say whether it is day. The reference program says no wherever daylight spans 00 UT."""
    if corrected:
        return cos_zenith(place, sun) > COS_HORIZON
    noon, (half_day, sets) = noon_h(place, sun), half_day_h(place, sun)
    return sets and wrap_h(noon - half_day) < hour < wrap_h(noon + half_day)
