"""Each earth station's coordination areas, and the administrations that they reach."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from geocoord.analyses.common import populations, station_warnings
from geocoord.analyses.common.ground.paths import paths_for
from geocoord.analyses.common.standing import Standing, standings
from geocoord.analyses.contours.ap7_area import links
from geocoord.analyses.contours.ap7_area.areas import Area, Subject, World, areas_of
from geocoord.analyses.contours.ap7_area.cases import blanks_of
from geocoord.core.propagation.ap7.limits import FREQUENCY_RANGE_MHZ
from geocoord.engine import regions
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.gateway import Gateway
from geocoord.study.methods.contours.ap7_area import Ap7Area
from geocoord.world.borders import Borders
from geocoord.world.terrain import Terrain

_Remarks = list[tuple[str, str]]


class _Middle(NamedTuple):
    """A MES population, as `standings` sees a station."""

    id: str
    lat_deg: float
    lon_deg: float
    administration: str | None


@dataclass(frozen=True)
class Findings:
    """What Appendix 7 finds.

    Attributes
    ----------
    areas
        The one with the greatest distance first.
    standings
        Of each station that has an area.
    """

    settings: Ap7Area
    world: World
    areas: list[Area]
    standings: list[Standing]
    doubts: list[Doubt]
    warnings: list[str]


def find(settings: Ap7Area, scene: Scene) -> Findings:
    """Work out the area of every station in each direction, and whom it has to consult."""
    stations = [
        *scene.select("gateway", settings.stations),
        *scene.select("mes_population", settings.stations),
    ]
    if not stations:
        raise InputError("it needs a gateway or a mes_population: add one to the study")
    files = scene.terrain_files()
    world = World(
        regions.borders(scene),
        regions.water(scene),
        Terrain(files) if files else None,
        paths_for(scene, settings.propagation) if settings.propagation else None,
    )
    remarks: _Remarks = []
    subjects = [s for each in stations if (s := _subject(settings, scene, each, remarks))]
    blanks = blanks_of(settings, (link for each in subjects for link in each.links))
    subjects = [replace(s, links=[replace(k, blanks=blanks) for k in s.links]) for s in subjects]
    found = scene.map(partial(areas_of, settings, world), subjects, "Coordination areas")
    areas = sorted((a for each in found for a in each), key=lambda a: -a.sheet.distance_km.max())
    remarks += [(area.link.station.id, text) for area in areas for text in area.remarks]
    used = {column.name for area in areas for column in area.cases.columns}
    warnings = [
        *station_warnings.merge_warnings([r for r in remarks if not isinstance(r[1], Doubt)]),
        *(f"No station is in the band of '{n}'." for n in settings.presets if n not in used),
    ]
    where = _standings(settings, world.borders, subjects, areas)
    return Findings(settings, world, areas, where, _doubts(remarks), warnings)


def _subject(
    settings: Ap7Area, scene: Scene, station: Gateway | MesPopulation, remarks: _Remarks
) -> Subject | None:
    """Return what can be examined of a station, and add to `remarks` what cannot."""

    def doubt(text: str, key: str) -> None:
        remarks.append((station.id, Doubt(text, key)))

    analysis, is_gateway = f"analysis.{settings.id}", isinstance(station, Gateway)
    downlink_key = f"gateway.{station.id}" if is_gateway else f"{analysis}.mes"
    downlink_key += ".rx_frequency_mhz"
    wanted, usable = links.links_of(settings, station), []
    if not wanted and settings.direction == "receiving":
        doubt("It has no receiving frequency, so it is left out. State one.", downlink_key)
    if settings.direction != "receiving" and not any(link.sends for link in wanted):
        text = "It states no uplink frequency or power, so only its receiving can be examined."
        remarks.append((station.id, text))
    low, high = FREQUENCY_RANGE_MHZ
    for link in wanted:
        if low <= link.frequency_mhz <= high:
            usable.append(link)
        else:
            doubt(
                f"Appendix 7 is for 100 MHz to 105 GHz, so its {link.direction} on "
                f"{link.frequency_mhz:g} MHz is left out. Check the frequency.",
                link.key("frequency_mhz") if link.sends else downlink_key,
            )
    if not usable:
        return None
    if isinstance(station, Gateway):
        # Without values of the study's own, the default is queried for being in no table.
        if settings.sending and usable[0].sends and "frequency_mhz" not in station.model_fields_set:
            text = f"It has no frequency, so {station.frequency_mhz:g} MHz is taken. State one."
            doubt(text, usable[0].key("frequency_mhz"))
        return Subject(usable)
    if station.area is None:
        text = (
            f"It has no service area, so it is left out. Give it one, or set {analysis}.stations."
        )
        doubt(text, usable[0].key("area"))
        return None
    if station.frequency_mhz is None and usable[0].sends:
        text = f"It has no frequency, so {links.MES_FREQUENCY_MHZ:g} MHz is taken. State one."
        doubt(text, usable[0].key("frequency_mhz"))
    return Subject(usable, populations.area_shape(scene, station.area))


def _doubts(remarks: _Remarks) -> list[Doubt]:
    """Return each distinct doubt once, with its stations and the first one's key."""
    alike: dict[str, list[tuple[str, Doubt]]] = {}
    for station, text in remarks:
        if isinstance(text, Doubt):
            alike.setdefault(text, []).append((station, text))
    return [Doubt(station_warnings.merge_warnings(r)[0], r[0][1].key) for r in alike.values()]


def _standings(
    settings: Ap7Area, borders: Borders, subjects: Sequence[Subject], areas: Sequence[Area]
) -> list[Standing]:
    features = [area.feature for area in areas]
    gateways = [s.links[0].station for s in subjects if s.service_area is None]
    ids = {gateway.id for gateway in gateways}
    theirs = [each for each in features if each.properties["station"] in ids]
    found = standings(borders, theirs, gateways) if gateways else []
    for subject in subjects:
        if subject.service_area is not None:
            found.append(_of_population(settings, borders, subject, areas))
    return found


def _of_population(
    settings: Ap7Area, borders: Borders, subject: Subject, areas: Sequence[Area]
) -> Standing:
    """A population is the administration's that is stated, or whose country alone it serves."""
    population, shape = subject.links[0].station, subject.service_area
    assert isinstance(population, MesPopulation)
    assert population.area is not None
    assert shape is not None
    features = [area.feature for area in areas if area.link.station.id == population.id]
    middle, home = shape.representative_point(), settings.mes.administration
    listed = [borders.find(code) for code in population.area.countries]
    served = {borders.administration(code) for code in listed or borders.reach(shape)}
    if home is not None:
        try:
            home = borders.find(home)
        except ValueError as error:
            raise InputError(f"mes.administration: {error}") from None
    # An area at sea that clips one country is not thereby that country's.
    elif len(served) == 1 and (
        listed or served == {*borders.administrations_at(middle.y, middle.x)[0]}
    ):
        (home,) = served
    if home is None:
        reached = {code for each in features for code in each.properties["countries"]}
        reached -= borders.places
        if reached:
            note = (
                "Its service area is not one country's, so every country that its area reaches "
                f"is listed, its own too. State analysis.{settings.id}.mes.administration."
            )
            return Standing(population.id, (), consult=tuple(sorted(reached)), notes=[note])
    (standing,) = standings(borders, features, [_Middle(population.id, middle.y, middle.x, home)])
    # The middle of a service area is no station, so nothing is said of where it lies.
    standing.border, standing.station_is_near = None, False
    standing.notes = [note for note in standing.notes if note.startswith("Its contour")]
    standing.stated = settings.mes.administration is not None
    if home and served and borders.administration(home) not in served:
        standing.notes.append(
            f"It is taken to belong to {borders.name(home)}, which it does not serve, so that "
            f"country is not listed. analysis.{settings.id}.mes.administration holds for every "
            "population of the analysis."
        )
    return standing
