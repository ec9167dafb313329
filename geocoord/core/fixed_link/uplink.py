"""The summed interference from a crowd of earth stations that transmit independently."""

import math

import numpy as np

from geocoord.core.fixed_link.histogram import Histogram

# Sums are binned at about 0.2 dB, which makes each of them four times as quick.
_COARSEN = 1
# With so small a mean, three terminals at once are too rare to matter (under 2 in 10¹⁰).
_SMALL_MEAN = 1e-3


def poisson_crowd(one: Histogram, mean_active: float) -> Histogram:
    """Return the distribution of the total power when the number on the air is Poisson.

    A crowd is the sum of two independent crowds of half its size, so the distribution is built
    by doubling, and no terminal is drawn at random.

    Parameters
    ----------
    one : Histogram
        The power from one transmitting terminal, over the places where it may be.
    mean_active : float
        The mean number that transmit at the same time.
    """
    if not (math.isfinite(mean_active) and mean_active >= 0):
        raise ValueError("mean_active must be finite and not negative")
    doublings = max(0, math.ceil(math.log2(max(mean_active / _SMALL_MEAN, 1.0))))
    mean = mean_active / 2**doublings
    one = one.plus(Histogram.steady(0.0), coarsen=_COARSEN)
    # These weights keep the mean power exact.
    weights = np.array([1 - mean + mean**2 / 2, mean - mean**2, mean**2 / 2])
    two = one.plus(one, coarsen=_COARSEN)
    crowd = Histogram.mixture([Histogram.steady(0.0), one, two], weights)
    for _ in range(doublings):
        crowd = crowd.plus(crowd, coarsen=_COARSEN)
    return crowd
