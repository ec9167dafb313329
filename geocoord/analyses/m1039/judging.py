"""What the methods of M.1039 share in asking the judge: bad ends of paths, and colours."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import nan

from numpy.typing import ArrayLike

from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.ground.bad_ends import BadEnd
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.engine.judge import Assumed, Criterion, Margin, judge
from geocoord.engine.result import Doubt, Feature, Status, Verdict
from geocoord.errors import InputError

# A bad end costs far more than eq. (31), so its pieces are short and the first breach ends it.
STATIONS_PER_TRY = 10
_MOST_TRIED_ONCE_BREACHED = 30

MarginsOn = Callable[[Paths], Iterator[Sequence[Margin]]]


def path_bad_ends(
    analysis: str,
    paths: Paths,
    sites: Sequence[Site],
    within_km: ArrayLike,
    margins: Iterable[Margin],
    margins_on: MarginsOn,
) -> tuple[list[Assumed], list[Doubt]]:
    """Return the bad ends of some paths for the judge to try, or else as doubts.

    `margins_on` yields the margins on other paths, a few stations at a time. Once a margin is
    breached the answer stands and only its list of countries could grow, so a whole register,
    which would be slow, is not tried.
    """
    breached = {each.subject for each in margins if each.spare < 0}
    ends = paths.bad_ends(sites, within_km)
    if not breached or len(sites) <= _MOST_TRIED_ONCE_BREACHED:
        return [
            end.assumed(analysis, partial(_until_worse, margins_on, breached)) for end in ends
        ], []
    return [], [
        Doubt(
            f"{end.sentence} With {end.words}, contours may reach more countries. {_cure(end)}",
            doubts.key_in(analysis, end.key),
        )
        for end in ends
    ]


def _cure(end: BadEnd) -> str:
    return end.cure or f"State {end.key} to settle it."


def _until_worse(margins_on: MarginsOn, breached: Collection[str], paths: Paths) -> list[Margin]:
    try:
        for margins in margins_on(paths):
            if worse := [m for m in margins if not m.spare >= 0 and m.subject not in breached]:
                return worse
    except InputError as error:
        return [Margin("the bad end", nan, f"nothing could be worked out ({error})")]
    return []


def open_ends(contours: Iterable[Feature]) -> list[Margin]:
    """Return an unknown margin for each contour that the search range cuts off at a bad end."""
    return [
        Margin(about["id"], nan, f"the contour of {about['station']} does not close")
        for about in (each.properties for each in contours)
        if about["cut_off"]
    ]


def interval_margin(
    subject: str, limit: float, interval: tuple[float, float], words: str, cure: Doubt
) -> Margin:
    """Return a margin that is breached, or met, only when its whole interval is."""
    lower, upper = interval
    return Margin(subject, limit - lower, words, error=upper - lower, cure=cure)


def surely(margins: Iterable[Margin]) -> list[Margin]:
    """Return margins less their errors, as a bad end must meet them."""
    return [replace(each, spare=each.spare - each.error, error=0.0) for each in margins]


def colour(margin: Margin, verdict: Verdict) -> Status:
    """Return the status of one feature: its own margin's, and no pass under a verdict in doubt."""
    return judge("", Criterion("", ""), [margin], doubts=verdict.doubts).status
