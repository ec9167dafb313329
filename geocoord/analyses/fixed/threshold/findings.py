"""Over which territories a downlink crosses its threshold, and what is not known."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from geocoord.analyses.fixed.payloads import Payload
from geocoord.analyses.fixed.threshold import fdp
from geocoord.analyses.fixed.threshold.cases import Case, cases_of, overlap_mhz, parts_mhz
from geocoord.analyses.fixed.threshold.fdp import FdpTest
from geocoord.analyses.fixed.threshold.skies import skies_of
from geocoord.analyses.fixed.threshold.survey import Spot, Survey, survey
from geocoord.engine import digits, regions
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.study.constellation import Downlink
from geocoord.study.methods.fixed.threshold import Threshold
from geocoord.world import administrations, claims
from geocoord.world.borders import Borders

_NARROW_KHZ = 4.0


@dataclass(frozen=True)
class BadEnd:
    """An assumption in the words of the judge's `Assumed`, with the spots at its bad end."""

    text: str
    words: str
    key: str
    spots: Callable[[], Iterable[Spot]]


@dataclass(frozen=True)
class Findings:
    """What the threshold test finds.

    Attributes
    ----------
    home
        The notifying administration, if it is stated.
    note_9, cleared
        The codes that have Note 9's threshold, and those that the FDP clears.
    """

    settings: Threshold
    sent: Downlink
    borders: Borders
    home: str | None
    surveys: list[Survey]
    fdp: FdpTest
    note_9: frozenset[str]
    cleared: frozenset[str]
    doubts: list[Doubt]
    bad_ends: list[BadEnd]
    warnings: list[str]

    @cached_property
    def spots(self) -> list[Spot]:
        """The worst place in each foreign territory that any power reaches, the worst first."""
        return self.ranked(spot for each in self.surveys for spot in each.spots)

    @cached_property
    def consult(self) -> list[str]:
        """The codes of the territories whose administrations have to be asked."""
        return sorted(s.code for s in self.spots if self.excess_db(s) > 0 and not self.clears(s))

    def excess_db(self, spot: Spot) -> float:
        """Return the excess over the territory's own threshold."""
        return round(spot.excess_db - spot.case.row.note_9_db * (spot.code in self.note_9), 6)

    def clears(self, spot: Spot) -> bool:
        """Whether the FDP stands in for the pfd there, and is within its threshold."""
        return spot.case.row.fdp and spot.code in self.cleared

    def ranked(self, spots: Iterable[Spot]) -> list[Spot]:
        """Return the spot that decides for each territory, the worst first."""

        def rank(spot: Spot) -> tuple[bool, float]:
            return self.excess_db(spot) > 0 and not self.clears(spot), self.excess_db(spot)

        worst = {spot.code: spot for spot in sorted(spots, key=rank)}
        return sorted(worst.values(), key=lambda spot: (-self.excess_db(spot), spot.code))


def find(settings: Threshold, scene: Scene) -> Findings:
    """Search every foreign territory against each threshold that the downlink falls under."""
    item, borders = scene.item("constellation", settings.interferer), regions.borders(scene)
    payload = Payload.of(scene, item)
    skies, warnings = skies_of(scene, item, payload.emission.beams)
    cases = list(cases_of(settings, payload, skies, settings.service))
    stated = [settings.administration] if settings.administration else []
    own = _codes(borders, "administration", stated, warnings)
    foreign = set(borders.codes) - own - borders.places
    listed = [c for c in settings.note_9 if c in borders.codes or _states(settings, "note_9")]
    note_9 = _codes(borders, "note_9", listed, warnings)
    by_fdp = _codes(borders, "fdp_clears", settings.fdp_clears, warnings)
    surveys = []
    for done, case in enumerate(cases):
        scene.report("Searching the territories", done, len(cases))
        surveys.append(survey(case, borders, foreign))
    tested = fdp.fdp_test(settings, scene, borders, cases)

    def as_rdss() -> list[Spot]:
        others = cases_of(settings, payload, skies, "rdss")
        return [spot for case in others for spot in survey(case, borders, foreign).spots]

    bad_ends = list(_narrow_reference(item.id, payload, surveys))
    either = not settings.thresholds and not _states(settings, "service")
    if either and any(cases_of(settings, payload, skies, "rdss")):
        text = "The downlink is taken to be in the mobile-satellite service."
        key = f"analysis.{settings.id}.service"
        bad_ends.append(BadEnd(text, "the threshold of the RDSS", key, as_rdss))
    return Findings(
        settings=settings,
        sent=payload.sent,
        borders=borders,
        home=min((borders.administration(code) for code in own), default=None),
        surveys=surveys,
        fdp=tested,
        note_9=note_9,
        cleared=_cleared(settings, borders, tested, by_fdp, warnings),
        doubts=[
            *_downlink_doubts(item.id, payload.sent),
            *_band_doubts(settings, payload.sent, cases),
            *_border_doubts(borders, surveys),
        ],
        bad_ends=bad_ends,
        warnings=[
            *payload.warnings,
            *warnings,
            *_contested(borders, surveys),
            *_warnings(settings, payload, cases, tested),
            *(text for text in tested.warnings if not isinstance(text, Doubt)),
        ],
    )


def _states(model: Threshold | Downlink, key: str) -> bool:
    return key in model.model_fields_set


def _codes(borders: Borders, key: str, named: Sequence[str], warnings: list[str]) -> frozenset[str]:
    """Return the codes of some administrations and of their territories."""
    try:
        codes = [borders.find(text) for text in named]
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
    warnings += filter(None, map(administrations.collision, codes))
    return frozenset(each for code in codes for each in borders.codes_of(code))


def _cleared(
    settings: Threshold,
    borders: Borders,
    tested: FdpTest,
    asked: frozenset[str],
    warnings: list[str],
) -> frozenset[str]:
    """Return the territories asked about that have links, all of them within the FDP."""
    over = {c for e in tested.links if e.most_percent > settings.fdp_percent for c in e.codes}
    within = {code for each in tested.links for code in each.codes} - over
    for code in sorted({borders.administration(code) for code in asked}):
        if not borders.codes_of(code) & (within | over):
            warnings.append(
                f"The FDP cannot clear {borders.name(code)}, which has no link in the test."
            )
    return asked & within


def _narrow_reference(id: str, payload: Payload, surveys: Sequence[Survey]) -> Iterator[BadEnd]:
    sent = payload.sent
    if sent.beams or _states(sent, "reference_khz") or not surveys:
        return
    ratio = payload.pfd_bandwidths(_NARROW_KHZ) / payload.pfd_bandwidths(sent.reference_khz)
    spots = [spot for each in surveys for spot in each.spots]
    yield BadEnd(
        f"The pfd mask of '{id}' is taken to be in 1 MHz.",
        "the mask in 4 kHz",
        f"constellation.{id}.downlink.reference_khz",
        lambda: [replace(s, excess_db=s.excess_db + 10 * math.log10(ratio)) for s in spots],
    )


def _downlink_doubts(id: str, sent: Downlink) -> Iterator[Doubt]:
    key = f"constellation.{id}.downlink"
    if sent.frequency_mhz is None:
        text = f"'{id}' has no frequency, so its threshold is not known. State it."
        yield Doubt(text, f"{key}.frequency_mhz")
    if not (sent.beams or _states(sent, "pfd_mask")):
        text = f"'{id}' has no pfd mask or beams, so an example mask is used. Give its own."
        yield Doubt(text, f"{key}.pfd_mask")
    if sent.beams and not _states(sent, "band_mhz"):
        text = (
            f"The power of '{id}' is taken to be spread over {sent.band_mhz:g} MHz, and its pfd "
            "is higher in a narrower band. State the band."
        )
        yield Doubt(text, f"{key}.band_mhz")


def _band_doubts(settings: Threshold, sent: Downlink, cases: Sequence[Case]) -> Iterator[Doubt]:
    if not (parts := parts_mhz(sent)):
        return
    band, key = (parts[0][0], parts[-1][1]), f"analysis.{settings.id}.thresholds"
    rows = {(case.row.low_mhz, case.row.high_mhz) for case in cases}
    left_mhz = sent.band_mhz - sum(overlap_mhz(band, row) for row in rows)
    if left_mhz > 1e-5:
        part = f"{digits.number(left_mhz)} MHz of " * bool(rows)
        edges = "–".join(digits.in_unit(mhz, "MHz") for mhz in band)
        text = (
            f"There is no preset of the {settings.service.upper()} for {part}{edges} MHz. Check "
            "the downlink's frequency_mhz and band_mhz, or give your own thresholds."
        )
        yield Doubt(text, key)
    for row in dict.fromkeys(case.row for case in cases if case.row.may_be_stricter):
        text = (
            f"At {row.low_mhz:g}–{row.high_mhz:g} MHz, {row.unread}. They could not be read, and "
            "may be stricter. Read them, and give your own thresholds."
        )
        yield Doubt(text, key)


def _border_doubts(borders: Borders, surveys: Sequence[Survey]) -> Iterator[Doubt]:
    """A study's own borders may leave out countries over which the threshold is crossed."""
    world = Borders.bundled()
    held: dict[str, bool] = {}
    for each in () if borders is world else surveys:
        places = each.grid.nodes[each.grid.excess_db.ravel() > 0].T
        for theirs, ours in zip(borders.codes_at(*places), world.codes_at(*places), strict=True):
            for code in {*ours} - world.places:
                held[code] = held.get(code, False) or bool(theirs)
    if missing := sorted(world.name(code) for code, known in held.items() if not known):
        more = f" and {len(missing) - 3} more" * (len(missing) > 3)
        text = (
            "The threshold is crossed where the study's borders have no country: in "
            f"{', '.join(missing[:3])}{more}. Give borders that cover it."
        )
        yield Doubt(text, "borders")


def _contested(borders: Borders, surveys: Sequence[Survey]) -> Iterator[str]:
    """Name the contested areas in which a claimant's worst place over the threshold lies."""
    spots = [spot for each in surveys for spot in each.spots if spot.excess_db > 0]
    if areas := [a for s in spots for a in borders.only_claimed(s.code, s.lat_deg, s.lon_deg)]:
        yield f"Every claimant is judged over a contested area: {claims.listed(areas)}."


def _warnings(
    settings: Threshold, payload: Payload, cases: Sequence[Case], tested: FdpTest
) -> Iterator[str]:
    if cases and not settings.thresholds:
        yield "The thresholds are taken at second hand. Check them before you file."
    for row in (case.row for case in cases):
        if row.unread and not row.may_be_stricter:
            yield f"At {row.low_mhz:g}–{row.high_mhz:g} MHz, {row.unread}: not applied here."
        if row.note_9_db and not _states(settings, "note_9"):
            yield (
                f"Note 9 raises the threshold by {row.note_9_db:g} dB for some administrations. "
                "Only Finland is known to be among them; give the rest as note_9."
            )
        if row.fdp and not tested.links:
            yield "The FDP test was not made, since the study has no fixed link in the band."
    if payload.drawn:
        yield (
            "Outside a beam's last gain contour, its gain is taken as that contour's, which may "
            "name too many administrations."
        )
