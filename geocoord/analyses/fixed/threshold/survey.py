"""The worst place in each territory, and the map of the excess."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.fixed.threshold.cases import Case
from geocoord.geo import geodesy, seams, shapes
from geocoord.quantities import Floats
from geocoord.world.borders import Borders

# [ours] The steps of the first look: over the world, along borders, and round each beam's peak.
_WORLD_DEG, _BORDER_DEG = 3.0, 2.0
_ROUND_PEAK_KM, _ROUND_PEAK_DEG = np.geomspace(2, 400, 12), np.arange(0, 360, 30.0)
# [ours] A territory that comes this near to the threshold, or to the worst, is searched closely.
_NEAR_DB, _NEAR_PEAK_DEG = 10.0, 3.0
_CLOSER_DEG = _WORLD_DEG / 2.0 ** np.arange(1, 11)
_AROUND = np.array([(north, east) for north in (-1, 0, 1) for east in (-1, 0, 1) if north or east])
_CLOSE_MAP_NODES, _WIDEST_CLOSE_MAP_DEG = 61, 90.0


@dataclass(frozen=True)
class Spot:
    """The worst place in a territory."""

    case: Case
    code: str
    lat_deg: float
    lon_deg: float
    excess_db: float
    arrival_deg: float


@dataclass(frozen=True, eq=False)
class Grid:
    """The excess at even steps, as ``excess_db[lat, lon]``."""

    lat_deg: Floats
    lon_deg: Floats
    excess_db: Floats

    @property
    def nodes(self) -> Floats:
        """The latitude and longitude of each value in turn."""
        return _nodes(self.lat_deg, self.lon_deg)


@dataclass(frozen=True, eq=False)
class Survey:
    """What one case comes to.

    Attributes
    ----------
    spots
        Of each territory asked about that any power reaches.
    by_angle
        Rows of the worst excess over those territories and its arrival angle, by rising angle.
    grid, region
        The map, drawn close where the threshold is crossed in one part of the world, and that part.
    """

    case: Case
    spots: list[Spot]
    by_angle: Floats
    grid: Grid
    region: BaseGeometry


def survey(case: Case, borders: Borders, codes: Collection[str]) -> Survey:
    """Search some territories, on a grid and along their borders, and then round the worst."""
    search, peaks = _Search(case, borders, codes), case.peaks()
    world = _grid(case, np.arange(-90, 91, _WORLD_DEG), np.arange(-180, 180, _WORLD_DEG))
    near = _round(peaks)
    near_db = case.look(*near.T).places[:, 0]
    crossed = np.vstack([world.nodes[world.excess_db.ravel() > 0], near[near_db > 0]])
    grid = _close_grid(case, crossed) or world
    lit = [each.nodes[np.isfinite(each.excess_db.ravel())] for each in dict.fromkeys([world, grid])]
    search.inside(np.vstack([near, *lit]))
    search.at(*_along_borders(borders))
    search.nearest_to(peaks)
    search.refine()
    by_angle = search.by_angle[np.isfinite(search.by_angle[:, 0])]
    region = shapes.grid_region(grid.lat_deg, grid.lon_deg, grid.excess_db, 1e-6)
    return Survey(case, list(search.spots.values()), by_angle, grid, region)


class _Search:
    """The worst that has been seen so far. Places are rows of latitude and longitude."""

    def __init__(self, case: Case, borders: Borders, codes: Collection[str]) -> None:
        self._case, self._borders, self._codes = case, borders, sorted(codes)
        self.spots: dict[str, Spot] = {}
        self.by_angle = case.look(np.zeros(0), np.zeros(0)).angles

    def at(self, places: Floats, codes: NDArray[np.str_]) -> None:
        asked = np.isin(codes, self._codes)
        places, codes = places[asked], codes[asked]
        found = self._case.look(*places.T)
        higher = found.angles[:, 0] > self.by_angle[:, 0]
        self.by_angle[higher] = found.angles[higher]
        order = np.argsort(-found.places[:, 0], kind="stable")
        for index in order[np.unique(codes[order], return_index=True)[1]]:
            code, (excess_db, arrival_deg) = str(codes[index]), found.places[index].tolist()
            excess_db = round(excess_db, 6) + 0.0
            if excess_db > (self.spots[code].excess_db if code in self.spots else -np.inf):
                lat_deg, lon_deg = places[index].tolist()
                self.spots[code] = Spot(self._case, code, lat_deg, lon_deg, excess_db, arrival_deg)

    def inside(self, places: Floats) -> None:
        held = self._borders.parties_at(*places.T)
        codes = np.array([code for each in held for code in each], dtype=str)
        self.at(np.repeat(places, [len(each) for each in held], axis=0), codes)

    def nearest_to(self, peaks: Floats) -> None:
        """Look at the point of each territory that is nearest to each peak close by."""
        found = {}
        for code in self._codes:
            territory = self._borders.extent(code)
            west, south, east, north = territory.bounds
            apart_deg = np.abs(peaks - peaks.clip([south, west], [north, east])).max(axis=1)
            found[code] = _moved_into(territory, peaks[apart_deg < _NEAR_PEAK_DEG])
        self._each(found)

    def refine(self) -> None:
        """Climb from the worst place of each territory that could matter."""
        top_db = max((spot.excess_db for spot in self.spots.values()), default=0.0)
        nearby = {}
        for code, spot in self.spots.items():
            if spot.excess_db > min(top_db, 0) - _NEAR_DB:
                lon, lat, side = spot.lon_deg, spot.lat_deg, 1.01 * _WORLD_DEG
                box = lon - side, lat - side, lon + side, lat + side
                nearby[code] = shapely.clip_by_rect(self._borders.extent(code), *box)
        for step_deg in _CLOSER_DEG:
            found = {}
            for code, shape in nearby.items():
                spot = self.spots[code]
                found[code] = _moved_into(shape, step_deg * _AROUND + [spot.lat_deg, spot.lon_deg])
            self._each(found)

    def _each(self, places: dict[str, Floats]) -> None:
        if places:
            codes = np.repeat(list(places), [len(each) for each in places.values()])
            self.at(np.vstack(list(places.values())), codes)


def _moved_into(shape: BaseGeometry, places: Floats) -> Floats:
    lines = shapely.shortest_line(shape, shapely.points(places[:, ::-1]))
    return shapely.get_coordinates(lines)[::2, ::-1]


@lru_cache(maxsize=2)
def _along_borders(borders: Borders) -> tuple[Floats, NDArray[np.str_]]:
    """Return a point of each territory's outline in each square that it crosses, and its ends."""
    places = []
    for code in borders.codes:
        outline = shapely.segmentize(borders.extent(code).boundary, _BORDER_DEG / 2)
        points = shapely.get_coordinates(outline)[:, ::-1]
        squares = np.floor(points / _BORDER_DEG) @ [1000, 1]
        ends = [*points.argmin(axis=0), *points.argmax(axis=0)]
        places.append(points[np.union1d(np.unique(squares, return_index=True)[1], ends)])
    return np.vstack(places), np.repeat(borders.codes, [len(each) for each in places])


def _round(peaks: Floats) -> Floats:
    lat_deg, lon_deg, azimuth_deg, km = np.broadcast_arrays(
        peaks[:, :1, None], peaks[:, 1:, None], _ROUND_PEAK_DEG[:, None], _ROUND_PEAK_KM
    )
    ring = geodesy.forward(lat_deg.ravel(), lon_deg.ravel(), azimuth_deg.ravel(), km.ravel())
    return np.vstack([peaks, np.column_stack(ring)])


def _nodes(lat_deg: Floats, lon_deg: Floats) -> Floats:
    lat, lon = np.meshgrid(lat_deg, seams.wrap_lon(lon_deg), indexing="ij")
    return np.column_stack([lat.ravel(), lon.ravel()])


def _grid(case: Case, lat_deg: Floats, lon_deg: Floats) -> Grid:
    excess_db = case.look(*_nodes(lat_deg, lon_deg).T).places[:, 0]
    return Grid(lat_deg, lon_deg, excess_db.reshape(len(lat_deg), len(lon_deg)).round(6))


def _close_grid(case: Case, crossed: Floats) -> Grid | None:
    """Return a finer map round some places, unless they are spread over much of the world."""
    if not len(crossed):
        return None
    lons = np.sort(crossed[:, 1])
    gaps = np.diff(lons, append=lons[0] + 360)
    west, width = lons[(gaps.argmax() + 1) % len(lons)], 360 - gaps.max()
    south, north = crossed[:, 0].min(), crossed[:, 0].max()
    size_deg = max(width, north - south)
    if size_deg > _WIDEST_CLOSE_MAP_DEG:
        return None
    rim_deg = min(0.1 + size_deg, 2 * _WORLD_DEG)
    lat_deg = np.linspace(max(south - rim_deg, -90), min(north + rim_deg, 90), _CLOSE_MAP_NODES)
    first_deg = float(seams.wrap_lon(west - rim_deg))
    return _grid(case, lat_deg, first_deg + np.linspace(0, width + 2 * rim_deg, _CLOSE_MAP_NODES))
