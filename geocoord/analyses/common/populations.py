"""Where a MES population is on the map, and its share inside a contour."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.common.constellations import orbits_of
from geocoord.engine import digits, regions
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene, stamp
from geocoord.errors import InputError, suggest
from geocoord.geo import footprints, orbits, shapes
from geocoord.quantities import Floats
from geocoord.study.areas import Area, Footprint
from geocoord.study.earth_stations import MesPopulation
from geocoord.world.borders import Borders
from geocoord.world.downloads.sources import credit_for
from geocoord.world.population import SOURCE, Population, everyone, rasters

# A grid that misses less than this share of an area's people draws no warning.
_MISSED_SHARE = 0.01
# [ours] A territory that an area leaves out could matter to a receiver within the first distance,
# and to one within the second, M.1039's range, that is nearer to it than to the area.
_BESIDE_KM, _IN_RANGE_KM = 100.0, 600.0
_KM_PER_DEG = 110.0


def area_shape(scene: Scene, area: Area) -> BaseGeometry:
    """Return the shape of a zone, some countries, a circle or a footprint."""
    if area.zone:
        return regions.zone_shape(scene, scene.item("zone", area.zone))
    if area.circle:
        return shapes.circle(**area.circle.model_dump())
    if area.footprint:
        return _footprint_shape(scene, area.footprint)
    borders = regions.borders(scene)
    return shapes.union(borders.shape(code) for code in area.countries)


def omitted_territories(
    scene: Scene, population: MesPopulation, lat_deg: ArrayLike, lon_deg: ArrayLike
) -> list[Doubt]:
    """Return a doubt if an area of countries leaves out territories of theirs near a receiver."""
    near = _omitted(scene, population, lat_deg, lon_deg)
    return _omission(scene, population, [code for code, at in near.items() if at.any()])


def omitted_territories_at_each(
    scene: Scene, population: MesPopulation, lat_deg: Sequence[float], lon_deg: Sequence[float]
) -> list[list[Doubt]]:
    """Return `omitted_territories` for each receiver alone."""
    near = _omitted(scene, population, lat_deg, lon_deg)
    return [
        _omission(scene, population, [code for code, at in near.items() if at[row]])
        for row in range(len(lat_deg))
    ]


def _omitted(
    scene: Scene, population: MesPopulation, lat_deg: ArrayLike, lon_deg: ArrayLike
) -> dict[str, NDArray[np.bool_]]:
    """Return which receivers each territory that an area leaves out could matter to."""
    if population.area is None or not population.area.countries:
        return {}
    borders = regions.borders(scene)
    named = {borders.find(code) for code in population.area.countries}
    theirs = {
        c for code in named if borders.administration(code) == code for c in borders.codes_of(code)
    }
    lat, lon = np.asarray(lat_deg, dtype=float), np.asarray(lon_deg, dtype=float)
    near = {}
    for code in sorted(theirs - named):
        km = _km_to(borders, [code], lat, lon)
        near[code], further = km <= _BESIDE_KM, (km > _BESIDE_KM) & (km <= _IN_RANGE_KM)
        served_km = _km_to(borders, sorted(named), lat[further], lon[further])
        near[code][further] = km[further] < served_km
    return near


def _omission(scene: Scene, population: MesPopulation, codes: Sequence[str]) -> list[Doubt]:
    if not codes:
        return []
    names = " and ".join(map(regions.borders(scene).name, codes))
    text = (
        f"The area of '{population.id}' leaves out {names}, so no MES is counted there, though a "
        f"receiver is there or near by. Add {' and '.join(codes)} to its countries or, if no MES "
        "is there, give the area as a zone."
    )
    return [Doubt(text, f"mes_population.{population.id}.area.countries")]


def _km_to(borders: Borders, codes: Sequence[str], lat_deg: Floats, lon_deg: Floats) -> Floats:
    """Return the distance to some countries' land, or inf where it is surely out of range."""
    lands = [borders.shape(code) for code in codes]
    _, south, _, north = shapely.total_bounds(lands)
    asked = np.abs(lat_deg - lat_deg.clip(south, north)) * _KM_PER_DEG <= _IN_RANGE_KM
    km = np.full(len(lat_deg), np.inf)
    if count := int(asked.sum()):
        alone = Borders(codes, codes, lands, borders.source)
        km[asked] = alone.nearest(lat_deg[asked], lon_deg[asked], [()] * count)[0]
    return km


def _footprint_shape(scene: Scene, spot: Footprint) -> BaseGeometry:
    place = spot.lat_deg, spot.lon_deg, spot.altitude_km
    if spot.constellation:
        fleet = orbits_of(scene, spot.constellation)
        name = spot.satellite or fleet.names[0]
        if name not in fleet.names:
            raise InputError(
                f"constellation '{spot.constellation}' has no satellite '{name}'. "
                + suggest(name, fleet.names)
            )
        satellite = fleet.select([fleet.names.index(name)])
        position_km = satellite.positions_km(spot.time or fleet.epoch, [0.0])[0, 0]
        place = orbits.subpoints(position_km)  # type: ignore[assignment]
    lat_deg, lon_deg, altitude_km = np.array(place, dtype=float).tolist()
    return footprints.footprint(lat_deg, lon_deg, altitude_km, spot.min_elevation_deg)


@dataclass(frozen=True)
class Spread:
    """A MES population on the map.

    Attributes
    ----------
    shape : geometry, optional
        The service area; None when the population is all round.
    people : Population, optional
        The weights inside it; None when the spread is uniform.
    source, warnings
        Where the weights are from, for a result's working, and what is amiss with them.
    """

    shape: BaseGeometry | None
    area_km2: float
    people: Population | None
    source: str = ""
    warnings: tuple[str, ...] = ()

    def share_inside(self, outlines: Sequence[BaseGeometry]) -> Floats:
        """Return the share of the terminals that each outline holds: S2/S1 of M.1039."""
        parts = np.array(outlines, dtype=object)
        if self.people is not None:
            return self.people.totals_within(parts) / self.people.total
        if self.shape is not None:
            shapely.prepare(self.shape)
            for index in np.flatnonzero(~shapely.contains(self.shape, parts)):
                parts[index] = shapes.intersection(self.shape, parts[index])
        return np.minimum(shapes.area_km2(parts) / self.area_km2, 1.0)

    @property
    def assumption(self) -> str:
        """How the share is found, for a result's working."""
        if self.people is not None:
            rule = "[ours] The share of MES inside a contour is its share of the people."
            return " ".join([rule, self.source, *self.warnings])
        if self.shape is not None:
            return "[ours] The share of MES inside a contour is its share of the service area."
        return (
            "[ours] No service area is on the map: each contour is taken to lie wholly inside "
            f"one of {digits.number(self.area_km2)} km²."
        )


def spread_of(scene: Scene, population: MesPopulation) -> Spread:
    """Return where a MES population is, and refuse one that has nobody in it."""
    people, source, warnings = None, "", list[str]()
    try:
        shape = area_shape(scene, population.area) if population.area else None
        if population.file is not None:
            people, source, warnings = _from_file(scene, population, population.file, shape)
        elif population.distribution == "population" and population.area and shape is not None:
            people, source = people_in(scene, population.area, shape), SOURCE
    except ValueError as error:
        raise InputError(f"mes_population '{population.id}': {error}") from None
    if people is not None and people.total <= 0:
        raise InputError(
            f"mes_population '{population.id}' has no people in its area. Widen the area, "
            "or set distribution = 'uniform'."
        )
    area_km2 = population.service_area_km2 if shape is None else float(shapes.area_km2(shape))
    return Spread(shape, area_km2, people, source, tuple(warnings))


def people_in(scene: Scene, area: Area, shape: BaseGeometry) -> Population:
    """Return the bundled people of an area, whose shape is `shape`. A country has its own total."""
    if area.countries and scene.borders_file() is None:
        return _of_countries(tuple(area.countries), shape)
    return everyone().within(shape)


@lru_cache(maxsize=2)
def _of_countries(codes: tuple[str, ...], shape: BaseGeometry) -> Population:
    return everyone().in_countries(codes).drawn_into(shape)


def towns_in(scene: Scene, area: Area, shape: BaseGeometry) -> Population:
    """Return the named towns of an area. A country keeps those just off its coastline."""
    if area.countries and scene.borders_file() is None:
        return Population.bundled().in_countries(area.countries)
    return Population.bundled().within(shape)


def _from_file(
    scene: Scene, population: MesPopulation, name: str, shape: BaseGeometry | None
) -> tuple[Population, str, list[str]]:
    """Return the weights of a file inside a shape, a sentence on their source, and warnings."""
    path = scene.file(name)
    if population.layer or not rasters.holds_rasters(path):
        people = _from_features(scene, population, name)
        return people if shape is None else people.within(shape), f"Weights are from '{name}'.", []
    if population.weight_field:
        raise ValueError(f"'{name}' is a grid, which has no columns: remove weight_field")
    people, missed = _from_rasters(path, stamp(path), population.crs, shape)
    credits = {credit_for(each.name) for each in (path.iterdir() if path.is_dir() else [path])}
    source = f"People are from '{name}', read as a count in each cell."
    source = " ".join([source, *sorted(credits - {""})])
    if missed < _MISSED_SHARE:
        return people, source, []
    warning = (
        f"'{name}' does not reach about {100 * missed:.0f} % of the people in the area of "
        f"'{population.id}', so no terminal is there. Add the missing tiles, or narrow the area."
    )
    return people, source, [warning]


@lru_cache(maxsize=2)
def _from_rasters(
    path: Path, _version: object, crs: str | None, shape: BaseGeometry | None
) -> tuple[Population, float]:
    """Return the people of GeoTIFFs in a shape, and the share of its bundled people off them."""
    tiles = rasters.Rasters(path, crs)
    if shape is None:
        return tiles.read(), 0.0
    expected = everyone().within(shape).as_points(20_000)[0]
    missed = expected.weight[~tiles.covers(expected.lat_deg, expected.lon_deg)].sum()
    return tiles.read(shape).within(shape), float(missed / (expected.total or 1))


def _from_features(scene: Scene, population: MesPopulation, name: str) -> Population:
    features = scene.features(name, population.layer, population.crs)
    column = population.weight_field
    weights = []
    for number, (_, properties) in enumerate(features, 1):
        where = f"feature {number} of '{name}'"
        if column and column not in properties:
            raise InputError(f"{where} has no '{column}'. {suggest(column, properties)}")
        value = properties[column] if column else 1
        try:
            weights.append(float(value))
        except (TypeError, ValueError):
            weights.append(np.nan)
        if not 0 <= weights[-1] < np.inf:
            raise InputError(f"{where} has the weight {value!r}: give a number of 0 or more")
    return Population.from_features([shape for shape, _ in features], weights)
