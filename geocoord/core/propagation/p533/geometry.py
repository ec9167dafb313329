"""Great circles and mirror reflections on P.533's spherical Earth.

A place is a unit vector. A path is seven numbers: the transmitter, the unit tangent along which
the path leaves it, and the length in km. That form has no special case at a pole, at the
antimeridian or for the long way round.
"""

import math
from typing import NamedTuple

import numpy as np

from geocoord.compiled import inlined, kernel
from geocoord.core.elementary import acos, atan2
from geocoord.quantities import Floats

EARTH_RADIUS_KM = 6371.009
MIN_ELEVATION_RAD = math.radians(3)
LENGTH = 6  # column of a path that holds its length

Vector = tuple[float, float, float]


class GreatCircles(NamedTuple):
    """Paths between pairs of terminals."""

    paths: Floats
    tx_azimuth_deg: Floats
    rx_azimuth_deg: Floats
    ambiguous: np.ndarray  # every great circle would serve, and the northward one was taken


def _axes(lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the up, north and east unit vectors, components first."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    sin_lat, cos_lat, sin_lon, cos_lon = np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)
    return (
        np.array([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]),
        np.array([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]),
        np.array([-sin_lon, cos_lon, np.zeros_like(lon)]),
    )


def great_circles(
    tx_lat_deg: Floats,
    tx_lon_deg: Floats,
    rx_lat_deg: Floats,
    rx_lon_deg: Floats,
    long_path: np.ndarray,
) -> GreatCircles:
    """Join terminals given as one-dimensional arrays of equal length."""
    tx, tx_north, tx_east = _axes(tx_lat_deg, tx_lon_deg)
    rx, rx_north, rx_east = _axes(rx_lat_deg, rx_lon_deg)
    north, east = (rx * tx_north).sum(axis=0), (rx * tx_east).sum(axis=0)
    sine, cosine = np.hypot(north, east), (rx * tx).sum(axis=0)
    in_line = sine < 1e-9
    angle = np.arctan2(sine, cosine)
    angle = np.where(long_path, 2 * np.pi - angle, angle)
    azimuth = np.where(in_line, 0.0, np.arctan2(east, north)) + np.pi * long_path
    tangent = tx_north * np.cos(azimuth) + tx_east * np.sin(azimuth)
    back = tx * np.sin(angle) - tangent * np.cos(angle)
    back_azimuth = np.arctan2((back * rx_east).sum(axis=0), (back * rx_north).sum(axis=0))
    return GreatCircles(
        paths=np.ascontiguousarray(np.vstack([tx, tangent, EARTH_RADIUS_KM * angle]).T),
        tx_azimuth_deg=np.degrees(azimuth) % 360,
        rx_azimuth_deg=np.degrees(back_azimuth) % 360,
        ambiguous=in_line & (angle > 1),
    )


@kernel
def along(path: Floats, distance_km: float) -> Vector:
    """Return the place at a distance from the transmitter."""
    angle = distance_km / EARTH_RADIUS_KM
    c, s = math.cos(angle), math.sin(angle)
    return path[0] * c + path[3] * s, path[1] * c + path[4] * s, path[2] * c + path[5] * s


@inlined
def cos_latitude(place: Vector) -> float:
    """Return the cosine of the latitude, whose sine is the third component."""
    return math.sqrt(place[0] * place[0] + place[1] * place[1])


@kernel
def coordinates_deg(place: Vector) -> tuple[float, float]:
    """Return latitude and longitude, rounded so that a path along a grid line stays on it."""
    x, y, z = place
    lat = math.degrees(math.atan2(z, math.sqrt(x * x + y * y)))
    lon = math.degrees(math.atan2(y, x))
    return np.rint(lat * 1e9) / 1e9, np.rint(lon * 1e9) / 1e9


@kernel
def local_month(month: int, northing: float) -> int:
    """Return the month (0 to 11) of the same season in the north; `northing` < 0 is south."""
    return month if northing > -1e-12 else (month + 6) % 12


@kernel
def hop(ground_km: float, height_km: float) -> tuple[float, float, float]:
    """Return the elevation in radians, its cosine, and the slant length in km of one hop."""
    half = ground_km / (2 * EARTH_RADIUS_KM)
    radius_km = EARTH_RADIUS_KM + height_km
    up_km, out_km = radius_km * math.cos(half) - EARTH_RADIUS_KM, radius_km * math.sin(half)
    leg_km = math.sqrt(up_km * up_km + out_km * out_km)
    return atan2(up_km, out_km), out_km / leg_km, 2 * leg_km


@kernel
def cos_incidence(cos_elevation: float, height_km: float) -> float:
    """Return the cosine of the angle from the vertical at which a ray passes a height."""
    sine = EARTH_RADIUS_KM * cos_elevation / (EARTH_RADIUS_KM + height_km)
    return math.sqrt(1 - sine * sine)


@kernel
def ground_range_km(elevation_rad: float, height_km: float) -> float:
    """Return the ground distance that a ray covers on its way up to a height."""
    sine = EARTH_RADIUS_KM * math.cos(elevation_rad) / (EARTH_RADIUS_KM + height_km)
    return EARTH_RADIUS_KM * (acos(sine) - elevation_rad)


@kernel
def fewest_hops(distance_km: float, height_km: float) -> int:
    """Return the least number of hops that are under 4000 km and above 3° of elevation."""
    return int(distance_km / min(4000.0, 2 * ground_range_km(MIN_ELEVATION_RAD, height_km))) + 1


@kernel
def trace_crossings(
    path: Floats, hops: int, offset_km: float, places: Floats, first_column: int
) -> None:
    """Write the places `offset_km` inside both ends of every hop to the first three rows."""
    step, offset = path[LENGTH] / hops / EARTH_RADIUS_KM, offset_km / EARTH_RADIUS_KM
    turn = complex(math.cos(step), math.sin(step))
    rising = complex(math.cos(offset), math.sin(offset))
    falling = turn * rising.conjugate()
    for column in range(first_column, first_column + 2 * hops, 2):
        for axis in range(3):
            places[axis, column] = path[axis] * rising.real + path[axis + 3] * rising.imag
            places[axis, column + 1] = path[axis] * falling.real + path[axis + 3] * falling.imag
        rising, falling = rising * turn, falling * turn
