"""One station's coordination areas on the map: a piece of work for any worker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.common import consultation
from geocoord.analyses.common.ground.paths import Paths
from geocoord.analyses.common.ground.reach import Reach
from geocoord.analyses.contours.ap7_area import aerials, bad_ends, edges, overlay
from geocoord.analyses.contours.ap7_area.bad_ends import Guess
from geocoord.analyses.contours.ap7_area.cases import Cases, cases_of
from geocoord.analyses.contours.ap7_area.edges import Spot
from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.analyses.contours.ap7_area.sheets import Sheet, sheet_of
from geocoord.analyses.contours.ap7_area.surroundings import Surroundings
from geocoord.core.propagation import ap7
from geocoord.engine import regions
from geocoord.engine.result import Feature
from geocoord.geo import shapes
from geocoord.quantities import Floats
from geocoord.study.gateway import Gateway
from geocoord.study.methods.contours.ap7_area import Ap7Area
from geocoord.world.borders import Borders
from geocoord.world.terrain import Terrain
from geocoord.world.water import Water

CAVEAT = "This calculation has not been compared with the ITU's own program."


@dataclass(frozen=True)
class World:
    """What all stations share. `p452` is there when its contour is asked for."""

    borders: Borders
    water: Water
    terrain: Terrain | None
    p452: Paths | None


@dataclass(frozen=True)
class Subject:
    """One station's links, and its service area if it is a MES population."""

    links: Sequence[Link]
    service_area: BaseGeometry | None = None


@dataclass(frozen=True)
class Area:
    """One link's coordination area.

    Attributes
    ----------
    sheet, p452_reach
        From the gateway, or from the place on a service area's edge with the greatest distance.
    auxiliary
        By offset in dB.
    guesses
        Each assumption, with the codes of all that the area touches at its bad end; none if the
        area is no larger there.
    remarks
        Warnings and doubts, without the station's id.
    """

    link: Link
    cases: Cases
    sheet: Sheet
    feature: Feature
    auxiliary: dict[float, Feature]
    p452: Feature | None
    p452_reach: Reach | None
    guesses: list[tuple[Guess, set[str]]]
    remarks: list[str]


@dataclass(frozen=True)
class _Origin:
    """The places that a station's distances start from."""

    spots: list[Spot]
    places: list[Surroundings]
    service_area: BaseGeometry | None
    gap_km: float

    def outline(self, azimuth_deg: Floats, distances_km: Sequence[Floats]) -> BaseGeometry:
        parts = [
            shapes.contour(spot.lat_deg, spot.lon_deg, azimuth_deg, km + spot.jut_km(azimuth_deg))
            for spot, km in zip(self.spots, distances_km, strict=True)
        ]
        return parts[0] if self.service_area is None else shapes.union([self.service_area, *parts])


def areas_of(settings: Ap7Area, world: World, subject: Subject) -> list[Area]:
    """Return the area of each of a station's links."""
    try:
        origin = _origin(settings, world, subject)
        return [_area(settings, world, origin, link) for link in subject.links]
    except ValueError as error:
        raise ValueError(f"station '{subject.links[0].station.id}': {error}") from None


def _origin(settings: Ap7Area, world: World, subject: Subject) -> _Origin:
    station, azimuth_deg = subject.links[0].station, np.linspace(0, 360, settings.azimuths + 1)[:-1]
    if isinstance(station, Gateway):
        spots, gap_km = [Spot(station.lat_deg, station.lon_deg)], 0.0
        # A low beam, or a notch in the horizon, may fall between two even azimuths.
        more = [row[0] for row in station.horizon]
        if station.dish and station.dish.satellite_lon_deg is not None:
            beams = aerials.geostationary_beams_deg(station.dish, station.lat_deg, station.lon_deg)
            more.append(float(beams[0][beams[1].argmin()]))
        azimuth_deg = np.unique(np.append(azimuth_deg, more).round(2) % 360)
    else:
        assert subject.service_area is not None
        most = settings.mes.edge_points
        spots, gap_km = edges.spots_round(subject.service_area, most)
    places = [Surroundings(*spot[:2], azimuth_deg, world.terrain, world.water) for spot in spots]
    return _Origin(spots, places, subject.service_area, gap_km)


def _area(settings: Ap7Area, world: World, origin: _Origin, link: Link) -> Area:
    cases = cases_of(settings, link)
    offsets_db = sorted(set(settings.auxiliary_db), reverse=True) if cases.worked else []
    sheets = [sheet_of(link, cases, place, offsets_db) for place in origin.places]
    furthest = int(np.argmax([each.distance_km.max() for each in sheets]))
    sheet = sheets[furthest]
    remarks = [*cases.remarks, *sheet.aerial.remarks]
    remarks += [text for place in origin.places for text in place.remarks]
    remarks = list(dict.fromkeys(remarks))
    usual: dict[str, Any] = {
        "threshold": _threshold(sheet),
        "model": ap7.EDITION,
        "warnings": remarks,
    }

    def feature(azimuth_deg: Floats, km: Sequence[Floats], name: str, **about: Any) -> Feature:
        furthest_km, what = float(np.max(km)), f"{link.direction}{name and ', '}{name}"
        properties = consultation.contour_properties(
            settings,
            link.station.id,
            furthest_km,
            name=what.replace(", ", "/").replace(" ", ""),
            label=f"{link.station.id}, {what}: up to {furthest_km:.0f} km",
            direction=link.direction,
            frequency_mhz=link.frequency_mhz,
            complete=cases.complete,
            caveat=CAVEAT,
            **usual | about,
        )
        outline = origin.outline(azimuth_deg, km)
        return regions.describe(world.borders, "contour", [outline], [properties])[0]

    p452, reaches = None, _p452_reaches(settings, world, link, sheets, remarks)
    if reaches and world.p452 and max(each.max_km for each in reaches) > 0:
        notes = list(dict.fromkeys(text for each in reaches for text in each.warnings))
        km = [each.distance_km for each in reaches]
        p452 = feature(reaches[0].azimuth_deg, km, "P.452", model=world.p452.name, warnings=notes)
    azimuth_deg = sheet.azimuth_deg
    main = feature(azimuth_deg, [each.distance_km for each in sheets], "", auxiliary_db=0.0)
    after = [text for each in reaches for text in each.warnings]
    if p452 and (more := set(p452.properties["countries"]) - set(main.properties["countries"])):
        names = ", ".join(sorted(map(world.borders.name, more)))
        after.append(
            f"Its P.452 contour reaches {names}, beyond its {link.direction} area. P.452 sees "
            "the terrain, and not a horizon that is typed in."
        )
    return Area(
        link,
        cases,
        sheet,
        main,
        {
            dB: feature(
                azimuth_deg, [s.auxiliary_km[n] for s in sheets], f"{dB:g} dB", auxiliary_db=dB
            )
            for n, dB in enumerate(offsets_db)
        },
        p452,
        reaches[furthest] if reaches else None,
        list(_tried(settings, world, origin, link, cases, sheets)),
        [*remarks, *after],
    )


def _p452_reaches(
    settings: Ap7Area, world: World, link: Link, sheets: Sequence[Sheet], remarks: list[str]
) -> list[Reach]:
    paths = world.p452
    if paths is None or not sheets[0].worked:
        return []
    if beyond := paths.out_of_band(link.frequency_mhz, ""):
        remarks.append(f"{beyond[0]} It has no such contour.")
        return []
    # Only terrain repays more azimuths. Round a service area, the many places stand in for them.
    model, on_terrain = paths.medium.settings, paths.medium.terrain and len(sheets) == 1
    count = (
        model.azimuths if on_terrain or "azimuths" in model.model_fields_set else settings.azimuths
    )
    height_m = settings.terrestrial_height_m
    return [overlay.reach_of(paths, link, s, far_height_m=height_m, count=count) for s in sheets]


def _tried(
    settings: Ap7Area, world: World, origin: _Origin, link: Link, cases: Cases, sheets: list[Sheet]
) -> Iterator[tuple[Guess, set[str]]]:
    usual_km = np.array([each.distance_km for each in sheets])
    for guess in bad_ends.guesses(settings, link, cases, sheets[0], origin.gap_km):
        worse = cases_of(settings, guess.link)
        km = [sheet_of(guess.link, worse, place).distance_km for place in origin.places]
        if np.any(np.array(km) > usual_km):
            yield guess, world.borders.touched([origin.outline(sheets[0].azimuth_deg, km)])[0]
        else:
            yield guess, set()


def _threshold(sheet: Sheet) -> str:
    parts = [
        f"{each.case.interference_dbw:.1f} dBW"
        + (f" in {each.case.bandwidth_khz:g} kHz" if each.case.bandwidth_khz else "")
        + f" for {each.case.time_percent:g} % of the time"
        for each in sheet.worked
    ]
    return "; ".join(dict.fromkeys([*parts, *sheet.fixed_km])) or "the least distance alone"
