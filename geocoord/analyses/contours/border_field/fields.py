"""One station's field at places round it, and the most that it could be at a distance."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocoord.analyses.common.ground.medium import NEAREST_KM, Medium
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.survey import Survey
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.analyses.contours.border_field.lines import Places
from geocoord.core.propagation import p1812
from geocoord.geo import fans, geodesy
from geocoord.quantities import Floats
from geocoord.study.propagation import Propagation
from geocoord.world import radials, wetness
from geocoord.world.terrain import Gaps

DIPOLE_DBI = 2.15
FURTHEST_KM = 1000.0
#: [ours] Added to the field over open sea or flat land, for paths that mix the two.
GUARD_DB = 3.0

_CLOSEST_KM = 2 * NEAREST_KM
_TERRAIN_PATHS_AT_ONCE, _SMOOTH_PATHS_AT_ONCE = 96, 400
_RAYS, _RINGS = 240, 64
_HIGHEST_ANTENNA_M = 3000.0
_RANGE_KM = np.concatenate(
    [[0, NEAREST_KM / 3, NEAREST_KM * 2 / 3], np.geomspace(NEAREST_KM, FURTHEST_KM, 120)]
)


@dataclass(frozen=True)
class Ceiling:
    """The field of the main beam by distance: on flat land, at sea, and the most from there on."""

    land_dbuvm: Floats
    sea_dbuvm: Floats
    most_dbuvm: Floats

    def over_land(self, km: Floats) -> Floats:
        """Return the field over flat land."""
        return np.interp(
            np.log(np.maximum(km, _CLOSEST_KM)), np.log(_RANGE_KM[3:]), self.land_dbuvm
        )

    def sea_gain_db(self, km: Floats) -> Floats:
        """Return how much greater the field is over open sea."""
        return np.interp(km, _RANGE_KM[3:], np.maximum(self.sea_dbuvm - self.land_dbuvm, 0))

    def beyond(self, km: float) -> float:
        """Return the most that the field can be at a distance or further."""
        return float(np.interp(km, _RANGE_KM[3:], self.most_dbuvm))

    def reach_km(self, field_dbuvm: float) -> float:
        """Return a distance beyond which the field is under a level; inf if there is none."""
        under = self.most_dbuvm < field_dbuvm
        return float(_RANGE_KM[3:][under.argmax()]) if under.any() else np.inf


@dataclass(eq=False)
class Fields:
    """The field of a station that feeds `fed_dbw` to its antenna.

    Each answer has a row for `paths`, and one for `bad_paths` if there are any. What the paths
    had to say is gathered in `notes` and `gaps`, and the greatest field across a gap is kept.
    """

    paths: Paths
    bad_paths: Paths | None
    site: Site
    fed_dbw: float
    height_m: float
    time_percent: float
    notes: dict[str, None] = field(default_factory=dict)
    gaps: Gaps = field(default_factory=Gaps)
    past_a_gap_dbuvm: float = -np.inf
    _traced_km: float = 0.0

    @cached_property
    def ends(self) -> Terminals:
        """Both ends of its paths."""
        return self.paths.terminals(self.site, self.height_m)

    @property
    def on_terrain(self) -> bool:
        """Whether the paths follow terrain."""
        return self.paths.medium.terrain is not None

    @cached_property
    def peak_gain_dbi(self) -> float:
        """The gain in the main beam."""
        return self.ends.beam.peak_gain_dbi if self.ends.beam else 0.0

    @cached_property
    def lossless_dbuvm(self) -> float:
        """The field at no basic loss and no antenna gain."""
        erp_dbw, mhz = self.fed_dbw - DIPOLE_DBI, self.site.frequency_mhz
        if self.paths.medium.settings.model == "p1546":  # it rounds the constant its own way
            return float(139.3 + 20 * np.log10(mhz) + erp_dbw - 30)
        return float(p1812.field_dbuvm(loss_db=0, frequency_mhz=mhz, erp_dbw=erp_dbw))

    def in_sight(self, km: Floats) -> Floats:
        """Return a bound for any terrain: the main beam in free space, with the most focusing.

        P.452 and P.1812 focus by under 2.6 log(50/p) dB, and troposcatter could add 1.5 dB to
        that. P.1546 at sea adds under 2.38 log(50/p) dB. A spread over locations has no bound.
        """
        if self.paths.medium.settings.location_percent < 50:
            return np.full(km.shape, np.inf)
        free_db = 32.4 + 20 * np.log10(self.site.frequency_mhz * np.maximum(km, _CLOSEST_KM))
        focusing_db = 2.6 * np.log10(50 / self.time_percent) + 1.6
        return self.lossless_dbuvm + self.peak_gain_dbi - free_db + focusing_db

    def ceiling(self, *, worst: bool) -> Ceiling:
        """Return the field along open sea and flat land, to the north and to the south.

        With terrain, both ends stand on the highest ground round about, with nothing between.
        """
        given, ends = self.paths.medium, replace(self.ends, beam=None)
        if self.on_terrain:
            high_m, far_m = (
                min(own_m + self._highest_m, max(own_m, _HIGHEST_ANTENNA_M))
                for own_m in (ends.height_m, ends.far_height_m)
            )
            ends = replace(ends, height_m=high_m, far_height_m=far_m)
        most_db = self._flat_db(replace(given, terrain=None, worst=worst), ends)
        land_db, sea_db = most_db[0], most_db[2:].min(axis=0)
        if worst and given.settings.model == "m1039":  # it knows no sea
            over_sea = Medium(Propagation(model="p1812"), worst=True)
            in_band = replace(ends, frequency_mhz=max(ends.frequency_mhz, 30.0))
            most_db = np.minimum(most_db, self._flat_db(over_sea, in_band))
        start = self.lossless_dbuvm + self.peak_gain_dbi
        least_db = np.minimum.accumulate(most_db.min(axis=0)[::-1])[::-1]
        return Ceiling(start - land_db, start - sea_db, start - least_db + GUARD_DB)

    def wet_share(self, places: Places) -> Floats:
        """Return the most of the way to each place that may be water, by a fan of shared rays."""
        km, ray = np.abs(places), (np.angle(places) // (2 * np.pi / _RAYS)).astype(np.intp) % _RAYS
        used = np.bincount(ray, minlength=_RAYS) > 0
        used |= np.roll(used, 1)
        step_km = km.max() / _RINGS
        angle = (np.arange(_RINGS) + 0.5) * step_km / geodesy.MEAN_RADIUS_KM
        azimuth, lat = (
            np.flatnonzero(used)[:, None] * 2 * np.pi / _RAYS,
            np.radians(self.site.lat_deg),
        )
        north, east = np.sin(angle) * np.cos(azimuth), np.sin(angle) * np.sin(azimuth)
        up = np.sin(lat) * np.cos(angle) + np.cos(lat) * north
        turn = np.arctan2(east, np.cos(lat) * np.cos(angle) - np.sin(lat) * north)
        at = np.degrees(np.arcsin(up.clip(-1, 1))), self.site.lon_deg + np.degrees(turn)
        wet_km = np.zeros((_RAYS, _RINGS))
        wet_km[used] = step_km * np.cumsum(wetness.is_wet(self.paths.medium.water, *at), axis=1)
        ring = np.minimum(km // step_km, _RINGS - 1).astype(np.intp)
        most_km = np.maximum(wet_km[ray, ring], wet_km[(ray + 1) % _RAYS, ring])
        return np.minimum((most_km + step_km * (most_km > 0)) / np.maximum(km, _CLOSEST_KM), 1)

    def at(self, places: Places, *, bad: bool) -> Floats:
        """Return the field at many places, and with `bad`, that at the bad end too."""
        km = np.maximum(np.abs(places), _CLOSEST_KM)
        azimuth_deg = np.angle(places, deg=True) % 360
        work = self._on_samples if self.on_terrain else self._between_samples
        size = _TERRAIN_PATHS_AT_ONCE if self.on_terrain else _SMOOTH_PATHS_AT_ONCE
        found = np.empty((1 + bool(bad and self.bad_paths), len(km)))
        order = np.argsort(-km)
        for start in range(0, len(km), size):
            some = order[start : start + size]
            found[:, some] = work(azimuth_deg[some], km[some], bad)
        return found

    def exactly_at(self, places: Places) -> Floats:
        """Return the field at a few places, as a probe of each finds it."""
        km = np.maximum(np.abs(places), _CLOSEST_KM)
        azimuth_deg = np.angle(places, deg=True) % 360
        if not self.on_terrain:
            return self._on_samples(azimuth_deg, km)
        return np.hstack([self._on_samples(azimuth_deg[[i]], km[[i]]) for i in range(len(km))])

    def _samples_km(self, furthest_km: float) -> Floats:
        x = self.paths.medium.distances_km(self.ends, furthest_km)
        if self.on_terrain:
            return x
        # The coast is mapped once for each length of radial, so all are given the same length.
        self._traced_km = max(self._traced_km, furthest_km)
        return np.union1d(x, [self._traced_km])

    def _on_samples(self, azimuth_deg: Floats, km: Floats, bad: bool = True) -> Floats:
        km = km.round(6)
        x = np.union1d(self._samples_km(km.max()), km)
        return self._survey(azimuth_deg, km, x, x.searchsorted(km)[None], bad)[:, 0]

    def _between_samples(self, azimuth_deg: Floats, km: Floats, bad: bool) -> Floats:
        x = self._samples_km(km.max())
        far = x.searchsorted(km)
        found = self._survey(azimuth_deg, km, x, np.stack([far - 1, far]), bad)
        share = np.log(km / x[far - 1]) / np.log(x[far] / x[far - 1])
        return found[:, 0] + share * (found[:, 1] - found[:, 0])

    def _survey(
        self, azimuth_deg: Floats, km: Floats, x: Floats, columns: NDArray[np.intp], bad: bool
    ) -> Floats:
        """Return ``field[paths, sample, radial]`` at the samples ``columns[sample, radial]``."""
        at, percent = (np.arange(len(km)), columns), [self.time_percent]
        wanted = np.zeros((len(km), len(x)), bool)
        wanted[at] = True
        found = self.paths.medium.survey(
            self.ends, azimuth_deg=azimuth_deg, distance_km=x, time_percent=percent, wanted=wanted
        )
        net_db = [found.loss_db[0][at] - found.gain_dbi[at]]
        self._note(found, at, self.lossless_dbuvm - net_db[0])
        if bad and self.bad_paths and self.paths.same_everywhere:
            net_db.append(
                np.minimum(net_db[0], self._over_water_db(self.bad_paths, azimuth_deg, km))
            )
        elif bad and self.bad_paths:
            worst = self.bad_paths.medium.over(self.ends, found.ground, percent, wanted)
            net_db.append(worst.loss_db[0][at] - worst.gain_dbi[at])
        return self.lossless_dbuvm - np.array(net_db)

    def _over_water_db(self, paths: Paths, azimuth_deg: ArrayLike, km: Floats) -> Floats:
        lat, lon = geodesy.forward(self.site.lat_deg, self.site.lon_deg, azimuth_deg, km)
        return paths.loss_db(
            self.site,
            lat_deg=lat,
            lon_deg=lon,
            other_height_m=self.height_m,
            time_percent=self.time_percent,
        )[0]

    def _note(self, found: Survey, at: tuple[NDArray[np.intp], ...], dbuvm: Floats) -> None:
        self.notes |= dict.fromkeys(found.notes)
        if self.on_terrain:
            self.gaps.tiles |= found.ground.gaps.tiles
            self.gaps.voids = found.ground.gaps.voids | self.gaps.voids
            self.past_a_gap_dbuvm = dbuvm[found.past_a_gap[at]].max(initial=self.past_a_gap_dbuvm)

    @cached_property
    def _flat(self) -> radials.Radials:
        fan = self.site.lat_deg, self.site.lon_deg, np.array([0.0, 180, 0, 180]), _RANGE_KM
        level, sea = np.zeros((4, len(_RANGE_KM))), np.zeros((4, len(_RANGE_KM)), bool)
        sea[2:] = True
        return radials.Radials(*fan, *fans.along(*fan), level, sea, level > 0, Gaps(), True, None)

    def _flat_db(self, medium: Medium, ends: Terminals) -> Floats:
        wanted = np.zeros(self._flat.sea.shape, bool)
        wanted[:, 3:] = True
        return medium.over(ends, self._flat, [self.time_percent], wanted).loss_db[0, :, 3:]

    @cached_property
    def _highest_m(self) -> float:
        site, medium = self.site, self.paths.medium
        fan = np.arange(0.0, 360, 2), np.append(0, np.geomspace(0.5, 400, 200))
        ground = radials.trace(site.lat_deg, site.lon_deg, *fan, medium.terrain, medium.water)
        return float(np.ptp(np.append(ground.ground_m, 0)))
