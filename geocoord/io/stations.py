"""A study's stations as map layers, for the package and the report."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from geocoord.engine.result import Feature, Layer
from geocoord.engine.scene import Contents
from geocoord.geo import geodesy
from geocoord.study.fields import about
from geocoord.study.model import Study

_POINT_KINDS = ("base_station", "gateway", "hf_terminal")
# A shorter hop is drawn straight in longitude and latitude.
_SHORT_DEG = 1.0


def kind_title(kind: str) -> str:
    """Return the heading for the items of a kind, such as ``Base stations``."""
    return about(Study.model_fields[kind]).label


def placed(contents: Contents) -> Iterator[tuple[str, list[Any], Any]]:
    """Yield each kind of station that has a place, with the study's stations and their shapes."""
    for kind in ("fs_link", *_POINT_KINDS):
        stations: list[Any] = list(contents.items[kind].values())
        if stations and kind == "fs_link":
            yield kind, stations, _hops(stations)
        elif stations:
            lon_deg, lat_deg = [s.lon_deg for s in stations], [s.lat_deg for s in stations]
            yield kind, stations, shapely.points(lon_deg, lat_deg)


def station_layers(contents: Contents) -> list[Layer]:
    """Return a layer for each kind of station that the study has and that has a place."""
    layers = []
    for kind, stations, places in placed(contents):
        features = [
            Feature(place, {"kind": kind, "id": station.id, "name": station.name})
            for place, station in zip(places, stations, strict=True)
        ]
        layers.append(
            Layer(kind, kind_title(kind), "line" if kind == "fs_link" else "point", features)
        )
    return layers


def _hops(links: Sequence[Any]) -> Any:
    ends = np.array([[(s.tx_lon_deg, s.tx_lat_deg), (s.rx_lon_deg, s.rx_lat_deg)] for s in links])
    lines = shapely.linestrings(ends)
    for row in np.flatnonzero(np.abs(ends[:, 0] - ends[:, 1]).max(axis=1) > _SHORT_DEG):
        lines[row] = geodesy.line(lat_deg=ends[row, :, 1], lon_deg=ends[row, :, 0])
    return lines
