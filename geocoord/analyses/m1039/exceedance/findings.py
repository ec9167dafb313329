"""Work out the exceedance at each base station, and the curves of the worst."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.common import populations, station_warnings
from geocoord.analyses.common.ground.paths import Paths, paths_for
from geocoord.analyses.m1039 import frequencies, judging, service_area, uplink
from geocoord.analyses.m1039.citations import ModelNotes, notes_of
from geocoord.analyses.m1039.exceedance import carriers, discs
from geocoord.analyses.m1039.uplink import stated
from geocoord.core.m1039 import annex2
from geocoord.engine import digits
from geocoord.engine.judge import Assumed, Margin
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene, batches
from geocoord.geo import shapes
from geocoord.quantities import Floats
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.land_mobile import BaseStation
from geocoord.study.methods.m1039.exceedance import Exceedance

# [ours] The bad end of Λ: Annex 2's load on each of the six uplink channels of Annex 3 §3.
_BUSY_CHANNELS = 6
_NEARLY_ALL = 0.999


@dataclass(frozen=True)
class Station:
    """The exceedance at a base station, from the share of the traffic that is inside its disc.

    It is 0 where no band is `shared`. There is a `margin` if there is an objective, and the
    station was examined: it shares a band, and has MES in its disc.
    """

    id: str
    disc: BaseGeometry
    exceedance_percent: float
    traffic_share: float
    one_carrier: float
    shared: bool
    margin: Margin | None

    @property
    def examined(self) -> bool:
        """Whether any MES could reach it."""
        return self.shared and self.traffic_share > 0


@dataclass(frozen=True)
class Findings:
    """Each base station in the study's order. The curves are those of the `worst`.

    `carriers_on` is the chance that 1, 2, … carriers are on, and `swept_percent` the exceedance
    at each traffic share of `swept_shares`. `notes` are the warnings and the doubts.
    """

    settings: Exceedance
    channels: int
    load: float
    stations: Sequence[Station]
    worst: Station
    distribution: annex2.Distribution
    carriers_on: Sequence[float]
    swept_shares: Floats
    swept_percent: Floats
    assumed: Sequence[Assumed]
    nothing_examined: Doubt
    model: ModelNotes
    assumptions: Sequence[str]
    notes: Sequence[str]


class _Outcome(NamedTuple):
    percent: float
    one_carrier: float
    reaches_rim: bool
    notes: Sequence[str]


@dataclass(frozen=True)
class _Case:
    """All that the exceedances follow from, so that a bad end is this with one thing replaced.

    `victims` and `share` are by station id. With `all_carriers` the sum goes on beyond Nt.
    """

    scene: Scene
    settings: Exceedance
    population: MesPopulation
    paths: Paths
    victims: dict[str, carriers.Victim]
    share: dict[str, float]
    channels: int
    load: float
    all_carriers: bool

    def outcomes(self, stations: Sequence[BaseStation]) -> list[_Outcome]:
        """Return the exceedance at some of the stations."""
        keys = [self.victims[s.id].key(self.paths) for s in stations]
        loads = [self.load * self.share[s.id] for s in stations]
        distinct: dict[object, BaseStation] = {}
        most: dict[object, float] = {}
        for key, station, load in zip(keys, stations, loads, strict=True):
            first = distinct.setdefault(key, station)
            most[first.id] = max(most.get(first.id, 0), load)
        runs = batches(list(distinct.values()), min(1 + self.paths.sites_per_piece // 3, 50))
        pieces = self.scene.map(
            partial(carriers.ladders, self.settings, self.population, self.paths, self.channels),
            (
                [(self.victims[s.id], most[s.id] if self.all_carriers else None) for s in run]
                for run in runs
            ),
            "Distributions",
        )
        found = dict(zip(distinct, chain.from_iterable(pieces), strict=True))
        return [
            _Outcome(self.percent(ladder, load), float(ladder.above_threshold[0]), rim, notes)
            for (ladder, rim, notes), load in zip((found[key] for key in keys), loads, strict=True)
        ]

    def percent(self, ladder: annex2.Ladder, load: float) -> float:
        """Return the exceedance at the load that is inside a disc."""
        if self.all_carriers:
            return 100 * ladder.exceedance(load)
        above = ladder.above_threshold[: self.settings.transmitters]
        return 100 * float(annex2.exceedance(above_threshold=above, load=load))

    def margins(self, stations: Sequence[BaseStation]) -> list[Margin]:
        """Return the margins of some of the stations, with every carrier counted."""
        found = zip(stations, replace(self, all_carriers=True).outcomes(stations), strict=True)
        return [_margin(self.settings, station.id, each.percent) for station, each in found]


def find(settings: Exceedance, scene: Scene) -> Findings:
    """Return each base station's exceedance, and the curves of the worst."""
    population = scene.item("mes_population", settings.interferer)
    paths = paths_for(scene, settings.propagation)
    every = scene.require("base_station", settings.victims)
    stations, left_out = frequencies.within_model(every, paths, [population])
    tunings = frequencies.tunings(population, [s.reception for s in stations])
    spread = populations.spread_of(scene, population)
    lat_deg, lon_deg = [s.lat_deg for s in stations], [s.lon_deg for s in stations]
    outlines = shapes.circles(lat_deg, lon_deg, settings.radius_km)
    circles = {s.id: outline for s, outline in zip(stations, outlines, strict=True)}
    channels = uplink.channels(settings, population, settings.spacing_khz)
    load = uplink.load(settings, population)
    case = _Case(
        scene,
        settings,
        population,
        paths,
        _victims(settings, scene, population, paths, spread, stations, tunings),
        _shares(settings, spread, circles),
        channels.value,
        load.value,
        stated(population, "active") and not {"load", "transmitters"} & settings.model_fields_set,
    )

    found, by_station = [], list[tuple[str, str]]()
    too_small = Doubt(
        f"One MES at the radius of {digits.km(settings.radius_km)} still exceeds the threshold, "
        "and those beyond are not counted. Raise radius_km.",
        f"analysis.{settings.id}.radius_km",
    )
    for station, tuning, outcome in zip(stations, tunings, case.outcomes(stations), strict=True):
        id, shared = station.id, not tuning.apart
        numbers = outcome.percent * shared, case.share[id], outcome.one_carrier * shared
        each = Station(id, circles[id], *numbers, shared, None)
        if each.examined:
            by_station += [(id, text) for text in outcome.notes]
            if settings.objective_percent is not None:
                each = replace(each, margin=_margin(settings, id, outcome.percent))
        if shared and outcome.reaches_rim and case.share[id] < _NEARLY_ALL:
            by_station.append((id, too_small))
        found.append(each)
    examined = [station for station, each in zip(stations, found, strict=True) if each.examined]
    empty = [s for s, each in zip(stations, found, strict=True) if each.shared > each.examined]
    by_station += [
        *((s.id, "None of the MES are within the radius, so the exceedance is 0.") for s in empty),
        *frequencies.notes(population, stations, tunings, so="its exceedance is 0"),
        *frequencies.other_direction(population, stations, tunings, mobiles_examined=False),
    ]
    worst = max(found, key=lambda each: (each.examined, each.exceedance_percent))
    curve, _, _ = carriers.distribution(
        settings, population, paths, case.channels, case.victims[worst.id]
    )
    swept = np.geomspace(min(1e-4, worst.traffic_share or 1), 1, 60)
    ladder = curve.for_many(case.load if case.all_carriers else 0)
    margins = [each.margin for each in found if each.margin]
    assumed, untried = _assumed(case, examined, circles, margins) if margins else ([], [])
    within = f"within {digits.km(settings.radius_km)} of a base station in their band"
    return Findings(
        settings=settings,
        channels=case.channels,
        load=case.load,
        stations=found,
        worst=worst,
        distribution=curve,
        carriers_on=[
            float(annex2.active_probability(load=case.load * worst.traffic_share, count=count))
            for count in range(1, settings.transmitters + 1)
        ],
        swept_shares=swept,
        swept_percent=np.array([case.percent(ladder, case.load * share) for share in swept]),
        assumed=assumed,
        nothing_examined=(
            service_area.elsewhere(population, within)
            if empty
            else frequencies.none_shared(population)
        ),
        model=notes_of(paths, stations),
        assumptions=[
            *channels.source,
            *load.source,
            *_assumptions(case, spread),
            *frequencies.assumptions(tunings),
        ],
        notes=[
            *station_warnings.merge_warnings(by_station),
            *left_out,
            *channels.notes,
            *load.notes,
            *_truncation(case, worst.traffic_share),
            *service_area.doubts(scene, population, spread, lat_deg, lon_deg),
            *service_area.mistaken_codes(population, empty),
            *untried,
        ],
    )


def _victims(
    settings: Exceedance,
    scene: Scene,
    population: MesPopulation,
    paths: Paths,
    spread: populations.Spread,
    stations: Sequence[BaseStation],
    tunings: Sequence[frequencies.Tuning],
) -> dict[str, carriers.Victim]:
    on_map = spread.shape is not None or spread.people is not None
    uneven = on_map or spread.area_km2 < np.pi * settings.radius_km**2
    victims = {}
    for done, (station, tuning) in enumerate(zip(stations, tunings, strict=True)):
        density = None
        if uneven and settings.spread == "population" and not tuning.apart:
            scene.report("Discs", done, len(stations))
            density = discs.density(spread, station, settings.radius_km)
        victim = carriers.victim_of(settings, population, paths, station, tuning, density)
        victims[station.id] = victim
    return victims


def _shares(
    settings: Exceedance, spread: populations.Spread, circles: dict[str, BaseGeometry]
) -> dict[str, float]:
    """Return the share of the system's traffic that is inside each disc."""
    if settings.traffic_share is not None:
        return dict.fromkeys(circles, settings.traffic_share)
    share = np.minimum(spread.share_inside(list(circles.values())) * settings.peak_factor, 1)
    return dict(zip(circles, share.tolist(), strict=True))


def _margin(settings: Exceedance, station: str, percent: float) -> Margin:
    words = f"the exceedance at {station} is {digits.percent(percent)}"
    return Margin(station, (settings.objective_percent or 0) - percent, words)


def _assumed(
    case: _Case,
    stations: Sequence[BaseStation],
    circles: dict[str, BaseGeometry],
    margins: Sequence[Margin],
) -> tuple[list[Assumed], list[Doubt]]:
    """Return each default that the answer may hang on, with the margins at its bad end."""
    settings, population = case.settings, case.population
    if any(each.spare < 0 for each in margins):
        return [], []

    def on_paths(paths: Paths) -> Iterator[list[Margin]]:
        return map(replace(case, paths=paths).margins, batches(stations, judging.STATIONS_PER_TRY))

    def in_area(spread: populations.Spread) -> list[Margin]:
        return replace(case, share=_shares(settings, spread, circles)).margins(stations)

    sites = [case.victims[s.id].site for s in stations]
    assumed, untried = judging.path_bad_ends(
        settings.id, case.paths, sites, settings.radius_km, margins, on_paths
    )
    if settings.traffic_share is None:
        assumed += service_area.assumed(population, in_area)
    own = f"mes_population.{population.id}"
    if not (stated(settings, "channels") or stated(population, "band_mhz")):
        fewer = replace(
            case, channels=uplink.channels_in(population.band_mhz, settings.spacing_khz)
        )
        assumed.append(
            Assumed(
                f"No band is stated, so the MES use the {case.channels} channels of Annex 2.",
                f"the {population.band_mhz:g} MHz band of Annex 3",
                f"{own}.band_mhz",
                partial(fewer.margins, stations),
            )
        )
    if not (stated(settings, "load") or stated(population, "active")):
        busier = replace(case, load=_BUSY_CHANNELS * case.load)
        assumed.append(
            Assumed(
                f"No activity is stated, so the load is Annex 2's {case.load:g} carriers.",
                f"that load on each of {_BUSY_CHANNELS} uplink channels",
                f"{own}.active",
                partial(busier.margins, stations),
                f"State {own}.active, or the analysis's load, to settle it.",
            )
        )
    if _left_out(case, max(case.share.values())) > 1e-6:
        assumed.append(
            Assumed(
                f"At most {digits.count(settings.transmitters, 'carrier')} are added up.",
                "every carrier counted",
                f"analysis.{settings.id}.transmitters",
                partial(case.margins, stations),
                "Raise transmitters.",
            )
        )
    return assumed, untried


def _assumptions(case: _Case, spread: populations.Spread) -> Iterator[str]:
    follows = any(each.density is not None for each in case.victims.values())
    if follows:
        yield "[ours] Within the radius the MES stand where their population has them."
    else:
        yield "Within the radius the MES are spread evenly, as in eq. (35)."
    if case.settings.traffic_share is None:
        yield spread.assumption
    elif follows and spread.source:
        yield spread.source
    if case.all_carriers:
        yield "[ours] The sum of eq. (38) goes on beyond Nt, over every number of carriers."
    if any(each.rejection != case.settings.rejection for each in case.victims.values()):
        yield (
            "[ours] The masks give the rejection at a station that states its selectivity or is "
            "outside the band, and lessen it for a wider channel or carrier than Annex 2's."
        )


def _left_out(case: _Case, share: float) -> float:
    """Return the share of the time in which more carriers are on than the sum takes in."""
    if case.all_carriers:
        return 0.0
    counts = range(case.settings.transmitters + 1)
    return 1 - sum(
        float(annex2.active_probability(load=case.load * share, count=n)) for n in counts
    )


def _truncation(case: _Case, share: float) -> list[str]:
    if (beyond := _left_out(case, share)) <= 0.01:
        return []
    return [
        f"More than {case.settings.transmitters} carriers are on for "
        f"{digits.percent(100 * beyond)} of the time, which the sum leaves out. Raise the number "
        "of transmitters."
    ]
