"""The two ends of a path, and how high a station's antenna stands over its profile."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from geocoord.analyses.common.ground import footings
from geocoord.analyses.common.ground.beams import Beam
from geocoord.analyses.common.ground.doubts import TERRAIN
from geocoord.engine.result import Doubt
from geocoord.quantities import Floats
from geocoord.world.terrain import Terrain
from geocoord.world.water import Water

_LOWEST_M = 1.0
# Terrain files clip summits and count trees as ground, by up to about these heights [ours].
_CLIPPED_M, _TREES_M = 100.0, 30.0
_LAKESIDE_KM, _LEVEL_ERROR_M = 20.0, 10.0
# Rings of offsets, with north as the real part and east as the imaginary.
_AROUND_DEG = np.outer(
    np.exp(2j * np.pi * np.arange(16) / 16), np.geomspace(0.5, _LAKESIDE_KM, 8) / 111.2
)

ON_SMOOTH_EARTH = (
    "[ours] A stated ground height adds to the mast, as if the station stood on a lone hill "
    f"above the sea, or above a large lake within {_LAKESIDE_KM:g} km. On a plateau this "
    "overstates the reach."
)
ON_TERRAIN = (
    "[ours] An antenna stands at its stated ground height plus its mast, or else on the terrain."
)


@dataclass(frozen=True)
class Terminals:
    """A station, and the terminal that may stand anywhere round it.

    Attributes
    ----------
    ground_m
        The station's ground above sea level, if the study states it.
    foot_m, warnings
        Set by `standing`: the height at which its profiles start, and what was at odds.
    """

    lat_deg: float
    lon_deg: float
    height_m: float
    frequency_mhz: float
    far_height_m: float
    beam: Beam | None = None
    ground_m: float | None = None
    foot_m: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def minds_elevation(self) -> bool:
        """Whether the station's gain may depend on the elevation of a path."""
        return self.beam is not None and self.beam.antenna.pattern != "omni"

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats | float = 0.0) -> Floats:
        """Return the station's gain, which is 0 dBi without an antenna."""
        if self.beam is None:
            return np.zeros(azimuth_deg.shape)
        return self.beam.gain_dbi(azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)

    def standing(self, terrain: Terrain | None, water: Water) -> "Terminals":
        """Return these ends with a stated ground height taken into the station's `height_m`.

        The antenna is moved and the ground is not, since a pit or a spike at the start of a
        profile would cast a shadow that is not there.
        """
        stated_m = self.ground_m
        if stated_m is None:
            return self
        (foot_m,), _ = footings.heights_m([(self.lat_deg, self.lon_deg)], terrain, water)
        if foot_m is None:  # so there is nothing for the stated height to be at odds with
            foot_m = min(self._plain_m(stated_m, water), stated_m)
            height_m = self.height_m + stated_m - foot_m
            return replace(self, height_m=height_m, ground_m=None, foot_m=foot_m)
        height_m = self.height_m + stated_m - foot_m
        buried = height_m < min(_LOWEST_M, self.height_m)
        warnings: tuple[str, ...] = ()
        if buried or not -_TREES_M <= stated_m - foot_m <= _CLIPPED_M:
            text = (
                f"Its ground is stated as {stated_m:g} m, but the terrain there is at "
                f"{foot_m:.0f} m{', so its mast is stood on the terrain' if buried else ''}. "
                "Check its position, its ground height and the terrain."
            )
            warnings = (Doubt(text, TERRAIN) if stated_m < foot_m else text,)
        height_m = self.height_m if buried else height_m
        return replace(self, height_m=height_m, ground_m=None, foot_m=foot_m, warnings=warnings)

    def _plain_m(self, ground_m: float, water: Water) -> float:
        """Return the level of a smooth Earth here: the lowest water near by, or the sea's."""
        levels_m = _levels_near_m(self.lat_deg, self.lon_deg, water)
        below = levels_m[levels_m <= ground_m + _LEVEL_ERROR_M]
        return float(below.min()) if len(below) else 0.0


@lru_cache(maxsize=4096)  # each station of a batch is asked for once in every budget
def _levels_near_m(lat_deg: float, lon_deg: float, water: Water) -> Floats:
    """Return the levels of the water at some points round a place, by a look on a flat map."""
    lat = np.clip(lat_deg + _AROUND_DEG.real, -90, 90)
    lon = lon_deg + _AROUND_DEG.imag / max(np.cos(np.radians(lat_deg)), 0.01)
    wet = ~water.is_land(lat, lon)
    return water.level_m(lat[wet], lon[wet]) if wet.any() else np.empty(0)
