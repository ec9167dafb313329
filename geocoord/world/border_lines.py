"""The lines at which each neighbour begins, for analyses that work along a border."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.geo import geodesy
from geocoord.quantities import Floats
from geocoord.world.borders import Borders

# Two outlines this close are one line, drawn twice.
_SAME_DEG = 0.001
# Whole outlines are thinned by about 5 m, and cut into edges of about a kilometre at most.
_THINNED_DEG, _EDGE_DEG = 0.00005, 0.01


class Edges(NamedTuple):
    """Some edges of the outline of one territory, with its sea and claims, in order along it.

    `ends_deg` is ``[edge, end, (lon, lat)]``. Across a `shared` edge lies the home administration.
    """

    code: str
    ends_deg: Floats
    shared: NDArray[np.bool_]


class Outlines:
    """The outlines of a set of borders, kept ready to be asked about for a whole register."""

    def __init__(self, borders: Borders) -> None:
        self._borders = borders
        self._bounds = np.array([shapely.total_bounds(borders.outlines(c)) for c in borders.codes])
        self._outlines: dict[str, tuple[Floats, Floats]] = {}
        self._shared: dict[tuple[str, str], NDArray[np.bool_]] = {}

    @staticmethod
    @lru_cache(maxsize=2)
    def of(borders: Borders) -> "Outlines":
        """Return those of some borders, with all that has been worked out for them so far."""
        return Outlines(borders)

    def near(self, lat_deg: float, lon_deg: float, km: float, home: str | None) -> Iterator[Edges]:
        """Yield the edges of each foreign territory that are within a distance, or just beyond."""
        angle = _angle(km)
        west, south, east, north = self._bounds.T
        half_deg, spread = np.degrees(angle), np.sin(angle) / np.cos(np.radians(lat_deg))
        half_lon = np.degrees(np.arcsin(spread)) if spread < 1 else 180.0
        aside_deg = np.abs((lon_deg - (west + east) / 2 + 180) % 360 - 180) - (east - west) / 2
        met = (
            (south <= lat_deg + half_deg) & (north >= lat_deg - half_deg) & (aside_deg <= half_lon)
        )
        up, own = geodesy.up_vector(lat_deg, lon_deg), self._own(home)
        for code in (self._borders.codes[i] for i in np.flatnonzero(met)):
            if code not in own:
                edges, ups = self._outline(code)
                if len(within := np.flatnonzero(_dot(ups, up) >= np.cos(angle))):
                    yield Edges(code, edges[within], self._shared_with(code, home)[within])

    def any_beyond(self, lat_deg: float, lon_deg: float, km: float, home: str | None) -> bool:
        """Return whether any foreign edge is left out by `near`."""
        up, own = geodesy.up_vector(lat_deg, lon_deg), self._own(home)
        foreign = (self._outline(code)[1] for code in self._borders.codes if code not in own)
        return any((_dot(ups, up) < np.cos(_angle(km))).any() for ups in foreign)

    def _own(self, home: str | None) -> frozenset[str]:
        return self._borders.not_foreign([home] if home else [])

    def _outline(self, code: str) -> tuple[Floats, Floats]:
        """Return every edge of a territory, and the vertical at the start of each."""
        if code not in self._outlines:
            outline = shapely.simplify(self._borders.extent(code).boundary, _THINNED_DEG)
            edges = _cut(outline, _EDGE_DEG)
            self._outlines[code] = edges, geodesy.up_vector(edges[:, 0, 1], edges[:, 0, 0])
        return self._outlines[code]

    def _shared_with(self, code: str, home: str | None) -> NDArray[np.bool_]:
        edges = self._outline(code)[0]
        if home is None:
            return np.zeros(len(edges), bool)
        if (code, home) not in self._shared:
            at_home = [self._borders.territory(c) for c in sorted(self._borders.codes_of(home))]
            self._shared[code, home] = _beside(
                edges.mean(axis=1), shapely.GeometryCollection(at_home)
            )
        return self._shared[code, home]


def _dot(ups: Floats, up: Floats) -> Floats:
    # Unlike a matrix product, this wakes no threads, which would take longer than the sum.
    return np.einsum("ij,j->i", ups, up)


def _angle(km: float) -> float:
    """Return an angle between verticals that holds a distance anywhere, and one edge more."""
    return min((1.006 * km + 1.2) / geodesy.MEAN_RADIUS_KM, np.pi / 2)


def _cut(outline: BaseGeometry, step_deg: float) -> Floats:
    """Return the short edges of an outline, as ``[edge, end, (lon, lat)]``."""
    lines = shapely.get_parts(shapely.segmentize(outline, step_deg))
    points, line = shapely.get_coordinates(lines, return_index=True)
    edges = np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]
    # Where the map is cut, at the antimeridian and the poles, an outline is no border.
    return edges[~(np.abs(edges) == [180, 90]).all(axis=1).any(axis=1)]


def _beside(points: Floats, geometry: BaseGeometry) -> NDArray[np.bool_]:
    near = np.zeros(len(points), dtype=bool)
    tree = shapely.STRtree(shapely.points(points))
    parts = shapely.get_parts(shapely.get_parts(geometry))
    near[tree.query(parts, "dwithin", distance=_SAME_DEG)[1]] = True
    return near
