"""The coast of the sea, from Natural Earth 1:10m. Lakes lie ashore, but for the Caspian."""

import threading
from functools import cache

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.geo import seams
from geocoord.geo.areas import polygon_parts
from geocoord.geo.geodesy import checked_position
from geocoord.quantities import Floats
from geocoord.world import packing

# The bundled grid marks each cell as one of these; only coastal cells need the outline.
SEA, LAND, COAST = 0, 1, 2
CELLS_PER_DEG = 10
GRID_SHAPE = (180 * CELLS_PER_DEG, 360 * CELLS_PER_DEG)

_LOCK = threading.Lock()  # prepared geometry is not safe between threads


def cell_of(lat_deg: Floats, lon_deg: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the row and column of the grid that hold each point; longitudes within ±180°."""
    row = np.minimum(((lat_deg + 90) * CELLS_PER_DEG).astype(np.intp), GRID_SHAPE[0] - 1)
    column = np.minimum(((lon_deg + 180) * CELLS_PER_DEG).astype(np.intp), GRID_SHAPE[1] - 1)
    return row, column


def is_ashore(lat_deg: ArrayLike, lon_deg: ArrayLike) -> NDArray[np.bool_]:
    """Return whether each point is on the landward side of the coast."""
    lat, lon = np.broadcast_arrays(*checked_position(lat_deg, lon_deg))
    shape, lat, lon = lat.shape, lat.ravel(), seams.wrap_lon(lon.ravel())
    state = cells()[cell_of(lat, lon)]
    land, coastal = state == LAND, np.flatnonzero(state == COAST)
    if len(coastal):
        # Neighbouring latitudes use the same part of the outline's index.
        coastal = coastal[np.argsort(lat[coastal])]
        with _LOCK:
            land[coastal] = shapely.intersects_xy(_outline(), lon[coastal], lat[coastal])
    return land.reshape(shape)[()]


def ashore_within(geometry: BaseGeometry) -> BaseGeometry:
    """Return the part of a shape that is on the landward side of the coast."""
    tree = _landmasses()
    near = tree.geometries[np.sort(tree.query(geometry, predicate="intersects"))]
    whole = np.isin(np.arange(len(near)), shapely.STRtree(near).query(geometry, "contains"))
    pieces, _ = polygon_parts([*near[whole], *shapely.intersection(near[~whole], geometry)])
    return seams.tidy(pieces[0] if len(pieces) == 1 else shapely.MultiPolygon(list(pieces)))


def cells() -> NDArray[np.uint8]:
    """Return the grid of `SEA`, `LAND` and `COAST`, which is not to be altered."""
    return _arrays()["cells"]


def rings() -> tuple[Floats, NDArray[np.integer]]:
    """Return the longitude and latitude of each point of the coast, and where each ring starts."""
    return packing.unpack_points(_arrays()), _arrays()["rings"]


@cache
def _arrays() -> dict[str, NDArray]:
    return packing.read_resource("land.npz")


@cache
def _outline() -> BaseGeometry:
    outline = packing.unpack_polygons(_arrays())[0]
    shapely.prepare(outline)
    return outline


@cache
def _landmasses() -> shapely.STRtree:
    return shapely.STRtree(shapely.get_parts(_outline()))
