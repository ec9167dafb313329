"""Zones and areas as shapes, and shapes as features that name the countries they reach."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.engine.result import Feature, Layer
from geocoord.engine.scene import Features, Scene
from geocoord.errors import InputError, suggest
from geocoord.geo import shapes
from geocoord.geo.areas import polygon_parts
from geocoord.study.areas import BordersFile, Zone
from geocoord.world.borders import Borders
from geocoord.world.water import Lake, Water, with_own

# What files hold where a country has no code: Natural Earth has -99 for France and Norway.
_NO_CODE = re.compile(r"-[\d.]+|\W*|9{3,}|x{3}|n/a|nan|none|null|unknown", re.IGNORECASE)
_STAND_INS = ("ISO_A3_EH", "ADM0_A3")
_MOST_NAMED = 5


def borders(scene: Scene) -> Borders:
    """Return the study's own borders, or the bundled ones."""
    own = scene.borders_file()
    if own is None:
        return Borders.bundled()
    features = scene.features(own.file, own.layer, own.crs)
    areas = [_area(shape) for shape, _ in features]
    rows = [(n, features[n - 1][1]) for n, area in enumerate(areas, 1) if not area.is_empty]
    if not rows:
        raise InputError(f"borders: '{own.file}' has no polygons: choose a file that has")

    def column(key: str, name: str) -> list[str]:
        for number, properties in rows:
            if properties.get(name) in (None, ""):
                raise InputError(
                    f"borders.{key}: polygon {number} of '{own.file}' has no '{name}'. "
                    + suggest(name, (each for each in properties if each != name))
                )
        return [str(properties[name]).strip() for _, properties in rows]

    given = column("code_field", own.code_field)
    codes = [
        _stand_in(own, *row) if _NO_CODE.fullmatch(code) else code
        for code, row in zip(given, rows, strict=True)
    ]
    names = column("name_field", own.name_field) if own.name_field else codes
    notes = []
    if renamed := [code for code, was in zip(codes, given, strict=True) if code != was]:
        notes.append(f"Another column gives the code where the file has none: {_some(renamed)}.")
    first_name = dict(zip(reversed(codes), reversed(names), strict=True))
    pairs = zip(codes, names, strict=True)
    if joined := [f"{name} to {first_name[c]}" for c, name in pairs if name != first_name[c]]:
        notes.append(f"Polygons that share a code are joined: {_some(joined)}.")
    if points := _without_area(own, features, areas, set(given)):
        notes.append(f"Points have no area and are left out: {_some(points)}.")
    outlines = tuple(area for area in areas if not area.is_empty)
    source = scene.file(own.file).name
    return _own_borders(tuple(codes), tuple(names), outlines, source, own.error_km, tuple(notes))


_own_borders = lru_cache(maxsize=2)(Borders)


def _stand_in(own: BordersFile, number: int, properties: Mapping[str, Any]) -> str:
    """Return a code for a polygon whose own is a placeholder, which would join it to others."""
    columns = {key.upper(): value for key, value in properties.items()}
    for key in (*_STAND_INS, own.name_field or "NAME"):
        value = columns.get(key.upper())
        if value is not None and not _NO_CODE.fullmatch(str(value).strip()):
            return str(value).strip()
    raise InputError(
        f"borders.code_field: polygon {number} of '{own.file}' has '{properties[own.code_field]}' "
        f"for {own.code_field}, which is no country's code. Give it one, or choose another column."
    )


def _without_area(
    own: BordersFile, features: Features, areas: Sequence[BaseGeometry], codes: set[str]
) -> list[str]:
    """Return the countries that are given only as points, and refuse any given as lines."""
    points = []
    for number, ((shape, properties), area) in enumerate(zip(features, areas, strict=True), 1):
        code = str(properties.get(own.code_field) or "").strip()
        known = code in codes and not _NO_CODE.fullmatch(code)
        if code and not known and area.is_empty and shape.length:
            raise InputError(
                f"borders: feature {number} of '{own.file}' ({code}) is a line, so nothing could "
                "reach that country. Make it a polygon, or remove it."
            )
        _refuse_rings(shape, areas, f"borders: feature {number} of '{own.file}'")
        if code and not known and area.is_empty:
            points.append(code)
    return points


def _area(shape: BaseGeometry) -> BaseGeometry:
    """Return every polygon of a feature, however deep among points and lines, as one shape."""
    if shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    return shapes.union(shapes.normalise(part) for part in polygon_parts([shape])[0])


def _refuse_rings(shape: BaseGeometry, areas: Sequence[BaseGeometry], place: str) -> None:
    """A closed line may be meant as an area or not, and matters unless the areas hold it."""
    if shape.geom_type in ("Polygon", "MultiPolygon", "Point"):
        return
    lines = _lines(shape)
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines)))):
        ring = line.is_closed and shapely.get_num_coordinates(line) > 3
        if ring and not shapely.covers(areas, line).any():
            raise InputError(
                f"{place} is a closed line, not a polygon. If it is meant as an area, make it a "
                "polygon; if not, remove it."
            )


def _lines(shape: BaseGeometry) -> NDArray[np.object_]:
    parts = np.array([shape], dtype=object)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[shapely.get_dimensions(parts) == 1]


def _some(words: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(words))
    more = f" and {len(distinct) - _MOST_NAMED} more" if len(distinct) > _MOST_NAMED else ""
    return ", ".join(distinct[:_MOST_NAMED]) + more


def water(scene: Scene) -> Water:
    """Return the bundled sea and lakes, with the study's own water."""
    lakes = []
    for own in scene.water_files():
        source = scene.file(own.file).name
        for number, (shape, _) in enumerate(scene.features(own.file, own.layer, own.crs), 1):
            if (area := _area(shape)).is_empty:
                raise InputError(
                    f"water: feature {number} of '{own.file}' has no area. "
                    "Make it a polygon, or remove it."
                )
            _refuse_rings(shape, [area], f"water: feature {number} of '{own.file}'")
            lakes.append(Lake(area, own.level_m, source=source))
    return with_own(lakes)


def zone_shape(scene: Scene, zone: Zone) -> BaseGeometry:
    """Return the shape of a zone."""
    try:
        if zone.circle:
            shape = shapes.circle(**zone.circle.model_dump())
        elif zone.rectangle:
            shape = shapes.rectangle(**zone.rectangle.model_dump())
        elif zone.polygon:
            shape = shapes.polygon(zone.polygon, zone.holes)
        else:
            parts = [part for part, _ in scene.features(zone.file or "", zone.layer, zone.crs)]
            shape = shapes.union(shapes.normalise(_area(part)) for part in parts)
            for number, part in enumerate(parts, 1):
                _refuse_rings(part, [shape], f"feature {number} of '{zone.file}'")
    except ValueError as error:
        raise InputError(f"zone '{zone.id}': {error}") from None
    if shape.is_empty:
        raise InputError(f"zone '{zone.id}' has no area: give it a polygon that encloses some")
    return shape


def zones(scene: Scene) -> Layer:
    """Return the layer of a study's zones."""
    found = scene.select("zone")
    outlines = [zone_shape(scene, zone) for zone in found]
    about = [
        {"id": zone.id, "name": zone.name, "label": zone.name or zone.id, **_left_out(scene, zone)}
        for zone in found
    ]
    return Layer("zones", "Zones", "zone", describe(borders(scene), "zone", outlines, about))


def zone_warnings(scene: Scene) -> list[str]:
    """Return what the zones' files hold that is no part of them."""
    found = (_left_out(scene, zone).get("warnings", ()) for zone in scene.select("zone"))
    return list(dict.fromkeys(text for each in found for text in each))


def _left_out(scene: Scene, zone: Zone) -> dict[str, list[str]]:
    """Return the ``warnings`` property of a zone whose file has features without an area."""
    features = scene.features(zone.file, zone.layer, zone.crs) if zone.file else []
    bare = [str(n) for n, (shape, _) in enumerate(features, 1) if _area(shape).is_empty]
    text = f"{zone.file}: points and lines are no part of a zone (feature {_some(bare)})."
    return {"warnings": [text]} if bare else {}


def describe(
    countries: Borders,
    kind: str,
    outlines: Sequence[BaseGeometry] | np.ndarray,
    properties: Sequence[Mapping[str, Any]],
) -> list[Feature]:
    """Return features that carry their kind, their area, and the land in each country."""
    if not len(outlines):
        return []
    areas = np.atleast_1d(shapes.area_km2(np.asarray(outlines, dtype=object))).tolist()
    reaches = countries.reach_many(outlines)
    return [
        Feature(
            outline,
            {
                "kind": kind,
                **given,
                "area_km2": round(area, 6),
                "countries": sorted(reach),
                "country_areas_km2": {code: round(km2, 6) for code, km2 in reach.items()},
            },
        )
        for outline, given, area, reach in zip(outlines, properties, areas, reaches, strict=True)
    ]


def reached(countries: Borders, features: Iterable[Feature]) -> dict[str, str]:
    """Return the name, by code, of each country that any of the features reaches."""
    codes = {code for feature in features for code in feature.properties["countries"]}
    return {code: countries.name(code) for code in sorted(codes)}
