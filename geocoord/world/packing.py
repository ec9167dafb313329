"""The compact form of the bundled outlines: whole thousandths of a degree, as differences."""

from importlib.resources import files
from io import BytesIO

import numpy as np
import shapely
from numpy.typing import NDArray

from geocoord.geo.areas import Geometries
from geocoord.quantities import Floats

STEPS_PER_DEG = 1000


def read_resource(name: str, *keys: str) -> dict[str, NDArray]:
    """Return the arrays of a bundled ``.npz`` file: those named, or all."""
    with np.load(BytesIO((files("geocoord") / "resources" / name).read_bytes())) as archive:
        return {key: archive[key] for key in keys or archive}


def pack_integers(values: NDArray) -> NDArray[np.uint8]:
    """Return small signed integers as four planes of bytes, which compress well."""
    signed = np.asarray(values, dtype=np.int64)
    folded = ((signed << 1) ^ (signed >> 63)).astype("<u4")
    return np.ascontiguousarray(folded.view(np.uint8).reshape(-1, 4).T)


def unpack_integers(planes: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Undo `pack_integers`."""
    folded = np.ascontiguousarray(planes.T).view("<u4").ravel().astype(np.int64)
    return (folded >> 1) ^ -(folded & 1)


def pack_degrees(degrees: NDArray) -> NDArray[np.uint8]:
    """Return angles rounded to the grid, each as its difference from the one before."""
    return pack_integers(np.diff(np.round(degrees * STEPS_PER_DEG), prepend=0))


def unpack_degrees(planes: NDArray[np.uint8]) -> Floats:
    """Undo `pack_degrees`."""
    return np.cumsum(unpack_integers(planes)) / STEPS_PER_DEG


def pack_polygons(geometries: Geometries) -> dict[str, NDArray]:
    """Return the arrays that hold polygons whose vertices are on the grid."""
    multi = [shapely.multipolygons(shapely.get_parts(geometry)) for geometry in geometries]
    _, points, (rings, polygons, owners) = shapely.to_ragged_array(multi)
    return {
        "lon": pack_degrees(points[:, 0]),
        "lat": pack_degrees(points[:, 1]),
        "rings": rings,
        "polygons": polygons,
        "owners": owners,
    }


def unpack_points(arrays: dict[str, NDArray]) -> Floats:
    """Return the longitude and latitude of each vertex of packed polygons."""
    return np.column_stack([unpack_degrees(arrays["lon"]), unpack_degrees(arrays["lat"])])


def unpack_polygons(arrays: dict[str, NDArray]) -> NDArray[np.object_]:
    """Undo `pack_polygons`."""
    points, offsets = unpack_points(arrays), (arrays["rings"], arrays["polygons"], arrays["owners"])
    return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
