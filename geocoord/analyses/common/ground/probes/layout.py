"""The figures, the budget, the profile and the map of one path."""

from collections.abc import Sequence

import numpy as np
import shapely

from geocoord.analyses.common.ground.medium import NEAREST_KM
from geocoord.analyses.common.ground.probes.findings import Criterion, Findings, Mechanisms
from geocoord.analyses.common.ground.survey import Survey
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.engine.result import (
    Axis,
    Chart,
    Column,
    Feature,
    Figure,
    Layer,
    Mark,
    Result,
    Series,
    Table,
    Value,
    Verdict,
    Working,
)
from geocoord.geo import geodesy
from geocoord.quantities import LIGHT_M_PER_US, Floats

_CHART_POINTS = 400


def result(findings: Findings, verdict: Verdict, level: Axis, *, sender: str = "") -> Result:
    """Lay out a path. `sender` is what sends from the point; without one, the station sends."""
    paths, site, criteria, found = findings.paths, findings.site, findings.criteria, findings.survey
    lat_deg, lon_deg, km = findings.lat_deg, findings.lon_deg, findings.distance_km
    worst, levels = findings.worst, findings.levels
    case, loss_db = criteria[worst].label, float(found.loss_db[worst, 0, -1])
    tables = [_budget(criteria, found, levels[:, -1], level)]
    if findings.mechanisms:
        tables.append(_mechanisms(criteria, findings.mechanisms))
    line = geodesy.line([site.lat_deg, lat_deg], [site.lon_deg, lon_deg])
    label = {"label": f"{site.id}: {km:.1f} km", "status": verdict.status}
    point = f"{lat_deg:.4f}°, {lon_deg:.4f}°"
    return Result(
        verdict,
        Working(paths.recommendations or [paths.name], paths.equations, paths.assumptions),
        figures=[
            Figure("distance_km", "Distance", km, "km", headline=True),
            Figure("loss_db", "Basic loss", loss_db, "dB", case, headline=True),
            Figure("level", level.label, float(levels[worst, -1]), level.unit, case, headline=True),
            Figure("margin_db", "Margin", findings.margins_db[worst], "dB", case, headline=True),
            Figure("azimuth_deg", "Azimuth", findings.azimuth_deg, "°"),
        ],
        tables=tables,
        charts=[
            _profile(findings.ends, found, findings.delta_n),
            _levels(criteria, found.ground.distance_km, levels, level, sender),
        ],
        layers=[
            Layer("path", "Path", "line", [Feature(line, label)]),
            Layer(
                "point",
                sender or "Point",
                "point",
                [Feature(shapely.Point(lon_deg, lat_deg), label)],
            ),
        ],
        warnings=findings.warnings,
        title=f"Path from {point} to {site.id}" if sender else f"Path from {site.id} to {point}",
    )


def _columns(criteria: Sequence[Criterion]) -> list[Column]:
    cases = [Column(c.key, f"{c.label}, {c.time_percent:g} %") for c in criteria]
    return [Column("term", "Term"), *cases]


def _budget(criteria: Sequence[Criterion], found: Survey, levels: Floats, level: Axis) -> Table:
    limits = np.array([each.limit for each in criteria])
    lines: list[tuple[str, Floats | list[float]]] = [
        *(
            (name, [c.terms[i][1] for c in criteria])
            for i, (name, _) in enumerate(criteria[0].terms)
        ),
        ("Basic transmission loss, dB", -found.loss_db[:, 0, -1]),
        ("Antenna gain along the path, dBi", np.full(len(criteria), found.gain_dbi[0, -1])),
        (f"Sum: {level.label}, {level.unit}", levels),
        (f"Limit, {level.unit}", limits),
        ("Margin, dB", limits - levels),
    ]
    rows: list[list[Value]] = [
        [name, *(round(float(value), 3) + 0.0 for value in row)] for name, row in lines
    ]
    return Table("budget", "Link budget", _columns(criteria), rows, "Losses are negative.")


def _mechanisms(criteria: Sequence[Criterion], path: Mechanisms) -> Table:
    names = "Line of sight", "Diffraction", "Troposcatter", "Ducting"
    rows = list(
        zip(names, *([round(db, 2) for db in each] for each in path.losses_db), strict=True)
    )
    note = (
        f"The path is {'in sight' if path.in_sight else 'beyond the horizon'}, "
        f"{100 * path.sea_share:.0f} % over sea, with β0 = {path.beta0_percent:.2f} %, "
        f"ΔN = {path.delta_n:.1f} and N0 = {path.n0:.0f}."
    )
    return Table("mechanisms", "Loss by each mechanism, dB", _columns(criteria), rows, note)


def _peaks(values: Floats) -> np.ndarray:
    """Return a few hundred places that keep both ends and the highest value of each stretch."""
    runs = np.array_split(np.arange(len(values)), min(len(values), _CHART_POINTS))
    return np.unique([0, *(run[np.argmax(values[run])] for run in runs), len(values) - 1])


def _profile(ends: Terminals, found: Survey, delta_n: float) -> Chart:
    shown = _peaks(found.ground.ground_m[0])
    x, ground, sea = (
        each[shown]
        for each in (found.ground.distance_km, found.ground.ground_m[0], found.ground.sea[0])
    )
    span = x * (x[-1] - x)
    surface = ground + 500 * span * (157 - delta_n) / (6371 * 157)
    ray = np.interp(x, x[[0, -1]], [ground[0] + ends.height_m, ground[-1] + ends.far_height_m])
    fresnel_m = np.sqrt(1000 * LIGHT_M_PER_US / ends.frequency_mhz * span / x[-1])
    series = [
        Series("Ground", x, surface, "area"),
        Series("Direct ray", x, ray),
        Series("First Fresnel zone", x, ray - fresnel_m, "dashed"),
    ]
    if sea.any():
        series.append(Series("Sea", x, np.where(sea, surface, np.nan)))
    return Chart(
        "profile",
        "Path profile",
        Axis("Distance from the station", "km"),
        Axis("Height", "m"),
        series,
        note="Heights above sea level, plus the bulge of the Earth in median refraction.",
    )


def _levels(
    criteria: Sequence[Criterion], x: Floats, levels: Floats, level: Axis, sender: str
) -> Chart:
    far = x >= max(x[-1] / 100, NEAREST_KM)
    x, levels = x[far], levels[:, far]
    shown = _peaks(levels[0])
    return Chart(
        "levels",
        f"{level.label}{f' from a {sender}' if sender else ''} along the path",
        Axis("Distance from the station", "km"),
        level,
        [Series(c.label, x[shown], row[shown]) for c, row in zip(criteria, levels, strict=True)],
        [Mark(f"{c.label} limit", y=c.limit) for c in criteria],
    )
