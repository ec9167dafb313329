"""The tiles that a study's stations, ranges and service areas need."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.core.fixed_link import horizon
from geocoord.engine import regions
from geocoord.engine.scene import Contents, Scene
from geocoord.errors import InputError
from geocoord.geo import footprints, geodesy, seams, shapes
from geocoord.io.readers.stations.reading import area_shape
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.fields import Item, about
from geocoord.study.fs_link import FsLink
from geocoord.study.methods import Analysis
from geocoord.study.methods.contours.ap7_area import Ap7Area
from geocoord.study.methods.fixed.links import FixedLinkAnalysis
from geocoord.study.methods.fixed.threshold import Threshold
from geocoord.study.methods.screening import Screening
from geocoord.study.propagation import P452ByDefault, Propagation
from geocoord.study.tables import TableArea
from geocoord.world import coast
from geocoord.world.downloads import squares
from geocoord.world.downloads.sources import Copernicus, GhsPop, Tile

_PLACED = ("base_station", "fs_link", "gateway")
_POINTS_ON_A_HOP = 33


def ranges_km(contents: Contents) -> dict[str, float]:
    """Return how far each analysis that uses terrain looks from its stations."""
    found = {
        each.id: max(_horizon_km(contents, each), _paths_km(contents, each))
        for each in contents.study.analysis
    }
    return {id: km for id, km in found.items() if km}


def _horizon_km(contents: Contents, analysis: Analysis) -> float:
    """Return how far an analysis looks for ground that hides the sky."""
    if isinstance(analysis, Threshold):
        return horizon.RANGE_KM if contents.items["fs_link"] else 0.0
    if isinstance(analysis, FixedLinkAnalysis):
        looks = analysis.propagation.use_terrain and "horizon_deg" not in analysis.model_fields_set
        return horizon.RANGE_KM if looks and any(_in_orbit(contents, analysis)) else 0.0
    return analysis.horizon_range_km


def _paths_km(contents: Contents, analysis: Analysis) -> float:
    """Return how far an analysis follows paths over the terrain."""
    model = getattr(analysis, "propagation", None)
    if isinstance(analysis, Screening) and analysis.earth == "smooth":
        model = model or P452ByDefault()  # which it takes up as soon as there is terrain
    if not isinstance(model, Propagation) or not model.use_terrain or model.model == "m1039":
        return 0.0
    if isinstance(analysis, FixedLinkAnalysis) and all(_in_orbit(contents, analysis)):
        return 0.0
    return getattr(analysis, "radius_km", None) or model.range_km


def _in_orbit(contents: Contents, analysis: FixedLinkAnalysis) -> list[bool]:
    senders = (*analysis.interferer_ids, *analysis.earlier)
    return [each in contents.items["constellation"] for each in senders]


def terrain_tiles(contents: Contents, source: Copernicus, range_km: float | None) -> list[Tile]:
    """Return the tiles under every station and hop, and within each analysis's range.

    `range_km` stands for the analyses' ranges, round every station.
    """
    everyone = [item for kind in _PLACED for item in contents.items[kind].values()]
    flags = _round(everyone, range_km or 0.0) | _along(
        [s for s in everyone if isinstance(s, FsLink)]
    )
    scene = Scene(contents)
    for id, own_km in ranges_km(contents).items():
        analysis, reach_km = scene.item("analysis", id), own_km if range_km is None else range_km
        flags |= _round(list(_named(scene, analysis, _PLACED)), reach_km)
        for zone in _named(scene, analysis, ("zone",)):
            flags |= squares.of_shape(regions.zone_shape(scene, zone), reach_km)
        if isinstance(analysis, Ap7Area) and _paths_km(contents, analysis):
            for population in filter(_stays, _named(scene, analysis, ("mes_population",))):
                flags |= squares.of_shape(service_area(contents, [population]), reach_km)
    return [source.tile(row - 90, column - 180) for row, column in np.argwhere(flags).tolist()]


def service_area(contents: Contents, populations: Sequence[MesPopulation]) -> BaseGeometry:
    """Return all the service areas of some populations as one shape."""
    parts = []
    for population in populations:
        area, spot = population.area, population.area and population.area.footprint
        if area is None or not _stays(population):
            raise InputError(
                f"mes_population '{population.id}' needs an area that stays in one place. Give it "
                "a zone, countries, a circle, or a footprint placed by hand."
            )
        if spot:
            place = spot.lat_deg or 0.0, spot.lon_deg or 0.0, spot.altitude_km
            parts.append(footprints.footprint(*place, spot.min_elevation_deg))
        else:
            parts.append(area_shape(TableArea(**area.to_data()), contents.study))
    return shapes.union(parts)


def tiles_on(shape: BaseGeometry, source: GhsPop) -> list[Tile]:
    """Return the tiles that a shape reaches."""
    return [tile for tile in source.tiles() if shape.intersects(_box(tile))]


def with_land(tiles: Sequence[Tile], within: BaseGeometry | None = None) -> list[Tile]:
    """Return the tiles that have land by the bundled coastline; with a shape, land inside it."""

    def has_land(tile: Tile) -> bool:
        part = _box(tile) if within is None else seams.polygonal(_box(tile).intersection(within))
        if part.is_empty:
            return False
        # A few points settle most tiles, at a small part of the cost of the outline.
        lon, lat = shapely.get_coordinates([part, part.representative_point()]).T
        return bool(coast.is_ashore(lat, lon).any()) or not coast.ashore_within(part).is_empty

    return [tile for tile in tiles if has_land(tile)]


def _stays(population: MesPopulation) -> bool:
    """Whether a population has an area that stays in one place."""
    area = population.area
    return area is not None and not (area.footprint and area.footprint.constellation)


def _box(tile: Tile) -> BaseGeometry:
    south, west, north, east = tile.bounds
    return seams.fold(shapely.box(west, max(south, -90), east, north))


def _named(scene: Scene, analysis: Analysis, kinds: Sequence[str]) -> Iterator[Any]:
    """Yield the items of some kinds that an analysis is about. An empty list means all."""
    for key, field in type(analysis).model_fields.items():
        if (ids := getattr(analysis, key)) is not None:
            for kind in set(about(field).refers_to).intersection(kinds):
                yield from scene.select(kind, [ids] if isinstance(ids, str) else ids)


def _round(stations: Sequence[Item], radius_km: float) -> NDArray[np.bool_]:
    places = [
        (getattr(station, f"{end}lat_deg"), getattr(station, f"{end}lon_deg"))
        for station in stations
        for end in (("tx_", "rx_") if isinstance(station, FsLink) else ("",))
    ]
    lat, lon = np.reshape(places, (-1, 2)).T
    return squares.of_circles(lat, lon, radius_km)


def _along(links: Sequence[FsLink]) -> NDArray[np.bool_]:
    if not links:
        return squares.none()
    ends = np.array([(k.tx_lat_deg, k.tx_lon_deg, k.rx_lat_deg, k.rx_lon_deg) for k in links])
    km, azimuth_deg, _ = (each[:, None] for each in geodesy.inverse(*ends.T))
    along_km = km * np.linspace(0, 1, _POINTS_ON_A_HOP)
    lat, lon = geodesy.forward(ends[:, :1], ends[:, 1:2], azimuth_deg, along_km)
    return squares.of_circles(lat, lon, along_km[:, 1:2] / 2)
