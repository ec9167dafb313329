"""What the place gives a link: its ground heights, and its receiver's horizon."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geocoord.analyses.common.ground import footings, link_grounds
from geocoord.core.fixed_link import horizon
from geocoord.core.fixed_link.horizon import Horizon
from geocoord.engine import regions
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.geo import geodesy
from geocoord.study.fs_link import FsLink
from geocoord.study.methods.fixed.links import FixedLinkAnalysis
from geocoord.world.terrain import Terrain
from geocoord.world.water import Water

_HIGH_GROUND_M = 500.0
_AZIMUTHS_DEG = np.arange(360.0)
_DISTANCES_KM = np.geomspace(0.2, horizon.RANGE_KM, 120)
_ENDS = {"tx_ground_m": "transmitter", "rx_ground_m": "receiver"}

HORIZON = (
    "[ours] A receiver's horizon is that of the sea from its altitude, raised by any terrain "
    "within 150 km that casts a shadow of 20 dB. On a plateau with no terrain this lets in too "
    f"many satellites. Under 15° they are lifted by the refraction of {horizon.EDITION}."
)


@dataclass(frozen=True, eq=False)
class Ground:
    """The study's terrain and water; neither, on a smooth Earth."""

    terrain: Terrain | None = None
    water: Water | None = None

    @classmethod
    def of(cls, scene: Scene, settings: FixedLinkAnalysis) -> "Ground":
        """Open the study's terrain, if the analysis uses it."""
        files = scene.terrain_files() if settings.propagation.use_terrain else []
        return cls(Terrain(files), regions.water(scene)) if files else cls()

    def height_m(self, lat_deg: float, lon_deg: float) -> float | None:
        """Return the terrain's height at a place, if it has one."""
        (height_m,), _ = footings.heights_m([(lat_deg, lon_deg)], self.terrain, self.water)
        return height_m

    def under(self, link: FsLink) -> tuple[FsLink, list[str], list[str]]:
        """Return a link with both ground heights, where they came from, and any warnings."""
        found, queries = link_grounds.looked_up(link, self.terrain, self.water)
        heights_m, sources, warnings = (
            {},
            dict.fromkeys(_ENDS.values(), "stated"),
            list[str](queries),
        )
        for key, height_m in found.items():
            name = _ENDS[key]
            sources[name] = "assumed to be 0 m" if height_m is None else "from the terrain"
            if height_m is not None:
                heights_m[key] = height_m
            elif self.terrain or max(link.tx_ground_m, link.rx_ground_m) > _HIGH_GROUND_M:
                why = "the terrain has no height there" if self.terrain else "the other end is high"
                text = f"The {name}'s ground is taken as 0 m, though {why}. State {key}."
                warnings.append(Doubt(text, f"fs_link.{link.id}.{key}"))
        low_m, high_m = sorted([link.tx_ground_m, link.rx_ground_m])
        if set(sources.values()) == {"stated"} and low_m == 0 and high_m > _HIGH_GROUND_M:
            warnings.append(
                "The ground is at 0 m at one end and high at the other. If the 0 stands for "
                "unknown, give the height: it sets the antennas' elevation and the fading."
            )
        said = [f"The {name}'s ground height is {source}." for name, source in sources.items()]
        if len(set(sources.values())) == 1:
            said = [f"Ground heights are {sources['receiver']}."]
        return link.model_copy(update=heights_m) if heights_m else link, said, warnings


@lru_cache(maxsize=8)
def horizon_at(
    ground: Ground,
    lat_deg: float,
    lon_deg: float,
    *,
    ground_m: float,
    mast_m: float,
    wavelength_m: float,
) -> Horizon:
    """Return a receiver's horizon. Where the terrain has a gap, it hides nothing."""
    # An antenna that its stated ground would bury is stood on the terrain.
    foot_m = ground.height_m(lat_deg, lon_deg)
    ground_m = ground_m if foot_m is None else max(ground_m, foot_m)
    altitude_m, sea_deg = ground_m + mast_m, horizon.dip_deg(max(ground_m, 0) + mast_m)
    if ground.terrain is None:
        return Horizon((sea_deg,), altitude_m)
    lat, lon = geodesy.forward(lat_deg, lon_deg, _AZIMUTHS_DEG[:, None], _DISTANCES_KM)
    ridge_deg = horizon.ridge_deg(
        rise_m=ground.terrain.heights_m(lat, lon) - altitude_m,
        distance_km=_DISTANCES_KM,
        wavelength_m=wavelength_m,
    )
    return Horizon(tuple(np.maximum(ridge_deg, sea_deg).tolist()), altitude_m)
