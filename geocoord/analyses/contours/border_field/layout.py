"""The fields at the border as figures, tables and layers."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from geocoord.analyses.common import consultation
from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.ground.paths import Paths
from geocoord.analyses.common.station_warnings import merge_warnings
from geocoord.analyses.contours.border_field import judging
from geocoord.analyses.contours.border_field.fields import GUARD_DB
from geocoord.analyses.contours.border_field.findings import MOST_DRAWN, Findings
from geocoord.analyses.contours.border_field.judging import FIELD_UNIT
from geocoord.analyses.contours.border_field.search import EVERY_POINT_KM
from geocoord.analyses.contours.border_field.stations import Assessment, Stretches, Worst
from geocoord.core import border_limits
from geocoord.engine.result import (
    Column,
    Feature,
    Figure,
    Layer,
    Result,
    Table,
    Value,
    Verdict,
    Working,
)
from geocoord.study.methods.contours.border_field import BorderField
from geocoord.world.borders import Borders

CAVEAT = (
    "This prepares an HCM request and does not replace the result of the HCM program, which has "
    "its own model, terrain and borders. The limits of T/R 25-08 and HCM are at second hand: "
    "check them against the texts."
)
_EQUATIONS = (
    "e.r.p. = power − feeder loss + G − 2.15, with G in dBi",
    "E = 199.36 + 20 log f(GHz) + (e.r.p. along the path − 30) − L(p); margin = limit − E",
    "Greatest e.r.p. = e.r.p. in the main beam + the least margin",
)
_LINES = {
    "border": "[ours] A neighbour's border is all that it shares with the station's "
    "administration, and the rest of its outline where a straight path first enters it. At sea, "
    "that is the limit of its territorial sea.",
    "beyond": "A point counts only if the straight path to it crosses the common border. [ours] "
    "With no common border in range, the outline that faces the station serves as one.",
}
_RANGE = (
    "[ours] Lines are searched as far as the main beam could exceed the limit over open sea or "
    f"flat land, with {GUARD_DB:g} dB in hand; with terrain, between the highest ground around."
)
_SEARCH = {
    False: "[ours] Points are at most 100 m apart. They are worked out every 10 km or so, and "
    "then more closely wherever the field could be a line's greatest.",
    True: f"[ours] Points are at most 100 m apart. Within {EVERY_POINT_KM:g} km, each is worked "
    "out unless free space could not give a line's greatest field there. Further off, stretches "
    "far below that field are sampled every 400 m or 1.6 km.",
}
# The map's classes of margin. Under the limit by less than the first is shown apart from clear.
_STEP_DB, _CLASSES = 6.0, 5
_STATIONS = (
    Column("station", "Station"),
    Column("verdict", "Verdict"),
    Column("margin_db", "Margin", "dB"),
    Column("neighbour", "Worst neighbour"),
    Column("field_dbuvm", "Field", FIELD_UNIT),
    Column("limit_dbuvm", "Limit", FIELD_UNIT),
    Column("erp_dbw", "E.r.p.", "dBW"),
    Column("max_erp_dbw", "Greatest e.r.p. within the limit", "dBW"),
    Column("consult", "Consult"),
    Column("consult_itu", "ITU symbols"),
    Column("frequency_mhz", "Frequency", "MHz"),
    Column("administration", "Administration"),
    Column("administration_itu", "ITU symbol"),
    Column("administration_source", "Known from"),
    Column("border_km", "Nearest border", "km"),
    Column("range_km", "Searched to", "km"),
    Column("lat_deg", "Latitude", "°"),
    Column("lon_deg", "Longitude", "°"),
)
_NEIGHBOURS = (
    Column("station", "Station"),
    Column("code", "Code"),
    Column("country", "Country"),
    Column("itu_symbol", "ITU symbol"),
    Column("administration", "Administration"),
    Column("margin_db", "Margin", "dB"),
    Column("bad_end_margin_db", "At the bad end of what is assumed", "dB"),
    Column("field_dbuvm", "Field", FIELD_UNIT),
    Column("max_erp_dbw", "Greatest e.r.p.", "dBW"),
    Column("distance_km", "Distance", "km"),
    Column("azimuth_deg", "Azimuth", "°"),
    Column("lat_deg", "Latitude", "°"),
    Column("lon_deg", "Longitude", "°"),
)


def result(findings: Findings, verdict: Verdict) -> Result:
    """Lay out the ranked stations, each one's worst points, and the lines by margin."""
    settings, borders, stations = findings.settings, findings.borders, findings.stations
    states = judging.states(findings)
    ranked = [_row(borders, *pair) for pair in zip(stations, states, strict=True)]
    points = sorted(
        ((each, worst) for each in stations for worst in each.worst), key=lambda p: p[1].margin_db
    )
    notes = [(each.site.id, text) for each in stations for text in doubts.plain(each.warnings)]
    own = [_LINES.get(settings.line, _LINES["beyond"]), _RANGE]
    own.append(_SEARCH[findings.paths.medium.terrain is not None])
    if settings.line != "border" and len(stations) > MOST_DRAWN:
        own.append(f"Lines are drawn for the first {MOST_DRAWN} stations only.")
    title = judging.line_words(settings).removeprefix("the ").capitalize()
    return Result(
        verdict,
        working(settings, findings.paths, own),
        figures=_figures(findings),
        tables=[
            Table("stations", "Stations, the least margin first", _STATIONS, ranked, CAVEAT),
            Table(
                "neighbours",
                "Worst point for each neighbour",
                _NEIGHBOURS,
                [_neighbour(borders, *pair) for pair in points],
                borders.disclaimer,
            ),
            *_limits(findings),
        ],
        layers=[
            Layer("line", f"{title}, by margin", "line", list(_by_margin(findings.stretches))),
            Layer("worst", "Worst points", "point", _marks(borders, points)),
        ],
        warnings=[
            *merge_warnings(notes),
            *consultation.border_warnings(each.standing for each in stations),
            *_about_settings(settings),
        ],
        countries=findings.consult,
    )


def working(settings: BorderField, paths: Paths, own: Sequence[str] = ()) -> Working:
    """Return the sources, equations and assumptions, with some of the caller's `own`."""
    limits = [judging.source(settings)] if settings.limit_dbuvm is None else []
    return Working(
        [*limits, *(paths.recommendations or [paths.name])],
        [*_EQUATIONS, *paths.equations],
        [CAVEAT, *own, *paths.assumptions],
    )


def _about_settings(settings: BorderField) -> Iterator[str]:
    if settings.line != "border":
        yield (
            "The border itself was not judged. A station that is within the limit on this line may "
            "still need coordination for its field there."
        )
    preset = settings.limit_dbuvm is None
    if settings.emission and not (preset and settings.limits == "hcm"):
        yield "The emission changes only the HCM limits, so it is not used."
    usual = (
        settings.height_m == 10
        and settings.propagation.location_percent == 50
        and settings.time_percent in ((1, 10) if settings.limits == "hcm" else (10,))
    )
    if preset and not usual:
        yield (
            "The limits are meant for 10 m above the ground, 50 % of locations and 10 % of the "
            "time (in HCM, 1 % for a continuous carrier). This study sets other values."
        )


def _figures(findings: Findings) -> list[Figure]:
    stations = findings.stations
    examined = [each for each in stations if each.range_km is not None]
    top = (examined or stations)[0]
    worst, id = top.worst[0] if top.worst else None, top.site.id
    where = f"{id} to {findings.borders.name(worst.code)}" if worst else id
    asking = sum(bool(each.consult) for each in stations)
    return [
        Figure("margin_db", "Least margin", worst.margin_db if worst else None, "dB", where, True),
        Figure(
            "field_dbuvm", "Field", worst.field_dbuvm if worst else None, FIELD_UNIT, where, True
        ),
        Figure(
            "max_erp_dbw",
            "Greatest e.r.p.",
            top.quoted_erp_dbw,
            "dBW",
            f"{id}, within the limit",
            True,
        ),
        Figure("stations_to_coordinate", "Stations to coordinate", asking, headline=True),
        Figure("stations_examined", "Stations examined", len(examined), note=f"of {len(stations)}"),
        Figure("limit_dbuvm", "Limit", top.limit_dbuvm, FIELD_UNIT, id),
        Figure("erp_dbw", "E.r.p. in the main beam", top.erp_dbw, "dBW", id),
        Figure(
            "distance_km", "To the worst point", worst.distance_km if worst else None, "km", where
        ),
    ]


def _symbols(borders: Borders, codes: Sequence[str]) -> str:
    return " ".join(borders.itu_symbol(code) or "–" for code in codes)


def _row(borders: Borders, found: Assessment, state: str) -> tuple[Value, ...]:
    site, standing = found.site, found.standing
    worst = found.worst[0] if found.worst else None
    return (
        site.id,
        "not examined" if found.range_km is None else state,
        *((worst.margin_db, worst.code, worst.field_dbuvm) if worst else (None, None, None)),
        found.limit_dbuvm,
        found.erp_dbw,
        found.max_erp_dbw,
        " ".join(found.consult),
        _symbols(borders, found.consult),
        site.frequency_mhz,
        " ".join(standing.homes),
        _symbols(borders, standing.homes),
        "stated" if standing.stated else "map",
        standing.border.km if standing.border else None,
        found.range_km,
        site.lat_deg,
        site.lon_deg,
    )


def _neighbour(borders: Borders, found: Assessment, worst: Worst) -> tuple[Value, ...]:
    code = worst.code
    return (
        found.site.id,
        code,
        borders.name(code),
        borders.itu_symbol(code),
        borders.administration(code),
        worst.margin_db,
        worst.bad_margin_db,
        worst.field_dbuvm,
        found.erp_dbw + worst.margin_db,
        worst.distance_km,
        worst.azimuth_deg,
        worst.lat_deg,
        worst.lon_deg,
    )


def _limits(findings: Findings) -> list[Table]:
    settings = findings.settings
    if settings.limit_dbuvm is not None:
        return []
    hcm = settings.limits == "hcm"
    columns = [
        Column("low_mhz", "From", "MHz"),
        Column("high_mhz", "To", "MHz"),
        Column("limit_dbuvm", "Limit in 25 kHz", FIELD_UNIT),
        Column("cross_border_km", "Cross-border range", "km"),
        Column("reference_erp_dbw", "Reference e.r.p.", "dBW"),
    ][: 5 if hcm else 3]
    bands = border_limits.HCM_BANDS if hcm else border_limits.TR_25_08_BANDS
    rows = [band[: len(columns)] for band in bands]
    return [Table("limits", "Limits by band", columns, rows, f"{judging.source(settings)}.")]


def _marks(borders: Borders, points: Sequence[tuple[Assessment, Worst]]) -> list[Feature]:
    """Mark each neighbour's worst point of all, and that of each station which consults it."""
    marks, seen = [], set()
    for found, worst in points:
        if worst.margin_db < 0 or worst.code not in seen:
            seen.add(worst.code)
            about = {
                "label": f"{found.site.id} to {borders.name(worst.code)}: "
                f"{judging.against(worst.margin_db)}",
                "status": "consult" if worst.margin_db < 0 else "pass",
                "station": found.site.id,
                "code": worst.code,
                "field_dbuvm": worst.field_dbuvm,
                "margin_db": worst.margin_db,
            }
            marks.append(Feature(shapely.Point(worst.lon_deg, worst.lat_deg), about))
    return marks


def _by_margin(stretches: Stretches) -> Iterator[Feature]:
    """Yield a feature for each class of margin, the gravest last so that it is drawn on top."""
    # An edge across the antimeridian would be drawn the long way round.
    drawn = np.abs(np.diff(stretches.ends_deg[:, :, 0]))[:, 0] < 180
    ends, margin_db = stretches.ends_deg[drawn].round(6), stretches.margin_db[drawn]
    classes = np.clip(margin_db // _STEP_DB, -_CLASSES - 1, _CLASSES)
    for number in np.unique(classes)[::-1]:
        low, high = sorted(abs(int(_STEP_DB * each)) for each in (number, number + 1))
        span = f"{low} dB or more" if low >= _CLASSES * _STEP_DB else f"{low} to {high} dB"
        line = shapely.line_merge(shapely.multilinestrings(ends[classes == number]))
        about = {
            "label": f"{span} {'over' if number < 0 else 'under'} the limit",
            "status": "consult" if number < 0 else "info" if number == 0 else "pass",
            "margin_db": float(margin_db[classes == number].min()),
        }
        yield Feature(shapely.simplify(line, 1e-6), about)
