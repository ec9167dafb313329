"""Where each station stands towards the borders: whose it is, and whom its contours reach."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely

from geocoord.engine.result import Feature
from geocoord.geo.geodesy import MEAN_RADIUS_KM
from geocoord.world import administrations, claims
from geocoord.world.borders import Borders

_KM_PER_DEG = float(np.radians(MEAN_RADIUS_KM))
_STATE_IT = "State its administration."
_NO_SIDE = "Every claimant counts as a country there, which implies no position on its status."
ANTARCTIC = (
    "Its contour reaches Antarctica, which has no administration to consult. A station there "
    "answers to the administration that operates it, which the borders cannot name."
)


class Gap(NamedTuple):
    """The distance to the nearest foreign territory, its sea included, and whose that is."""

    km: float
    code: str


@dataclass(slots=True)
class Standing:
    """What the borders say of one station and its contours.

    Attributes
    ----------
    homes
        Its administration: the `stated` one, or else each that the map gives. There is none on
        the high seas, and several in a contested place; then every country counts as foreign.
    consult
        The foreign countries and territories that its contours reach, by their own codes, and
        every foreign claimant of a contested area that they reach.
    antarctic
        Its contours reach Antarctica, where there is nobody to consult.
    border, contour
        From the station, and from the nearest of its contours: 0 km once inside. None where
        nothing is foreign, or there is no contour.
    station_is_near
        The station is within the borders' error of a foreign one.
    nearly, barely
        The countries that its contours miss, and that they reach, by less than that error.
    notes, doubts
        Sentences about the station, without its id. A doubt means that `consult` may be short.
    """

    station: str
    homes: tuple[str, ...]
    stated: bool = False
    consult: tuple[str, ...] = ()
    antarctic: bool = False
    border: Gap | None = None
    contour: Gap | None = None
    station_is_near: bool = False
    nearly: tuple[str, ...] = ()
    barely: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def contour_is_near(self) -> bool:
        """Whether the borders' error could add a country to `consult`, or take one from it."""
        return bool(self.nearly or self.barely)


def standings(
    borders: Borders, features: Iterable[Feature], stations: Sequence[Any]
) -> list[Standing]:
    """Return the standing of each station, in order. Call it once for many stations.

    Parameters
    ----------
    features
        Contours from `regions.describe`, each with its station's id under ``station``. A station
        may have several, or none.
    stations
        Anything with ``id``, ``lat_deg``, ``lon_deg`` and, if it can state one, ``administration``.
    """
    lat, lon = np.array([(s.lat_deg, s.lon_deg) for s in stations]).reshape(-1, 2).T
    mapped = borders.administrations_at(lat, lon)
    found = [_home(borders, *pair) for pair in zip(stations, mapped, strict=True)]
    of_homes = {homes: borders.not_foreign(homes) for homes in {s.homes for s in found}}
    own = [of_homes[s.homes] for s in found]
    distances_km, codes = borders.nearest(lat, lon, own)
    for standing, km, code in zip(found, distances_km.tolist(), codes, strict=True):
        if code is not None:
            standing.border = Gap(round(km, 3), code)
            standing.station_is_near = 0 < km <= borders.error_km
            if standing.station_is_near and not standing.stated and standing.homes:
                standing.doubts.append(
                    f"It is within the borders' error ({borders.error_km:g} km) of "
                    f"{borders.name(code)}, and may be on the other side. {_STATE_IT}"
                )

    row_of = {standing.station: row for row, standing in enumerate(found)}
    contours = [(row_of[f.properties["station"]], f) for f in features if not f.geometry.is_empty]
    for row, feature in contours:
        reached = {*found[row].consult, *feature.properties["countries"]}
        found[row].consult = tuple(sorted(reached - own[row]))
        found[row].antarctic |= administrations.ANTARCTICA in reached
    _say_what_is_contested(borders, found, borders.claims_at(lat, lon), contours)
    for standing in found:
        if standing.consult:
            nearest = standing.border.code if standing.border else ""
            standing.contour = Gap(
                0.0, nearest if nearest in standing.consult else standing.consult[0]
            )

    # Measure to what is not reached; after a near miss, to what is left, until none is near.
    pending = [pair for pair in contours if not found[pair[0]].consult]
    reaching = [pair for pair in contours if found[pair[0]].consult and borders.error_km]
    around = borders.touched(_boxes([each.geometry for _, each in reaching], borders.error_km))
    pending += [
        pair
        for pair, codes in zip(reaching, around, strict=True)
        if (others := codes - own[pair[0]] - set(found[pair[0]].consult))
        and others & borders.touched([_grown(pair[1].geometry, borders.error_km)])[0]
    ]
    while pending:
        rows = [row for row, _ in pending]
        ignored = [own[row].union(found[row].consult, found[row].nearly) for row in rows]
        outlines = [feature.geometry for _, feature in pending]
        distances_km, codes = borders.nearest_beyond(outlines, lat[rows], lon[rows], ignored)
        again = []
        for pair, km, code in zip(pending, distances_km.tolist(), codes, strict=True):
            if code is not None:
                standing, gap = found[pair[0]], Gap(round(km, 3), code)
                standing.contour = min(standing.contour or gap, gap, key=lambda each: each.km)
                if km < borders.error_km:
                    standing.nearly = tuple(sorted({*standing.nearly, code}))
                    again.append(pair)
        pending = again

    if borders.error_km:
        _mark_barely_reached(borders, found, contours)
    for standing in found:
        if standing.antarctic:
            standing.notes.append(ANTARCTIC)
        if standing.contour_is_near:
            _say_how_near(borders, standing)
    return found


def _home(borders: Borders, station: Any, mapped: tuple[str, ...]) -> Standing:
    standing = Standing(station.id, mapped)
    if text := getattr(station, "administration", None):
        try:
            code = borders.find(text)
        except ValueError as error:
            # A register's column of this name may hold anything, so it does not stop the run.
            standing.doubts.append(f"The map gives its administration, since {error}")
        else:
            if code in borders.places:
                standing.homes = ()
                standing.notes.append(
                    f"{borders.name(code)} is a place and no administration, so every country "
                    f"that its contour reaches is listed. {_STATE_IT}"
                )
                return standing
            standing.homes, standing.stated = (borders.administration(code),), True
            meant = administrations.from_itu_symbol(code)
            if mapped and standing.homes[0] not in mapped:
                mistaken = meant in borders.codes and borders.administration(str(meant)) in mapped
                standing.notes.append(
                    f"Its administration is stated as {borders.name(code)}, but the map puts it "
                    f"in {_names(borders, mapped, ' or ')}."
                    + (f" {administrations.collision(code)}" if mistaken else "")
                )
            return standing
    if not mapped:
        standing.notes.append(
            "The borders put it in no country, so every country that its contour reaches is "
            f"listed, its own administration's too. {_STATE_IT}"
        )
    elif len(mapped) > 1:
        standing.notes.append(
            f"The borders put it in {_names(borders, mapped, ' and ')} alike, so each is listed, "
            f"its own administration too. {_STATE_IT}"
        )
    return standing


def _say_what_is_contested(
    borders: Borders,
    found: Sequence[Standing],
    stands_in: dict[int, list[claims.Claim]],
    contours: Sequence[tuple[int, Feature]],
) -> None:
    """Name the contested areas that add to whom a station consults, and those that it is in."""
    abroad = [pair for pair in contours if found[pair[0]].consult]
    adding: dict[int, list[claims.Claim]] = {}
    for number, areas in borders.claims_touched([each.geometry for _, each in abroad]).items():
        row, feature = abroad[number]
        land_km2 = feature.properties["country_areas_km2"]
        landless = {code for code in found[row].consult if not land_km2.get(code)}
        for area in areas:
            if not landless.isdisjoint(area.codes):
                adding.setdefault(row, []).append(area)
    for row, areas in adding.items():
        found[row].notes.append(f"Its contour reaches {claims.listed(areas)}. {_NO_SIDE}")
    for row, areas in stands_in.items():
        if unsaid := [area for area in areas if area not in adding.get(row, ())]:
            found[row].notes.append(f"It stands in {claims.listed(unsaid)}. {_NO_SIDE}")


def _mark_barely_reached(
    borders: Borders, found: Sequence[Standing], contours: Sequence[tuple[int, Feature]]
) -> None:
    """Find the countries that no contour of a station would reach if shrunk by the error."""
    surely: dict[int, set[str]] = {}
    unsure: list[tuple[int, Any]] = []
    for row, feature in contours:
        standing, areas = found[row], feature.properties["country_areas_km2"]
        if not standing.consult:
            continue
        # More land than a strip of that width round the whole contour could hold is no near thing.
        strip_km2 = feature.geometry.length * _KM_PER_DEG * borders.error_km
        sure = surely.setdefault(row, set())
        sure.update(code for code, km2 in areas.items() if km2 > strip_km2)
        if any(code in areas and code not in sure for code in standing.consult):
            unsure.append((row, feature.geometry))
    met = borders.touched(_shrunk([shape for _, shape in unsure], borders.error_km))
    for (row, _), codes in zip(unsure, met, strict=True):
        surely[row].update(codes)
    for row, sure in surely.items():
        found[row].barely = tuple(code for code in found[row].consult if code not in sure)


def _boxes(outlines: Sequence[Any], km: float) -> Any:
    """Return boxes that hold all within `km` of each shape."""
    west, south, east, north = shapely.bounds(np.array(outlines, dtype=object)).T
    lat_deg = 1.01 * km / _KM_PER_DEG
    poleward = np.minimum(np.maximum(-south, north) + lat_deg, 90)
    lon_deg = lat_deg / np.cos(np.radians(poleward))
    west, east = west - lon_deg, east + lon_deg
    wraps = (west < -180) | (east > 180)
    west[wraps], east[wraps] = -180, 180
    return shapely.box(west, south - lat_deg, east, north + lat_deg)


def _grown(shape: Any, km: float) -> Any:
    """Return a shape that holds all within `km` of another, and not much more."""
    box = _boxes([shape], km)[0]
    west, south, east, north = box.bounds
    poleward = max(-south, north)
    if east - west >= 360 or poleward > 85:
        return box
    scale = np.array([np.cos(np.radians(poleward)), 1]) * _KM_PER_DEG
    # The extra tenth covers the corners that the buffer cuts, and the Earth's flattening.
    outer = shapely.buffer(shapely.transform(shape, lambda xy: xy * scale), 1.1 * km, quad_segs=4)
    return shapely.transform(outer, lambda xy: xy / scale)


def _shrunk(outlines: Sequence[Any], km: float) -> Any:
    """Move outlines inwards, each by the scale of longitude at its middle latitude."""
    given = np.array(outlines, dtype=object)
    _, south, _, north = shapely.bounds(given).T
    scale = np.column_stack([np.cos(np.radians((south + north) / 2)), np.ones(len(given))])

    def scales(shapes: Any) -> Any:
        return np.repeat(scale * _KM_PER_DEG, shapely.get_num_coordinates(shapes), axis=0)

    flat = shapely.transform(given, lambda xy: xy * scales(given))
    inner = shapely.buffer(flat, -km, quad_segs=2)
    return shapely.transform(inner, lambda xy: xy / scales(inner))


def _say_how_near(borders: Borders, standing: Standing) -> None:
    error = f"by less than the borders' error ({borders.error_km:g} km)"
    cure = "Official borders in the study would settle it."
    if standing.nearly:
        names = _names(borders, standing.nearly, " and ")
        standing.doubts.append(f"Its contour misses {names} {error}. {cure}")
    if standing.barely:
        names = _names(borders, standing.barely, " and ")
        standing.notes.append(f"Its contour reaches {names} {error}. {cure}")


def _names(borders: Borders, codes: Iterable[str], joint: str) -> str:
    return joint.join(borders.name(code) for code in codes)
