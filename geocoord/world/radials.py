"""The ground along geodesics that fan out from one point."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from geocoord.geo import fans, geodesy, seams
from geocoord.quantities import Floats
from geocoord.world import wetness
from geocoord.world.terrain import Gaps, Terrain
from geocoord.world.water import Water

#: P.452 calls land coastal up to this height above water and this far from it.
COASTAL_M, COASTAL_KM = 100.0, 50.0

# The cells in which the distance to water is found: fine ones so far out, and coarse ones beyond.
_FINE_COAST_KM, _FINE_CELL_KM, _COARSE_CELL_KM = 400.0, 4.0, 16.0
# The bundled shores are good to a kilometre or so. Ground this far above the water is land.
_DRY_M = 2.0
# A lake rises and falls, and terrain files show it as it was: flat, within this of its level.
_LAKE_RANGE_M, _FLAT_SHARE = 30.0, 0.25
# [ours] Ground further than this from a known height along its radial is a guess.
_BRIDGED_KM = 0.5

# Once glibc has seen so large a block freed, it reuses smaller ones. Otherwise each fan's arrays
# go back to the system, and a fifth of the next one's time is spent on getting them again.
np.empty(24_000_000, np.uint8)


@dataclass(frozen=True)
class Radials:
    """Profiles at common distances. The other arrays have a row for each azimuth.

    Attributes
    ----------
    sea
        The sea and the large lakes.
    guessed
        Where the terrain has a wide gap, or any under the centre.
    smooth
        Whether there is no terrain, so that land and water are all at one level, taken as 0.
    water
        Without it, all land is taken as coastal.
    """

    lat_deg: float
    lon_deg: float
    azimuth_deg: Floats
    distance_km: Floats
    point_lat_deg: Floats
    point_lon_deg: Floats
    ground_m: Floats
    sea: NDArray[np.bool_]
    guessed: NDArray[np.bool_]
    gaps: Gaps
    smooth: bool
    water: Water | None

    @cached_property
    def sea_km(self) -> Floats:
        """How much of the way to each point is over water."""
        km = np.zeros(self.sea.shape)
        steps = (self.sea[:, 1:] * 0.5 + self.sea[:, :-1] * 0.5) * np.diff(self.distance_km)
        np.cumsum(steps, axis=1, out=km[:, 1:])
        return km

    @cached_property
    def coastal(self) -> NDArray[np.bool_]:
        """Which points are low and near water in any direction."""
        if self.water is None:
            return np.ones(self.sea.shape, bool)
        split = int(self.distance_km.searchsorted(_FINE_COAST_KM, "right"))
        parts = [self._coastal(self.water, slice(split), _FINE_CELL_KM)]
        if split < len(self.distance_km):
            parts.append(self._coastal(self.water, slice(split, None), _COARSE_CELL_KM))
        return np.hstack(parts)

    def _coastal(self, water: Water, columns: slice, cell_km: float) -> NDArray[np.bool_]:
        cells = self.distance_km[columns] / cell_km
        half = int(cells[-1] + COASTAL_KM / cell_km) + 2
        square = self.lat_deg, self.lon_deg, half, cell_km, water
        if not (wet := wet_square(*square)[2]).any():
            return self.sea[:, columns]
        near = wetness.near_along(wet, COASTAL_KM / cell_km, self.azimuth_deg, cells)
        if self.smooth:
            return near
        azimuth = np.radians(self.azimuth_deg)[:, None]
        north = (half + 0.5 + np.cos(azimuth) * cells).astype(np.intp)
        east = (half + 0.5 + np.sin(azimuth) * cells).astype(np.intp)
        level_m = _nearest_level_m(*square)[north, east]
        return near & ~(self.ground_m[:, columns] >= level_m + COASTAL_M)


def trace(
    lat_deg: float,
    lon_deg: float,
    azimuth_deg: Floats,
    distance_km: Floats,
    terrain: Terrain | None = None,
    water: Water | None = None,
    *,
    foot_m: float | None = None,
) -> Radials:
    """Sample the ground at distances that rise from 0. Without terrain it is all at one level.

    A gap in the terrain is bridged by a straight line between the known heights either side, and
    the last known height is held beyond the end: a drop to sea level would cast a false shadow.
    `foot_m` is the height at the centre, in case the terrain has none there.
    """
    lat, lon = fans.along(lat_deg, lon_deg, azimuth_deg, distance_km)
    gaps, water = Gaps(), water or Water.bundled()
    sea, guessed = wetness.is_wet(water, lat, lon), np.zeros(lat.shape, bool)
    ground = np.zeros(lat.shape) if terrain is None else terrain.heights_m(lat, lon, gaps)
    if terrain is not None:
        if sea.any():
            _flood(ground, sea, water, water.lake_index(lat[sea], lon[sea]), distance_km)
        guessed[:, 0] = np.isnan(ground[:, 0])
        if foot_m is not None:
            ground[guessed[:, 0], 0] = foot_m
        _bridge(ground, guessed, distance_km)
    places = lat_deg, lon_deg, azimuth_deg, distance_km, lat, lon
    return Radials(*places, ground, sea, guessed, gaps, terrain is None, water)


def _flood(
    ground: Floats, sea: NDArray[np.bool_], water: Water, lake: NDArray[np.intp], x: Floats
) -> None:
    """Lay each water at its level, as some files give its bed, and dry what stands above it."""
    heights_m, level_m = ground[sea], np.zeros(len(lake))
    steps_km = np.broadcast_to(np.diff(x, append=x[-1] + 1e-3), sea.shape)[sea]
    for index in np.unique(lake[lake >= 0]):
        on = lake == index
        level_m[on] = _lake_level_m(water.lakes[index].level_m, heights_m[on], steps_km[on])
    dry = heights_m > level_m + _DRY_M
    ground[sea] = np.where(dry | np.isnan(level_m), heights_m, level_m)
    sea[sea] = ~dry


def _lake_level_m(listed_m: float | None, heights_m: Floats, steps_km: Floats) -> float:
    """Return a lake's level as the terrain shows it, or else as it is listed, or else NaN."""
    if listed_m is None:
        return np.nan
    near = np.abs(heights_m - listed_m) <= _LAKE_RANGE_M
    levels_m, which = np.unique(heights_m[near].round(2), return_inverse=True)
    km = np.bincount(which, steps_km[near])
    if len(km) and km.max() >= _FLAT_SHARE * steps_km[~np.isnan(heights_m)].sum():
        return float(levels_m[km.argmax()])
    return listed_m


def _bridge(ground: Floats, guessed: NDArray[np.bool_], x: Floats) -> None:
    """Fill the gaps in `ground`, and mark the wide ones in `guessed`."""
    unknown = np.isnan(ground)
    for row in np.flatnonzero(unknown.any(axis=1)):
        known = ~unknown[row]
        ground[row] = np.interp(x, x[known], ground[row, known]) if known.any() else 0
        behind = np.maximum.accumulate(np.where(known, x, -np.inf))
        ahead = np.minimum.accumulate(np.where(known, x, np.inf)[::-1])[::-1]
        guessed[row] |= np.minimum(x - behind, ahead - x) > _BRIDGED_KM


@lru_cache(maxsize=4)
def wet_square(
    lat_deg: float, lon_deg: float, half: int, cell_km: float, water: Water
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Return the positions of a square grid round a point, and which are on water."""
    lat, lon = fans.square(lat_deg, lon_deg, cell_km * np.arange(-half, half + 1, dtype=float))
    return lat, lon, wetness.is_wet(water, lat, lon)


@lru_cache(maxsize=4)
def _nearest_level_m(
    lat_deg: float, lon_deg: float, half: int, cell_km: float, water: Water
) -> Floats:
    """Return the level of the water nearest to each cell of that grid; NaN if it is not known."""
    from scipy.ndimage import distance_transform_edt

    lat, lon, wet = wet_square(lat_deg, lon_deg, half, cell_km, water)
    level_m = np.zeros(wet.shape)
    level_m[wet] = water.level_m(lat[wet], lon[wet])
    return level_m[tuple(distance_transform_edt(~wet, return_distances=False, return_indices=True))]


def grid_around(lat_deg: float, lon_deg: float, half_km: float, size: int) -> tuple[Floats, Floats]:
    """Return the rising latitudes and longitudes of a grid that holds a circle round a point."""
    half_deg = half_km / 110.5
    south, north = max(lat_deg - half_deg, -90), min(lat_deg + half_deg, 90)
    reach = np.sin(np.radians(half_deg)) / np.cos(np.radians(lat_deg))
    half_lon = np.degrees(np.arcsin(reach)) if reach < 1 else 180.0
    west = float(seams.wrap_lon(lon_deg - half_lon))
    return np.linspace(south, north, size), np.linspace(west, west + 2 * half_lon, size)


def polar(
    lat_deg: float, lon_deg: float, grid_lat_deg: Floats, grid_lon_deg: Floats
) -> tuple[Floats, Floats]:
    """Return the distance in km and the azimuth from a point to each node of an even grid."""
    if np.ptp(grid_lon_deg) > 20 or min(len(grid_lat_deg), len(grid_lon_deg)) < 40:
        return geodesy.inverse(lat_deg, lon_deg, grid_lat_deg[:, None], grid_lon_deg)[:2]
    # Eastings and northings vary so smoothly that a coarse grid gives them to a tenth of a cell.
    nodes, weights = [], []
    for axis in (grid_lat_deg, grid_lon_deg):
        nodes.append(np.linspace(axis[0], axis[-1], 21))
        weights.append(np.array([np.interp(axis, nodes[-1], unit) for unit in np.eye(21)]))
    km, azimuth, _ = geodesy.inverse(lat_deg, lon_deg, nodes[0][:, None], nodes[1])
    east, north = (
        weights[0].T @ (km * part(np.radians(azimuth))) @ weights[1] for part in (np.sin, np.cos)
    )
    return np.sqrt(east**2 + north**2), np.degrees(np.arctan2(-east, -north)) + 180
