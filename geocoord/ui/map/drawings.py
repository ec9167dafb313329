"""Pack geometry and images into the sheets that static/sheets.js draws.

A sheet is one map layer. Its data travels apart from the page, addressed by its digest, so the
browser fetches and redraws only the layers that an edit has changed.
"""

import hashlib
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geocoord.quantities import Floats

_UNITS_PER_DEGREE = 1e7
_MERCATOR_LIMIT_DEG = 85.05


@dataclass
class Sheet:
    """A layer's bytes, and how to draw them.

    A sheet with an `extent` is kept in view when the map is fitted. The keys of `style` are:

    - id, z (the stacking order), min_zoom, max_zoom, base (it gives way to a street map);
    - for the legend: name (also gives tooltips) or title, keys, ramp, line, result, visible, and
      switch (the id of the sheet whose switch it follows);
    - for drawing: fill (opacity), outline (one colour for all), weight, dashed, stale, symbol,
      radius, labelled, places, ground (see static/ground.js), and for an image its bounds
      (south, west, north, east);
    - kind (a click selects the item that the label names), pick (a click picks a feature of the
      result's layer with this key) and frames (the slider's labels).
    """

    data: bytes
    style: dict[str, Any]
    extent: Sequence[float] | None = None
    digest: str = ""

    def __post_init__(self) -> None:
        self.digest = self.digest or hashlib.sha256(self.data).hexdigest()[:32]

    def restyled(self, **changes: Any) -> "Sheet":
        """Return the same data with some keys of its style changed."""
        return replace(self, style=self.style | changes)


def pack(
    geometries: ArrayLike,
    *,
    colours: str | Sequence[str],
    labels: Sequence[str] = (),
    tips: Sequence[str] | None = None,
    frames: ArrayLike | None = None,
    thinning: int = 1,
) -> bytes:
    """Pack shapely geometries of any types, in longitude and latitude.

    The format is the length of a JSON header, the header, and the int32 arrays that it lists.
    Each point, line or ring is a path: `start` gives its first vertex, `feature` its geometry and
    `type` its dimension. `colour` and `frame` (-1 for always) go by geometry. With `thinning`,
    only every nth vertex of a long path is kept, with its ends and any on the antimeridian.
    """
    parts = np.asarray(geometries, dtype=object)
    count = len(parts)
    feature = np.arange(count)
    while np.any(shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT):
        parts, index = shapely.get_parts(parts, return_index=True)
        feature = feature[index]
    drawn = shapely.get_num_coordinates(parts) > 0
    parts, feature = parts[drawn], feature[drawn]
    dimension = shapely.get_dimensions(parts)

    # Most polygons have no holes and can stand for their own ring, which saves copying them.
    holed = shapely.get_num_interior_rings(parts) > 0
    rings, index = shapely.get_rings(parts[holed], return_index=True)
    paths = np.concatenate([parts[~holed], rings])
    feature = np.concatenate([feature[~holed], feature[holed][index]])
    dimension = np.concatenate([dimension[~holed], dimension[holed][index]])
    order = np.argsort(feature, kind="stable")
    paths = paths[order]

    points = shapely.get_coordinates(paths)
    start = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(paths))])
    if thinning > 1:
        kept = _thinned(points[:, 0], start, thinning)
        points, start = points.take(kept, axis=0), kept.searchsorted(start)
    lon, lat = np.rint(points.T * _UNITS_PER_DEGREE)
    if isinstance(colours, str):
        palette, colour = np.array([colours]), np.zeros(count, dtype=int)
    else:
        palette, colour = np.unique(np.asarray(colours, dtype=str), return_inverse=True)
    arrays = {
        "lon": lon,
        "lat": lat,
        "start": start,
        "feature": feature[order],
        "type": dimension[order],
        "colour": colour,
        "frame": np.full(count, -1) if frames is None else np.asarray(frames),
    }
    header = json.dumps(
        {
            "arrays": [[name, len(array)] for name, array in arrays.items()],
            "colours": palette.tolist(),
            "labels": list(labels),
            "tips": tips,
        }
    ).encode()
    header += b" " * (-len(header) % 4)
    body = b"".join(array.astype("<i4").tobytes() for array in arrays.values())
    return len(header).to_bytes(4, "little") + header + body


def _thinned(lon_deg: Floats, start: NDArray[np.intp], thinning: int) -> NDArray[np.intp]:
    """Return the vertices that are kept of the paths that begin at `start`."""
    lengths = np.diff(start)
    steps = np.where(lengths < 12 * thinning, 1, thinning)
    counts = -(-lengths // steps)
    before = np.cumsum(counts) - counts
    kept = (lon_deg == 180) | (lon_deg == -180)
    shifts = np.repeat(start[:-1] - steps * before, counts)
    kept[np.arange(counts.sum()) * np.repeat(steps, counts) + shifts] = kept[start[1:] - 1] = True
    return np.flatnonzero(kept)


def image(
    rgba: NDArray[np.uint8], *, lat_deg: ArrayLike, lon_deg: ArrayLike
) -> tuple[bytes, list[float]]:
    """Return a grid of colours as a Web Mercator PNG, and its south, west, north and east edges.

    `rgba` is indexed by latitude and longitude, which are the centres of its cells.
    """
    from PIL import Image

    lat = np.asarray(lat_deg, dtype=float)
    lon = np.unwrap(np.asarray(lon_deg, dtype=float), period=360)
    rows, columns = np.argsort(lat), np.argsort(lon)
    lat_edges, lon_edges = _edges(lat[rows]), _edges(lon[columns])
    south, north = np.clip(lat_edges[[0, -1]], -_MERCATOR_LIMIT_DEG, _MERCATOR_LIMIT_DEG)
    west, east = lon_edges[[0, -1]]

    def centres(first: float, last: float, cells: int) -> Floats:
        count = int(np.clip(3 * cells, 64, 1400))
        return first + (last - first) * (np.arange(count) + 0.5) / count

    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    pixel_lat = np.degrees(np.arctan(np.sinh(centres(top, bottom, len(lat)))))
    row = rows[np.searchsorted(lat_edges[1:-1], pixel_lat)]
    column = columns[np.searchsorted(lon_edges[1:-1], centres(west, east, len(lon)))]
    file = io.BytesIO()
    Image.fromarray(rgba[np.ix_(row, column)]).save(file, "png", compress_level=1)
    shift = 360 * np.round((west + east) / 720)
    return file.getvalue(), [float(south), float(west - shift), float(north), float(east - shift)]


def _edges(centres: Floats) -> Floats:
    steps = np.diff(centres) if len(centres) > 1 else np.array([0.01])
    inner = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[centres[0] - steps[0] / 2], inner, [centres[-1] + steps[-1] / 2]])


def extent(geometries: ArrayLike) -> list[float] | None:
    """Return the south, west, north and east of the narrowest view that holds the geometries.

    East passes 180 where the view crosses the antimeridian.
    """
    shapes = np.asarray(geometries, dtype=object)
    boxes = shapely.bounds(shapes)
    split = boxes[:, 2] - boxes[:, 0] > 180
    boxes = np.concatenate([boxes[~split], shapely.bounds(shapely.get_parts(shapes[split]))])
    return enclosing(boxes[:, [1, 0, 3, 2]])


def enclosing(extents: ArrayLike) -> list[float] | None:
    """Return the narrowest extent that holds all of these."""
    boxes = np.reshape(extents, (-1, 4))[:, [1, 0, 3, 2]].astype(float)
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    if not len(boxes):
        return None
    boxes = boxes[np.argsort(boxes[:, 0])]
    reach = np.maximum(np.maximum.accumulate(boxes[:, 2]), boxes[:, 2].max() - 360)
    next_west = np.append(boxes[1:, 0], boxes[0, 0] + 360)
    gap = int(np.argmax(next_west - reach))
    west, east = next_west[gap] - 360, reach[gap]
    if east - west >= 360:
        west, east = -180, 180
    if west < -180:
        west, east = west + 360, east + 360
    south, north = np.clip([boxes[:, 1].min(), boxes[:, 3].max()], -84, 84)
    return [float(south), float(west), float(north), float(east)]
