"""The colours of verdicts, curves, layers and rasters, the same in the app and in exports.

Hues follow Okabe and Ito's colour-blind-safe set, darkened where they must carry a thin line, and
the ramp darkens steadily, so that it prints in grey and its low end leaves the map readable.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geocoord.engine.result import Axis, Feature, Layer, Raster

STATUS = {
    "pass": "#008a66",
    "fail": "#c4410a",
    "consult": "#e69f00",
    "undecided": "#8e44a0",
    "info": "#0b63a5",
}
STATUS_LABELS = {state: state.capitalize() for state in STATUS} | {"info": "Result"}
SERIES = ("#0b63a5", "#d55e00", "#009e73", "#b8548f", "#e69f00", "#56b4e9", "#4d4d4d", "#8c6d31")
RAMP = ("#fdf3b5", "#fdd187", "#fca86b", "#f4795c", "#dc4f68", "#ad357b", "#792482", "#40126f")
INK = "#1c2733"
MUTED = "#5b6875"
ZONE = "#6a4c9c"

_SHADES = 200  # few enough for a picture with a colour table
# Those of SERIES that cannot be taken for a pass, a consult or a fail.
_NEUTRAL = tuple(SERIES[n] for n in (0, 3, 5, 7, 6))
_BY_KIND = {"zone": ZONE, "area": "#5b6875", "shade": "#1c2733"}


def layer_colours(layers: Sequence[Layer], first: int = 0) -> list[str]:
    """Return a colour for each layer; `first` shifts them, to tell two results apart.

    Layers that are shown choose first. Beside features in the colours of verdicts, the rest keep
    clear of those colours.
    """
    judged = [any("status" in f.properties for f in layer.features[:1]) for layer in layers]
    choice, colours = _NEUTRAL if any(judged) else SERIES, [""] * len(layers)
    for row in sorted(range(len(layers)), key=lambda n: (not layers[n].visible, judged[n])):
        colour = _BY_KIND.get(layers[row].kind)
        if colour is None or (colour in colours and layers[row].kind != "shade"):
            colour = choice[first % len(choice)]
            first += 1
        colours[row] = colour
    return colours


def feature_colour(feature: Feature, layer_colour: str) -> str:
    """Return the colour of a feature's status, or else that of its layer."""
    return STATUS.get(feature.properties.get("status", ""), layer_colour)


def rgb(colour: str) -> tuple[int, int, int]:
    """Return the channels of ``#rrggbb``."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def tint(colour: str, share: float) -> str:
    """Return a colour with a share of white mixed in."""
    return "#" + bytes(round(part + (255 - part) * share) for part in rgb(colour)).hex()


def value_range(values: NDArray, axis: Axis) -> tuple[float, float]:
    """Return the values at the two ends of a ramp: the axis's limits, or else the data's."""
    if axis.limits:
        return float(axis.limits[0]), float(axis.limits[1])
    numbers = np.asarray(values, dtype=np.float64)
    numbers = numbers[np.isfinite(numbers) & ((numbers > 0) | (not axis.log))]
    low, high = (float(numbers.min()), float(numbers.max())) if numbers.size else (1.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        return (low / 2, low * 2) if axis.log else (low - 0.5, high + 0.5)
    return low, high


def raster_ramp(raster: Raster) -> tuple[Sequence[str], float, float]:
    """Return a raster's legend: evenly spaced colours, and the values at their two ends."""
    ramps = {"sequential": RAMP, "reversed": RAMP[::-1], "shade": ("#000000", "#ffffff")}
    return ramps[raster.palette], *value_range(raster.values, raster.value)


def raster_rgba(raster: Raster) -> NDArray[np.uint8]:
    """Return ``[lat, lon, RGBA]``: opaque where there is a value, and clear at NaN."""
    colours, low, high = raster_ramp(raster)
    values = np.asarray(raster.values, dtype=np.float64)
    if raster.value.log:
        values = np.log10(np.maximum(values, np.finfo(float).tiny))
        low, high = np.log10([low, high])
    share = np.nan_to_num((values - low) / (high - low))
    share = np.rint(np.clip(share, 0, 1) * _SHADES) / _SHADES
    stops = np.linspace(0, 1, len(colours))
    channels = [np.interp(share, stops, part) for part in zip(*map(rgb, colours), strict=True)]
    return np.rint(np.dstack([*channels, 255 * ~np.isnan(values)])).astype(np.uint8)
