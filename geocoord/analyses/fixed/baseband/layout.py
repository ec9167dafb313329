"""M.1474's findings as figures, tables, charts and layers."""

from collections.abc import Sequence

import numpy as np

from geocoord.analyses.fixed import detail_layout, link_layout
from geocoord.analyses.fixed.baseband.findings import EndToEnd, Findings, Link
from geocoord.analyses.fixed.baseband.outcome import Outcome
from geocoord.analyses.fixed.hops import Hop
from geocoord.core import m1474
from geocoord.engine import digits
from geocoord.engine.result import (
    Axis,
    Chart,
    Column,
    Figure,
    Result,
    Table,
    Value,
    Verdict,
)

MEASURES = (
    Column("unavailability_percent", "Unavailability", "%"),
    Column("esr", "ESR"),
    Column("sesr", "SESR"),
    Column("bber", "BBER"),
)
_EQUATIONS = (
    "(1) SER = erfc(√(γb·log₂M)·sin(π/M)), BER = SER/log₂M, γb = C/(N+I)·B/R",
    "(2) unavailable time: where BER > 10⁻³",
    "(3) to (6) ESR, from min(1, blocks a second·min(1, BER·bits a block))",
    "(7), (8) SESR: where 30 % or more of the blocks are errored",
    "(9), (10) background block errors a second, and [ours] BBER as the ratio of ITU-T G.826",
)
_ASSUMPTIONS = (
    "The error ratio is constant within a sample and errors are evenly spread, which is cautious. "
    "The Recommendation calls its method provisional.",
    "For 2-PSK, eq. (1) gives twice the exact BER. [ours] QAM follows the textbook formula.",
)


def result(findings: Findings, verdict: Verdict) -> Result:
    """Lay out every link and route, and the worst link in detail."""
    links, routes, detail = findings.links, findings.routes, findings.detail
    worst = links[0]
    tables = [_link_table(links), _comparison(worst)]
    assumptions = list(_ASSUMPTIONS)
    if routes:
        tables.append(_route_table(routes))
        assumptions.append(
            "[ours] The hops of a route regenerate, and fail independently. Each direction is "
            "judged on its own."
        )
    drawn = [
        (link.hop, link.status, _in_words(link), {"fdp_percent": link.outcome.fdp_percent})
        for link in links
    ]
    return Result(
        verdict,
        link_layout.working(f"{m1474.EDITION} Annex 1", _EQUATIONS, assumptions, findings.models),
        figures=[*_figures(links), *link_layout.convergence_figures(findings.convergence)],
        tables=[
            *tables,
            *link_layout.share_tables([link.levels.exposure for link in links]),
            *detail_layout.tables(detail),
            *link_layout.convergence_tables(findings.convergence),
        ],
        charts=[
            *detail_layout.charts(detail, {"BER 10⁻³": findings.unavailable_db}),
            *_azimuth_charts(worst.hop, findings.turned),
        ],
        layers=[
            *link_layout.beam_layers(findings.beams),
            *detail_layout.footprint_layers(detail),
            *link_layout.link_layers(drawn),
        ],
        warnings=findings.warnings,
    )


def _in_words(link: Link) -> str:
    """Say how a link fares, as the rest of a sentence that begins with its name."""
    outcome = link.outcome
    if not link.levels.exposure.examined:
        return link_layout.NOT_EXAMINED
    if not outcome.after.ever_available:
        return "is never available"
    text, fdp = "meets its objectives", "" if outcome.fdp_percent is None else outcome.fdp_words
    if missed := outcome.missed:
        text = f"misses its {_listed(missed)} objective{'s' * (len(missed) > 1)}"
    return text + f", with an FDP of {fdp}" * bool(fdp) + link_layout.undecided(link.status)


def _cells(judged: Link | EndToEnd) -> list[Value]:
    """Return the values of `_outcome_columns`."""
    outcome: Outcome = judged.outcome
    measured = [getattr(each, m.key) for each in (outcome.after, outcome.before) for m in MEASURES]
    limit = outcome.objectives.unavailability_percent
    return [judged.status, outcome.fdp_percent, *measured, ", ".join(outcome.missed), limit]


def _without(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    return f"{digits.number(value, 2)}{f' {unit}' * (unit == '%')} without the interference."


def _figures(links: Sequence[Link]) -> list[Figure]:
    worst, outcome = links[0], links[0].outcome
    measures = [*MEASURES, Column("bbe_per_s", "Background block errors", "1/s")]
    return [
        Figure("worst_link", "Worst link", worst.hop.id, note="The figures below are its own."),
        *(
            Figure(
                measure.key,
                measure.label,
                getattr(outcome.after, measure.key),
                measure.unit,
                _without(getattr(outcome.before, measure.key), measure.unit),
                headline=measure in measures[:3],
            )
            for measure in measures
        ),
        Figure("fdp_percent", "FDP", outcome.fdp_percent, "%", "The mean I/N.", headline=True),
        *link_layout.burst_figures(worst.levels.exposure),
        Figure(
            "eml_db",
            "Energy margin loss",
            float(worst.levels.loss_db[0]),
            "dB",
            "At the percentage of the unavailability objective.",
        ),
        Figure("links", "Links", len(links)),
        Figure("failing_links", "Links that fail", sum(link.status == "fail" for link in links)),
    ]


def _outcome_columns() -> list[Column]:
    return [
        Column("status", "Verdict"),
        Column("fdp_percent", "FDP", "%"),
        *MEASURES,
        *(Column(f"without_{m.key}", f"{m.label} without interference", m.unit) for m in MEASURES),
        Column("missed", "Objectives missed"),
        Column("objective_percent", "Unavailability objective", "%"),
    ]


def _link_table(links: Sequence[Link]) -> Table:
    return Table(
        "links",
        "Links, worst first",
        [Column("link", "Link"), *_outcome_columns(), Column("eml_db", "Margin loss", "dB")],
        [(link.hop.id, *_cells(link), float(link.levels.loss_db[0])) for link in links],
        "fail: an objective is missed. consult: none is stated, and the FDP is over 25 %. "
        f"{link_layout.UNDECIDED}",
    )


def _route_table(routes: Sequence[EndToEnd]) -> Table:
    return Table(
        "routes",
        "Routes",
        [Column("route", "Route"), *_outcome_columns(), *link_layout.ROUTE_COLUMNS],
        [
            (each.route.name, *_cells(each), each.route.direction, each.route.length_km)
            for each in routes
        ],
        link_layout.DIRECTIONS,
    )


def _comparison(link: Link) -> Table:
    outcome = link.outcome
    return Table(
        "performance",
        f"Performance of {link.hop.id}",
        [
            Column("measure", "Measure"),
            Column("without", "Without interference"),
            Column("with", "With it"),
            Column("objective", "Objective"),
        ],
        [
            (
                ", ".join(filter(None, (measure.label, measure.unit))),
                *(
                    getattr(e, measure.key)
                    for e in (outcome.before, outcome.after, outcome.objectives)
                ),
            )
            for measure in MEASURES
        ],
    )


def _azimuth_charts(hop: Hop, turned: Sequence[Link]) -> list[Chart]:
    if not turned:
        return []
    exposures, outcomes = [each.levels.exposure for each in turned], [e.outcome for e in turned]
    outage = {
        "With interference": np.array([each.after.unavailability_percent for each in outcomes]),
        "Without": np.array([each.before.unavailability_percent for each in outcomes]),
        "Objective": np.array([each.objectives.unavailability_percent for each in outcomes]),
    }
    fdp = {"FDP": np.array([each.fdp_percent for each in outcomes])}
    return [
        link_layout.azimuth_chart(
            "azimuth", hop, exposures, Axis("Unavailability", "%", log=True), outage
        ),
        link_layout.azimuth_chart("azimuth_fdp", hop, exposures, Axis("FDP", "%", log=True), fdp),
    ]


def _listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]
