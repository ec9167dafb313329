"""Work out the distances and probabilities of each base station and its mobiles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from geocoord.analyses.common import consult_verdict, consultation, populations, station_warnings
from geocoord.analyses.common.ground.paths import Paths, paths_for
from geocoord.analyses.common.standing import Standing
from geocoord.analyses.m1039 import frequencies, judging, service_area, uplink
from geocoord.analyses.m1039.citations import ModelNotes, notes_of
from geocoord.analyses.m1039.coordination import budgets
from geocoord.analyses.m1039.coordination.chances import Chance, probabilities
from geocoord.analyses.m1039.coordination.distances import Contours, Distance, contours_of
from geocoord.analyses.m1039.coordination.gateways import GatewayPath, own_reach
from geocoord.analyses.m1039.miss_rate import System, miss_rate_of
from geocoord.core.m1039.channels import RASTER_KHZ
from geocoord.engine import regions
from geocoord.engine.judge import Assumed, Margin
from geocoord.engine.result import Doubt, Feature
from geocoord.engine.scene import Scene, batches
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.land_mobile import BaseStation
from geocoord.study.methods.m1039.coordination import Coordination
from geocoord.world.borders import Borders


@dataclass(frozen=True)
class Findings:
    """The distances and probabilities of every station.

    `contours` holds them all by interferer and symbol. Whom to consult follows from `mes_contours`,
    those of the receivers in the MES's band, and from the gateways' own. `widest` is hypothetical
    if there are no `mes_contours`. `chances` has the most likely first; `talking` and `waiting`
    are the worst of each mode. `notes` are the warnings and the doubts.
    """

    settings: Coordination
    population: MesPopulation
    contours: dict[tuple[str, str], list[Feature]]
    mes_contours: Sequence[Feature]
    gateway_contours: Sequence[Feature]
    widest: Feature
    standings: Sequence[Standing]
    distances: Sequence[Distance]
    gateway_paths: Sequence[GatewayPath]
    chances: Sequence[Chance]
    talking: Chance
    waiting: Chance
    channels: int
    miss_rate: float
    margins: Sequence[Margin]
    assumed: Sequence[Assumed]
    borders: Borders
    model: ModelNotes
    assumptions: Sequence[str]
    notes: Sequence[str]


def find(settings: Coordination, scene: Scene) -> Findings:
    """Return the distances, the probabilities and the countries to consult."""
    population = scene.item("mes_population", settings.interferer)
    every = scene.require("base_station", settings.victims)
    gateways = scene.select("gateway", settings.gateways)
    paths = paths_for(scene, settings.propagation, (station.antenna for station in every))
    stations, left_out = frequencies.within_model(every, paths, [population, *gateways])
    borders = regions.borders(scene)
    spread = populations.spread_of(scene, population)
    channels = uplink.channels(settings, population, RASTER_KHZ)
    at_bases = frequencies.tunings(population, [s.reception for s in stations])
    at_mobiles = frequencies.tunings(population, [s.mobile_reception for s in stations])
    rows = zip(stations, at_bases, at_mobiles, strict=True)
    in_band = [station for station, base, mobile in rows if not (base.apart and mobile.apart)]
    miss = miss_rate_of(scene, settings, _system(settings, population, in_band))
    chances_of = partial(probabilities, settings, population, channels=channels.value)

    def pieces(on: Paths, runs: list[list[BaseStation]], label: str) -> Iterator[Contours]:
        piece = partial(contours_of, settings, population, gateways, on, borders)
        return scene.stream(piece, runs, label)

    def limits(
        some: Sequence[BaseStation], part: Contours, over: populations.Spread, rate: float
    ) -> list[Margin]:
        if settings.max_probability is None:
            return []
        return _limits(settings, chances_of(some, part, over, miss_rate=rate))

    found = Contours()
    for part in pieces(paths, batches(stations, 1 + paths.sites_per_piece // 6), "Contours"):
        found.extend(part)
    own = own_reach(settings, paths, borders, gateways)
    chances = chances_of(stations, found, spread, miss_rate=miss.value)
    shared, standings = found.against(population.id), [*found.standings, *own.standings]
    margins = [*_clearances(borders, standings, found.gateways), *_limits(settings, chances)]

    def margins_on(worse: Paths) -> Iterator[list[Margin]]:
        wider = own_reach(settings, worse, borders, gateways)
        yield [*_clearances(borders, wider.standings, []), *judging.open_ends(wider.features)]
        runs = batches(stations, judging.STATIONS_PER_TRY // 3)
        for run, part in zip(runs, pieces(worse, runs, "Bad ends"), strict=True):
            yield [
                *_clearances(borders, part.standings, part.gateways),
                *judging.open_ends(part.against(population.id)),
                *limits(run, part, spread, miss.value),
            ]

    reach_km = _furthest_km([*shared, *own.features], found.gateways)
    sites = [*budgets.base_sites(stations), *map(budgets.gateway_site, gateways)]
    sites = [site for site in sites if site.id in reach_km]
    assumed, untried = judging.path_bad_ends(
        settings.id, paths, sites, [reach_km[site.id] for site in sites], margins, margins_on
    )
    if settings.max_probability is not None:
        assumed += service_area.assumed(
            population, lambda small: limits(stations, found, small, miss.value)
        )
        assumed += miss.assumed(partial(limits, stations, found, spread))
    return Findings(
        settings=settings,
        population=population,
        contours=found.features,
        mes_contours=shared,
        gateway_contours=own.features,
        widest=max(
            shared or found.against(population.id, hypothetical=True),
            key=lambda contour: contour.properties["max_distance_km"],
        ),
        standings=standings,
        distances=found.distances,
        gateway_paths=found.gateways,
        chances=chances,
        talking=next(chance for chance in chances if chance.symbol.endswith("cor")),
        waiting=next(chance for chance in chances if chance.symbol.endswith("i")),
        channels=channels.value,
        miss_rate=miss.value,
        margins=margins,
        assumed=assumed,
        borders=borders,
        model=notes_of(paths, [*stations, *gateways]),
        assumptions=[
            *channels.source,
            spread.assumption,
            *frequencies.assumptions(
                [*at_bases, *at_mobiles, *budgets.all_tunings(gateways, stations)]
            ),
        ],
        notes=[
            *station_warnings.merge_warnings(
                [
                    *found.notes,
                    *own.notes,
                    *_band_notes(population, stations, at_bases, at_mobiles),
                ]
            ),
            *_without_mes(population, in_band, chances),
            *consultation.border_warnings(standings),
            *consult_verdict.doubts(standings),
            *service_area.doubts(
                scene,
                population,
                spread,
                [s.lat_deg for s in in_band],
                [s.lon_deg for s in in_band],
            ),
            *channels.notes,
            *miss.notes,
            *left_out,
            *untried,
        ],
    )


def _system(
    settings: Coordination, population: MesPopulation, stations: Sequence[BaseStation]
) -> System:
    centre_mhz = population.frequency_mhz
    return System(
        frequencies_mhz={centre_mhz} if centre_mhz else {s.listens_mhz for s in stations},
        plans_khz={s.channel_khz for s in stations},
        band_mhz=population.band_mhz if uplink.stated(population, "band_mhz") else None,
        interstitial=True if settings.isolation_db else None,
    )


def _clearances(
    borders: Borders, standings: Sequence[Standing], paths: Sequence[GatewayPath]
) -> list[Margin]:
    """Return the margins of contours towards borders, and of gateways towards stations."""
    return [*consult_verdict.margins(borders, standings), *(p.margin for p in paths if p.shared)]


def _limits(settings: Coordination, chances: Sequence[Chance]) -> list[Margin]:
    """Return the margin of the worst probability, if the analysis limits it."""
    if (limit := settings.max_probability) is None:
        return []
    words = f"the probability of interference is {chances[0].words}"
    worst = Margin("the probability", limit - chances[0].probability, words)
    return [worst] if any(each.share_inside for each in chances) else []


def _furthest_km(contours: Sequence[Feature], paths: Sequence[GatewayPath]) -> dict[str, float]:
    """Return the greatest distance that bears on the verdict, by station and gateway."""
    pairs = [(each.properties["max_distance_km"], each.properties["station"]) for each in contours]
    pairs += [(path.needed_km, path.station) for path in paths if path.shared]
    return {id: km for km, id in sorted(pairs)}


def _band_notes(
    population: MesPopulation,
    stations: Sequence[BaseStation],
    at_bases: Sequence[frequencies.Tuning],
    at_mobiles: Sequence[frequencies.Tuning],
) -> list[tuple[str, str]]:
    note = partial(frequencies.notes, population, stations, so="those contours are hypothetical")
    return [*note(at_bases), *note(at_mobiles, who="Its mobiles receive")]


def _without_mes(
    population: MesPopulation, stations: Sequence[BaseStation], chances: Sequence[Chance]
) -> list[str]:
    """Return a warning about the stations with no MES in any contour, and a doubt if all are."""
    reached = {each.station for each in chances if each.share_inside}
    if not (empty := [station for station in stations if station.id not in reached]):
        return []
    text = "None of the MES are inside its contours, so its probability is 0."
    doubts: list[Doubt] = (
        [] if reached else [service_area.elsewhere(population, "inside a contour")]
    )
    return [
        station_warnings.about_stations(text, [station.id for station in empty]),
        *doubts,
        *service_area.mistaken_codes(population, empty),
    ]
