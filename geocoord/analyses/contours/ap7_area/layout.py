"""The coordination areas as figures, tables, charts and layers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from geocoord.analyses.common import consultation
from geocoord.analyses.contours.ap7_area.areas import CAVEAT, Area
from geocoord.analyses.contours.ap7_area.findings import Findings
from geocoord.core.propagation import ap7
from geocoord.core.propagation.ap7 import mode1, mode2
from geocoord.engine.result import (
    Axis,
    Chart,
    Column,
    Figure,
    Layer,
    Result,
    Series,
    Table,
    Value,
    Verdict,
    Working,
)
from geocoord.study.earth_stations import MesPopulation

_MOST_CHARTED = 2
_EQUATIONS = (
    "Mode (1) requires Lb(p) = Pt + Ge + Gx − Pr(p), and mode (2) L(p) = Pt − Pr(p).",
    "Where a table has no Pr(p), it is 10 log kTeB + NL + 10 log(10^(Ms/10) − 1) − W.",
    "On each azimuth, the distance is the greatest of the minimum dmin, both modes and Table 10.",
    "An auxiliary contour is mode (1) for Lb(p) + Q with no correction, within the main one.",
)
_ASSUMPTIONS = (
    f"{CAVEAT} Its equations and tables are taken from public implementations, not from the "
    "ITU's text.",
    "[ours] The radio-climatic zones come from our coasts, lakes and terrain, not from the ITU's "
    "map. Where no terrain shows it to be high, all land within 50 km of water is zone A1.",
    "[ours] The coupling into sea ducts, Ac, is 0 dB on an azimuth that meets no sea.",
    "[ours] Of the columns for a station's band, the one with the greatest distance counts on "
    "each azimuth. A table's analogue and digital powers give way to the greater.",
    "[ours] One carrier, spread evenly over its width, lies in the reference bandwidth, unless a "
    "power density is stated.",
    "Whether aircraft share a band is read from the tables' columns, not from Article 5.",
)
_NO_DISH = (
    "[ours] Without an antenna, the gain is the same all round. Mode (2) then takes a beam at 5° "
    "in any direction, and the worst rain zone unless one is stated."
)
_BY_POWER = "Where the power into a gateway's antenna is stated, its eirp_dbw is not used."
_MOBILE = (
    "[ours] A service area is widened by the distances from places on its edge, with a level "
    "horizon. Each place stands for its own stretch of the edge."
)
_P452 = (
    "[ours] The P.452 contour is the furthest point that lacks the loss which mode (1) requires. "
    "It leaves out rain and Table 10, and has no bearing on the verdict."
)
_WHOSE = (Column("station", "Station"), Column("direction", "Direction"))
_AREAS = (
    *_WHOSE,
    Column("frequency_mhz", "Frequency", "MHz"),
    Column("max_distance_km", "Greatest distance", "km"),
    Column("azimuth_deg", "On azimuth", "°"),
    Column("ruling", "Ruling there"),
    Column("min_distance_km", "Least distance", "km"),
    Column("area_km2", "Area", "km²"),
    Column("countries", "Countries"),
    Column("horizon", "Horizon"),
    Column("rain_zones", "Rain zones"),
    Column("from_lat_deg", "Sheet's latitude", "°"),
    Column("from_lon_deg", "Sheet's longitude", "°"),
)
_P452_AREAS = (
    Column("p452_max_distance_km", "By P.452", "km"),
    Column("p452_area_km2", "Area by P.452", "km²"),
    Column("p452_countries", "Countries by P.452"),
)
_CASES = (
    *_WHOSE,
    Column("column", "Column"),
    Column("time_percent", "p", "%"),
    Column("bandwidth_khz", "B", "kHz"),
    Column("power_dbw", "Pt", "dBW"),
    Column("other_gain_dbi", "Gx or Gr", "dBi"),
    Column("interference_dbw", "Pr(p)", "dBW"),
    Column("correction_db", "Correction X(f)", "dB"),
    Column("required_loss_db", "Greatest Lb(p)", "dB"),
    Column("rain_required_loss_db", "L(p)", "dB"),
    Column("max_distance_km", "Greatest distance", "km"),
)
_SHEET = (
    *_WHOSE,
    Column("azimuth_deg", "Azimuth", "°"),
    Column("horizon_deg", "Horizon", "°"),
    Column("horizon_km", "Horizon distance", "km"),
    Column("off_axis_deg", "Off axis", "°"),
    Column("gain_dbi", "Gain", "dBi"),
    Column("required_loss_db", "Required loss", "dB"),
    Column("time_percent", "For", "%"),
    Column("mode1_km", "Mode (1)", "km"),
    Column("mode2_km", "Mode (2)", "km"),
    Column("distance_km", "Distance", "km"),
    Column("ruling", "Ruling"),
)


def is_mobile(area: Area) -> bool:
    """Whether an area surrounds a service area, and not a gateway."""
    return isinstance(area.link.station, MesPopulation)


def result(findings: Findings, verdict: Verdict) -> Result:
    """Lay out every area with its sheet, and chart the largest."""
    areas, borders, standings = findings.areas, findings.world.borders, findings.standings
    consult = consultation.names_to_consult(borders, standings)
    offsets_db = sorted(set(findings.settings.auxiliary_db), reverse=True)
    overlaid = findings.world.p452 is not None
    sheet_columns = [
        *_SHEET,
        *(Column(f"auxiliary{dB:g}_km", f"Auxiliary, {dB:g} dB", "km") for dB in offsets_db),
        *[Column("p452_km", "P.452", "km")] * overlaid,
    ]
    area_columns = [*_AREAS, *_P452_AREAS * overlaid]
    return Result(
        verdict,
        _working(findings),
        figures=[*_figures(areas, len(consult)), *consultation.border_figures(borders, standings)],
        tables=[
            Table(
                "areas",
                "Coordination areas",
                area_columns,
                [_area_row(area)[: len(area_columns)] for area in areas],
                CAVEAT,
            ),
            _with_caveat(consultation.border_table(borders, standings)),
            Table(
                "azimuths",
                "Sheet by azimuth",
                sheet_columns,
                [row[: len(sheet_columns)] for a in areas for row in _sheet_rows(a, offsets_db)],
                f"The required loss is that of the case that reaches furthest. {CAVEAT}",
            ),
            Table("cases", "Cases", _CASES, [row for a in areas for row in _case_rows(a)], CAVEAT),
            _with_caveat(consultation.country_table(borders, [area.feature for area in areas])),
        ],
        charts=[c for n, area in enumerate(areas[:_MOST_CHARTED]) for c in _charts(area, n)],
        layers=list(_layers(areas, offsets_db)),
        warnings=[*findings.warnings, *consultation.border_warnings(standings)],
        countries=consult,
    )


def _with_caveat(table: Table) -> Table:
    return replace(table, note=f"{table.note} {CAVEAT}")


def _working(findings: Findings) -> Working:
    areas, terrain, p452 = findings.areas, findings.world.terrain, findings.world.p452
    assumptions = [
        *_ASSUMPTIONS,
        *[_NO_DISH] * any(area.link.dish is None for area in areas),
        *[_BY_POWER] * any(area.link.sends and area.link.states_power for area in areas),
        *[_MOBILE] * any(map(is_mobile, areas)),
        *(terrain.credits if terrain else ()),
        *([_P452, *p452.assumptions] if p452 else ()),
    ]
    return Working(
        [ap7.EDITION, *(p452.recommendations if p452 else ())],
        [*_EQUATIONS, *(p452.equations if p452 else ())],
        list(dict.fromkeys(assumptions)),
    )


def _figures(areas: Sequence[Area], countries: int) -> Iterator[Figure]:
    row = dict(zip(_AREAS + _P452_AREAS, _area_row(areas[0]), strict=True)) if areas else {}
    name = f"{areas[0].link.station.id}, {areas[0].link.direction}" if areas else ""
    for column, value in row.items():
        if column.key.endswith("distance_km") and value is not None:
            yield Figure(column.key, column.label, value, column.unit, name, headline=True)
    yield Figure("countries", "Countries to consult", countries, headline=True)


def _layers(areas: Sequence[Area], offsets_db: Sequence[float]) -> Iterator[Layer]:
    yield Layer("contours", "Coordination area", "contour", [area.feature for area in areas])
    for dB in offsets_db:
        features = [area.auxiliary[dB] for area in areas if area.auxiliary]
        title = f"Auxiliary contour, {dB:g} dB"
        yield Layer(f"auxiliary{dB:g}", title, "contour", features, dashed=True)
    if features := [area.p452 for area in areas if area.p452]:
        yield Layer("p452", "P.452 contour for the same loss", "contour", features, dashed=True)


def _area_row(area: Area) -> tuple[Value, ...]:
    link, sheet, about = area.link, area.sheet, area.feature.properties
    furthest, p452 = int(sheet.distance_km.argmax()), area.p452.properties if area.p452 else {}
    rains = any(each.rain_required_db is not None for each in sheet.worked)
    groups = [group for group in mode2.RAIN_GROUPS if set(group) & set(link.rain_zones)]
    zones = " ".join(groups[0]) if len(groups) == 1 else "the worst"
    return (
        link.station.id,
        link.direction,
        link.frequency_mhz,
        about["max_distance_km"],
        float(sheet.azimuth_deg[furthest]),
        sheet.ruling(furthest),
        round(float(sheet.distance_km.min()), 4),
        about["area_km2"],
        " ".join(about["countries"]),
        sheet.horizon.source,
        (getattr(link.station, "rain_zone", None) or zones) if rains else None,
        sheet.lat_deg,
        sheet.lon_deg,
        p452.get("max_distance_km"),
        p452.get("area_km2"),
        " ".join(p452["countries"]) if p452 else None,
    )


def _case_rows(area: Area) -> Iterator[tuple[Value, ...]]:
    link, sheet = area.link, area.sheet
    whose = link.station.id, link.direction
    for each in sheet.worked:
        case = each.case
        yield (
            *whose,
            case.column.name,
            case.time_percent,
            case.bandwidth_khz,
            each.power_dbw if _has_gain(area) else None,
            case.gain_dbi,
            case.interference_dbw,
            mode1.correction_at_db(
                frequency_mhz=link.frequency_mhz, correction_db=case.correction_db
            ),
            float(each.required_db.max()),
            each.rain_required_db,
            float(max(each.mode1_km.max(), each.mode2_km.max())),
        )
    for name, km in sheet.fixed_km.items():
        yield (*whose, name, *[None] * 8, float(km.max()))


def _has_gain(area: Area) -> bool:
    """A gateway that sends with no antenna has an e.i.r.p., and no power or gain to show."""
    return area.link.dish is not None or not area.link.sends or is_mobile(area)


def _sheet_rows(area: Area, offsets_db: Sequence[float]) -> Iterator[list[Value]]:
    sheet, aerial, worked = area.sheet, area.sheet.aerial, area.sheet.worked
    blank, rows = np.full(len(sheet.azimuth_deg), np.nan), np.arange(len(sheet.azimuth_deg))
    by_case = [blank] * 4
    if worked:
        mode1_km, required_db = np.array([(w.mode1_km, w.required_db) for w in worked]).swapaxes(
            0, 1
        )
        ruling = np.lexsort((required_db, mode1_km), axis=0)[-1]
        by_case = [
            required_db[ruling, rows],
            np.array([each.case.time_percent for each in worked])[ruling],
            mode1_km[ruling, rows],
            np.max([each.mode2_km for each in worked], axis=0),
        ]
    before = [
        sheet.azimuth_deg,
        sheet.horizon.elevation_deg,
        sheet.horizon.distance_km,
        blank if aerial.off_axis_deg is None else aerial.off_axis_deg,
        aerial.gain_dbi if _has_gain(area) else blank,
        *by_case,
        sheet.distance_km,
    ]
    reach, p452_km = area.p452_reach, blank
    if reach:
        p452_km = np.interp(sheet.azimuth_deg, reach.azimuth_deg, reach.distance_km, period=360)
    after = [*(sheet.auxiliary_km or [blank] * len(offsets_db)), p452_km]
    for row, numbers in enumerate(np.column_stack([*before, *after]).round(4).tolist()):
        values: list[Value] = [None if math.isnan(number) else number for number in numbers]
        values.insert(len(before), sheet.ruling(row))
        yield [area.link.station.id, area.link.direction, *values]


def _charts(area: Area, number: int) -> Iterator[Chart]:
    sheet, name = area.sheet, f"{area.link.station.id}, {area.link.direction}"
    suffix, azimuth = f"-{number + 1}" * bool(number), Axis("Azimuth", "°")

    def closed(label: str, values: np.ndarray, x: np.ndarray = sheet.azimuth_deg) -> Series:
        # A mode lies on the coordination distance wherever it rules, and must not hide it.
        style: Literal["dashed", "line"] = "dashed" if label.startswith("Mode") else "line"
        return Series(label, np.append(x, x[0] + 360), np.append(values, values[0]), style)

    curves = [closed("Coordination distance", sheet.distance_km)]
    if sheet.worked:
        curves.append(closed("Mode (1)", np.max([w.mode1_km for w in sheet.worked], axis=0)))
        curves.append(closed("Mode (2)", np.max([w.mode2_km for w in sheet.worked], axis=0)))
    if reach := area.p452_reach:
        curves.append(closed("P.452", reach.distance_km, reach.azimuth_deg))
    distance = Axis("Distance", "km", limits=(0, max(float(np.max(c.y)) for c in curves)))
    title = f"Distance by azimuth: {name}"
    yield Chart(f"distances{suffix}", title, azimuth, distance, curves, polar=True, note=CAVEAT)
    if area.link.dish:
        yield Chart(
            f"gain{suffix}",
            f"Gain towards the horizon: {name}",
            azimuth,
            Axis("Gain", "dBi"),
            [closed("Gain", sheet.aerial.gain_dbi)],
            note=CAVEAT,
        )
