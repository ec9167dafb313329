"""What the judge is given: the criterion, each margin, and the doubts."""

from collections.abc import Iterator, Sequence

import numpy as np

from geocoord.analyses.common import consult_verdict
from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.station_warnings import about_stations
from geocoord.analyses.contours.border_field.findings import Findings
from geocoord.analyses.contours.border_field.stations import Assessment, Worst
from geocoord.core import border_limits
from geocoord.engine import digits
from geocoord.engine.judge import Assumed, Criterion, Margin, chosen, judge
from geocoord.engine.result import Doubt, Verdict
from geocoord.study.methods.contours.border_field import BorderField
from geocoord.world import claims
from geocoord.world.borders import Borders

FIELD_UNIT = "dB(µV/m)"
_MOST_NAMED = 5
_BETTER_BORDERS = Doubt("Official borders in the study would settle it.", "borders")
_NOTHING = Doubt("No station was examined, so none is shown to be within a limit.")


def source(settings: BorderField) -> str:
    """Return where the limit comes from."""
    if settings.limit_dbuvm is not None:
        return chosen("limit_dbuvm", stated=True)
    name = border_limits.HCM if settings.limits == "hcm" else border_limits.TR_25_08
    return f"{name}, at second hand"


def line_words(settings: BorderField) -> str:
    """Return the name of the line."""
    if settings.inside_km is not None:
        return f"the line {digits.km(settings.inside_km)} inside the border"
    return "the border" if settings.line == "border" else "the cross-border line"


def criterion(settings: BorderField, limits: Sequence[float | None], where: str) -> Criterion:
    """Return the criterion for stations with these limits."""
    known = {limit for limit in limits if limit is not None}
    level = digits.decibels(min(known), FIELD_UNIT) if len(known) == 1 else "its band's limit"
    return Criterion(
        f"A station's field {where}, {settings.height_m:g} m above the ground, exceeds {level} "
        f"for at most {settings.time_percent:g} % of the time.",
        source(settings),
    )


def against(margin_db: float) -> str:
    """Return a margin in words."""
    return f"{digits.decibels(abs(margin_db))} {'over' if margin_db < 0 else 'under'} the limit"


def verdict(findings: Findings) -> Verdict:
    """Judge all the stations together."""
    settings, stations = findings.settings, findings.stations
    limits = [each.limit_dbuvm for each in stations]
    return judge(
        _summary(findings),
        criterion(settings, limits, f"on {line_words(settings)}"),
        [margin for each in stations for margin in _margins(findings.borders, each)],
        doubts=_doubts(settings, stations),
        assumed=_assumed(findings, stations),
        nothing_examined=_NOTHING,
    )


def states(findings: Findings) -> list[str]:
    """Return the verdict that each station would have alone."""
    settings, borders = findings.settings, findings.borders
    return [
        judge(
            "",
            Criterion("", ""),
            _margins(borders, each),
            doubts=_doubts(settings, [each]),
            assumed=[Assumed("", "", "", _margins(borders, each, bad=True).__iter__)],
        ).state
        for each in findings.stations
    ]


def _margins(borders: Borders, found: Assessment, bad: bool = False) -> Iterator[Margin]:
    id = found.site.id
    for code in found.stands_in:
        yield Margin(f"{id} and {code}", -1.0, f"{id} {_stands(borders, found)}", "consult")
    for each in found.worst:
        margin_db = each.bad_margin_db if bad else each.margin_db
        words = f"{id} is {against(margin_db)} for {borders.name(each.code)}"
        error_db = _error_db(borders, each)
        yield Margin(
            f"{id} and {each.code}", margin_db, words, "consult", error_db, _BETTER_BORDERS
        )
    if found.range_km is not None and not found.worst and found.beyond_db >= 0:
        yield Margin(f"{id} and the lines out of its reach", found.beyond_db, breach="consult")


def _error_db(borders: Borders, worst: Worst) -> float:
    """Return what the borders' error could add to a field that falls by 40 dB a decade [ours]."""
    if worst.distance_km <= borders.error_km:
        return np.inf
    return float(-40 * np.log10(1 - borders.error_km / worst.distance_km))


def _doubts(settings: BorderField, stations: Sequence[Assessment]) -> list[Doubt]:
    ids: dict[tuple[str, str], list[str]] = {}
    for each in stations:
        for doubt in doubts.among(each.warnings, settings.id):
            ids.setdefault((doubt, doubt.key), []).append(each.site.id)
    return [
        *(Doubt(about_stations(text, named), key) for (text, key), named in ids.items()),
        *consult_verdict.doubts(each.standing for each in stations),
    ]


def _assumed(findings: Findings, stations: Sequence[Assessment]) -> list[Assumed]:
    margins = [m for each in stations for m in _margins(findings.borders, each, bad=True)]
    ends = findings.paths.bad_ends([each.site for each in stations if each.worst])
    return [each.assumed(findings.settings.id, lambda _: margins) for each in ends]


def _summary(findings: Findings) -> str:
    stations, borders = findings.stations, findings.borders
    examined = [each for each in stations if each.range_km is not None]
    if not examined:
        return f"{digits.count(len(stations), 'station')} could not be examined."
    top, sentences = examined[0], []
    if len(stations) > 1:
        over = sum(bool(each.consult) for each in stations)
        counted = digits.count(len(examined), "station") + " examined" * (
            len(examined) < len(stations)
        )
        sentences.append(f"{over or 'None'} of {counted} exceed{'s' * (over < 2)} the limit.")
    who = f"The worst, {top.site.id}," if len(examined) > 1 else top.site.id
    sentences.append(f"{who} {_finding(findings.settings, borders, top)}")
    if top.quoted_erp_dbw is not None:
        erp = digits.decibels(top.quoted_erp_dbw, "dBW")
        sentences.append(f"It is within the limit up to {erp} e.r.p.")
    if findings.consult:
        sentences.append(_whom(borders, findings.consult))
    return " ".join(sentences)


def _finding(settings: BorderField, borders: Borders, found: Assessment) -> str:
    if found.stands_in:
        return f"{_stands(borders, found)}."
    if found.worst:
        worst = found.worst[0]
        return (
            f"puts {digits.decibels(worst.field_dbuvm, FIELD_UNIT)} on {line_words(settings)} with "
            f"{borders.name(worst.code)}, {digits.km(worst.distance_km)} away: "
            f"{against(worst.margin_db)}."
        )
    gap = found.standing.border
    nearest = (
        f"; the nearest border, with {borders.name(gap.code)}, is {digits.km(gap.km)} away"
        if gap
        else ""
    )
    return f"has no line within the {digits.km(found.range_km or 0)} that were searched{nearest}."


def _stands(borders: Borders, found: Assessment) -> str:
    contested = borders.claims_at(found.site.lat_deg, found.site.lon_deg).get(0, [])
    held = " and ".join(map(borders.name, found.stands_in))
    return f"stands in {claims.listed(contested) or held}"


def _whom(borders: Borders, consult: dict[str, str]) -> str:
    if len(consult) > _MOST_NAMED:
        return f"Consult {len(consult)} countries."
    *rest, last = (
        f"{name} ({code}{f', ITU {symbol}' if (symbol := borders.itu_symbol(code)) else ''})"
        for code, name in consult.items()
    )
    return f"Consult {', '.join(rest)}{' and ' * bool(rest)}{last}."
