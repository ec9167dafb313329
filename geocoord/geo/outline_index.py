"""An index that finds the nearest outline among many intricate regions, anywhere on the globe.

Outlines are held in Earth-fixed coordinates, so neither the poles nor the antimeridian matter.
Runs of edges are wrapped in spheres, and runs of those in larger ones; a search opens only the
spheres that could hold something nearer than what it has seen.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geocoord.geo.areas import Geometries, polygon_parts
from geocoord.geo.geodesy import ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_KM, MEAN_RADIUS_KM, inverse
from geocoord.quantities import Floats

Indices = NDArray[np.intp]
Allowed = NDArray[np.bool_]

_FAN = 8
_LEVELS = 4
_BATCH = 1024
# A chord of this much strays from its edge by a few metres.
_STEP_DEG = 0.1
_TOLERANCE_KM = 0.02
_SHAPE_STEP_DEG = 0.002
_MOST_SAMPLES = 20_000
_MOST_KEPT = 4096
_NONE = np.empty(0, np.intp)


class _Level(NamedTuple):
    """Spheres, each centred on a vertex of an outline. A short run repeats its last child."""

    centre: Floats
    radius_km: Floats
    region: Indices
    children: Indices


class OutlineIndex:
    """The outlines of some regions. A point inside a region is measured to its edge as well."""

    def __init__(self, regions: Geometries) -> None:
        # One region at a time takes far less memory than all at once.
        vertices, lowest, first = [np.empty((0, 3))], [_lowest(np.empty((0, 3)), _NONE, 0, 0)], 0
        for number, region in enumerate(regions):
            points, ring, _ = _ring_vertices(polygon_parts([region])[0], _STEP_DEG)
            lowest.append(_lowest(points, ring, number, first))
            vertices.append(points)
            first += len(points)
        self._vertices = np.concatenate(vertices)
        level = _Level(*map(np.concatenate, zip(*lowest, strict=True)))
        self._levels = [level]
        for _ in range(_LEVELS - 1):
            children = _runs(level.region)
            centre = level.centre[(children[:, 0] + children[:, -1]) // 2]
            reach_km = (
                _length(level.centre.take(children, 0) - centre[:, None])
                + level.radius_km[children]
            )
            level = _Level(centre, reach_km.max(axis=1), level.region[children[:, 0]], children)
            self._levels.insert(0, level)
        # What `from_points` last found: the same points often come again, with their shapes.
        self._last: tuple[dict[bytes, int], Floats, Indices] = {}, np.empty((0, 3)), _NONE

    def from_points(
        self, lat_deg: Floats, lon_deg: Floats, allowed: Allowed
    ) -> tuple[Floats, Indices]:
        """Return the km from each point to the nearest outline, and its region.

        Only regions where ``allowed[point, region]`` count. With none, the answer is inf and -1.
        """
        points = _earth_fixed(lat_deg, lon_deg)
        nearest, region = self._nearest(points, allowed)
        if len(points) <= _MOST_KEPT:
            rows = {question: row for row, question in enumerate(_questions(points, allowed))}
            self._last = rows, nearest, region.copy()
        return _ground_km(points, nearest, region), region

    def from_shapes(
        self, geometries: Geometries, lat_deg: Floats, lon_deg: Floats, allowed: Allowed
    ) -> tuple[Floats, Indices]:
        """As `from_points`, from the edges of shapes that overlap no allowed region.

        Each shape comes with a point. Any will do, but a round shape's centre is far the quickest.
        """
        shapes, anchors = np.asarray(geometries, dtype=object), _earth_fixed(lat_deg, lon_deg)
        km, region = np.full(len(shapes), np.inf), np.full(len(shapes), -1)
        for start in range(0, len(shapes), _BATCH):
            rows = slice(start, start + _BATCH)
            km[rows], region[rows] = self._from_shapes(shapes[rows], anchors[rows], allowed[rows])
        return km, region

    def _from_shapes(
        self, shapes: NDArray[np.object_], anchors: Floats, allowed: Allowed
    ) -> tuple[Floats, Indices]:
        far, region = self._nearest_again(anchors, allowed)
        parts, owner = polygon_parts(shapes)
        vertices, ring, part = _ring_vertices(parts, _STEP_DEG)
        shape = owner[part[ring]]
        region[np.bincount(shape, minlength=len(shapes)) == 0] = -1
        # First guess: where the shape comes closest to the point that is nearest to its anchor.
        near = anchors.copy()
        which, best = _least(shape, _length(vertices - far.take(shape, 0)))
        sides = np.clip(np.column_stack([best - 1, best + 1]), 0, len(ring) - 1)
        sides = np.where(ring[sides] == ring[best, None], sides, best[:, None])
        feet = _foot(far[which, None], vertices[best, None], vertices[sides])
        near[which] = feet[np.arange(len(which)), _length(feet - far[which, None]).argmin(axis=1)]
        # No point of the shape is nearer than the anchor is, less its own way from the anchor.
        anchor_km, reach_km = _length(far - anchors), np.zeros(len(shapes))
        np.maximum.at(reach_km, shape, _length(vertices - anchors.take(shape, 0)))
        km = _ground_km(near, far, region)
        least_km = _ground_km(anchors, far, region) - _arc_km(reach_km)
        tolerance_km = _TOLERANCE_KM + 1e-3 * km
        for i in np.flatnonzero((region >= 0) & (km > least_km + tolerance_km)):
            step_deg = max(_SHAPE_STEP_DEG, shapes[i].length / _MOST_SAMPLES)
            points, _, _ = _ring_vertices(polygon_parts([shapes[i]])[0], step_deg)
            points = points[anchor_km[i] - _length(points - anchors[i]) < km[i]]
            found = self._closest(points, allowed[i], km[i])
            if found is not None:
                km[i], region[i] = found
        return km, region

    def _closest(self, points: Floats, allowed: Allowed, km: float) -> tuple[float, int] | None:
        """Return the least distance from a chain of points, if it is under `km`, and its region."""
        found = None
        while len(points):
            stride = max(1, int(np.sqrt(len(points)) / 2))
            probes = points[::stride]
            far, region = self._nearest(probes, np.tile(allowed, (len(probes), 1)))
            ground_km = _ground_km(probes, far, region)
            if ground_km.min() < km:
                km = float(ground_km.min())
                found = km, int(region[ground_km.argmin()])
            probe = np.arange(len(points)) // stride
            hope = ground_km[probe] - _length(points - probes[probe]) < km - _TOLERANCE_KM / 2
            points = points[hope]
        return found

    def _nearest_again(self, points: Floats, allowed: Allowed) -> tuple[Floats, Indices]:
        """As `_nearest`, searching only for what `from_points` has not just found."""
        rows, kept, kept_region = self._last
        row = np.array([rows.get(each, -1) for each in _questions(points, allowed)], dtype=np.intp)
        new = row < 0
        nearest, region = np.empty_like(points), np.empty_like(row)
        nearest[~new], region[~new] = kept[row[~new]], kept_region[row[~new]]
        nearest[new], region[new] = self._nearest(points[new], allowed[new])
        return nearest, region

    def _nearest(self, points: Floats, allowed: Allowed) -> tuple[Floats, Indices]:
        nearest, region = points.copy(), np.full(len(points), -1)
        top = self._levels[0]
        for start in range(0, len(points) if len(top.region) else 0, _BATCH):
            batch = points[start : start + _BATCH]
            # Spheres that are far from the whole batch are set aside at once.
            open_ = allowed[start : start + _BATCH]
            away_km = _length(top.centre - batch[0])
            sure = np.flatnonzero(open_[:, top.region].all(axis=0))
            limit_km = away_km[sure].min(initial=np.inf) + 2 * _length(batch - batch[0]).max()
            tops = np.flatnonzero(away_km - top.radius_km <= limit_km + _TOLERANCE_KM)
            squares = _length(batch)[:, None] ** 2 + _length(top.centre[tops]) ** 2
            km = np.sqrt(np.maximum(squares - 2 * batch @ top.centre[tops].T, 0))
            open_ = open_[:, top.region[tops]]
            best_km = np.where(open_, km, np.inf).min(axis=1) + _TOLERANCE_KM
            point, node = np.nonzero(open_ & (km - top.radius_km[tops] <= best_km[:, None]))
            node = tops[node]
            for above, level in pairwise(self._levels):
                children = above.children[node]
                km = _length(level.centre.take(children, 0) - batch.take(point, 0)[:, None])
                np.minimum.at(best_km, point, km.min(axis=1) + _TOLERANCE_KM)
                hope = km - level.radius_km[children] <= best_km[point, None]
                hope[:, 1:] &= children[:, 1:] != children[:, :-1]
                row, column = np.nonzero(hope)
                point, node = point[row], children[row, column]
            edges = self._levels[-1].children[node]
            asking = batch.take(point, 0)[:, None]
            feet = _foot(asking, self._vertices.take(edges, 0), self._vertices.take(edges + 1, 0))
            km = _length(feet - asking)
            which, best = _least(point, km.min(axis=1))
            nearest[start + which] = feet[best, km[best].argmin(axis=1)]
            region[start + which] = self._levels[-1].region[node[best]]
        return nearest, region


def _lowest(vertices: Floats, ring: Indices, region: int, numbered_from: int) -> _Level:
    """Wrap runs of one region's edges, each of which is named by its first vertex."""
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    edges = starts[_runs(ring[starts])]
    along_km = np.append(0, np.cumsum(_length(np.diff(vertices, axis=0))))
    first, last = edges[:, 0], edges[:, -1] + 1
    middle = (first + last) // 2
    radius_km = np.maximum(along_km[middle] - along_km[first], along_km[last] - along_km[middle])
    return _Level(vertices[middle], radius_km, np.full(len(edges), region), edges + numbered_from)


def _questions(points: Floats, allowed: Allowed) -> list[bytes]:
    return [point.tobytes() + row.tobytes() for point, row in zip(points, allowed, strict=True)]


def _ring_vertices(parts: NDArray[np.object_], step_deg: float) -> tuple[Floats, Indices, Indices]:
    """Return the vertices of polygons, the ring of each vertex and the polygon of each ring."""
    rings, part = parts, np.arange(len(parts))
    if shapely.get_num_interior_rings(parts).any():
        rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    step = np.abs(np.diff(xy, axis=0))
    cuts = np.ceil(np.maximum(step[:, 0], step[:, 1]) / step_deg).astype(np.intp)
    cuts[(cuts == 0) | (ring[:-1] != ring[1:])] = 1
    if (cuts > 1).any():
        given, wanted = np.append(0, np.cumsum(cuts)), np.arange(cuts.sum() + 1)
        xy = np.column_stack([np.interp(wanted, given, column) for column in xy.T])
        ring = np.repeat(ring, np.append(cuts, 1))
    return _earth_fixed(xy[:, 1], xy[:, 0]), ring, part


def _runs(group: Indices) -> Indices:
    """Cut each stretch of equal values into rows of `_FAN` positions."""
    edges = np.flatnonzero(np.diff(group, prepend=-1, append=-1))
    counts = -(-np.diff(edges) // _FAN)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    first = np.repeat(edges[:-1], counts) + _FAN * within
    return np.minimum(first[:, None] + np.arange(_FAN), np.repeat(edges[1:], counts)[:, None] - 1)


def _least(group: Indices, values: Floats) -> tuple[Indices, Indices]:
    """Return each group, and the position of its least value."""
    least = np.full(group.max(initial=-1) + 1, np.inf)
    np.minimum.at(least, group, values)
    rows = np.flatnonzero(values == least[group])
    which, first = np.unique(group[rows], return_index=True)
    return which, rows[first]


def _foot(point: Floats, start: Floats, end: Floats) -> Floats:
    """Return the point of each chord that is nearest to `point`."""
    chord = end - start
    share = _dot(point - start, chord) / np.maximum(_dot(chord, chord), 1e-30)
    return start + np.clip(share, 0, 1)[..., None] * chord


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i->...", first, second)


def _length(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))


def _arc_km(chord_km: Floats) -> Floats:
    return 2 * MEAN_RADIUS_KM * np.arcsin(np.minimum(chord_km / (2 * MEAN_RADIUS_KM), 1))


def _earth_fixed(lat_deg: Floats, lon_deg: Floats) -> Floats:
    sin, lon = np.sin(np.radians(lat_deg)), np.radians(lon_deg)
    normal_km = EQUATORIAL_RADIUS_KM / np.sqrt(1 - ECCENTRICITY_SQUARED * sin * sin)
    out_km, up_km = normal_km * np.sqrt(1 - sin * sin), normal_km * (1 - ECCENTRICITY_SQUARED) * sin
    return np.stack([out_km * np.cos(lon), out_km * np.sin(lon), up_km], axis=-1)


def _ground_km(first: Floats, second: Floats, region: Indices) -> Floats:
    """Return the geodesic distance between Earth-fixed points; inf where no region was found."""

    def position(points: Floats) -> tuple[Floats, Floats]:
        x, y, z = points.T
        lat = np.arctan2(z, (1 - ECCENTRICITY_SQUARED) * np.hypot(x, y))
        return np.degrees(lat), np.degrees(np.arctan2(y, x))

    return np.where(region < 0, np.inf, inverse(*position(first), *position(second))[0])
