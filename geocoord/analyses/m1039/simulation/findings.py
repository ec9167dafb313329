"""Run the trials of a MES population against its victims."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.common import populations
from geocoord.analyses.common.ground.paths import Paths
from geocoord.analyses.m1039 import judging, masks, service_area
from geocoord.analyses.m1039.miss_rate import System, miss_rate_of
from geocoord.analyses.m1039.simulation.margins import SiteRisk, by_site, deciding
from geocoord.analyses.m1039.simulation.placement import Victims, crowd_of, victims_of
from geocoord.analyses.m1039.simulation.risk_map import RiskMap, risk_map
from geocoord.core import sm1751
from geocoord.core.m1039 import channels
from geocoord.core.m1039.case import MOST_ACTIVE_MES, Case
from geocoord.core.m1039.interference import OUT_OF_RANGE, Interference, simulate
from geocoord.engine.judge import Assumed, Margin
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.quantities import Floats
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.methods.m1039.simulation import Simulation


class MarginLoss(NamedTuple):
    """SM.1751's loss for one share of the time. None is beyond what the trials resolve."""

    percent: float
    cn_db: float
    cni_db: float | None
    eml_db: float | None


class PlanCell(NamedTuple):
    """The trials for one cell of Tables 5 to 7."""

    case: Case
    trials: Interference


@dataclass(frozen=True)
class Findings:
    """What the trials gave.

    `trials` and `all_plans` are without channel avoidance; the other probabilities count the
    miss rate. `interval` is the 95 % one, `cni_below` goes with `trials.level_db`, and `sites`
    are in the order of `victims`. `placing` says where the MES are, and `notes` are the
    warnings and the doubts.
    """

    settings: Simulation
    case: Case
    area: BaseGeometry | None
    clustered: bool
    placing: str
    victims: Victims
    miss_rate: float
    trials: Interference
    probability: float
    interval: tuple[float, float]
    standard_error: float
    cni_below: Floats
    sites: Sequence[SiteRisk]
    margin_losses: Sequence[MarginLoss]
    all_plans: Sequence[PlanCell]
    risk: RiskMap | None
    mask: masks.MaskPoints
    margins: Sequence[Margin]
    assumed: Sequence[Assumed]
    notes: Sequence[str]


def find(settings: Simulation, scene: Scene) -> Findings:
    """Return the probability of interference, over all the victims and at each."""
    population = scene.item("mes_population", settings.interferer)
    spread = populations.spread_of(scene, population)
    case = _case(settings, population)
    crowd, placing = crowd_of(settings, population, spread)
    victims = victims_of(settings, scene, population, spread)
    miss = miss_rate_of(scene, settings, _system(settings, population, victims))
    miss_rate = miss.value

    trial = partial(
        simulate,
        crowd=crowd,
        sites=victims.sites,
        estimator=settings.estimator,
        relative_error=settings.relative_error,
        max_trials=settings.max_trials,
        seed=settings.seed,
    )
    found = trial(case, mapper=partial(scene.stream, label="Trials"))
    cni_below = found.cn_below + miss_rate * (found.cni_below - found.cn_below)
    lower, upper = found.interval
    places_deg = [s.lat_deg for s in victims.stations], [s.lon_deg for s in victims.stations]
    notes = [
        *_out_of_range(settings, population, victims),
        *service_area.doubts(scene, population, spread, *places_deg),
        *victims.notes,
        *map(_explained, found.warnings),
        *miss.notes,
    ]

    def in_area(small: populations.Spread) -> list[Margin]:
        denser, _ = crowd_of(settings, population, small)
        again = trial(case, crowd=denser, mapper=partial(scene.stream, label="Bad ends"))
        return judging.surely(deciding(settings, victims, again, miss_rate))

    all_plans = _all_plans(scene, case, trial) if settings.all_plans else []
    for cell, trials in all_plans:
        name = f"{cell.channel_khz:g} kHz, {cell.data_rate_kbps:g} kbit/s, {cell.selection}"
        notes += [f"{name}: {warning}" for warning in trials.warnings]

    risk = None
    if settings.map_cells and (spread.shape is not None or spread.people is not None):
        risk = risk_map(
            scene,
            case,
            crowd,
            spread,
            coverage_km=settings.coverage_km,
            miss_rate=miss_rate,
            cells=settings.map_cells,
            seed=settings.seed,
        )
    return Findings(
        settings=settings,
        case=case,
        area=spread.shape,
        clustered=spread.people is not None,
        placing=placing,
        victims=victims,
        miss_rate=miss_rate,
        trials=found,
        probability=miss_rate * found.probability,
        interval=(miss_rate * lower, miss_rate * upper),
        standard_error=miss_rate * found.standard_error,
        cni_below=cni_below,
        sites=by_site(settings, victims, found, miss_rate),
        margin_losses=_margin_losses(settings, found, cni_below),
        all_plans=all_plans,
        risk=risk,
        mask=masks.points_of(case.mask, _mask_points(settings, population)),
        margins=deciding(settings, victims, found, miss_rate),
        assumed=[
            *service_area.assumed(population, in_area),
            *miss.assumed(lambda rate: judging.surely(deciding(settings, victims, found, rate))),
        ],
        notes=notes,
    )


def hours_between(probability: float) -> float:
    """Return the mean time between events, in continuous use."""
    return channels.TRIAL_S / probability / 3600


def _case(settings: Simulation, population: MesPopulation) -> Case:
    if population.active > MOST_ACTIVE_MES:
        raise InputError(
            f"mes_population '{population.id}': the simulation takes at most {MOST_ACTIVE_MES} "
            "active terminals; lower 'active'"
        )
    return Case(
        channel_khz=settings.channel_khz,
        data_rate_kbps=settings.data_rate_kbps,
        selection=settings.selection,
        receiver_spread=settings.receiver_spread,
        band_khz=1000 * population.band_mhz,
        if_bandwidth_khz=settings.if_bandwidth_khz,
        noise_bandwidth_khz=settings.noise_bandwidth_khz,
        noise_temperature_k=settings.noise_temperature_k,
        protection_ratio_db=settings.protection_ratio_db,
        receiver_height_m=settings.receiver_height_m,
        receiver_gain_dbi=settings.receiver_gain_dbi,
        polarization_loss_db=settings.polarization_loss_db,
        active_mes=population.active,
        mes_eirp_w=10 ** (population.eirp_dbw / 10) if settings.mes_power == "population" else None,
        mes_height_m=population.height_m,
        mes_mask=masks.own_mask(_mask_points(settings, population)),
        time_percent=settings.time_percent,
    )


def _system(settings: Simulation, population: MesPopulation, victims: Victims) -> System:
    centre_mhz = population.frequency_mhz
    return System(
        frequencies_mhz={centre_mhz} if centre_mhz else {s.frequency_mhz for s in victims.stations},
        plans_khz={settings.channel_khz},
        band_mhz=population.band_mhz,
        interstitial=settings.selection == "interstitial",
        data_rate_kbps=settings.data_rate_kbps,
    )


def _mask_points(settings: Simulation, population: MesPopulation) -> Sequence[Sequence[float]]:
    """Return the analysis's own mask, or else the population's in the same form."""
    if settings.mes_mask or not (theirs := population.emission_mask):
        return settings.mes_mask
    centre = [] if theirs[0][0] == 0 else [(0.0, theirs[0][1])]
    return [(khz, 0.0 - db) for khz, db in (*centre, *theirs)]


def _out_of_range(settings: Simulation, population: MesPopulation, victims: Victims) -> list[Doubt]:
    """Return a doubt for each input that eq. (31) is not for, and that may understate the harm."""
    own, key = f"mes_population.{population.id}", f"analysis.{settings.id}"
    found = []
    if population.frequency_mhz:
        found += Paths().out_of_band(population.frequency_mhz, f"{own}.frequency_mhz")
    if not 1 <= settings.time_percent <= 50:
        text = f"Eq. (31) is for 1 to 50 % of the time, and not for {settings.time_percent:g} %."
        found.append(Doubt(text, f"{key}.time_percent"))
    heights = {f"{own}.height_m": population.height_m}
    if not victims.stations:
        heights[f"{key}.receiver_height_m"] = settings.receiver_height_m
    return found + [
        Doubt(f"Eq. (31) is for antennas of 1 m or more, and not for {height_m:g} m.", name)
        for name, height_m in heights.items()
        if height_m < 1
    ]


def _explained(warning: str) -> str:
    """Add to a warning of the distances of MES why it is no doubt."""
    if not warning.endswith(OUT_OF_RANGE):
        return warning
    return (
        f"{warning} That bars no pass: Annex 3 uses its own eq. (39) at every distance, which is "
        "the loss over a plane earth with nothing in the way."
    )


def _margin_losses(
    settings: Simulation, found: Interference, cni_below: Floats
) -> list[MarginLoss]:
    """Return SM.1751's loss at each objective that the trials can resolve."""
    levels_db = np.linspace(found.level_db[0], found.level_db[-1], 100_001)
    shares = [
        np.diff(np.interp(levels_db[:-1], found.level_db, below), prepend=0.0, append=1.0)
        for below in (found.cn_below, cni_below)
    ]
    # Plain trials say nothing of a share that fewer than ten of them would fill.
    smallest = max(cni_below[0], 10 / found.trials if found.estimator == "literal" else 0)
    losses = []
    for percent in settings.eml_percent:
        cn_db, cni_db = (
            round(float(sm1751.level_db(levels_db, percent, np.maximum(share, 0))), 2)
            for share in shares
        )
        after = (cni_db, round(cn_db - cni_db, 2)) if percent / 100 > smallest else (None, None)
        losses.append(MarginLoss(percent, cn_db, *after))
    return losses


def _all_plans(scene: Scene, case: Case, trial: partial[Interference]) -> list[PlanCell]:
    """Return this population's half of Tables 5 to 7."""
    standard = replace(case, if_bandwidth_khz=None, mes_eirp_w=None, mes_mask=None)
    cases = [
        replace(standard, channel_khz=plan, data_rate_kbps=rate, selection=selection)
        for selection, plan, rate in product(
            channels.SELECTIONS, channels.PLANS_KHZ, channels.RATES_KBPS
        )
    ]
    return list(map(PlanCell, cases, scene.map(trial, cases, "Plans and rates")))
