"""Who has to be asked: the countries that contours reach from stations outside them."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import compress
from math import inf
from typing import Any

from geocoord.analyses.common.standing import Gap, Standing
from geocoord.analyses.common.station_warnings import merge_warnings
from geocoord.engine.result import Column, Feature, Figure, Table
from geocoord.study.methods import Analysis
from geocoord.world.borders import Borders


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


def names_to_consult(countries: Borders, found: Iterable[Standing]) -> dict[str, str]:
    """Return a result's ``countries``: the name, by code, of each one to consult."""
    return {code: countries.name(code) for code in sorted({c for s in found for c in s.consult})}


def border_warnings(found: Iterable[Standing]) -> list[str]:
    """Return each distinct note once, with the stations that it is about."""
    return merge_warnings([(each.station, text) for each in found for text in each.notes])


def border_doubts(found: Iterable[Standing]) -> list[str]:
    """Return, in the same way, each reason why the list of countries may be short."""
    return merge_warnings([(each.station, text) for each in found for text in each.doubts])


def border_figures(countries: Borders, found: Sequence[Standing]) -> list[Figure]:
    """Return how near any station, and any contour, comes to a foreign border."""

    def least(key: str, label: str, gaps: Iterable[tuple[str, Gap | None]]) -> Figure:
        known = [(gap, station) for station, gap in gaps if gap]
        if not known:
            return Figure(key, label, None, "km")
        gap, station = min(known)
        return Figure(key, label, gap.km, "km", f"{station} to {countries.name(gap.code)}")

    return [
        least("border_km", "Nearest border", ((s.station, s.border) for s in found)),
        least("contour_border_km", "Contour to border", ((s.station, s.contour) for s in found)),
    ]


def border_table(countries: Borders, found: Iterable[Standing]) -> Table:
    """Return each station's administration and whom it consults, the nearest to a border first."""
    columns = [
        Column("station", "Station"),
        Column("administration", "Administration"),
        Column("administration_itu", "ITU symbol"),
        Column("administration_source", "Known from"),
        Column("consult", "Consult"),
        Column("consult_itu", "ITU symbols"),
        Column("border_km", "Station to border", "km"),
        Column("border_with", "Border with"),
        Column("contour_border_km", "Contour to border", "km"),
        Column("near_border", "Within the borders' error"),
    ]

    @cache
    def symbols(codes: tuple[str, ...]) -> str:
        return " ".join(countries.itu_symbol(code) or "–" for code in codes)

    rows = [
        (
            s.station,
            " ".join(s.homes),
            symbols(s.homes),
            "stated" if s.stated else "map",
            " ".join(s.consult),
            symbols(s.consult),
            s.border.km if s.border else None,
            s.border.code if s.border else None,
            s.contour.km if s.contour else None,
            " and ".join(compress(("station", "contour"), (s.station_is_near, s.contour_is_near))),
        )
        for s in sorted(found, key=lambda s: s.border.km if s.border else inf)
    ]
    return Table("borders", "Administrations and borders", columns, rows, countries.disclaimer)


def country_table(countries: Borders, features: Iterable[Feature]) -> Table:
    """Return the land of each country in each contour: 0 where it reaches only water or a claim."""
    columns = [
        Column("contour", "Contour"),
        Column("code", "Code"),
        Column("country", "Country"),
        Column("area_km2", "Area", "km²"),
        Column("itu_symbol", "ITU symbol"),
        Column("administration", "Administration"),
    ]

    @cache
    def about(code: str) -> tuple[str | None, str | None]:
        by = None if code in countries.places else countries.administration(code)
        return countries.itu_symbol(code), by

    rows = [
        (feature.properties["id"], code, countries.name(code), km2, *about(code))
        for feature in features
        for code, km2 in feature.properties["country_areas_km2"].items()
    ]
    return Table("countries", "Area in each country", columns, rows, countries.disclaimer)
