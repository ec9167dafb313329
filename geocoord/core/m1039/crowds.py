"""Where transmitters may stand, as probability distributions on a sphere.

Positions are unit vectors and distances are chords. A chord is within 0.04 % of the arc at 600 km,
where the propagation model ends, and the area within a chord c of any point is exactly π c².
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from geocoord.core.checks import Floats

# The sphere with the area of the WGS84 ellipsoid.
EARTH_RADIUS_KM = 6371.0072


class Crowd(Protocol):
    """A distribution of places that can be both drawn from and evaluated."""

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Return `count` independent positions, shaped (count, 3)."""

    def density_per_km2(self, positions: Floats) -> Floats:
        """Return the probability density at each position."""


def to_vectors(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Return unit vectors, with the three components on the last axis."""
    lat, lon = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg))
    cos_lat = np.cos(lat)
    return np.stack([cos_lat * np.cos(lon), cos_lat * np.sin(lon), np.sin(lat)], axis=-1)


def to_degrees(positions: Floats) -> tuple[Floats, Floats]:
    """Return the latitude and longitude of unit vectors."""
    x, y, z = np.moveaxis(positions, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def displace(origins: Floats, distance_km: Floats, rng: np.random.Generator) -> Floats:
    """Move each origin by its distance, in a direction drawn at random."""
    x, y, z = origins.T
    # Two axes at right angles to the origin, with no singular point (Duff et al., 2017).
    sign = np.copysign(1.0, z)
    a = -1 / (sign + z)
    b = x * y * a
    drop = np.minimum((distance_km / EARTH_RADIUS_KM) ** 2 / 2, 2.0)
    across = np.sqrt(drop * (2 - drop))
    bearing = rng.uniform(0, 2 * np.pi, len(origins))
    u, v, keep = across * np.cos(bearing), across * np.sin(bearing), 1 - drop
    return np.stack(
        [
            keep * x + u * (1 + sign * x * x * a) + v * b,
            keep * y + u * sign * b + v * (sign + y * y * a),
            keep * z - u * sign * x - v * y,
        ],
        axis=-1,
    )


class Clusters:
    """Weighted places, each spread evenly over a disc of one radius."""

    def __init__(
        self, *, lat_deg: ArrayLike, lon_deg: ArrayLike, weight: ArrayLike, radius_km: float
    ) -> None:
        from scipy.spatial import KDTree

        self._centres = to_vectors(lat_deg, lon_deg).reshape(-1, 3)
        weights = np.broadcast_to(np.asarray(weight, dtype=np.float64), len(self._centres))
        if not np.all(np.isfinite(self._centres)):
            raise ValueError("lat_deg and lon_deg must be finite")
        if not (np.all(np.isfinite(weights) & (weights >= 0)) and weights.sum() > 0):
            raise ValueError("weights must be finite, none negative and at least one positive")
        if not 0 < radius_km <= 2 * EARTH_RADIUS_KM:
            raise ValueError("radius_km must be positive and no more than the Earth's diameter")
        self._shares = weights / weights.sum()
        self._radius_km = radius_km
        self._tree = KDTree(self._centres)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        # Counting the draws per place and shuffling them is far quicker than searching for each.
        place = np.repeat(np.arange(len(self._shares)), rng.multinomial(count, self._shares))
        if len(self._shares) > 1:
            rng.shuffle(place)
        return displace(self._centres[place], self._radius_km * np.sqrt(rng.random(count)), rng)

    def density_per_km2(self, positions: Floats) -> Floats:
        from scipy.spatial import KDTree

        pairs = KDTree(positions, balanced_tree=False, compact_nodes=False).sparse_distance_matrix(
            self._tree, self._radius_km / EARTH_RADIUS_KM, output_type="ndarray"
        )
        share = np.bincount(pairs["i"], self._shares[pairs["j"]], minlength=len(positions))
        return share / (np.pi * self._radius_km**2)


def uniform_beam(area_km2: float) -> Clusters:
    """Return an even spread over a circle centred on latitude and longitude zero."""
    return Clusters(lat_deg=0, lon_deg=0, weight=1, radius_km=float(np.sqrt(area_km2 / np.pi)))
