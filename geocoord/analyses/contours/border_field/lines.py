"""The line on which each neighbour is judged, as seen from one station.

Places are complex numbers, in km north (real) and east (imaginary) on the station's azimuthal
equidistant map. So the size of one is its geodesic distance, and its angle is its azimuth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from geocoord.analyses.common.ground.paths import Site
from geocoord.geo import geodesy
from geocoord.quantities import Floats
from geocoord.world.border_lines import Edges, Outlines
from geocoord.world.borders import Borders

Places = NDArray[np.complex128]

SPACING_KM = 0.1
# Near the station, points are no further apart than this share of their distance.
_NEAR_SHARE, _FINEST_KM = 0.05, 0.005
_EDGE_KM = 1.0
_RAYS = 3600
# An edge is hidden when the same country's outline is crossed this much earlier.
_HIDDEN_KM = 2.0


@dataclass(frozen=True, eq=False)
class Line:
    """One neighbour's line, as ``edges[edge, end]``.

    `stands_in` tells that the neighbour has no line so far inside, so that this is its border.
    """

    code: str
    edges: Places
    ends_deg: Floats
    stands_in: bool = False

    @cached_property
    def points(self) -> tuple[Places, NDArray[np.intp], NDArray[np.intp]]:
        """Its points in order, and the number of the edge and of the unbroken run of each."""
        start, end = self.edges.T
        length = np.abs(end - start)
        step = np.clip(_NEAR_SHARE * (np.abs(start) - length), _FINEST_KM, SPACING_KM)
        parts = np.maximum(np.ceil(length / step), 1).astype(np.intp)
        last = np.append(np.abs(start[1:] - end[:-1]) > 1e-6, True)
        edge, nth = _counted(parts + last)
        places = start[edge] + nth * ((end - start) / parts)[edge]
        return places, edge, (np.cumsum(last) - last)[edge]


@dataclass(frozen=True)
class Chooser:
    """Finds one station's lines. `kind` is the analysis's line, and `offset_km` its distance."""

    borders: Borders
    site: Site
    home: str | None
    kind: str
    offset_km: float

    def within(self, range_km: float) -> list[Line]:
        """Return each neighbour's line, as far as it is within a distance of the station."""
        site, outlines = self.site, Outlines.of(self.borders)
        near = outlines.near(site.lat_deg, site.lon_deg, self._border_km(range_km), self.home)
        lines = (self._line(each, range_km) for each in near)
        return [line for line in lines if len(line.edges)]

    def any_beyond(self, range_km: float) -> bool:
        """Return whether `within` may leave anything out."""
        site, outlines = self.site, Outlines.of(self.borders)
        km = max(range_km - self.offset_km, 0)
        return outlines.any_beyond(site.lat_deg, site.lon_deg, km, self.home)

    def degrees(self, places: Places) -> Floats:
        """Return longitudes and latitudes, on a new last axis."""
        site, azimuth_deg = self.site, np.angle(places, deg=True)
        lat, lon = geodesy.forward(site.lat_deg, site.lon_deg, azimuth_deg, np.abs(places))
        return np.stack([lon, lat], axis=-1)

    def _border_km(self, range_km: float) -> float:
        return max(range_km + self.offset_km * (1 if self.kind == "inside" else -1), 0)

    def _line(self, outline: Edges, range_km: float) -> Line:
        edges = self._placed(outline.ends_deg)
        counted = outline.shared
        if self.kind == "border" or not counted.any():
            counted = counted | ~_behind(edges.mean(axis=1), edges, _HIDDEN_KM)
        border = Line(outline.code, edges[counted], outline.ends_deg[counted])
        if self.kind == "border":
            return border
        if self.kind == "cross-border":
            pushed = _pushed(border.edges, self.offset_km)
            return Line(outline.code, pushed, self.degrees(pushed))
        inner = _offset(border, self.offset_km)
        inner = inner[_behind(inner.mean(axis=1), border.edges, 0.0, both=False)]
        lon, lat = self.degrees(inner.mean(axis=1)).T
        parties = self.borders.parties_at(lat, lon)
        inner = inner[np.array([outline.code in codes for codes in parties], bool)]
        if not len(inner) and np.abs(edges).max() < range_km:
            return Line(outline.code, border.edges, border.ends_deg, stands_in=True)
        inner = inner[np.abs(inner).min(axis=1, initial=np.inf) <= range_km]
        return Line(outline.code, inner, self.degrees(inner))

    def _placed(self, ends_deg: Floats) -> Places:
        """Put edges on the station's map, solving once for each end that two of them share."""
        last = np.append((ends_deg[1:, 0] != ends_deg[:-1, 1]).any(axis=1), True)
        lon, lat = np.concatenate([ends_deg[:, 0], ends_deg[last, 1]]).T
        km, azimuth_deg, _ = geodesy.inverse(self.site.lat_deg, self.site.lon_deg, lat, lon)
        places = km * np.exp(1j * np.radians(azimuth_deg))
        start, end = places[: len(last)], places[1 : len(last) + 1].copy()
        end[last] = places[len(last) :]
        return np.column_stack([start, end])


def _counted(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return each index as often as its count, and 0, 1, 2… beside the repeats."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def _behind(places: Places, edges: Places, by_km: float, both: bool = True) -> NDArray[np.bool_]:
    """Return where the rays on `both` sides of a place, or on either, cross an edge before it."""
    per_radian = _RAYS / (2 * np.pi)
    start, end = edges.T
    first, turn = np.angle(start) * per_radian, np.angle(end * start.conj()) * per_radian
    low = np.ceil(first + np.minimum(turn, 0)).astype(np.intp)
    high = np.floor(first + np.maximum(turn, 0)).astype(np.intp)
    edge, nth = _counted(high - low + 1)
    crossed_km = np.full(_RAYS, np.inf)
    np.minimum.at(crossed_km, (low[edge] + nth) % _RAYS, np.abs(edges).min(axis=1)[edge])
    ray = np.floor(np.angle(places) * per_radian).astype(np.intp)
    sides = crossed_km[ray % _RAYS], crossed_km[(ray + 1) % _RAYS]
    return (np.maximum if both else np.minimum)(*sides) + by_km < np.abs(places)


def _pushed(edges: Places, by_km: float) -> Places:
    """Push edges away from the station. They stretch, so each is first cut into enough parts."""
    start, end = edges.T
    stretched_km = np.abs(end - start) + by_km * np.abs(np.angle(end * start.conj()))
    parts = np.maximum(np.ceil(stretched_km / _EDGE_KM), 1).astype(np.intp)
    edge, nth = _counted(parts)
    share = (nth[:, None] + [0, 1]) / parts[edge, None]
    # Even steps of azimuth, since an edge that passes close by turns mostly about its middle.
    start, end = start[edge, None], end[edge, None]
    turn = np.angle(end * start.conj())
    heading = np.exp(1j * (np.angle(start) + share * turn))
    radial = np.abs(turn) < 1e-6
    across = np.where(radial, 1.0, ((end - start) * heading.conj()).imag)
    km = np.where(radial, np.abs(start + share * (end - start)), (end * start.conj()).imag / across)
    return (np.abs(km) + by_km) * heading


def _offset(border: Line, by_km: float) -> Places:
    """Return the edges of the line that keeps a distance from a border, on both its sides."""
    ends = np.stack([border.edges.real, border.edges.imag], axis=-1)
    runs = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(ends)))
    strip = shapely.union_all(shapely.buffer(shapely.simplify(runs, 0.005), by_km, quad_segs=32))
    rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(strip)), _EDGE_KM)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    places = xy[:, 0] + 1j * xy[:, 1]
    return np.column_stack([places[:-1], places[1:]])[ring[:-1] == ring[1:]]
