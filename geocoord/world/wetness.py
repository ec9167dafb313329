"""Land or water for the hundreds of thousands of points round a station."""

import sys
from functools import cache, lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from geocoord.geo.areas import polygon_parts
from geocoord.quantities import Floats
from geocoord.world import coast
from geocoord.world.water import Water

Indices = NDArray[np.intp]

# Fewer points than this are not worth loading the compiler for, unless that has been done.
_MANY = 10_000
_LAKE_SHORE = 3


def is_wet(water: Water, lat_deg: Floats, lon_deg: Floats) -> NDArray[np.bool_]:
    """Return ``~water.is_land(...)`` for valid positions of one shape; longitudes within ±540°."""
    if lat_deg.size < _MANY and "numba" not in sys.modules:
        return ~water.is_land(lat_deg, lon_deg)
    lat, lon = lat_deg.ravel(), lon_deg.ravel()
    state = _surface(lat, lon, _cells(water))
    wet = state == coast.SEA
    if len(unsure := np.flatnonzero(state == _LAKE_SHORE)):
        shore = lat[unsure], lon[unsure]
        wet[unsure] = (_surface(*shore, coast.cells()) == coast.SEA) | water.on_large_lake(*shore)
    return wet.reshape(lat_deg.shape)


def near_along(
    wet: NDArray[np.bool_], within_cells: float, azimuth_deg: Floats, cells: Floats
) -> NDArray[np.bool_]:
    """Return which points on radials from the middle of a square grid are near a wet cell."""
    from geocoord.world import _wetness

    if cells[-1] >= len(wet) / 2:
        raise ValueError("the radials must end inside the grid")
    widths = np.sqrt(within_cells**2 - np.arange(int(within_cells) + 1) ** 2).astype(np.int64)
    near, found = np.zeros_like(wet), np.empty((len(azimuth_deg), len(cells)), bool)
    _wetness.spread(wet, np.append(widths, -1), np.empty(len(wet), np.int64), near)
    azimuth = np.radians(azimuth_deg)
    _wetness.along(near, np.cos(azimuth), np.sin(azimuth), cells, found)
    return found


def _surface(lat: Floats, lon: Floats, cells: NDArray[np.uint8]) -> NDArray[np.uint8]:
    from geocoord.world import _wetness

    state = np.empty(len(lat), np.uint8)
    _wetness.surface(lat, lon, cells, coast.cells(), *_coast_edges(), state)
    return state


@lru_cache(maxsize=4)
def _cells(water: Water) -> NDArray[np.uint8]:
    """Return the coast's grid, with the large lakes as sea and their shores marked."""
    parts, _ = polygon_parts(water.outlines()[[lake.large for lake in water.lakes]])
    cells = coast.cells().copy()
    _, row, column = _touched(shapely.bounds(parts))
    middle = (np.array([row, column]) + 0.5) / coast.CELLS_PER_DEG - [[90], [180]]
    wet = water.on_large_lake(*middle)
    cells[row[wet], column[wet]] = coast.SEA
    cells[_touched(_edges(parts))[1:]] = _LAKE_SHORE
    return cells


@cache
def _coast_edges() -> tuple[Indices, NDArray[np.int32], NDArray[np.int32], Floats]:
    """Return where each row of the grid starts, its edges' columns and first points, and those."""
    points, ring_starts = coast.rings()
    slopes = points[:-1, 1] != points[1:, 1]
    slopes[ring_starts[1:-1] - 1] = False
    edges, cells = [], []
    for some in np.array_split(np.flatnonzero(slopes), 16):  # a few at a time take less memory
        edge, row, column = _touched(np.hstack([points[some], points[some + 1]]))
        edges.append(some[edge].astype(np.int32))
        cells.append((row * coast.GRID_SHAPE[1] + column).astype(np.int32))
    order = np.argsort(cell := np.concatenate(cells), kind="stable")
    row, column = np.divmod(cell[order], coast.GRID_SHAPE[1])
    starts = np.searchsorted(row, np.arange(coast.GRID_SHAPE[0] + 1, dtype=row.dtype))
    return starts, column.astype(np.int32), np.concatenate(edges)[order], points


def _edges(polygons: NDArray[np.object_]) -> Floats:
    """Return the longitude and latitude of both ends of each edge."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    return np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]]


def _touched(boxes: Floats) -> tuple[Indices, Indices, Indices]:
    """Return the box, row and column of each cell in some boxes, given two opposite corners."""
    (row0, column0), (row1, column1) = (coast.cell_of(boxes[:, i + 1], boxes[:, i]) for i in (0, 2))
    width = abs(column1 - column0) + 1
    counts = width * (abs(row1 - row0) + 1)
    box = np.repeat(np.arange(len(boxes)), counts)
    up, across = np.divmod(np.arange(len(box)) - (counts.cumsum() - counts)[box], width[box])
    return box, np.minimum(row0, row1)[box] + up, np.minimum(column0, column1)[box] + across
