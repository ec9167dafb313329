"""The paths round a site, and the furthest point of each radial that is under a level of loss."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geocoord.analyses.common.ground.medium import Medium
from geocoord.analyses.common.ground.models import air
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.core.propagation.p452 import FIRST_END, floors
from geocoord.quantities import Floats

Indices = NDArray[np.int64]

# A radial is first given this many nodes, or samples of terrain, and then more by a factor.
_FIRST_NODES, _FIRST_SAMPLES, _MORE_NODES = 12, 24, 3
# Near the site and far from it: the spacing of nodes on a smooth Earth, in km or as a share of the
# distance, and how far the loss between two may sag under their chord [ours].
_NEAR_SHARE, _NEAR_KM, _NEAR_SAG_DB = 0.3, 4.0, 1.0
_FAR_KM, _FAR_SAG_DB = 16.0, 0.5
# By here P.452 has blended ducting in, and this far from the horizon it has left sight behind.
_BLENDED_KM, _HORIZON_KM = 64.0, 8.0
# Beyond this latitude the cells of a climate map may be narrower than nodes are apart.
_POLAR_DEG = 75.0
_LEAST_KM_PER_DEG = 110.5
# Allowances in a floor: for a climate or a pattern between the points where it was looked at, and
# for the spread of P.1812 at 1 % of locations and 6 GHz.
_CLIMATE_MARGIN, _PATTERN_MARGIN_DB, _MOST_SPREAD_DB = 10.0, 1.0, 9.0


class Fan:
    """Works out every path along some radials."""

    def __init__(
        self,
        medium: Medium,
        site: Terminals,
        azimuth_deg: Floats,
        percents: Sequence[float],
        range_km: float,
    ) -> None:
        self.medium, self.site, self.percents = medium, medium.standing(site), percents
        self.ground = medium.trace(self.site, azimuth_deg, medium.distances_km(site, range_km))
        self.notes = medium.notes(self.site, self.ground)
        self.known: NDArray[np.bool_] = np.zeros(self.ground.sea.shape, bool)
        #: The loss less the gain by time, azimuth and distance, wherever it is `known`.
        self.net_db: Floats = np.empty((len(percents), *self.known.shape))

    def outermost_km(self, layers: Indices, levels_db: Floats) -> Floats:
        """Return, by case and radial, where the loss rises through a level for the last time.

        Each case has a place in `percents`, and a level.
        """
        x, last = self.ground.distance_km, self._last_under(layers, levels_db)
        km = np.zeros(last.shape)
        case, row = np.nonzero(last >= 0)
        near = last[case, row]
        far = np.minimum(near + 1, len(x) - 1)
        inner, outer = self.net_db[layers[case], row, near], self.net_db[layers[case], row, far]
        share = (levels_db[case] - inner) / np.where(outer > inner, outer - inner, np.inf)
        km[case, row] = x[near] * (x[far] / x[near]) ** share.clip(0, 1)
        return km

    def past_a_gap_db(self) -> Floats:
        """Return, by time, the least loss so far over ground that had to be guessed.

        After `outermost_km`, any that is still unknown lies inside one that is under the levels.
        """
        if not self.ground.guessed.any():
            return np.full(len(self.percents), np.inf)
        past = np.logical_or.accumulate(self.ground.guessed, axis=1) & self.known
        return self.net_db[:, past].min(axis=1, initial=np.inf)

    def _last_under(self, layers: Indices, levels_db: Floats) -> Indices:
        wanted = ~self.known
        wanted[:, :FIRST_END] = False
        self._work_out(wanted)
        under = self.net_db[layers, :, FIRST_END:] < levels_db[:, None, None]
        last = wanted.shape[1] - 1 - np.argmax(under[..., ::-1], axis=2)
        return np.where(under.any(axis=2), last, -1)

    def _work_out(self, wanted: NDArray[np.bool_]) -> None:
        for block, _, gain_dbi, loss_db in self.medium.blocks(
            self.site, self.ground, self.percents, wanted
        ):
            at = block.at[0] * wanted.shape[1] + block.at[1]
            for layer, values in zip(self.net_db, loss_db - gain_dbi, strict=True):
                layer[block.rows].put(at, values)
        self.known |= wanted


class SparseFan(Fan):
    """Works from the outside inwards, and only as far as each radial's last crossing.

    Over terrain it takes every sample on the way that is not too deep in shadow. On a smooth
    Earth P.452 and P.1812 change gently but for a few steps, so it takes some nodes, and what
    might be under a level between them.
    """

    def _last_under(self, layers: Indices, levels_db: Floats) -> Indices:
        from geocoord.analyses.common.ground import _planner

        last, count = np.full((len(layers), len(self.known)), -2, np.int64), _FIRST_NODES
        if self.ground.smooth:
            nodes, sag_db = self._smooth_nodes
        else:
            nodes = self._may_be_under(layers, levels_db)
            sag_db, count = np.zeros(self.known.shape[1]), _FIRST_SAMPLES
        nodes[..., :FIRST_END] = False
        resume = np.full_like(last, self.known.shape[1] - 1)
        while True:
            wanted = np.zeros_like(self.known)
            given = self.net_db, self.known, nodes, sag_db, layers, levels_db
            _planner.plan(*given, count, resume, last, wanted)
            if not wanted.any():
                return last
            self._work_out(wanted)
            count = min(count * _MORE_NODES, self.known.shape[1])

    def _may_be_under(self, layers: Indices, levels_db: Floats) -> NDArray[np.bool_]:
        """Return the samples over terrain whose floor is under each level, and the next of each."""
        ground, site = self.ground, self.site
        under = floors.may_be_under(
            loss_db=levels_db + self._most_gained_db,
            time_percent=np.take(self.percents, layers),
            distance_km=ground.distance_km,
            ground_m=ground.ground_m,
            sea=ground.sea,
            tx_height_m=site.height_m,
            rx_height_m=site.far_height_m,
            frequency_mhz=site.frequency_mhz,
            highest_delta_n=float(np.max(self._climate("delta_n"))) + _CLIMATE_MARGIN,
            highest_n0=float(np.max(self._climate("n0"))) + _CLIMATE_MARGIN,
            lowest_lat_deg=abs(site.lat_deg) - ground.distance_km[-1] / _LEAST_KM_PER_DEG,
        )
        under[..., 1:] |= under[..., :-1]
        if ground.guessed.any():
            under |= np.logical_or.accumulate(ground.guessed, axis=1)
        return under

    @cached_property
    def _most_gained_db(self) -> float:
        """The most that the antenna and the spread over locations take off a loss."""
        site, settings = self.site, self.medium.settings
        gain_db = site.beam.peak_gain_dbi if site.beam else 0.0
        if site.minds_elevation:  # a side lobe may be higher, if the size and gain are at odds
            around = site.gain_dbi(np.arange(0.0, 360, 2)[:, None], np.arange(-20.0, 21, 4))
            gain_db = max(gain_db, float(around.max())) + _PATTERN_MARGIN_DB
        spread = settings.model == "p1812" and settings.location_percent < 50
        return gain_db + _MOST_SPREAD_DB * spread

    @cached_property
    def _smooth_nodes(self) -> tuple[NDArray[np.bool_], Floats]:
        """The samples that cannot be skipped, and the sag for each sample that is."""
        from geocoord.analyses.common.ground import _planner

        ground, site, x = self.ground, self.site, self.ground.distance_km
        nodes = np.ones((1, *self.known.shape), bool)
        if self.medium.maps and abs(site.lat_deg) > _POLAR_DEG:
            return nodes, np.zeros(len(x))
        nearest_km, furthest_km = self._horizon_km()
        far = x > max(_BLENDED_KM, furthest_km)
        spacing_km = np.where(far, _FAR_KM, np.minimum(_NEAR_SHARE * x.clip(x[1]), _NEAR_KM))
        spans = np.diff(x, prepend=0) / spacing_km
        chosen = np.diff(np.floor(spans.cumsum()), prepend=0) > 0
        # Up to the horizon, a pattern in elevation may have any shape.
        chosen |= (x <= furthest_km) & ((x >= nearest_km) | site.minds_elevation)
        chosen[[FIRST_END, -1]] = True
        nodes[:] = chosen
        _planner.breaks(ground.sea, x, ground.point_lat_deg, x.searchsorted(x / 2), nodes[0])
        return nodes, np.where(far, _FAR_SAG_DB, _NEAR_SAG_DB) * spans

    def _climate(self, key: air.Key) -> Floats | float:
        """Return ΔN or N0 at points all over the fan."""
        lat, lon = self.ground.point_lat_deg[::4, ::16], self.ground.point_lon_deg[::4, ::16]
        return self.medium.refractivity.at(key, lat, lon)

    def _horizon_km(self) -> tuple[float, float]:
        """Return the distances between which the far terminal sinks out of sight."""
        roots = np.sqrt(self.site.height_m) + np.sqrt(self.site.far_height_m)
        delta_n = self._climate("delta_n")
        # Antennas are aimed over a 4/3 Earth, whose ΔN is 39.
        ends = min(np.min(delta_n), 39), max(np.max(delta_n), 40)
        low, high = roots * np.sqrt(6371 * 157 / (157 - np.array(ends)) / 500)
        return low - _HORIZON_KM / 2, high + _HORIZON_KM
