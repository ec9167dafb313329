"""Zones and areas as shapes, and shapes as features that name the countries they reach."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.result import Column, Feature, Layer, Table, Verdict
from geocoord.analyses.scene import Scene
from geocoord.geo import shapes
from geocoord.geo.borders import NATURAL_EARTH, Borders
from geocoord.study.areas import Zone
from geocoord.study.errors import InputError, suggest
from geocoord.study.methods import Analysis

_POLYGONS = ("Polygon", "MultiPolygon")
_SHORE_KM = 3.0


def borders(scene: Scene) -> Borders:
    """Return the study's own borders, or Natural Earth's."""
    own = scene.borders_file()
    if own is None:
        return Borders.bundled()
    features = scene.features(own.file, own.layer, own.crs)
    rows = [row for row in features if row[0].geom_type in _POLYGONS]
    if not rows:
        raise InputError(f"borders: '{own.file}' has no polygons: choose a file that has")

    def column(key: str, name: str) -> tuple[str, ...]:
        for number, (_, properties) in enumerate(rows, 1):
            if properties.get(name) in (None, ""):
                raise InputError(
                    f"borders.{key}: polygon {number} of '{own.file}' has no '{name}'. "
                    + suggest(name, (each for each in properties if each != name))
                )
        return tuple(str(properties[name]) for _, properties in rows)

    codes = column("code_field", own.code_field)
    names = column("name_field", own.name_field) if own.name_field else codes
    source = scene.file(own.file).name
    return _own_borders(codes, names, tuple(shape for shape, _ in rows), source)


@lru_cache(maxsize=2)
def _own_borders(
    codes: tuple[str, ...], names: tuple[str, ...], outlines: tuple[BaseGeometry, ...], source: str
) -> Borders:
    return Borders(codes, names, outlines, source)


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
            parts = (shape for shape, _ in scene.features(zone.file or "", zone.layer, zone.crs))
            shape = shapes.union(shapes.normalise(p) for p in parts if p.geom_type in _POLYGONS)
    except ValueError as error:
        raise InputError(f"zone '{zone.id}': {error}") from None
    if shape.is_empty:
        raise InputError(f"zone '{zone.id}' has no area: give it a polygon that encloses some")
    return shape


def zones(scene: Scene) -> Layer:
    """Return the layer of a study's zones."""
    found = scene.select("zone")
    outlines = [zone_shape(scene, zone) for zone in found]
    about = [{"id": zone.id, "name": zone.name, "label": zone.name or zone.id} for zone in found]
    return Layer("zones", "Zones", "zone", describe(borders(scene), "zone", outlines, about))


def contour_properties(
    settings: Analysis,
    station: str,
    max_distance_km: float,
    *,
    threshold: str,
    model: str,
    name: str = "",
    warnings: Sequence[str] = (),
    **more: Any,
) -> dict[str, Any]:
    """Return what every contour says of itself; `name` tells apart several of one station."""
    return {
        "id": "/".join(part for part in (settings.id, station, name) if part),
        "analysis": settings.id,
        "station": station,
        "max_distance_km": round(float(max_distance_km), 4),
        "method": settings.method,
        "threshold": threshold,
        "model": model,
        "label": f"{station}: {threshold}, {max_distance_km:.1f} km",
        **({"warnings": list(warnings)} if warnings else {}),
        **more,
    }


def describe(
    countries: Borders,
    kind: str,
    outlines: Sequence[BaseGeometry] | np.ndarray,
    properties: Sequence[Mapping[str, Any]],
) -> list[Feature]:
    """Return features that carry their kind, their area, and the area in each country."""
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


def to_consult(
    countries: Borders, features: Iterable[Feature], stations: Sequence[Any]
) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """Return the countries that a contour reaches from a station outside them, and warnings.

    For a station in no country, that is every country that its contour reaches. Each station
    that the borders put in no country gives its id and a warning.
    """
    home_of, outside = _homes(countries, stations)
    codes = {
        code
        for feature in features
        for code in feature.properties["countries"]
        if code != home_of[feature.properties["station"]]
    }
    warnings = [
        (
            id,
            f"It is within {_SHORE_KM:g} km of the coast of {countries.name(home)}, and is taken "
            "to belong to that country."
            if (home := home_of[id])
            else "The borders put it in no country, so every country that its contour reaches is "
            "listed, its own administration's too.",
        )
        for id in outside
    ]
    return {code: countries.name(code) for code in sorted(codes)}, warnings


def _homes(countries: Borders, stations: Sequence[Any]) -> tuple[dict[str, str | None], list[str]]:
    """Return each station's country by id, and the ids of those that lie outside all countries.

    Natural Earth's coast is too coarse for a quay, so a station just off one country is given to
    it [ours]. A study's own borders are taken as exact.
    """
    homes = countries.at([s.lat_deg for s in stations], [s.lon_deg for s in stations])
    home_of = dict(zip((s.id for s in stations), homes, strict=True))
    outside = [s for s in stations if home_of[s.id] is None]
    if outside and countries.source == NATURAL_EARTH:
        discs = shapes.circles(
            [s.lat_deg for s in outside], [s.lon_deg for s in outside], _SHORE_KM
        )
        for station, near in zip(outside, countries.reach_many(discs), strict=True):
            if len(near) == 1:
                (home_of[station.id],) = near
    return home_of, [s.id for s in outside]


def consultation(
    answer: str, consult: Mapping[str, str], criterion: str, *, cut_off: bool = False
) -> Verdict:
    """Return the verdict of an analysis whose question is who has to be asked.

    Where a contour is `cut_off` by the search range, the list may be short and nothing passes.
    """
    if not consult and cut_off:
        text = "A contour is cut off, so it may reach another country: raise the search range."
        return Verdict("info", f"{answer} {text}", criterion)
    if not consult:
        return Verdict("pass", f"{answer} No contour reaches another country.", criterion)
    names = ", ".join(consult.values()) if len(consult) <= 5 else f"{len(consult)} countries"
    more = ", and perhaps more beyond the search range" if cut_off else ""
    return Verdict("consult", f"{answer} Consult {names}{more}.", criterion)


def furthest_words(contours: Sequence[Feature]) -> str:
    """Return the sentence that says how far the largest of some contours reaches."""
    top = max((each.properties for each in contours), key=lambda p: p["max_distance_km"])
    distance = f"{'at least ' if top['cut_off'] else ''}{top['max_distance_km']:.1f} km"
    if len(contours) == 1:
        return f"The contour of {top['station']} reaches {distance}."
    return f"The largest of {len(contours)} contours reaches {distance} ({top['station']})."


def country_table(countries: Borders, features: Iterable[Feature]) -> Table:
    """Return the area of each contour in each country that it reaches."""
    columns = [
        Column("contour", "Contour"),
        Column("code", "Code"),
        Column("country", "Country"),
        Column("area_km2", "Area", "km²"),
    ]
    rows = [
        (feature.properties["id"], code, countries.name(code), km2)
        for feature in features
        for code, km2 in feature.properties["country_areas_km2"].items()
    ]
    return Table("countries", "Area in each country", columns, rows, countries.disclaimer)
