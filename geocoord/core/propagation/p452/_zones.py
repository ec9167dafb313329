"""The compiled tally of sea and land along a radial. Each point owns half-way to its neighbours."""

import numpy as np
from numpy.typing import NDArray

from geocoord.compiled import in_line
from geocoord.quantities import Floats

INLAND, SEA = 2, 3

#: Where the open run of one zone began, and that of land; the sea so far; the longest runs of land
#: and of inland; and where the sea was first and last met.
Runs = tuple[float, float, float, float, float, float, float]
NO_RUNS = (0.0, 0.0, 0.0, 0.0, 0.0, np.inf, -np.inf)


@in_line
def carried(runs: Runs, x: Floats, zones: NDArray[np.int8], reached: int, k: int) -> Runs:
    """Close each run that ends between the point `reached` and point `k`."""
    run_from, land_from, sea_km, longest_land, longest_inland, first_sea, last_sea = runs
    for i in range(np.uint64(reached), np.uint64(k)):
        if zones[i] == zones[i + np.uint64(1)]:
            continue
        edge = (x[i] + x[i + np.uint64(1)]) / 2
        if zones[i] == SEA:
            sea_km, first_sea = sea_km + edge - run_from, min(first_sea, run_from)
            land_from = last_sea = edge
        else:
            longest_land = max(longest_land, edge - land_from)
        if zones[i] == INLAND:
            longest_inland = max(longest_inland, edge - run_from)
        run_from = edge
    return run_from, land_from, sea_km, longest_land, longest_inland, first_sea, last_sea


@in_line
def of_path(runs: Runs, d: float, zone: int) -> tuple[float, float, float, float, float]:
    """Return ω, dtm, dlm, dct and dcr for the path that ends the open run, in a `zone`."""
    run_from, land_from, sea_km, longest_land, longest_inland, first_sea, last_sea = runs
    dlm = max(longest_inland, (d - run_from) * (zone == INLAND))
    if zone == SEA:
        omega = min((sea_km + d - run_from) / d, 1.0)
        return omega, longest_land, dlm, min(first_sea, run_from), 0.0
    return sea_km / d, max(longest_land, d - land_from), dlm, first_sea, d - last_sea
