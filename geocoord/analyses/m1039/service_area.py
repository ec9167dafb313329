"""What may be amiss with a MES population's service area: its default size, or its place."""

from collections.abc import Callable, Iterable, Sequence

from numpy.typing import ArrayLike

from geocoord.analyses.common.populations import Spread, omitted_territories
from geocoord.engine import digits
from geocoord.engine.judge import Assumed, Margin
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.land_mobile import BaseStation
from geocoord.world import administrations
from geocoord.world.borders import Borders

# [ours] The bad end of a service area that is not stated.
SMALLEST_KM2 = 100_000.0


def assumed(
    population: MesPopulation, margins: Callable[[Spread], Iterable[Margin]]
) -> list[Assumed]:
    """Return the default service area for the judge, if the population rests on it."""
    if population.area or population.file or "service_area_km2" in population.model_fields_set:
        return []
    key = f"mes_population.{population.id}.area"
    return [
        Assumed(
            f"'{population.id}' has no service area, so its terminals are spread over the "
            f"{digits.number(population.service_area_km2)} km² beam of M.1039.",
            f"them all in {digits.number(SMALLEST_KM2)} km², as of a small country",
            key,
            lambda: margins(Spread(None, SMALLEST_KM2, None)),
            f"State {key} or its service_area_km2 to settle it.",
        )
    ]


def doubts(
    scene: Scene, population: MesPopulation, spread: Spread, lat_deg: ArrayLike, lon_deg: ArrayLike
) -> list[Doubt]:
    """Return a doubt for each place without MES that may have some, given where receivers are."""
    return [
        *(Doubt(text, f"mes_population.{population.id}.file") for text in spread.warnings),
        *omitted_territories(scene, population, lat_deg, lon_deg),
    ]


def elsewhere(population: MesPopulation, where: str) -> Doubt:
    """Return why nothing was examined when no MES is near any station, as `where` says."""
    return Doubt(
        f"None of the MES of '{population.id}' are {where}, so no interference was examined. "
        "Check its service area and the stations' positions.",
        f"mes_population.{population.id}.area",
    )


def mistaken_codes(population: MesPopulation, without_mes: Sequence[BaseStation]) -> list[Doubt]:
    """Return a doubt for each country code whose ITU meaning is where a station has no MES."""
    codes = [code.upper() for code in population.area.countries] if population.area else []
    twofold = [code for code in codes if administrations.collision(code)]
    if not (twofold and without_mes):
        return []
    lat_deg, lon_deg = zip(*((s.lat_deg, s.lon_deg) for s in without_mes), strict=True)
    there = {code for each in Borders.bundled().codes_at(lat_deg, lon_deg) for code in each}
    return [
        Doubt(administrations.collision(code), f"mes_population.{population.id}.area.countries")
        for code in twofold
        if administrations.from_itu_symbol(code) in there
    ]
