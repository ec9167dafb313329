"""The height of the ground that a station stands on, as the terrain gives it."""

import math
from collections.abc import Sequence

import numpy as np

from geocoord.analyses.common.ground.doubts import TERRAIN
from geocoord.engine.result import Doubt
from geocoord.world import radials, wetness
from geocoord.world.terrain import Gaps, Terrain
from geocoord.world.water import Water


def heights_m(
    places_deg: Sequence[tuple[float, float]], terrain: Terrain | None, water: Water | None
) -> tuple[list[float | None], list[Doubt]]:
    """Return the height at each (latitude, longitude) if it is known, and what is amiss with it.

    It is the height at which a profile starts: on water that is the surface, and not the bed.
    """
    if terrain is None or not places_deg:
        return [None] * len(places_deg), []
    lat, lon = np.array(places_deg, dtype=float).T
    gaps, water = Gaps(), water or Water.bundled()
    found = terrain.heights_m(lat, lon, gaps)
    for n in np.flatnonzero(wetness.is_wet(water, lat[None], lon[None])):
        here = radials.trace(lat[n], lon[n], np.zeros(1), np.zeros(1), terrain, water)
        found[n] = np.nan if here.guessed.item() else here.ground_m.item()
    queries = [Doubt(text, TERRAIN) for text in gaps.queries]
    return [None if math.isnan(each) else each for each in found.tolist()], queries
