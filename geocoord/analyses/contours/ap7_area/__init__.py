"""The coordination area of Radio Regulations Appendix 7, and whom it obliges to consult."""

from dataclasses import replace
from functools import partial

from geocoord.analyses.common import consult_verdict
from geocoord.analyses.contours.ap7_area import layout
from geocoord.analyses.contours.ap7_area.areas import CAVEAT
from geocoord.analyses.contours.ap7_area.bad_ends import Guess
from geocoord.analyses.contours.ap7_area.findings import Findings, find
from geocoord.core.propagation import ap7
from geocoord.engine import digits
from geocoord.engine.judge import Assumed, Criterion, Margin, judge
from geocoord.engine.result import Result, Verdict
from geocoord.engine.scene import Scene
from geocoord.study.methods.contours.ap7_area import Ap7Area

_CRITERION = Criterion(
    f"Consult each country that a coordination area reaches. {CAVEAT}", ap7.EDITION
)


def run(settings: Ap7Area, scene: Scene) -> Result:
    """Return each earth station's areas, its sheet by azimuth, and the administrations."""
    findings = find(settings, scene)
    return layout.result(findings, _verdict(findings))


def _verdict(findings: Findings) -> Verdict:
    return judge(
        _summary(findings),
        _CRITERION,
        consult_verdict.margins(findings.world.borders, findings.standings),
        doubts=[*findings.doubts, *consult_verdict.doubts(findings.standings)],
        assumed=_assumed(findings),
    )


def _summary(findings: Findings) -> str:
    if not findings.areas:
        return "No coordination area could be drawn."
    top, count = findings.areas[0], len(findings.areas)
    name, km = f"{top.link.station.id}, {top.link.direction}", top.sheet.distance_km.max()
    reach = f"{'' if top.cases.complete else 'at least '}{digits.km(km)}"
    reach += " beyond its service area" * layout.is_mobile(top)
    size = f"The largest of {count} coordination areas ({name}) reaches {reach}."
    if count == 1:
        size = f"The coordination area of {name}, reaches {reach}."
    return f"{size} {consult_verdict.words(findings.world.borders, findings.standings)}"


def _assumed(findings: Findings) -> list[Assumed]:
    """Return each assumption once, keyed to a station whose answer it changes, if any."""
    borders, standing_of = findings.world.borders, {s.station: s for s in findings.standings}
    chosen: dict[tuple[str, str], Guess] = {}
    added: dict[tuple[str, str], dict[str, Margin]] = {}
    for area in findings.areas:
        standing = standing_of[area.link.station.id]
        own = borders.codes_of(standing.homes[0]) if len(standing.homes) == 1 else frozenset()
        for guess, touched in area.guesses:
            words = guess.text, guess.bad_end
            more = tuple(sorted(touched - own - set(standing.consult)))
            if words not in chosen or (more and not added[words]):
                chosen[words] = guess
            worse = consult_verdict.margins(borders, [replace(standing, consult=more)] * bool(more))
            added.setdefault(words, {}).update({each.subject: each for each in worse})
    return [
        Assumed(*words, guess.key, partial(list, added[words].values()), guess.cure)
        for words, guess in chosen.items()
    ]
