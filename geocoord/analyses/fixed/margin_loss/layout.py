"""SM.1751's findings as figures, tables, charts and layers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocoord.analyses.fixed import detail_layout, link_layout, margin_layout
from geocoord.analyses.fixed.margin_loss.findings import Findings, RouteMargins
from geocoord.analyses.fixed.margins import Kept, Margins
from geocoord.core import sm1751
from geocoord.engine import digits
from geocoord.engine.result import Axis, Chart, Column, Figure, Mark, Result, Table, Verdict

_TIME = Column("time_percent", "Time", "%")
_STATUS = Column("status", "Verdict")
_MARGINS = (
    Column("margin_before_db", "Margin before, M0", "dB"),
    Column("margin_after_db", "Margin after, Mi", "dB"),
    Column("eml_db", "EML", "dB"),
)
_ROUTES = (
    "[ours] A route fails when any hop does, and each direction is judged on its own. Hops fade "
    "independently. For 1 % of the time or more, they see the same satellites at the same moments; "
    "rarer or other interference is taken as independent from hop to hop."
)


def result(findings: Findings, verdict: Verdict) -> Result:
    """Lay out every link and route, and the worst link in detail."""
    links, worst, detail = findings.links, findings.links[0], findings.detail
    tables, assumptions = (
        [_link_table(links), _objective_table(links)],
        list(margin_layout.ASSUMPTIONS),
    )
    if findings.routes:
        tables.append(_route_table(findings.routes))
        assumptions.append(_ROUTES)
    thresholds_db = {
        f"Required C/(N+I), {digits.percent(100 - percent)} of the time": float(level_db)
        for percent, level_db in zip(worst.levels.time_percent, worst.threshold_db, strict=True)
    }
    drawn = [(each.hop, each.status, _in_words(each), {"eml_db": each.eml_db}) for each in links]
    return Result(
        verdict,
        link_layout.working(
            f"{sm1751.EDITION} Annex 1", margin_layout.EQUATIONS, assumptions, findings.models
        ),
        figures=[*_figures(findings), *link_layout.convergence_figures(findings.convergence)],
        tables=[
            *tables,
            *link_layout.share_tables([link.levels.exposure for link in links]),
            *detail_layout.tables(detail),
            *link_layout.convergence_tables(findings.convergence),
        ],
        charts=[
            *detail_layout.charts(detail, thresholds_db),
            *_azimuth_charts(worst, findings.turned, findings.settings.limit_db),
        ],
        layers=[
            *link_layout.beam_layers(findings.beams),
            *detail_layout.footprint_layers(detail),
            *link_layout.link_layers(drawn),
        ],
        warnings=findings.warnings,
    )


def _in_words(link: Margins) -> str:
    if not link.levels.exposure.examined:
        return link_layout.NOT_EXAMINED
    missed = ", and misses an objective" * (_tightest(link).after_db < 0)
    loss = digits.decibels(link.eml_db)
    return f"loses {loss} of margin{missed}{link_layout.undecided(link.status)}"


def _figures(findings: Findings) -> list[Figure]:
    links = findings.links
    worst, alone = links[0], len(links) == 1
    spread = margin_layout.spread_figures(findings.spread)
    shown = _tightest(worst) if _tightest(worst).after_db < 0 else _greatest_loss(worst)
    note = f"Of the worst link, for {digits.percent(100 - shown.time_percent)} of the time."
    return [
        *(spread[:1] if alone else spread),
        Figure("worst_link", "Worst link", worst.hop.id),
        Figure("margin_before_db", "Margin before", shown.before_db, "dB", note, headline=alone),
        Figure("margin_after_db", "Margin after", shown.after_db, "dB", note, headline=alone),
        Figure("fdp_percent", "FDP", worst.levels.exposure.fdp_percent, "%", headline=alone),
        *link_layout.burst_figures(worst.levels.exposure),
        Figure("links", "Links", len(links)),
        Figure("failing_links", "Links that fail", sum(each.status == "fail" for each in links)),
    ]


def _greatest_loss(link: Margins) -> Kept:
    return max(link.by_objective, key=lambda each: each.eml_db)


def _tightest(link: Margins) -> Kept:
    return min(link.by_objective, key=lambda each: each.after_db)


def _link_table(links: Sequence[Margins]) -> Table:
    columns = [Column("link", "Link"), _STATUS, _MARGINS[2], _TIME, *_MARGINS[:2]]
    rows = []
    for link in links:
        *margins, eml_db = _greatest_loss(link)
        fdp_percent, least_db = link.levels.exposure.fdp_percent, _tightest(link).after_db
        rows.append((link.hop.id, link.status, eml_db, *margins, fdp_percent, least_db))
    return Table(
        "links",
        "Links, worst first",
        [
            *columns,
            Column("fdp_percent", "FDP", "%"),
            Column("least_margin_db", "Least margin after", "dB"),
        ],
        rows,
        "Each link's greatest loss with the objective that has it, and the least margin that any "
        f"objective keeps. {link_layout.UNDECIDED.capitalize()}",
    )


def _objective_table(links: Sequence[Margins]) -> Table:
    return Table(
        "objectives",
        "Every objective",
        [Column("link", "Link"), _TIME, *_MARGINS, Column("threshold_db", "Threshold, rn", "dB")],
        [
            (link.hop.id, *row, threshold_db)
            for link in links
            for row, threshold_db in zip(link.by_objective, link.threshold_db.tolist(), strict=True)
        ],
    )


def _route_table(routes: Sequence[RouteMargins]) -> Table:
    columns = [Column("route", "Route"), _STATUS, Column("hops", "Hops"), _TIME, *_MARGINS]
    return Table(
        "routes",
        "Routes",
        [*columns, *link_layout.ROUTE_COLUMNS],
        [
            (route.name, each.status, len(route.links), *kept, route.direction, route.length_km)
            for each in routes
            for route in [each.route]
            for kept in each.by_objective
        ],
        "The EML is the power that every hop would need to add for the route to keep its "
        f"objective. {link_layout.DIRECTIONS}",
    )


def _azimuth_charts(worst: Margins, turned: Sequence[Margins], limit_db: float) -> list[Chart]:
    if not turned:
        return []
    losses_db = np.array([each.levels.loss_db for each in turned]).T
    labels = [
        f"For {digits.percent(100 - percent)} of the time" for percent in worst.levels.time_percent
    ]
    chart = link_layout.azimuth_chart(
        "azimuth",
        worst.hop,
        [each.levels.exposure for each in turned],
        Axis("EML", "dB"),
        dict(zip(labels, losses_db, strict=True)),
    )
    return [replace(chart, marks=[*chart.marks, Mark("Limit", y=limit_db)])]
