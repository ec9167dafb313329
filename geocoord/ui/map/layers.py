"""Turn a study and a result into the map's sheets."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geocoord.analyses.common import populations
from geocoord.engine import regions
from geocoord.engine.result import Layer, Raster, Result, format_value
from geocoord.engine.scene import Contents, Scene, terrain_stamp
from geocoord.io import palette
from geocoord.io.stations import kind_title, placed
from geocoord.io.wording import with_unit
from geocoord.ui.map import picking
from geocoord.ui.map.drawings import Sheet, enclosing, extent, image, pack
from geocoord.ui.state.placing import STATIONS, anchors

# The stacking order and the opacity of the fill, for each kind of layer.
_LOOKS = {
    "shade": (30, 0.16),
    "area": (40, 0.1),
    "zone": (40, 0.1),
    "footprint": (50, 0.08),
    "contour": (60, 0.16),
    "line": (92, 0.0),
    "point": (85, 0.0),
}
# Beyond this many vertices, each outline is thinned for the screen. Exports are not.
_MOST_VERTICES = 400_000
_FEWEST_PER_RING = 24
_FEW_CONTOURS = 4
_HALO = "#ffd23f"


def station_sheets(contents: Contents) -> list[Sheet]:
    """Return a sheet for each kind of station that has a place of its own."""
    sheets = []
    for kind, stations, places in placed(contents):
        if kind == "fs_link":
            ends = shapely.points([(link.rx_lon_deg, link.rx_lat_deg) for link in stations])
            places = shapely.geometrycollections(np.column_stack([places, ends]))
        tips = [
            f"{s.id}\n{s.name}{' · ' * bool(s.name)}{s.frequency_mhz:.10g} MHz" for s in stations
        ]
        sheets.append(_stations(kind, places, [s.id for s in stations], tips))
    return sheets


def _stations(kind: str, places: Any, ids: list[str], tips: list[str] | None = None) -> Sheet:
    look = STATIONS[kind]
    style = {
        "id": kind,
        "kind": kind,
        "z": 91 if kind == "fs_link" else 95,
        "name": kind_title(kind),
        "keys": [("", look.colour)],
        "symbol": look.symbol,
        "labelled": True,
        "weight": 1.5,
    }
    data = pack(places, colours=look.colour, labels=ids, tips=tips)
    return Sheet(data, style, None if kind == "mes_population" else extent(places))


def area_sheets(contents: Contents) -> tuple[list[Sheet], list[str]]:
    """Return the zones, service areas and own borders, and why any of them cannot be drawn."""
    scene, faults = Scene(contents), []

    def shapes_of(items: Sequence[Any], shape_of: Any) -> dict[str, Any]:
        found = {}
        for item in items:
            try:
                found[item.id] = shape_of(item)
            except ValueError as error:
                faults.append(f"'{item.id}' cannot be drawn: {error}")
        return found

    def outlines(found: dict[str, Any], colour: str, tips: list[str], **style: Any) -> Sheet:
        shapes = list(found.values())
        data = pack(shapes, colours=colour, labels=list(found), tips=tips)
        return Sheet(
            data, style | {"keys": [("", colour)]}, extent(shapes) if "fill" in style else None
        )

    sheets = []
    if zones := shapes_of(contents.study.zone, lambda zone: regions.zone_shape(scene, zone)):
        names = [contents.items["zone"][id].name or id for id in zones]
        style = {"id": "zone", "kind": "zone", "name": "Zones", "z": 70, "fill": 0.08}
        sheets.append(outlines(zones, palette.ZONE, names, **style))

    served = [each for each in contents.study.mes_population if each.area]
    if areas := shapes_of(served, lambda each: populations.area_shape(scene, each.area)):
        colour, names = STATIONS["mes_population"].colour, [f"Service area of {id}" for id in areas]
        style = {"id": "service", "name": "Service areas", "z": 35, "dashed": True, "weight": 1.2}
        sheets.append(outlines(areas, colour, names, **style))
        centres = [
            shapely.Point(found[0][::-1])
            if (found := anchors("mes_population", contents.items["mes_population"][id]))
            else area.point_on_surface()
            for id, area in areas.items()
        ]
        sheets.append(_stations("mes_population", centres, list(areas)))

    if contents.study.borders:
        try:
            borders = regions.borders(scene)
            own = {code: borders.shape(code) for code in borders.codes}
            style = {"id": "borders", "name": "Your borders", "z": 25, "weight": 1.2}
            sheets.append(outlines(own, palette.INK, [borders.name(c) for c in own], **style))
        except ValueError as error:
            faults.append(str(error))
    return sheets, faults


def terrain_sheets(contents: Contents, around: Sequence[float] | None) -> list[Sheet]:
    """Return hill shading for the study's terrain near an extent, or with none for all of it."""
    from geocoord.world.terrain import Terrain

    paths = tuple(Scene(contents).terrain_files())
    whole = None
    if around is None:
        with suppress(ValueError):
            around = whole = enclosing([grid.bounds for grid in Terrain(paths).grids])
    if around is None:
        return []
    south, west = (math.floor(side) - 1 for side in around[:2])
    north, east = (math.ceil(side) + 1 for side in around[2:])
    sheets = _relief(paths, tuple(map(terrain_stamp, paths)), (south, north), (west, east))
    return [replace(sheet, extent=whole) for sheet in sheets]


@lru_cache(maxsize=8)
def _relief(
    paths: tuple[Path, ...], _stamps: object, lat_deg: tuple[int, int], lon_deg: tuple[int, int]
) -> list[Sheet]:
    from geocoord.analyses.common.ground.loss_maps import relief
    from geocoord.world.terrain import Terrain

    try:
        raster = relief(Terrain(paths), "terrain", np.array(lat_deg), np.array(lon_deg))
    except ValueError:  # the analyses that read these files say what is wrong with them
        return []
    return [_raster("study", raster)] if raster else []


def result_sheets(result: Result) -> list[Sheet]:
    """Return the layers and rasters of any result."""
    layers = [layer for layer in result.layers if layer.features]
    times = {time for each in layers for f in each.features if (time := f.properties.get("time"))}
    frames = {time: number for number, time in enumerate(sorted(times))}
    colours = palette.layer_colours(layers)
    # Nested contours would add up to mud, and any fill would falsify a heat map's colours.
    nested = sum(layer.kind == "contour" and layer.visible for layer in layers)
    heated = any(raster.visible and raster.palette != "shade" for raster in result.rasters)
    # Beside footprints, lines and points are tracks and satellites, which go round the world.
    orbiting = any(layer.kind == "footprint" for layer in layers)
    framed = ("contour", "area", "zone") if orbiting else ("contour", "line", "point")
    fading = 0.05 if heated else min(1.0, 2 / max(nested, 1))
    return [
        *(_raster(result.id, raster) for raster in result.rasters),
        *(
            _layer(result.id, layer, colour, frames, fading, layer.kind in framed)
            for layer, colour in zip(layers, colours, strict=True)
        ),
    ]


def highlight_sheets(result: Result, station: str) -> list[Sheet]:
    """Return one station's contours in bold, where the result has many stations' to tell apart."""
    sheets = []
    for layer in result.layers:
        if layer.kind == "contour" and len(layer.features) > _FEW_CONTOURS:
            own = [f.geometry for f in layer.features if f.properties.get("station") == station]
            id = f"{result.id}/{layer.key}"
            style = {"id": f"{id} in bold", "switch": id, "visible": layer.visible, "z": 96}
            if own:
                sheets.append(Sheet(pack(own, colours=palette.INK), style | {"weight": 2.5}))
    return sheets


def pick_sheets(contents: Contents, result: Result, names: picking.Names) -> list[Sheet]:
    """Return a halo for each of the result's features, and each station, that is named."""

    def halo(
        id: str, shapes: Sequence[Any], kind: str, framed: bool, visible: bool = True
    ) -> Sheet:
        style = {"id": f"{id} picked", "switch": id, "visible": visible, "weight": 8, "radius": 15}
        under = {"z": _LOOKS[kind][0] - 1}
        return Sheet(pack(shapes, colours=_HALO), style | under, extent(shapes) if framed else None)

    sheets = [
        halo(f"{result.id}/{layer.key}", shapes, layer.kind, layer.visible, layer.visible)
        for layer in result.layers
        if (shapes := [each.geometry for each in picking.features(layer, names)])
    ]
    for kind in STATIONS:
        stations = [each for id in names.values() if (each := contents.items[kind].get(id))]
        if places := [shapely.Point(at[::-1]) for s in stations for at in anchors(kind, s)]:
            sheets.append(halo(kind, places, "point", kind != "mes_population"))
    return sheets


def _layer(
    owner: str, layer: Layer, colour: str, frames: dict[Any, int], fading: float, framed: bool
) -> Sheet:
    features = layer.features
    shapes = np.fromiter((feature.geometry for feature in features), object, len(features))
    statuses = {feature.properties.get("status") for feature in features}
    labels = palette.STATUS_LABELS | {"info": "Undecided or not judged"}
    keys = [(labels[s], each) for s, each in palette.STATUS.items() if s in statuses]
    if statuses == {"info"}:
        keys = [("", palette.STATUS["info"])]
    elif not statuses <= palette.STATUS.keys():
        keys.append(("Other" if keys else "", colour))
    z, fill = _LOOKS[layer.kind]
    style: dict[str, Any] = {
        "id": f"{owner}/{layer.key}",
        "name": layer.title,
        "keys": keys,
        "visible": layer.visible,
        "dashed": layer.dashed,
        "z": z,
        "fill": 0 if layer.dashed else fill * (fading if layer.kind == "contour" else 1),
        "result": True,
        "pick": layer.key if picking.names_of(features[0].properties) else None,
        "line": layer.kind == "line",
        "weight": {"line": 3 if len(keys) > 1 or None not in statuses else 1.8, "shade": 0}.get(
            layer.kind, 1.8
        ),
    }
    if layer.kind == "point":
        style |= {"symbol": "circle", "radius": 10 if None not in statuses else 4.5}
    frame = [frames.get(feature.properties.get("time"), -1) for feature in features]
    if max(frame) >= 0:
        style["frames"] = _time_labels(list(frames))
    vertices = int(shapely.get_num_coordinates(shapes).sum())
    data = pack(
        shapes,
        colours=[palette.feature_colour(feature, colour) for feature in features],
        labels=[str(f.properties.get("label") or f.properties.get("id", "")) for f in features],
        frames=frame,
        thinning=min(
            vertices // _MOST_VERTICES + 1, max(vertices // len(shapes) // _FEWEST_PER_RING, 1)
        ),
    )
    return Sheet(data, style, extent(shapes) if framed and layer.visible else None)


def _time_labels(times: list[str]) -> list[str]:
    """Label the slider's steps. Monthly medians have no date, so one date for all is left out."""
    start = 11 if len({time[:10] for time in times}) == 1 else 0
    end = 16 if all(time[17:19] in ("", "00") for time in times) else 19
    return [f"{time[start:end].replace('T', ' ')} UTC" for time in times]


def _raster(owner: str, raster: Raster) -> Sheet:
    png, bounds = image(palette.raster_rgba(raster), lat_deg=raster.lat_deg, lon_deg=raster.lon_deg)
    shade = raster.palette == "shade"
    style = {
        "id": f"{owner}/raster/{raster.key}",
        "title": raster.title if shade else with_unit(raster.title, raster.value.unit),
        "visible": raster.visible,
        "bounds": bounds,
        "result": not shade,
        "z": 10 if shade else 20,
        "fill": 0.55 if shade else 0.6,
    }
    if not shade:
        colours, low, high = palette.raster_ramp(raster)
        ticks = [format_value(float(f"{value:.3g}")) for value in (low, high)]
        style["ramp"] = {"colours": list(colours), "ticks": ticks}
    return Sheet(png, style)
