"""Earth to space: the I/N at a fixed receiver from the mobile earth stations round it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.common import populations
from geocoord.analyses.common.ground.medium import Medium
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.analyses.fixed import gain_tables, ground_paths
from geocoord.analyses.fixed.hops import Hop
from geocoord.analyses.fixed.interferers import NOTHING, Guess, Interferer, Part
from geocoord.core import coupling
from geocoord.core.fixed_link import uplink
from geocoord.core.fixed_link.histogram import Histogram
from geocoord.core.propagation import p2108
from geocoord.engine import digits
from geocoord.engine.result import Doubt, Working
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.geo import geodesy, shapes
from geocoord.quantities import Floats
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.fs_link import FsLink
from geocoord.study.methods.fixed.links import FixedLinkAnalysis
from geocoord.world.population import Population, around

_RINGS = 100
_SECTOR_DEG = 5.0
_AREA_POINTS = 20_000
_POINTS_TO_TRUST = 30
_HOPS_PER_PIECE = 4
_LN_PER_DB = math.log(10) / 10
# [ours] A small country or one spot beam: the bad end of a service area that is not stated.
_SMALL_AREA_KM2 = 100_000.0
# [ours] Terminals further away than this, and out of sight, cannot matter.
_FAR_ENOUGH_KM = 400.0
# [ours] The widest that an uplink band is likely to be.
_WIDE_BAND_MHZ = 35.0

_EQUATION = "I/N = Σ e.i.r.p.·coupling·G/(L(p)·feeder·N) over terminals on the air, L(p) from P.452"
_SENDING = (
    "[ours] Terminals send independently, so the number on the air in the link's channel is "
    "Poisson. Each may be on any carrier of the shared band, and no polarisation loss is taken."
)
_CLUTTER = (
    "Terminals among buildings have the terrestrial clutter loss of P.2108 §3.2, with its spread "
    "over locations. [ours] It is never a gain, and paths under 0.25 km have none."
)


@dataclass(frozen=True)
class Crowd:
    """A MES population on the map, with all that a worker needs.

    Attributes
    ----------
    in_clutter
        The share of the terminals that stands among buildings.
    shape
        The service area, when terminals are spread evenly over one.
    points
        Weighted places, or places drawn evenly from `shape`; None when terminals are all round.
    """

    population: MesPopulation
    medium: Medium
    activity: float
    nearest_km: float
    in_clutter: float
    area_km2: float
    shape: BaseGeometry | None
    points: Population | None


class EarthStations(Interferer):
    """A population of mobile earth stations."""

    direction = "Earth-to-space"

    def __init__(self, scene: Scene, settings: FixedLinkAnalysis, item: MesPopulation) -> None:
        self.id, self._scene, self._analysis = item.id, scene, settings.id
        self._key = f"mes_population.{item.id}"
        self.frequency_mhz, self.frequency_key = item.frequency_mhz, f"{self._key}.frequency_mhz"
        if settings.clutter_percent and item.height_m > p2108.CLUTTER_HEIGHTS_M["suburban"]:
            raise InputError(
                f"mes_population '{item.id}': at {item.height_m:g} m its antennas may be above "
                "the roofs, where P.2108 does not apply. Remove clutter_percent."
            )
        spread = populations.spread_of(scene, item)
        points, shape = spread.people, None if spread.people is not None else spread.shape
        if shape is not None:
            drawn = shapes.sample(shape, _AREA_POINTS, np.random.default_rng(0))
            points = Population(*drawn, np.ones(_AREA_POINTS))
        self._crowd = Crowd(
            population=item,
            medium=Medium.of(scene, settings.propagation),
            activity=settings.activity_percent / 100,
            nearest_km=settings.nearest_km,
            in_clutter=settings.clutter_percent / 100,
            area_km2=spread.area_km2,
            shape=shape,
            points=points,
        )
        self._source = spread.source
        self.warnings = [Doubt(text, f"{self._key}.file") for text in spread.warnings]
        if settings.clutter_percent and self._crowd.medium.terrain:
            self.warnings.append(
                "If the terrain's heights include buildings, as those of SRTM and Copernicus "
                "partly do, clutter_percent counts them twice."
            )

    def into(self, link: FsLink) -> coupling.Coupling:
        return _into(self._crowd.population, link)

    def band_doubts(self, link: FsLink) -> list[Doubt]:
        population = self._crowd.population
        if "band_mhz" in population.model_fields_set or self.into(link).same_channel.any():
            return []
        wide = population.model_copy(update={"band_mhz": _WIDE_BAND_MHZ})
        text = (
            f"The band of '{self.id}' is taken to be {population.band_mhz:g} MHz wide, and a wider "
            "one would take in a link's channel. State its band_mhz."
        )
        return [Doubt(text, f"{self._key}.band_mhz")] * bool(_into(wide, link).same_channel.any())

    def parts(self, hops: Sequence[Hop]) -> Iterator[Part]:
        return self._simulate(self._crowd, hops)

    def working(self, hops: Sequence[Hop]) -> Working:
        crowd = self._crowd
        sources, assumptions = [crowd.medium.label], [_SENDING, ground_paths.ASSUMPTION]
        if crowd.in_clutter:
            sources.append(p2108.EDITION)
            assumptions.append(_CLUTTER)
        assumptions += filter(None, [*crowd.medium.assumptions, self._source])
        return Working(sources, [_EQUATION], assumptions)

    def guesses(self, hops: Sequence[Hop]) -> list[Guess]:
        crowd = self._crowd
        found = ground_paths.climate_guesses(
            crowd.medium,
            self._analysis,
            hops,
            lambda medium, some: self._simulate(replace(crowd, medium=medium), some),
        )
        if crowd.points is not None or "service_area_km2" in crowd.population.model_fields_set:
            return found
        area = Guess(
            f"'{self.id}' has no service area, so its terminals are spread over M.1039's "
            f"{digits.number(crowd.area_km2 / 1e6)} million km².",
            f"all of them in {digits.number(_SMALL_AREA_KM2)} km²",
            f"{self._key}.service_area_km2",
            lambda some, _: self._simulate(replace(crowd, area_km2=_SMALL_AREA_KM2), some),
            "Give it an area, or state service_area_km2.",
        )
        return [area, *found]

    def _simulate(self, crowd: Crowd, hops: Sequence[Hop]) -> Iterator[Part]:
        pieces = [hops[i : i + _HOPS_PER_PIECE] for i in range(0, len(hops), _HOPS_PER_PIECE)]
        places_deg = [hop.lat_deg for hop in hops], [hop.lon_deg for hop in hops]
        omitted = populations.omitted_territories_at_each(
            self._scene, crowd.population, *places_deg
        )
        found = self._scene.stream(partial(_piece, crowd), pieces, f"Paths from {self.id}")
        for (ratio, warnings), doubts in zip(chain.from_iterable(found), omitted, strict=True):
            warnings = [*ground_paths.keyed(warnings, self._analysis), *doubts]
            yield Part(self.id, ratio, warnings=warnings)


def _into(population: MesPopulation, link: FsLink) -> coupling.Coupling:
    sent = population.frequency_mhz, population.band_mhz, population.bandwidth_khz
    taken = link.frequency_mhz, link.bandwidth_mhz, link.selectivity
    return _couple(*sent, population.emission_mask, taken)


@lru_cache(maxsize=256)
def _couple(
    centre_mhz: float | None,
    band_mhz: float,
    carrier_khz: float,
    mask: coupling.Points,
    channel: tuple[float, float, coupling.Points],
) -> coupling.Coupling:
    carrier = coupling.Band(centre_mhz or channel[0], carrier_khz / 1000, mask)
    return coupling.couple(coupling.carriers(carrier, band_mhz), coupling.Band(*channel))


def _piece(crowd: Crowd, hops: Sequence[Hop]) -> list[tuple[Histogram, list[str]]]:
    return [_at_receiver(crowd, hop) for hop in hops]


def _at_receiver(crowd: Crowd, hop: Hop) -> tuple[Histogram, list[str]]:
    population, range_km = crowd.population, crowd.medium.settings.range_km
    site = ground_paths.ends(crowd.medium, hop, population.height_m)
    ring_edges_km = np.geomspace(crowd.nearest_km, range_km, _RINGS + 1)
    ring_km = np.sqrt(ring_edges_km[1:] * ring_edges_km[:-1])
    sector_edges_deg = _sector_edges_deg(hop)
    share = _shares(crowd, hop, sector_edges_deg, ring_edges_km)
    warnings = _left_out(crowd, site, float(share.sum()))
    if not share.any():
        return NOTHING, warnings

    distance_km = np.union1d(crowd.medium.distances_km(site, range_km).round(6), ring_km.round(6))
    columns = np.searchsorted(distance_km, ring_km.round(6))
    used = share.any(axis=1)
    wanted = np.zeros((np.count_nonzero(used), distance_km.size), dtype=bool)
    wanted[:, columns] = share[used] > 0
    survey = crowd.medium.survey(
        site,
        azimuth_deg=(sector_edges_deg[1:] + sector_edges_deg[:-1])[used] / 2 % 360,
        distance_km=distance_km,
        time_percent=ground_paths.PERCENTS.tolist(),
        wanted=wanted,
    )

    tuned, chance = uplink.carriers_that_count(_into(population, hop.link).share)
    on_air = population.active * crowd.activity * chance * share.sum()
    power = 10 ** (population.eirp_dbw / 10) * hop.in_per_watt
    ratios = power * np.exp((survey.gain_dbi[wanted] - survey.loss_db[:, wanted]) * _LN_PER_DB)
    passed, passed_share = uplink.through_clutter(
        frequency_mhz=hop.link.frequency_mhz,
        distance_km=ring_km[np.nonzero(share)[1]],
        in_clutter=crowd.in_clutter,
    )
    weight = passed_share * share[share > 0]
    by_time = [
        uplink.poisson_crowd(uplink.product(Histogram.of(ratio * passed, weight), tuned), on_air)
        for ratio in ratios
    ]
    return Histogram.mixture(by_time, ground_paths.TIME_SHARES), [*warnings, *survey.warnings]


def _left_out(crowd: Crowd, site: Terminals, share_in_range: float) -> list[str]:
    """Say where the search range leaves out terminals that could matter."""
    id, range_km = crowd.population.id, crowd.medium.settings.range_km
    key, cure = "propagation.range_km", "Raise propagation.range_km."
    if share_in_range == 0:
        text = f"No terminal of '{id}' is within {range_km:g} km of the receiver."
        return [Doubt(f"{text} {cure}", key) if range_km < _FAR_ENOUGH_KM else text]
    sight_km = 4.12 * (math.sqrt(site.height_m) + math.sqrt(site.far_height_m))
    if range_km < sight_km and share_in_range < 0.98:
        text = (
            f"Terminals of '{id}' beyond {range_km:g} km are left out, though some may be in sight."
        )
        return [Doubt(f"{text} {cure}", key)]
    return []


def _sector_edges_deg(hop: Hop) -> Floats:
    """Return rising edges from the back of the antenna round to it again, finest in the beam."""
    turn_deg = np.arange(-180, 180 + _SECTOR_DEG, _SECTOR_DEG)
    width_deg = gain_tables.beamwidth_deg(hop.beam)
    if hop.beam.directional and width_deg < 6 * _SECTOR_DEG:
        fine_deg = width_deg * np.linspace(-2, 2, 25)
        turn_deg = np.union1d(turn_deg[np.abs(turn_deg) > fine_deg[-1]], fine_deg)
    return (hop.beam.azimuth_deg or 0.0) + turn_deg


def _shares(crowd: Crowd, hop: Hop, sector_edges_deg: Floats, ring_edges_km: Floats) -> Floats:
    """Return the share of all the terminals that stands in each (sector, ring)."""
    cell_km2 = np.outer(np.radians(np.diff(sector_edges_deg)) / 2, np.diff(ring_edges_km**2))
    if crowd.points is None:
        # A service area smaller than the search range is taken as a disc round the receiver.
        inside_km2 = np.diff(np.minimum(np.pi * ring_edges_km**2, crowd.area_km2))
        return np.outer(np.diff(sector_edges_deg) / 360, inside_km2) / crowd.area_km2

    nearest_km, range_km = ring_edges_km[[0, -1]]
    near = around(crowd.points, hop.lat_deg, hop.lon_deg, range_km, nearest_km=nearest_km)
    if crowd.shape is None:
        # A weighted point at the receiver still holds its people.
        least_km = (near.width_km == 0) * nearest_km
        near = replace(near, distance_km=np.maximum(near.distance_km, least_km))
    counted = near.binned(sector_edges_deg, ring_edges_km) / crowd.points.total
    if crowd.shape is None:
        return counted

    # Small cells hold too few drawn points, and large ones may hold a whole small service area.
    lat_deg, lon_deg = geodesy.forward(
        hop.lat_deg,
        hop.lon_deg,
        (sector_edges_deg[1:] + sector_edges_deg[:-1])[:, None] / 2,
        np.sqrt(ring_edges_km[1:] * ring_edges_km[:-1]),
    )
    shapely.prepare(crowd.shape)
    by_area = cell_km2 / crowd.area_km2
    tested = by_area * shapely.contains_xy(crowd.shape, lon_deg, lat_deg)
    return np.where(by_area * _AREA_POINTS > _POINTS_TO_TRUST, counted, tested)
