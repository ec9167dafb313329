"""Work out each base station's pfd contour, and the countries that it reaches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from geocoord.analyses.common import consult_verdict, consultation, station_warnings
from geocoord.analyses.common.ground.paths import Paths, Site, outlines, paths_for
from geocoord.analyses.common.standing import Standing, standings
from geocoord.analyses.m1039 import frequencies, judging, remote
from geocoord.analyses.m1039.citations import ModelNotes, notes_of
from geocoord.analyses.m1039.flux_density import eirp_in_reference_band_dbw
from geocoord.core.m1039 import annex2
from geocoord.engine import regions
from geocoord.engine.judge import Assumed, Margin
from geocoord.engine.result import Feature
from geocoord.engine.scene import Scene, batches
from geocoord.quantities import Floats
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.land_mobile import BaseStation
from geocoord.study.methods.m1039.pfd import PfdContour
from geocoord.world.borders import Borders

_MOST_PER_KEPT_PIECE = 150


@dataclass(frozen=True)
class Falloff:
    """The pfd of one MES against its distance, the greatest over some azimuths."""

    distance_km: Floats
    pfd_dbw_m2: Floats
    azimuths: int


@dataclass(frozen=True)
class Findings:
    """A contour for each base station, in their order.

    Those that are not `shared` are hypothetical, and have no standing. `furthest` is one of them
    only when all are, and `falloff` is its own. `notes` are the warnings and the doubts.
    """

    settings: PfdContour
    population: MesPopulation
    contours: Sequence[Feature]
    shared: Sequence[Feature]
    furthest: Feature
    falloff: Falloff
    standings: Sequence[Standing]
    margins: Sequence[Margin]
    assumed: Sequence[Assumed]
    borders: Borders
    model: ModelNotes
    assumptions: Sequence[str]
    notes: Sequence[str]


@dataclass(frozen=True)
class _Victim(Site):
    """A station's site without its antenna, with all else that its contour depends on."""

    administration: str | None = None
    rejection_db: float = 0.0
    apart: bool = False


_Row = tuple[str, float, float, float, float, None, float | None, str | None, float, bool]


class _Piece(NamedTuple):
    """Some stations' contours and standings, each warning with its station, and what is judged."""

    features: list[Feature]
    standings: list[Standing]
    notes: list[tuple[str, str]]
    margins: list[Margin]
    exposed: Sequence[_Victim] = ()


def find(settings: PfdContour, scene: Scene) -> Findings:
    """Return the contour of each base station, and the countries to consult."""
    population = scene.item("mes_population", settings.interferer)
    paths, borders = paths_for(scene, settings.propagation), regions.borders(scene)
    every = scene.require("base_station", settings.victims)
    stations, left_out = frequencies.within_model(every, paths, [population])
    tunings = frequencies.tunings(population, [s.reception for s in stations])
    rows = {s.id: _row(s, tuning) for s, tuning in zip(stations, tunings, strict=True)}
    size = paths.sites_per_piece
    if scene.keeps_pieces:  # so that little is done again when one station is edited
        size = min(size, _MOST_PER_KEPT_PIECE)
    pieces = scene.map(
        partial(_piece, settings, population, paths, borders),
        ([rows[s.id] for s in batch] for batch in batches(stations, size)),
        "Contours",
    )
    contours = [feature for piece in pieces for feature in piece.features]
    shared = [each for each in contours if "hypothetical" not in each.properties]
    found = [standing for piece in pieces for standing in piece.standings]
    furthest = max(shared or contours, key=lambda contour: contour.properties["max_distance_km"])
    worst, reach_km = (furthest.properties[key] for key in ("station", "max_distance_km"))

    exposed = [site for piece in pieces for site in piece.exposed]
    km = {each.properties["station"]: each.properties["max_distance_km"] for each in shared}

    def margins_on(worse: Paths) -> Iterator[list[Margin]]:
        task = partial(_margins, settings, population, worse, borders)
        return scene.stream(task, batches(exposed, judging.STATIONS_PER_TRY), "Bad ends")

    margins = [margin for piece in pieces for margin in piece.margins]
    assumed, untried = judging.path_bad_ends(
        settings.id, paths, exposed, [km[site.id] for site in exposed], margins, margins_on
    )
    by_station = [
        *(pair for piece in pieces for pair in piece.notes),
        *frequencies.notes(population, stations, tunings, so="its contour is hypothetical"),
        *frequencies.other_direction(population, stations, tunings, mobiles_examined=False),
    ]
    return Findings(
        settings=settings,
        population=population,
        contours=contours,
        shared=shared,
        furthest=furthest,
        falloff=_falloff(settings, population, paths, _Victim(*rows[worst]), reach_km),
        standings=found,
        margins=margins,
        assumed=assumed,
        borders=borders,
        model=notes_of(paths, stations),
        assumptions=frequencies.assumptions(tunings),
        notes=[
            *station_warnings.merge_warnings(by_station),
            *consultation.border_warnings(found),
            *consult_verdict.doubts(found),
            *left_out,
            *untried,
        ],
    )


def _row(s: BaseStation, tuning: frequencies.Tuning) -> _Row:
    """Return a `_Victim`'s values, which are several times quicker to make and to compare."""
    site = s.id, s.lat_deg, s.lon_deg, s.height_m, s.listens_mhz, None, s.ground_m
    return *site, s.administration, tuning.rejection_db, tuning.apart


def _needed_db(settings: PfdContour, population: MesPopulation, sites: Sequence[_Victim]) -> Floats:
    rejection_db = np.array([site.rejection_db for site in sites])
    return annex2.loss_for_pfd_db(
        pfd_dbw_m2=settings.threshold_dbw_m2,
        eirp_dbw=eirp_in_reference_band_dbw(population) - rejection_db,
        frequency_mhz=[site.frequency_mhz for site in sites],
        transmitters=settings.transmitters,
    )


def _exposed(
    settings: PfdContour,
    population: MesPopulation,
    paths: Paths,
    sites: list[_Victim],
    found: Sequence[Standing],
) -> list[_Victim]:
    """Return the sites whose contours a bad end might carry to a foreign border."""
    if not sites or not paths.same_everywhere:
        return sites
    least_db = remote.least_loss_db(
        distance_km=[remote.border_km(each) for each in found],
        frequency_mhz=[site.frequency_mhz for site in sites],
    )
    return list(compress(sites, least_db <= _needed_db(settings, population, sites)))


def _piece(
    settings: PfdContour,
    population: MesPopulation,
    paths: Paths,
    borders: Borders,
    rows: Sequence[_Row],
) -> _Piece:
    sites = [_Victim(*row) for row in rows]
    piece = _contours(settings, population, paths, borders, sites)
    shared = [site for site in sites if not site.apart]
    return piece._replace(exposed=_exposed(settings, population, paths, shared, piece.standings))


def _contours(
    settings: PfdContour,
    population: MesPopulation,
    paths: Paths,
    borders: Borders,
    sites: Sequence[_Victim],
) -> _Piece:
    reaches = paths.reach(
        sites,
        loss_db=_needed_db(settings, population, sites),
        other_height_m=population.height_m,
        time_percent=settings.time_percent,
    )
    threshold, model = f"{settings.threshold_dbw_m2:g} dB(W/m²)", paths.name
    about = []
    for site, reach in zip(sites, reaches, strict=True):
        properties = consultation.contour_properties(
            settings,
            site.id,
            reach.max_km,
            threshold=threshold,
            model=model,
            warnings=reach.warnings,
            threshold_dbw_m2=settings.threshold_dbw_m2,
            transmitters=settings.transmitters,
            time_percent=settings.time_percent,
            cut_off=reach.cut_off,
        )
        about.append(frequencies.marked(properties) if site.apart else properties)
    features = regions.describe(borders, "contour", outlines(sites, reaches), about)
    found = standings(
        borders,
        [each for each in features if "hypothetical" not in each.properties],
        [site for site in sites if not site.apart],
    )
    return _Piece(
        features,
        found,
        [
            (site.id, text)
            for site, reach in zip(sites, reaches, strict=True)
            for text in (() if site.apart else reach.warnings)
        ],
        consult_verdict.margins(borders, found),
    )


def _margins(
    settings: PfdContour,
    population: MesPopulation,
    paths: Paths,
    borders: Borders,
    sites: Sequence[_Victim],
) -> list[Margin]:
    piece = _contours(settings, population, paths, borders, sites)
    return [*piece.margins, *judging.open_ends(piece.features)]


def _falloff(
    settings: PfdContour, population: MesPopulation, paths: Paths, site: _Victim, reach_km: float
) -> Falloff:
    distance_km, loss_db, _ = paths.around(
        site,
        radius_km=max(2 * reach_km, 2),
        other_height_m=population.height_m,
        time_percent=settings.time_percent,
    )
    shown = np.flatnonzero(distance_km >= min(distance_km[-1] / 50, reach_km / 2 or 1))
    shown = shown[:: 1 + len(shown) // 200]
    pfd = annex2.pfd_dbw_m2(
        loss_db=loss_db.min(axis=0)[shown],
        eirp_dbw=eirp_in_reference_band_dbw(population) - site.rejection_db,
        frequency_mhz=site.frequency_mhz,
    )
    return Falloff(distance_km[shown], pfd, len(loss_db))
