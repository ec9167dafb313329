"""The path profile and the link budget between a station and one point.

`find` and `layout.result` serve any method. `explain` adds the verdict on a MES at the point.
"""

from collections.abc import Sequence

from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.probes import layout
from geocoord.analyses.common.ground.probes.findings import Criterion, Findings, chosen, find
from geocoord.engine import judge
from geocoord.engine.result import Axis, Result, Verdict

__all__ = ["Criterion", "chosen", "explain", "find", "layout"]


def explain(
    paths: Paths,
    site: Site,
    criteria: Sequence[Criterion],
    *,
    lat_deg: float,
    lon_deg: float,
    other_height_m: float,
    level: Axis,
    analysis: str = "",
) -> Result:
    """Return the budget of a MES at a point against criteria that have the same `terms` labels.

    `analysis` is the id of the one that asks, for the keys of doubts.
    """
    findings = find(
        paths, site, criteria, lat_deg=lat_deg, lon_deg=lon_deg, other_height_m=other_height_m
    )
    return layout.result(findings, _verdict(findings, level, analysis), level, sender="MES")


def _verdict(findings: Findings, level: Axis, analysis: str) -> Verdict:
    site, km, criteria = findings.site, findings.distance_km, findings.criteria
    margin_db, ruling = findings.margins_db[findings.worst], criteria[findings.worst]

    def margins(spare_db: Sequence[float]) -> list[judge.Margin]:
        return [
            judge.Margin(c.key, db, f"the MES is {-db:.1f} dB over the limit ({c.label.lower()})")
            for c, db in zip(criteria, spare_db, strict=True)
        ]

    text = (
        f"A MES {km:.1f} km from {site.id}, on azimuth {findings.azimuth_deg:.0f}°, is "
        f"{abs(margin_db):.1f} dB {'under' if margin_db >= 0 else 'over'} the limit "
        f"({ruling.label.lower()})."
    )
    criterion = (
        f"{level.label} above {ruling.limit:g} {level.unit} for at most "
        f"{ruling.time_percent:g} % of the time."
    )
    return judge.judge(
        text,
        judge.Criterion(criterion, "the analysis"),
        margins(findings.margins_db),
        doubts=doubts.among(findings.warnings, analysis),
        assumed=(
            each.assumed(analysis, lambda paths: margins(findings.margins_on(paths)))
            for each in findings.paths.bad_ends([site], km)
        ),
    )
