"""The same paths with whatever was assumed at its bad end, for a verdict to be tried against."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.ground.medium import NEAREST_KM, Medium
from geocoord.analyses.common.ground.models import air
from geocoord.analyses.common.ground.models.base import Block
from geocoord.analyses.common.ground.models.p1546 import WARM_LAT_DEG
from geocoord.analyses.common.ground.models.profiles import ProfileModel
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.reach import Reach
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.engine.judge import Assumed, Margin
from geocoord.geo import geodesy
from geocoord.quantities import Floats
from geocoord.study.propagation import Propagation
from geocoord.world import climate, p1546_curves
from geocoord.world.radials import Radials
from geocoord.world.water import Water

# [ours] A path is along the water when this share of it is. The quick look asks for less.
_WET_SHARE, _QUICK_WET_SHARE = 0.25, 0.1
# [ours] Water may carry a signal this many times as far as land does, and this much more.
_WATER_FACTOR, _WATER_EXTRA_KM = 4.0, 30.0
_DRY_DB = 999.0
_AZIMUTHS, _QUICK_AZIMUTHS, _QUICK_RINGS = 48, 36, 14
_SITES_AT_FIRST, _SITES_AT_ONCE = 10, 200
_KM_PER_DEG = np.radians(geodesy.MEAN_RADIUS_KM)
_STEPS_KM = np.concatenate(
    [
        [0, NEAREST_KM / 3, NEAREST_KM * 2 / 3],
        np.geomspace(NEAREST_KM, 1, 5, endpoint=False),
        np.geomspace(1, 2000, 80),
    ]
)


@dataclass(frozen=True)
class BadEnd:
    """What was assumed, the key that would settle it, and the paths at its bad end.

    `words` name the bad end and `cure` says what to do, as the judge has them.
    """

    sentence: str
    key: str
    paths: Paths
    words: str
    cure: str = ""

    def assumed(self, analysis: str, margins: Callable[[Paths], Iterable[Margin]]) -> Assumed:
        """Return it for the judge, given an analysis's id and its margins on any paths."""
        key = doubts.key_in(analysis, self.key)
        cure = self.cure or f"State {self.key} to settle it."
        return Assumed(self.sentence, self.words, key, lambda: margins(self.paths), cure)


def find(paths: Paths, sites: Sequence[Site], within_km: ArrayLike) -> list[BadEnd]:
    """Return the bad ends that could matter to some sites. See `Paths.bad_ends`."""
    medium = paths.medium
    if medium.worst or isinstance(paths, _AlsoOverWater) or not sites:
        return []
    km = np.broadcast_to(np.asarray(within_km, dtype=float), len(sites))
    worst = replace(paths, medium=replace(medium, worst=True))
    if isinstance(medium.model, ProfileModel):
        return _climate(medium.model.air, sites, km, worst)
    if medium.settings.model == "p1546":
        warm = [i for i, site in enumerate(sites) if abs(site.lat_deg) <= WARM_LAT_DEG]
        if "sea" in medium.settings.model_fields_set or not _any_wet(medium.water, sites, km, warm):
            return []
        text = "The sea is assumed to be cold, and at this latitude it may be warm."
        return [BadEnd(text, "propagation.sea", worst, "a warm sea")]
    if not _any_wet(medium.water, sites, km, range(len(sites))):
        return []
    wet = _over_water(medium)
    both = _AlsoOverWater(medium, paths.patterns, Paths(wet, paths.patterns))
    text = "Eq. (31) knows no sea, and there is water within reach."
    cure = f'Set {doubts.MODEL} to "{wet.settings.model}".'
    return [BadEnd(text, doubts.MODEL, both, f"{wet.model.edition} over the water", cure)]


def _climate(given: air.Air, sites: Sequence[Site], km: Floats, worst: Paths) -> list[BadEnd]:
    # At its bad end a contour may be twice as wide, so the middles of paths are within `km`.
    lat = np.array([site.lat_deg for site in sites])
    lat = np.clip(lat + np.linspace(-1, 1, 5)[:, None] * km / _KM_PER_DEG, -90, 90)
    highest = {key: climate.bad_end(key, lat).max() for key in given.assumed}
    keys = [key for key, value in highest.items() if value > getattr(given.settings, key)]
    if not keys:
        return []
    labels = {key: climate.QUANTITIES[key].label for key in keys}
    usual = " and ".join(f"{labels[key]} = {getattr(given.settings, key):g}" for key in keys)
    bad = " and ".join(f"{labels[key]} up to {highest[key]:g}" for key in keys)
    names = [f"propagation.{key}" for key in keys]
    cure = f"State {' and '.join(names)}, or load the ITU's maps with `geocoord climate`."
    words = f"{bad}, the world's highest at this latitude"
    return [BadEnd(f"The climate is assumed: {usual}.", names[0], worst, words, cure)]


def _over_water(medium: Medium) -> Medium:
    """Return P.1546, which Annex 1 of M.1039 prescribes, or P.1812 without its curves."""
    curves = p1546_curves.kept() if p1546_curves.path().is_file() else None
    chosen = {"model": "p1546" if curves else "p1812", "azimuths": _AZIMUTHS}
    given = {k: v for k, v in medium.settings.to_data().items() if k not in ("range_km", "step_m")}
    settings = Propagation(**given | chosen)
    maps = {} if curves else air.maps_for(settings)
    return _WaterOnly(settings, None, curves, medium.water, maps, worst=True)


def _any_wet(water: Water, sites: Sequence[Site], km: Floats, among: Sequence[int]) -> bool:
    # A few come first, since in a register one of those is usually wet.
    edges = [0, *range(_SITES_AT_FIRST, len(among), _SITES_AT_ONCE), len(among)]
    runs = (list(among[start:end]) for start, end in pairwise(edges) if end > start)
    return any(_wet(water, [sites[i] for i in run], km[run]).any() for run in runs)


def _wet(water: Water, sites: Sequence[Site], land_km: ArrayLike) -> NDArray[np.bool_]:
    """Return which sites may have a path along water, by a quick look on a flat map."""
    furthest_km = np.minimum(_WATER_FACTOR * np.asarray(land_km) + _WATER_EXTRA_KM, 1000)
    rings = np.geomspace(1 / 40, 1, _QUICK_RINGS)
    azimuth = np.linspace(0, 2 * np.pi, _QUICK_AZIMUTHS, endpoint=False)[:, None]
    deg = np.reshape(furthest_km, (-1, 1, 1)) * rings / _KM_PER_DEG
    lat0, lon0 = np.array([(s.lat_deg, s.lon_deg) for s in sites]).T[..., None, None]
    lat = np.clip(lat0 + deg * np.cos(azimuth), -90, 90)
    lon = lon0 + deg * np.sin(azimuth) / np.maximum(np.cos(np.radians((lat0 + lat) / 2)), 0.05)
    wet = ~water.is_land(lat, (lon + 180) % 360 - 180)
    share = np.cumsum(wet * np.diff(rings, prepend=0), axis=2) / rings
    return np.any(share >= _QUICK_WET_SHARE, axis=(1, 2))


class _WaterOnly(Medium):
    """A model for the paths along water alone, on coarse profiles. The rest carry nothing."""

    def distances_km(self, site: Terminals, range_km: float) -> Floats:
        return np.append(_STEPS_KM[: _STEPS_KM.searchsorted(range_km - 1e-4)], range_km)

    @property
    def may_skip(self) -> bool:
        return False

    def blocks(
        self,
        site: Terminals,
        ground: Radials,
        time_percent: Sequence[float],
        ends: NDArray[np.bool_],
    ) -> Iterator[tuple[Block, Floats | float, Floats, Floats]]:
        wet = ends & (ground.sea_km >= _WET_SHARE * ground.distance_km)
        yield from super().blocks(site, replace(ground, water=None), time_percent, wet)
        dry = Block(site, ground, slice(0, None), ends & ~wet)
        count = len(dry.at[0])
        yield dry, 0.0, np.zeros(count), np.full((len(time_percent), count), _DRY_DB)


@dataclass(frozen=True, eq=False)
class _AlsoOverWater(Paths):
    """Eq. (31), or the loss by `wet` wherever a path is along water and that loss is less."""

    wet: Paths = field(default_factory=Paths)

    @property
    def _dry(self) -> Paths:
        return Paths(self.medium, self.patterns)

    @property
    def name(self) -> str:
        return f"{self.medium.label}, and {self.wet.medium.model.edition} over water"

    @property
    def same_everywhere(self) -> bool:
        return False

    @property
    def sites_per_piece(self) -> int:
        return 100

    def reach(
        self,
        sites: Sequence[Site],
        *,
        loss_db: ArrayLike,
        other_height_m: ArrayLike,
        time_percent: float,
    ) -> list[Reach]:
        loss, other, _ = np.broadcast_arrays(loss_db, other_height_m, np.empty(len(sites)))
        found = self._dry.reach(
            sites, loss_db=loss, other_height_m=other, time_percent=time_percent
        )
        for start in range(0, len(sites), _SITES_AT_ONCE):
            run = slice(start, start + _SITES_AT_ONCE)
            wet = _wet(self.medium.water, sites[run], [each.max_km for each in found[run]])
            for i in (start + np.flatnonzero(wet)).tolist():
                case = [(time_percent, loss[i])]
                (found[i],) = self._widened([found[i]], sites[i], case, float(other[i]))
        return found

    def reaches(
        self, site: Site, cases: Sequence[tuple[float, float]], other_height_m: float
    ) -> list[Reach]:
        found = self._dry.reaches(site, cases, other_height_m)
        if not _wet(self.medium.water, [site], max(each.max_km for each in found)).item():
            return found
        return self._widened(found, site, cases, other_height_m)

    def loss_db(
        self,
        site: Site,
        *,
        lat_deg: ArrayLike,
        lon_deg: ArrayLike,
        other_height_m: float,
        time_percent: float,
    ) -> tuple[Floats, list[str]]:
        def by(paths: Paths, site: Site = site) -> tuple[Floats, list[str]]:
            return paths.loss_db(
                site,
                lat_deg=lat_deg,
                lon_deg=lon_deg,
                other_height_m=other_height_m,
                time_percent=time_percent,
            )

        loss_db, warnings = by(self._dry)
        moved, lower_db = self._in_band(site)
        return np.minimum(loss_db, by(self.wet, moved)[0] - lower_db), warnings

    def around(
        self, site: Site, *, radius_km: float, other_height_m: float, time_percent: float
    ) -> tuple[Floats, Floats, list[str]]:
        def by(paths: Paths, site: Site = site) -> tuple[Floats, Floats, list[str]]:
            return paths.around(
                site, radius_km=radius_km, other_height_m=other_height_m, time_percent=time_percent
            )

        if not _wet(self.medium.water, [site], radius_km / _WATER_FACTOR).item():
            return by(self._dry)
        moved, lower_db = self._in_band(site)
        km, wet_db, _ = by(self.wet, moved)
        fan = {"azimuths": _AZIMUTHS}
        alike = replace(self.medium, settings=self.medium.settings.model_copy(update=fan))
        dry_km, dry_db, warnings = by(Paths(alike, self.patterns))
        dry_db = np.array([np.interp(np.log(km), np.log(dry_km), row) for row in dry_db])
        return km, np.minimum(wet_db - lower_db, dry_db), warnings

    def _widened(
        self,
        found: list[Reach],
        site: Site,
        cases: Sequence[tuple[float, float]],
        other_height_m: float,
    ) -> list[Reach]:
        moved, lower_db = self._in_band(site)
        cases = [(percent, loss_db + lower_db) for percent, loss_db in cases]
        widened = []
        for dry, wet in zip(found, self.wet.reaches(moved, cases, other_height_m), strict=True):
            finer = dry if len(dry.distance_km) > len(wet.distance_km) else wet
            dry_km, wet_km = (
                np.interp(finer.azimuth_deg, each.azimuth_deg, each.distance_km, period=360)
                for each in (dry, wet)
            )
            warnings = list(dict.fromkeys([*dry.warnings, *wet.warnings]))
            widened.append(
                Reach(np.maximum(dry_km, wet_km), warnings, finer.offset_deg, wet.cut_off)
            )
        return widened

    def _in_band(self, site: Site) -> tuple[Site, float]:
        """Return a site moved up to the band of `wet`, and how much lower its own loss may be.

        Eq. (31) goes down to 20 MHz, and the models with a sea stop at 30. Over that stretch we
        take the loss to fall by 40 dB a decade, twice as fast as in free space [ours].
        """
        moved_mhz = max(site.frequency_mhz, self.wet.medium.model.frequency_range_mhz[0])
        lower_db = float(40 * np.log10(moved_mhz / site.frequency_mhz))
        return replace(site, frequency_mhz=moved_mhz), lower_db
