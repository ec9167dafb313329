"""Very many points round one centre, from a few exact geodesics.

Latitude and longitude are smooth away from the poles, so a polynomial through Chebyshev's nodes
gives them to a few millimetres. Longitudes run on past ±180°.
"""

import math

import numpy as np

from geocoord.geo import geodesy
from geocoord.quantities import Floats

_ERROR_KM = 1e-6


def along(
    lat_deg: float, lon_deg: float, azimuth_deg: Floats, distance_km: Floats
) -> tuple[Floats, Floats]:
    """Return the latitude and longitude [azimuth, distance], for distances that rise from 0."""
    reach_km = distance_km[-1]
    count = _nodes_for(lat_deg, lon_deg, reach_km, reach_km / 2)
    if not count or count >= len(distance_km):
        return geodesy.forward(lat_deg, lon_deg, azimuth_deg[:, None], distance_km)
    nodes_km, weights = _weights(count, 0.0, reach_km, distance_km)
    # The centre is added to all, and exactly so where the distance is 0.
    weights[0], weights[1:, distance_km == 0] = 1.0, 0.0
    north, east = _round(lat_deg, azimuth_deg, nodes_km[1:])
    return np.insert(north, 0, lat_deg, 1) @ weights, np.insert(east, 0, lon_deg, 1) @ weights


def square(lat_deg: float, lon_deg: float, axis_km: Floats) -> tuple[Floats, Floats]:
    """Return the latitude and longitude [north, east] of an azimuthal equidistant grid."""
    half_km = axis_km[-1]
    count = _nodes_for(lat_deg, lon_deg, half_km * math.sqrt(2), half_km)
    nodes_km, weights = _weights(count, -half_km, half_km, axis_km) if count else (axis_km, None)
    east, north = np.meshgrid(nodes_km, nodes_km)
    azimuth_deg = np.degrees(np.arctan2(east, north))
    lat, lon = geodesy.forward(lat_deg, 0.0, azimuth_deg, np.hypot(east, north))
    if weights is not None:
        lat, lon = (weights.T @ each @ weights for each in (lat, lon))
    return lat, lon + lon_deg


def _round(lat_deg: float, azimuth_deg: Floats, rings_km: Floats) -> tuple[Floats, Floats]:
    """Return the change of latitude and of longitude [azimuth, ring], for rings clear of a pole.

    One is a polynomial in the azimuth's cosine, and the other is its sine times such a polynomial.
    """
    to_pole_km = _to_pole_km(lat_deg)
    count = math.ceil(math.log(to_pole_km / _ERROR_KM) / math.log(to_pole_km / rings_km[-1])) + 2
    if 2 * count > len(azimuth_deg):
        lat, lon = geodesy.forward(lat_deg, 0.0, azimuth_deg[:, None], rings_km)
        return lat - lat_deg, lon
    azimuth, end = np.radians(azimuth_deg), math.cos(math.pi / (4 * count))
    cosines, weights = _weights(count, -end, end, np.cos(azimuth))
    nodes = np.arccos(cosines)[:, None]
    lat, lon = geodesy.forward(lat_deg, 0.0, np.degrees(nodes), rings_km)
    return weights.T @ (lat - lat_deg), (weights * np.sin(azimuth)).T @ (lon / np.sin(nodes))


def _to_pole_km(lat_deg: float) -> float:
    return math.radians(90 - abs(lat_deg)) * geodesy.MEAN_RADIUS_KM


def _nodes_for(lat_deg: float, lon_deg: float, reach_km: float, half_km: float) -> int:
    """Return how many nodes an axis of this half-length needs; 0 if a pole is too near."""
    geodesy.checked_position(lat_deg, lon_deg)
    to_pole_km = _to_pole_km(lat_deg)
    if not 0 < reach_km < 0.7 * to_pole_km:
        return 0
    # Each node divides the error by the size of the largest ellipse that leaves out the pole.
    ratio = (to_pole_km - reach_km) / half_km + 1
    return max(math.ceil(math.log(to_pole_km / _ERROR_KM) / math.acosh(ratio)), 3)


def _weights(count: int, low: float, high: float, at: Floats) -> tuple[Floats, Floats]:
    """Return nodes from `low` to `high`, and each one's weight [node, point]."""
    nodes = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    signs = (-1.0) ** np.arange(count)
    signs[[0, -1]] /= 2
    apart = at - nodes[:, None]
    weights = signs[:, None] / np.where(apart == 0, 1e-200, apart)
    return nodes, weights / weights.sum(axis=0)
