"""The places round a service area from which its coordination area is worked out."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocoord.geo import geodesy
from geocoord.quantities import Floats

#: [ours] No more places are chosen once all of the edge is this near to one.
NEAR_ENOUGH_KM = 10.0

_SPACING_DEG = 0.05


class Spot(NamedTuple):
    """A place, with the distance and the azimuth of each point on its stretch of the edge."""

    lat_deg: float
    lon_deg: float
    edge_km: Floats = np.empty(0)
    edge_deg: Floats = np.empty(0)

    def jut_km(self, azimuth_deg: Floats) -> Floats:
        """Return how far that stretch juts out beyond the place on some azimuths."""
        ahead_km = self.edge_km * np.cos(np.radians(azimuth_deg[:, None] - self.edge_deg))
        return ahead_km.max(axis=1, initial=0)


def spots_round(shape: BaseGeometry, most: int) -> tuple[list[Spot], float]:
    """Return evenly spread places on a shape's edge, and the furthest that it is from them."""
    lon, lat = shapely.get_coordinates(shapely.segmentize(shape, _SPACING_DEG)).T
    points = geodesy.up_vector(lat, lon)
    chosen: list[int] = []
    owner, cosine = np.zeros(len(lat), np.intp), np.full(len(lat), -2.0)
    gap_km = np.inf
    while len(chosen) < most and gap_km > NEAR_ENOUGH_KM:
        chosen.append(int(cosine.argmin()))
        to_new = points @ points[chosen[-1]]
        owner[to_new > cosine] = len(chosen) - 1
        cosine = np.maximum(cosine, to_new)
        gap_km = geodesy.MEAN_RADIUS_KM * float(np.arccos(min(cosine.min(), 1)))
    spots = []
    for number, index in enumerate(chosen):
        own = owner == number
        km, towards_deg, _ = geodesy.inverse(lat[index], lon[index], lat[own], lon[own])
        spots.append(Spot(float(lat[index]), float(lon[index]), km, towards_deg))
    return spots, gap_km
