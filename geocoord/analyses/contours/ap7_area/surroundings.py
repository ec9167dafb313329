"""What lies round a place: the radio-climatic zones along each azimuth, and the horizon."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocoord.analyses.common.ground.beams import ray_elevation_deg
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.core.propagation.ap7 import mode1
from geocoord.core.propagation.ap7.limits import A1, A2, B, C
from geocoord.engine.result import Doubt
from geocoord.geo import seams
from geocoord.quantities import Floats
from geocoord.study.gateway import Gateway
from geocoord.world import radials, shores
from geocoord.world.terrain import Gaps, Terrain
from geocoord.world.water import Water

TYPED, FROM_TERRAIN, LEVEL = "typed in", "terrain", "level"

#: [ours] Rows of a typed horizon that are further apart say nothing of what lies between them.
WIDEST_GAP_DEG = 90.0

_SHORE_STEP_KM = 5
# [ours] The horizon is sought from 0.5 km, the least distance that eq. (23) takes: any nearer, a
# few metres of error in the terrain would pass for degrees of shielding.
_HORIZON_KM = np.concatenate([[0], np.arange(0.5, 10, 0.05), np.geomspace(10, 200, 300)])


class Horizon(NamedTuple):
    """The elevation and the distance of the horizon on each azimuth, and where they came from."""

    elevation_deg: Floats
    distance_km: Floats
    source: str


@dataclass(eq=False)
class Surroundings:
    """One place, with what has been worked out about it.

    Attributes
    ----------
    remarks
        Warnings and doubts about the terrain, as they arise.
    """

    lat_deg: float
    lon_deg: float
    azimuth_deg: Floats
    terrain: Terrain | None
    water: Water
    remarks: list[str] = field(default_factory=list)
    _paths: dict[float, mode1.Radials] = field(default_factory=dict)

    def paths(self, frequency_mhz: float) -> mode1.Radials:
        """Return the paths of mode (1)."""
        if frequency_mhz not in self._paths:
            self._paths[frequency_mhz] = mode1.Radials(
                self.zones, frequency_mhz=frequency_mhz, lat_deg=self.lat_deg
            )
        return self._paths[frequency_mhz]

    @cached_property
    def zones(self) -> NDArray[np.int8]:
        """The zone of each kilometre of each azimuth."""
        middles_km = np.append(0, np.arange(mode1.LONGEST_KM) + 0.5)
        ground = radials.trace(
            self.lat_deg, self.lon_deg, self.azimuth_deg, middles_km, None, self.water
        )
        lat, lon = ground.point_lat_deg[:, 1:], seams.wrap_lon(ground.point_lon_deg[:, 1:])
        wet = ground.sea[:, 1:].copy()
        on_lakes = np.flatnonzero(wet)[self.water.lake_index(lat[wet], lon[wet]) >= 0]
        wet.flat[on_lakes] = self.water.is_appendix_7_water(lat.flat[on_lakes], lon.flat[on_lakes])
        zones = np.where(self._coastal(lat, lon, ~wet), A1, A2).astype(np.int8)
        zones[wet] = np.where(_is_warm(lat[wet], lon[wet]), C, B)
        return zones

    def horizon(self, link: Link) -> Horizon:
        """Return a gateway's own horizon, or else the terrain's. A MES has a level one."""
        station, count = link.station, len(self.azimuth_deg)
        if isinstance(station, Gateway) and station.horizon:
            azimuth, *columns = np.array([(*row, 0.5)[:3] for row in station.horizon]).T
            angle, km = (np.interp(self.azimuth_deg, azimuth, y, period=360) for y in columns)
            for start_deg, width_deg in wide_gaps(station) if link.open_gaps else ():
                past_deg = (self.azimuth_deg - start_deg) % 360
                angle[(past_deg > 0) & (past_deg < width_deg) & (angle > 0)] = 0
            return Horizon(angle, km, TYPED)
        if isinstance(station, Gateway) and (seen := self._seen(station, link.raised_m)):
            return seen
        return Horizon(np.full(count, link.level_horizon_deg), np.full(count, np.nan), LEVEL)

    def _seen(self, station: Gateway, raised_m: float) -> Horizon | None:
        ground = self._profiles
        if ground is None:
            return None
        place = self.lat_deg, self.lon_deg, station.height_m, station.frequency_mhz
        ends = Terminals(*place, 0.0, ground_m=station.ground_m).standing(self.terrain, self.water)
        self.remarks += ends.warnings
        # Unknown ground is taken at sea level, where it shields least.
        heights_m = np.where(ground.guessed, np.minimum(ground.ground_m, 0), ground.ground_m)
        rise_m = heights_m[:, 1:] - heights_m[:, :1] - ends.height_m - raised_m
        angles = ray_elevation_deg(rise_m, _HORIZON_KM[1:])
        return Horizon(angles.max(axis=1), _HORIZON_KM[1:][angles.argmax(axis=1)], FROM_TERRAIN)

    @cached_property
    def _profiles(self) -> radials.Radials | None:
        if self.terrain is None:
            return None
        ground = radials.trace(
            self.lat_deg, self.lon_deg, self.azimuth_deg, _HORIZON_KM, self.terrain, self.water
        )
        if ground.guessed[:, 0].any():
            self.remarks.append("The terrain does not cover it, so its horizon is taken as level.")
            return None
        self._query(ground.gaps)
        if ground.guessed[:, _HORIZON_KM <= 20].any():
            self.remarks.append(
                "Terrain is missing within 20 km of it. That ground is taken at sea level, so "
                "more tiles may raise its horizon and shrink the area."
            )
        return ground

    def _coastal(self, lat: Floats, lon: Floats, land: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return the land that is near water, and is not known to stand high above it."""
        step, edge_km = _SHORE_STEP_KM, radials.COASTAL_KM
        # The distance changes no faster than the path, so most points need no search of their own.
        middle = np.s_[:, step // 2 :: step]
        wanted = land.reshape(len(land), -1, step).any(axis=2)
        rough_km, level_m = np.full(wanted.shape, np.inf), np.full(wanted.shape, np.nan)
        rough_km[wanted], level_m[wanted] = shores.nearest(
            self.water, lat[middle][wanted], lon[middle][wanted], edge_km + step / 2
        )
        km = rough_km.repeat(step, axis=1)
        unsure = land & (np.abs(km - edge_km) <= step / 2)
        km[unsure] = shores.nearest(self.water, lat[unsure], lon[unsure], edge_km)[0]
        coastal = land & (km <= edge_km)
        if self.terrain is not None:
            gaps = Gaps()
            heights_m = self.terrain.heights_m(lat[coastal], lon[coastal], gaps)
            above_m = heights_m - level_m.repeat(step, axis=1)[coastal]
            coastal[coastal] = ~(above_m > radials.COASTAL_M)
            self._query(gaps)
        return coastal

    def _query(self, gaps: Gaps) -> None:
        self.remarks += [Doubt(text, "terrain") for text in gaps.queries]


def wide_gaps(gateway: Gateway) -> list[tuple[float, float]]:
    """Return the first azimuth and the width of each wide gap between the rows of a horizon."""
    starts = np.unique([row[0] % 360 for row in gateway.horizon])
    widths = np.diff(starts, append=starts[0] + 360)
    return [(float(a), float(w)) for a, w in zip(starts, widths, strict=True) if w > WIDEST_GAP_DEG]


def _is_warm(lat: Floats, lon: Floats) -> NDArray[np.bool_]:
    """Return whether water is within 30° of the equator, or in the Mediterranean or Black Sea."""
    # From Gibraltar to the Caucasus, less the corner that holds the Bay of Biscay.
    inner_seas = (lon >= -5.6) & (lon <= 42) & (lat > 0) & (lat <= np.where(lon < 1, 42, 47.5))
    return (np.abs(lat) <= 30) | inner_seas
