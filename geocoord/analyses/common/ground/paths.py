"""Loss along the ground from a site, by the propagation model that an analysis chose."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.common.ground import beams, doubts
from geocoord.analyses.common.ground.beams import Beam
from geocoord.analyses.common.ground.fans import Fan, SparseFan
from geocoord.analyses.common.ground.medium import NEAREST_KM, Medium
from geocoord.analyses.common.ground.models import m1039 as formula
from geocoord.analyses.common.ground.reach import Reach, search
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.core.propagation import m1039
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.geo import geodesy, shapes
from geocoord.quantities import Floats
from geocoord.study.antenna import Antenna
from geocoord.study.propagation import Propagation

if TYPE_CHECKING:
    from geocoord.analyses.common.ground.bad_ends import BadEnd

_RINGS = 1500


@dataclass(frozen=True)
class Site:
    """The fixed end of some paths. Losses include its antenna's gain, or are basic without one.

    `ground_m` is its ground above sea level if the study states that, and otherwise None.
    """

    id: str
    lat_deg: float
    lon_deg: float
    height_m: float
    frequency_mhz: float
    antenna: Antenna | None = None
    ground_m: float | None = None


@dataclass(frozen=True, eq=False)
class Paths:
    """A propagation model, ready for use. It can be pickled.

    Of the warnings that it returns, `doubts.among` picks out those that bar a pass.
    """

    medium: Medium = field(default_factory=lambda: Medium(Propagation()))
    patterns: beams.Patterns = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The model and its edition, for exports."""
        return self.medium.label

    @property
    def same_everywhere(self) -> bool:
        """Whether a basic loss depends on the length of a path alone, and not on its place."""
        return self.medium.settings.model == "m1039"

    @property
    def sites_per_piece(self) -> int:
        """How many sites make a piece of work of about a second."""
        if self.same_everywhere:
            return 1000
        return 24 if self.medium.may_skip and not self.medium.terrain else 2

    @property
    def recommendations(self) -> Sequence[str]:
        """Those that the model adds to an analysis's own."""
        return () if self.same_everywhere else (self.medium.model.edition,)

    @property
    def equations(self) -> Sequence[str]:
        """The model in a line or two."""
        return self.medium.model.equations

    @property
    def assumptions(self) -> Sequence[str]:
        """How the model was applied."""
        return self.medium.assumptions

    def bad_ends(self, sites: Sequence[Site], within_km: ArrayLike = 200.0) -> list["BadEnd"]:
        """Return each assumption that could matter to some sites, with the paths at its bad end.

        A pass must hold on those paths too. `within_km` is how far this model's own answer
        reaches, for all sites or for each: a contour, a disc or the longest path.
        """
        from geocoord.analyses.common.ground import bad_ends

        return bad_ends.find(self, sites, within_km)

    def out_of_band(self, frequency_mhz: float, key: str) -> list[Doubt]:
        """Return a doubt on `key` if the model is not for a frequency. Its own paths refuse one."""
        (low, high), edition = self.medium.model.frequency_range_mhz, self.medium.model.edition
        if low <= frequency_mhz <= high:
            return []
        text = f"{edition} is for {low:g} to {high:g} MHz, and not for {frequency_mhz:g} MHz."
        return [Doubt(text, key)]

    def height_m(self, site: Site) -> float:
        """Return how high a site's antenna stands over a profile, as another's `other_height_m`."""
        if site.ground_m is None:
            return site.height_m
        return self.terminals(replace(site, antenna=None), 0.0).height_m

    def beam(self, site: Site) -> Beam | None:
        """Return a site's antenna as it stands."""
        if site.antenna is None:
            return None
        return beams.mounted(site.antenna, self.patterns, site.frequency_mhz)

    def peak_gain_dbi(self, antenna: Antenna) -> float:
        """Return the gain in an antenna's main beam; the highest, if its file has several bands."""
        file = self.patterns[antenna.file] if antenna.file else None
        if file is None or not file.has_gain:
            return antenna.gain_dbi
        return max(pattern.peak_gain_dbi for pattern in file.patterns)

    def terminals(self, site: Site, other_height_m: float) -> Terminals:
        """Return both ends of a site's paths."""
        place = site.lat_deg, site.lon_deg, site.height_m, site.frequency_mhz
        ends = Terminals(*place, float(other_height_m), self.beam(site), site.ground_m)
        with _naming(site):
            return self.medium.standing(ends)

    def reach(
        self,
        sites: Sequence[Site],
        *,
        loss_db: ArrayLike,
        other_height_m: ArrayLike,
        time_percent: float,
    ) -> list[Reach]:
        """Return, for each site, the outermost distances at which the loss is under `loss_db`.

        `loss_db` and `other_height_m` hold one value for all sites, or one for each.
        """
        loss, other, _ = np.broadcast_arrays(loss_db, other_height_m, np.empty(len(sites)))
        found: dict[int, Reach] = {}
        if self.same_everywhere:
            plain = [i for i, s in enumerate(sites) if not s.antenna or s.antenna.pattern == "omni"]
            # All at once. If one is refused, they are tried singly below, which names it.
            with suppress(ValueError):
                circles = self._circles(
                    [sites[i] for i in plain], loss[plain], other[plain], time_percent
                )
                found = dict(zip(plain, circles, strict=True))
        return [
            found.get(i) or self.reaches(site, [(time_percent, loss[i])], float(other[i]))[0]
            for i, site in enumerate(sites)
        ]

    def reaches(
        self, site: Site, cases: Sequence[tuple[float, float]], other_height_m: float
    ) -> list[Reach]:
        """Return one site's reach for each (time percentage, loss in dB), on common azimuths."""
        ends = self.terminals(site, other_height_m)
        notes = ends.beam.warnings if ends.beam else ()
        azimuth_deg = self._azimuths(ends)
        with _naming(site):
            if self.same_everywhere:
                gain_dbi = ends.gain_dbi(azimuth_deg)
                found = [_by_formula(ends, loss + gain_dbi, percent) for percent, loss in cases]
            else:
                found = search(self.medium, ends, cases, partial(_fan, self, site, other_height_m))
        offset_deg = float(azimuth_deg[0])
        return [replace(r, warnings=[*r.warnings, *notes], offset_deg=offset_deg) for r in found]

    def loss_db(
        self,
        site: Site,
        *,
        lat_deg: ArrayLike,
        lon_deg: ArrayLike,
        other_height_m: float,
        time_percent: float,
    ) -> tuple[Floats, list[str]]:
        """Return the loss from a site to some points, and any warnings."""
        km, azimuth_deg, _ = geodesy.inverse(site.lat_deg, site.lon_deg, lat_deg, lon_deg)
        ends = self.terminals(site, other_height_m)
        warnings: list[str] = []
        with _naming(site):
            if self.same_everywhere or not km.size:
                loss = formula.basic_db(ends, km, time_percent) if km.size else km
                gain_dbi = ends.gain_dbi(np.asarray(azimuth_deg))
            else:
                loss, gain_dbi, warnings = self.medium.towards(
                    ends,
                    azimuth_deg=np.ravel(azimuth_deg),
                    distance_km=np.ravel(km),
                    time_percent=time_percent,
                    radials=self.medium.settings.azimuths,
                )
        warnings += self.range_warnings(ends, km)
        warnings += ends.beam.warnings if ends.beam else ()
        return np.reshape(loss - gain_dbi, np.shape(km)), warnings

    def around(
        self, site: Site, *, radius_km: float, other_height_m: float, time_percent: float
    ) -> tuple[Floats, Floats, list[str]]:
        """Return rising distances up to `radius_km`, the loss[azimuth, distance], and warnings."""
        ends = self.terminals(site, other_height_m)
        azimuth_deg = self._azimuths(ends)
        notes = list(ends.beam.warnings) if ends.beam else []
        with _naming(site):
            if self.same_everywhere:
                count = 20_000 if len(azimuth_deg) == 1 else _RINGS
                distance_km = np.geomspace(radius_km * 1e-4, radius_km, count)
                loss = formula.basic_db(ends, distance_km, time_percent)
                notes += self.range_warnings(ends, radius_km)
                return distance_km, loss - ends.gain_dbi(azimuth_deg)[:, None], notes
            distance_km = np.geomspace(NEAREST_KM, max(radius_km, 2 * NEAREST_KM), _RINGS)
            azimuths, distances = np.meshgrid(azimuth_deg, distance_km, indexing="ij")
            loss, gain_dbi, warnings = self.medium.towards(
                ends,
                azimuth_deg=azimuths.ravel(),
                distance_km=distances.ravel(),
                time_percent=time_percent,
                radials=len(azimuth_deg),
            )
        return distance_km, (loss - gain_dbi).reshape(azimuths.shape), warnings + notes

    def range_warnings(self, ends: Terminals, distance_km: ArrayLike) -> list[str]:
        """Say where paths of these lengths are beyond the model's range."""
        if not np.size(distance_km):
            return []
        if self.same_everywhere:
            product = ends.height_m * ends.far_height_m
            return formula.range_warnings(distance_km, product, contour=False)
        model = self.medium.model
        if np.all(np.greater_equal(distance_km, model.nearest_km)):
            return []
        text = f"A path is under {model.nearest_km:g} km, where {model.edition} is extrapolated."
        return [Doubt(text, doubts.MODEL)]

    def _circles(
        self, sites: Sequence[Site], loss_db: Floats, other_height_m: Floats, time_percent: float
    ) -> list[Reach]:
        heights_m = np.array([self.height_m(site) for site in sites])
        distance_km = m1039.distance_km(
            loss_db=loss_db + [site.antenna.gain_dbi if site.antenna else 0.0 for site in sites],
            frequency_mhz=[site.frequency_mhz for site in sites],
            tx_height_m=heights_m,
            rx_height_m=other_height_m,
            time_percent=time_percent,
        )
        return [
            Reach(km, formula.range_warnings(km, product, contour=True))
            for km, product in zip(distance_km[:, None], heights_m * other_height_m, strict=True)
        ]

    def _azimuths(self, ends: Terminals) -> Floats:
        """Return evenly spaced azimuths, one of them along the main beam."""
        aim_deg = ends.beam.azimuth_deg if ends.beam and ends.beam.directional else None
        if aim_deg is None and self.same_everywhere:
            return np.zeros(1)
        count = self.medium.settings.azimuths
        return (aim_deg or 0.0) % (360 / count) + np.linspace(0, 360, count, endpoint=False)


def paths_for(scene: Scene, propagation: Propagation, antennas: Iterable[Antenna] = ()) -> Paths:
    """Return the chosen model, with the study's terrain if the model uses it.

    `antennas` are those that the sites will have, so that their pattern files are read.
    """
    return Paths(Medium.of(scene, propagation), beams.read_patterns(scene, antennas))


def outlines(sites: Sequence[Site], reaches: Sequence[Reach]) -> list[BaseGeometry]:
    """Return the shape of each reach round its site."""
    if all(len(reach.distance_km) == 1 for reach in reaches):
        lat_deg, lon_deg = [s.lat_deg for s in sites], [s.lon_deg for s in sites]
        return list(shapes.circles(lat_deg, lon_deg, [r.distance_km[0] for r in reaches]))
    return [
        shapes.circle(site.lat_deg, site.lon_deg, reach.max_km)
        if len(reach.distance_km) == 1
        else shapes.contour(site.lat_deg, site.lon_deg, reach.azimuth_deg, reach.distance_km)
        for site, reach in zip(sites, reaches, strict=True)
    ]


@contextmanager
def _naming(site: Site) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"station '{site.id}': {error}") from None


@lru_cache(maxsize=4)  # the budgets of M.1039 Annex 1 ask for the same paths in pairs
def _fan(
    paths: Paths, site: Site, other_height_m: float, percents: tuple[float, ...], range_km: float
) -> Fan:
    ends = paths.terminals(site, other_height_m)
    kind = SparseFan if paths.medium.may_skip else Fan
    return kind(paths.medium, ends, paths._azimuths(ends), percents, range_km)


def _by_formula(ends: Terminals, loss_db: Floats, time_percent: float) -> Reach:
    km = formula.distance_km(ends, loss_db, time_percent)
    return Reach(km, formula.range_warnings(km, ends.height_m * ends.far_height_m, contour=True))
