"""The report's maps: which layers are shown, in what views, and with what legend."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup

from geocoord.engine.result import Feature, Layer, Raster, Result, format_value
from geocoord.geo import shapes
from geocoord.io import palette
from geocoord.io.report.canvas import Canvas
from geocoord.io.report.ground import Ground
from geocoord.io.report.projection import Geometries, View, fit
from geocoord.io.wording import with_unit
from geocoord.world.borders import Borders
from geocoord.world.population import Population
from geocoord.world.water import Water

WIDTH = 680

_FILL = {"contour": 0.14, "zone": 0.1, "footprint": 0.1, "area": 0.08, "shade": 0.16}
_STATION_COLOURS = {"hf_terminal": "#7a1f5c", "fs_link": "#4d4d4d"}
_MOST_AS_VECTORS = 1500
_MOST_LABELLED = 40
_MOST_BOLD_BREACHES = 200
_LONGEST_LABEL = 32
_MOST_CLOSE_UPS = 4
_CLOSE_UP = (WIDTH // 2 - 5, (210, 210))
_TOO_SMALL_PIXELS = 30


@dataclass(frozen=True)
class Stroke:
    """Features drawn alike, which make one entry of the legend.

    Attributes
    ----------
    bold
        When None, they are bold if few are in view.
    """

    title: str
    kind: str
    colour: str
    features: Sequence[Feature]
    dashed: bool = False
    symbol: str = "round"
    named: bool = False
    bold: bool | None = None

    @property
    def geometries(self) -> Geometries:
        return np.array([feature.geometry for feature in self.features], dtype=object)

    @property
    def fill(self) -> float:
        return _FILL.get(self.kind, 0.0)


@dataclass(frozen=True)
class Ramp:
    """The legend of a raster."""

    title: str
    colours: Sequence[str]
    ticks: Sequence[str]


@dataclass(frozen=True)
class Map:
    """A main view, close-ups of what is too small to see in it, and their legend."""

    svg: Markup
    close_ups: Sequence[tuple[str, Markup]]
    legend: Sequence[Stroke]
    ramp: Ramp | None
    caption: str


class Atlas:
    """Draws a study's maps, each over its borders and with its zones and stations."""

    def __init__(
        self, borders: Borders, zones: Layer, stations: Sequence[Layer], water: Water | None = None
    ) -> None:
        self._borders, self._water = borders, water or Water.bundled()
        self._setting = [Stroke("Zones", "zone", palette.ZONE, zones.features, named=True)] + [
            Stroke(
                layer.title,
                layer.kind,
                _STATION_COLOURS.get(layer.key, palette.INK),
                layer.features,
                symbol="square" if layer.key == "gateway" else "round",
                named=True,
            )
            for layer in stations
        ]

    def of_study(self, results: Sequence[Result] = ()) -> Map | None:
        """Return the map of the stations and zones, with each result's main contours."""
        main = [
            (result.id, max(layers, key=lambda layer: (not layer.dashed, _area_km2(layer))))
            for result in results
            if (layers := [a for a in result.layers if a.kind == "contour" and a.visible])
        ]
        own = [
            Stroke(f"{layer.title} ({id})", layer.kind, colour, layer.features)
            for (id, layer), colour in zip(main, cycle(palette.SERIES))
        ]
        focus = [stroke for stroke in (*self._setting, *own) if stroke.features]
        return self._map("The study", focus, own, [], "") if focus else None

    def of_result(
        self, title: str, layers: Sequence[Layer], rasters: Sequence[Raster]
    ) -> Map | None:
        """Return the map of a result's visible layers, at the first of any time steps."""
        shown = [
            (a, c) for a, c in zip(layers, palette.layer_colours(layers), strict=True) if a.visible
        ]
        times = {t for layer, _ in shown for f in layer.features if (t := f.properties.get("time"))}
        time = min(times, default=None)
        strokes = [stroke for layer, colour in shown for stroke in _strokes(layer, colour, time)]
        visible = [raster for raster in rasters if raster.visible and np.size(raster.values)]
        pictures = [r for r in visible if r.palette == "shade"][:1]
        pictures += [r for r in visible if r.palette != "shade"][:1]
        if not strokes and not pictures:
            return None
        when = f"Shown at {time}, the first of {len(times)} times. " if len(times) > 1 else ""
        return self._map(title, [*strokes, *self._stations_of(strokes)], strokes, pictures, when)

    def _stations_of(self, strokes: Sequence[Stroke]) -> Iterator[Stroke]:
        """Yield the stations that marked points belong to, which may be far from them."""
        points = (f for stroke in strokes if stroke.kind == "point" for f in stroke.features)
        if ids := {f.properties.get("station") for f in points} - {None}:
            for stroke in self._setting:
                if stroke.kind == "point":
                    own = [f for f in stroke.features if f.properties["id"] in ids]
                    yield replace(stroke, features=own)

    def _map(
        self, title: str, focus: list[Stroke], own: list[Stroke], rasters: list[Raster], note: str
    ) -> Map:
        subjects = [stroke.geometries for stroke in focus if stroke.kind != "shade"]
        # Where contours sum a raster up, they set the view.
        outlined = any(s.kind == "contour" and shapely.area(s.geometries).any() for s in own)
        extents = [_extent(r) for r in rasters if r.palette != "shade" and not outlined]
        everything = np.concatenate([*subjects, np.array(extents, dtype=object)])
        view = fit(everything, WIDTH, (300, 380))
        order = {"shade": 0, "area": 1, "zone": 2, "line": 4, "point": 5}
        strokes = sorted([*self._setting, *own], key=lambda stroke: order.get(stroke.kind, 3))
        details = list(zip("ABCD", _close_ups(view, everything, bool(rasters)), strict=False))
        canvas, legend = self._draw(view, strokes, rasters, details)
        close_ups = [
            (letter, Markup(self._draw(near, strokes, rasters, [])[0].svg(f"Close-up {letter}")))
            for letter, near in details
        ]
        caption = (
            "Kavrayskiy VII projection; the scale holds along the central meridian."
            if view.centre is None
            else "Azimuthal equidistant projection; the scale holds from the centre."
        )
        ramp = next((_ramp(raster) for raster in rasters if raster.palette != "shade"), None)
        return Map(Markup(canvas.svg(f"Map: {title}")), close_ups, legend, ramp, note + caption)

    def _draw(
        self,
        view: View,
        strokes: list[Stroke],
        rasters: list[Raster],
        details: list[tuple[str, View]],
    ) -> tuple[Canvas, list[Stroke]]:
        canvas = Canvas(view)
        canvas.scale_bar()
        bundled = self._borders is Borders.bundled()
        canvas.credit("© OpenStreetMap contributors · " * bundled + "Natural Earth")
        ground = Ground(view, self._borders, self._water)
        ground.draw(canvas)
        for raster in rasters:
            canvas.raster(raster, 0.35 if raster.palette == "shade" else 0.8)
        if any(raster.palette != "shade" for raster in rasters):
            ground.outline(canvas)
        canvas.graticule()
        labels: list[tuple[float, float, str, float]] = []
        legend = [s for s in strokes if _paint(canvas, s, labels, filled=not rasters)]
        for letter, near in details:
            x, y = view.project(np.array([near.centre])[:, ::-1])[0]
            radius = near.height / 2 * view.pixels_per_radian / near.pixels_per_radian
            canvas.ring(x, y, max(radius, 8), letter)
        for x, y, text, beside in reversed(labels):
            canvas.label(x, y, text, "name", beside=beside)
        if view.centre:
            names, outlines = _land(self._borders, view)
            _name_countries(canvas, names, view.draw(outlines, 1.5))
            _name_towns(canvas)
        return canvas, legend[::-1]


def _area_km2(layer: Layer) -> float:
    return sum(feature.properties.get("area_km2", 0) for feature in layer.features)


def _strokes(layer: Layer, colour: str, time: str | None) -> Iterator[Stroke]:
    by_status: dict[str, list[Feature]] = {}
    for feature in layer.features:
        if feature.properties.get("time") in (None, time):
            by_status.setdefault(feature.properties.get("status") or "", []).append(feature)
    # From mild to grave. Each counts with those that are graver, so it is never the bolder.
    as_grave, mixed = sum(map(len, by_status.values())), len(by_status) > 1
    for status in ("", "pass", "info", "undecided", "consult", "fail"):
        if features := by_status.get(status):
            word = _word(status, features) if mixed or status not in ("", "info") else ""
            most = _MOST_BOLD_BREACHES if status in ("consult", "fail") else _MOST_LABELLED
            yield Stroke(
                f"{layer.title}: {word}" if word else layer.title,
                layer.kind,
                palette.feature_colour(features[0], colour),
                features,
                layer.dashed,
                bold=as_grave <= most if mixed else None,
            )
            as_grave -= len(features)


def _word(status: str, features: Sequence[Feature]) -> str:
    """Return what a status's colour means. A lone feature of no station is a class of its own."""
    if status != "info":
        return palette.STATUS_LABELS.get(status, "other").lower()
    about = features[0].properties
    if len(features) == 1 and "label" in about and not about.keys() & {"id", "station", "victim"}:
        return str(about["label"])
    return "undecided or not judged"


def _name(about: Mapping[str, Any], *, is_zone: bool) -> str:
    """Return a station's id, by which every table knows it, and its name if there is room."""
    id, name = str(about["id"]), about.get("name")
    text = id if not name or name == id else name if is_zone else f"{id} ({name})"
    return text if len(text) <= _LONGEST_LABEL else id


def _parts(features: Sequence[Feature]) -> Iterator[tuple[int, str]]:
    """Yield the row and the last part of the id of each contour whose station has several."""
    counts = Counter(feature.properties.get("station") for feature in features)
    for row, feature in enumerate(features):
        about = feature.properties
        lead, id = f"{about.get('analysis')}/{about.get('station')}/", str(about.get("id"))
        if counts[about.get("station")] > 1 and id.startswith(lead):
            yield row, id.removeprefix(lead)


def _paint(
    canvas: Canvas, stroke: Stroke, labels: list[tuple[float, float, str, float]], filled: bool
) -> bool:
    """Draw what is in view of a stroke, and say whether there was any."""
    view, geometries = canvas.view, stroke.geometries
    rows = np.flatnonzero(shapely.intersects(view.reach, geometries))
    if len(rows) > _MOST_AS_VECTORS:
        canvas.crowd(geometries[rows], stroke.colour)
        return True
    cropped = view.crop(geometries[rows])
    frame = shapely.box(0, 0, view.width, view.height)
    seen = shapely.intersects(frame, shapely.envelope(shapely.transform(cropped, view.project)))
    rows, cropped = rows[seen], cropped[seen]
    points = shapely.get_dimensions(cropped) == 0
    few = len(rows) <= _MOST_LABELLED
    bold = few if stroke.bold is None else stroke.bold
    flat = shapely.transform(cropped, view.project)
    if not filled and few and stroke.kind != "shade":
        canvas.shapes(cropped[~points], stroke="#fff", width=2.8)
    drawn = canvas.shapes(
        cropped[~points],
        stroke="none" if stroke.kind == "shade" else stroke.colour,
        width=(1.5 if bold else 0.8) * (0.7 if stroke.kind == "area" else 1),
        fill=stroke.colour if filled or stroke.kind == "shade" else "none",
        opacity=stroke.fill,
        dashed=stroke.dashed,
    )
    if few and stroke.kind != "shade":
        canvas.avoid(drawn)
    # A shape of a pixel or two would vanish, so it gets a dot.
    specks = ~points & (shapely.length(flat) < 6)
    if (points | specks).any():
        spots = np.where(specks, shapely.centroid(flat), flat)[points | specks]
        radius = (3.0 if stroke.named else 4.0) if bold and points.any() else 1.8
        canvas.dots(shapely.get_coordinates(spots), stroke.colour, radius, stroke.symbol)
    if stroke.named and few:
        for row, shape in zip(rows, flat, strict=True):
            name = _name(stroke.features[row].properties, is_zone=stroke.kind == "zone")
            inside = shapely.clip_by_rect(shapely.make_valid(shape), 0, 0, view.width, view.height)
            if not inside.is_empty and inside.area < 0.98 * frame.area:
                spot = inside.centroid if stroke.kind == "line" else inside.point_on_surface()
                labels.append((spot.x, spot.y, name, 6.0))
    if stroke.kind == "contour" and few and not stroke.dashed:
        for row, part in _parts([stroke.features[row] for row in rows]):
            edge = shapely.get_coordinates(flat[row])
            if len(edge := edge[view.holds(edge, 16)]):
                x, y = edge[edge[:, 1].argmax()]
                labels.append((x, y, part, 3.0))
    return bool(len(rows))


def _land(borders: Borders, view: View) -> tuple[list[str], Geometries]:
    """Return the name and cropped outline of each piece of a country that is worth naming."""
    whole = np.array([borders.shape(code) for code in borders.codes], dtype=object)
    near = np.flatnonzero(shapely.intersects(view.reach, whole))
    parts, owner = shapely.get_parts(whole[near], return_index=True)
    west, south, east, north = shapely.bounds(parts).T
    large = np.hypot(east - west, north - south) > 10 * np.degrees(1 / view.pixels_per_radian)
    cropped = view.crop(parts[large])
    kept = shapely.is_geometry(cropped)
    return [borders.name(borders.codes[n]) for n in near[owner[large][kept]]], cropped[kept]


def _name_countries(canvas: Canvas, names: list[str], flat: Geometries) -> None:
    view, named = canvas.view, set()
    frame = shapely.box(0, 0, view.width, view.height)
    for row in np.argsort(-shapely.area(flat))[:40]:
        if names[row] in named or shapely.area(flat[row]) < 500:
            continue
        inside = shapely.intersection(shapely.make_valid(flat[row]), frame)
        for margin in (70, 40, 20, 8):
            room = inside.buffer(-margin, quad_segs=2)
            spots = [] if room.is_empty else [room.point_on_surface(), *_along(room.boundary)]
            fits = len(names[row]) * 7 < 3 * np.sqrt(inside.area)
            if fits and any(canvas.label(s.x, s.y, names[row], "country") for s in spots):
                named.add(names[row])
                break


def _along(line: shapely.Geometry) -> Geometries:
    return shapely.line_interpolate_point(line, np.arange(6) / 6, normalized=True)


def _name_towns(canvas: Canvas) -> None:
    view, towns = canvas.view, Population.bundled()
    pixels = view.project(np.column_stack([towns.lon_deg, towns.lat_deg]))
    rows = np.flatnonzero(view.holds(pixels, 12))
    placed: list[np.ndarray] = []
    for row in rows[np.argsort(-towns.weight[rows])][:200]:
        x, y = pixels[row]
        apart = all(np.hypot(*(pixels[row] - other)) > 70 for other in placed)
        clear = apart and canvas.is_clear((x - 3, y - 3, x + 3, y + 3))
        if clear and canvas.label(x, y, str(towns.names[row]), "town", beside=4):  # type: ignore[index]
            placed.append(pixels[row])
            if len(placed) >= view.width // 80:
                break
    if placed:
        canvas.dots(np.array(placed), "#7d8996", 1.3)


def _close_ups(view: View, geometries: Geometries, on_raster: bool) -> list[View]:
    """Return a view of each group of shapes that is too small to see, if the groups are few."""
    areas = geometries[(shapely.get_dimensions(geometries) > 0) & ~shapely.is_empty(geometries)]
    if len(areas) > 300:
        return []
    extent = np.sqrt(shapely.area(areas)) + shapely.length(areas) / 8
    least = 4 if on_raster else _TOO_SMALL_PIXELS  # a raster has no more to show from close by
    small = areas[np.radians(extent) * view.pixels_per_radian < least]
    spots = view.project(shapely.get_coordinates(shapely.point_on_surface(small)))
    groups = []
    while len(small):
        together = np.hypot(*(spots - spots[0]).T) < 30
        near = fit(small[together], *_CLOSE_UP)
        if near.centre and near.pixels_per_radian > 3 * view.pixels_per_radian:
            groups.append(small[together])
        small, spots = small[~together], spots[~together]
    groups = groups[:_MOST_CLOSE_UPS] if len(groups) <= 2 * _MOST_CLOSE_UPS else []
    views = [fit(group, *_CLOSE_UP) for group in groups]
    if len(views) % 2:
        views[-1] = fit(groups[-1], WIDTH, _CLOSE_UP[1])
    return views


def _extent(raster: Raster) -> shapely.Geometry:
    (south, north), (west, east) = raster.lat_deg[[0, -1]], raster.lon_deg[[0, -1]]
    if south == north or west == east:
        return shapely.MultiPoint([(west, south), (east, north)])
    return shapes.rectangle(south, west, north, east)


def _ramp(raster: Raster) -> Ramp:
    colours, low, high = palette.raster_ramp(raster)
    ticks = (np.geomspace if raster.value.log else np.linspace)(low, high, 5)
    digits = (
        2 if raster.value.log else 3 + int(np.log10(max(abs(low), abs(high)) / abs(high - low)))
    )
    labels = [format_value(float(f"{tick:.{max(digits, 2)}g}")) for tick in ticks]
    return Ramp(with_unit(raster.value.label or raster.title, raster.value.unit), colours, labels)
