"""Where a satellite can be seen from, and the track beneath it."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from geocoord.geo import geodesy, orbits, shapes
from geocoord.geo.geodesy import MEAN_RADIUS_KM
from geocoord.quantities import Floats

_TRACK_TOLERANCE_DEG = 0.02


def radius_km(altitude_km: ArrayLike, min_elevation_deg: ArrayLike = 0.0) -> Floats:
    """Return a footprint's radius along the ground, on the mean sphere."""
    altitude = geodesy.finite("altitude_km", altitude_km)
    elevation = np.radians(geodesy.finite("min_elevation_deg", min_elevation_deg))
    if (altitude <= 0).any():
        raise ValueError(f"altitude_km must be above zero, not {altitude.min():g}")
    if ((elevation < 0) | (elevation >= np.pi / 2)).any():
        raise ValueError("min_elevation_deg must be at least 0 and less than 90")
    ratio = MEAN_RADIUS_KM / (MEAN_RADIUS_KM + altitude)
    return MEAN_RADIUS_KM * (np.arccos(ratio * np.cos(elevation)) - elevation)


def footprint(
    lat_deg: float,
    lon_deg: float,
    altitude_km: float,
    min_elevation_deg: float = 0.0,
    *,
    step_deg: float = 1.0,
) -> BaseGeometry:
    """Return the part of WGS84 that sees a satellite at `min_elevation_deg` or higher.

    Parameters
    ----------
    lat_deg, lon_deg, altitude_km
        The satellite's geodetic position.
    min_elevation_deg
        Geometric, without refraction.
    step_deg
        The widest step of azimuth between vertices.
    """
    return footprints([lat_deg], [lon_deg], [altitude_km], min_elevation_deg, step_deg=step_deg)[0]


def footprints(
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    altitude_km: ArrayLike,
    min_elevation_deg: float = 0.0,
    *,
    step_deg: float = 1.0,
) -> list[BaseGeometry]:
    """Return the `footprint` of each of some satellites."""
    lat, lon, altitude = (np.reshape(each, (-1, 1)) for each in (lat_deg, lon_deg, altitude_km))
    azimuth, elevation = np.arange(0.0, 360.0, 6.0), np.radians(min_elevation_deg)
    distance_km = radius_km(altitude, min_elevation_deg).repeat(len(azimuth), axis=1)
    satellite_km = orbits.ecef_km(lat, lon, 1000 * altitude)
    sin_nadir = MEAN_RADIUS_KM / (MEAN_RADIUS_KM + altitude) * np.cos(elevation)
    km_per_rad = MEAN_RADIUS_KM * (1 - sin_nadir * np.tan(elevation) / np.sqrt(1 - sin_nadir**2))
    for _ in range(3):  # Newton's method with the sphere's slope gains two digits a round
        edge = geodesy.forward(lat, lon, azimuth, distance_km)
        seen_deg = orbits.look_angles(satellite_km, *edge)[1]
        distance_km += km_per_rad * (np.radians(seen_deg) - elevation)
    return [
        shapes.contour(north, east, azimuth, km, step_deg=step_deg)
        for north, east, km in zip(lat.ravel(), lon.ravel(), distance_km, strict=True)
    ]


def ground_track(lat_deg: ArrayLike, lon_deg: ArrayLike) -> BaseGeometry:
    """Return the line through successive sub-satellite points, split at the antimeridian."""
    return shapely.simplify(geodesy.line(lat_deg, lon_deg), _TRACK_TOLERANCE_DEG)
