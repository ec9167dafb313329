"""What terminals and gateways share: P.452's paths to a fixed receiver, through the year."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.ground.medium import Medium
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.analyses.fixed.hops import Hop
from geocoord.analyses.fixed.interferers import Guess, Part

# Each loss stands for the time up to the geometric middle of its neighbours. P.452 ends at 50 %.
PERCENTS = np.array([0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 20, 35, 50])
TIME_SHARES = np.diff(np.sqrt(PERCENTS[1:] * PERCENTS[:-1]), prepend=0, append=100)

ASSUMPTION = (
    "[ours] All paths from one population or gateway are enhanced together, at one percentage of "
    "the year, and independently of the wanted signal's fading. The other half of the time has "
    "the median loss."
)


def ends(medium: Medium, hop: Hop, far_height_m: float) -> Terminals:
    """Return a receiver as it stands, and the terminal at the far end of its paths."""
    place = hop.lat_deg, hop.lon_deg, hop.link.rx_height_m, hop.link.frequency_mhz
    # Ground that came from the terrain is under every profile already.
    ground_m = hop.ground_m if hop.ground_stated else None
    return medium.standing(Terminals(*place, far_height_m, hop.beam, ground_m))


def keyed(warnings: Sequence[str], analysis: str) -> list[str]:
    """Return a model's warnings, with the keys of its doubts as the study has them."""
    return [*doubts.among(warnings, analysis), *doubts.plain(warnings)]


def climate_guesses(
    medium: Medium,
    analysis: str,
    hops: Sequence[Hop],
    parts: Callable[[Medium, Sequence[Hop]], Iterable[Part]],
) -> list[Guess]:
    """Return what the paths to some hops assume, given the interference through any medium."""
    sites = [
        Site(hop.id, hop.lat_deg, hop.lon_deg, hop.link.rx_height_m, hop.link.frequency_mhz)
        for hop in hops
    ]

    def through(worst: Medium) -> Callable[[Sequence[Hop], Sequence[Part]], Iterable[Part]]:
        return lambda some, _: parts(worst, some)

    return [
        Guess(
            end.sentence,
            end.words,
            doubts.key_in(analysis, end.key),
            through(end.paths.medium),
            end.cure,
        )
        for end in Paths(medium).bad_ends(sites, medium.settings.range_km / 2)
    ]
