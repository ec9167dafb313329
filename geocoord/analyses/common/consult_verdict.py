"""What an analysis hands to the judge when its question is who has to be asked."""

from collections.abc import Iterable, Sequence

from geocoord.analyses.common import consultation
from geocoord.analyses.common.standing import Standing
from geocoord.engine import digits
from geocoord.engine.judge import Margin
from geocoord.engine.result import Doubt
from geocoord.world.borders import Borders

_MOST_NAMED = 5


def margins(borders: Borders, found: Iterable[Standing]) -> list[Margin]:
    """Return a breach for each country that a station consults, or else its clear margin."""
    every = []
    for each in found:
        every += [
            Margin(
                f"{each.station} and {code}",
                -1.0,
                f"the contour of {each.station} reaches {borders.name(code)}",
                "consult",
            )
            for code in each.consult
        ] or [Margin(each.station, each.contour.km if each.contour else 0.0, breach="consult")]
    return every


def doubts(found: Iterable[Standing]) -> list[Doubt]:
    """Return each reason why the list of countries may be short."""
    return [Doubt(text, "borders") for text in consultation.border_doubts(found)]


def words(borders: Borders, found: Sequence[Standing]) -> str:
    """Return the sentence that names whom to consult, or says how near a contour comes."""
    if names := list(consultation.names_to_consult(borders, found).values()):
        if len(names) > _MOST_NAMED:
            return f"Consult {len(names)} countries."
        *rest, last = names
        return f"Consult {', '.join(rest)}{' and ' * bool(rest)}{last}."
    if any(each.antarctic for each in found):
        return "Only Antarctica is reached abroad, and it has no administration to consult."
    if not (gaps := [each.contour for each in found if each.contour]):
        return "No contour reaches another country."
    km, code = min(gaps)
    return (
        f"No contour reaches another country; the nearest stops {digits.km(km)} short of "
        f"{borders.name(code)}."
    )
