"""What the terrain formats share: a grid of heights, read a window at a time."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from geocoord.quantities import Floats
from geocoord.world.downloads.sources import credit_for
from geocoord.world.terrain.files import LABEL_SUFFIX, DataFile
from geocoord.world.terrain.labels import Label, metres_in

# Files mark a void with some huge value, and do not always declare which.
_REAL_HEIGHTS_M = (-9998.0, 9000.0)
# These are voids too, in any unit in which they lie deeper than almost all dry land.
_USUAL_FILLS = (-999.0, -999.9, -999.99, -9999.0, -32767.0, -32768.0)
_DEEP_M = -150.0
# Fewer points than this are not worth loading the compiler for.
_MANY = 100_000


class Grid(ABC):
    """One file of heights above sea level.

    Attributes
    ----------
    bounds : tuple
        South, west, north and east, in degrees. East runs past 180 across the antimeridian.
    scale_m, offset_m : float
        What turns a stored value into a height.
    queries : tuple of str
        What the file's own header puts in doubt.
    unlike_ground : str
        Why it seems to hold something other than heights, if it does.
    """

    shape: tuple[int, int]
    bounds: tuple[float, float, float, float]
    spacing_m: float
    queries: tuple[str, ...] = ()
    unlike_ground = ""

    def __init__(self, file: DataFile, label: Label) -> None:
        self.name, self.label = file.name, label
        self.label_name = file.path.name + LABEL_SUFFIX
        self.credit = label.credit or credit_for(file.path.name)
        self.scale_m = metres_in(label.unit or "m") or 1.0
        self.offset_m = -(label.geoid_height_m or 0.0)

    @abstractmethod
    def locate(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Return the fractional row and column of points within the bounds, and which are on it."""

    @abstractmethod
    def heights_m(self, row: Floats, column: Floats) -> Floats:
        """Return the height at places on the grid; NaN in a void."""

    def in_metres(self, stored: NDArray) -> NDArray[np.float32]:
        """Return a window of stored values as heights, with NaN for each that no ground has."""
        with np.errstate(over="ignore"):
            window = stored.astype(np.float32)
            fills = [] if self.label.fill is None else [self.label.fill]
            if (window < _USUAL_FILLS[0] + 1).any():
                fills += [v for v in _USUAL_FILLS if v * self.scale_m + self.offset_m < _DEEP_M]
            for fill in fills:
                window[window == np.float32(fill)] = np.nan
            if (self.scale_m, self.offset_m) != (1, 0):
                window = window * np.float32(self.scale_m) + np.float32(self.offset_m)
        window[(window < _REAL_HEIGHTS_M[0]) | (window > _REAL_HEIGHTS_M[1])] = np.nan
        return window

    def cure(self, line: str) -> str:
        """Return the words that tell a user how to state something about this file."""
        return f"write '{line}' in a file {self.label_name} beside it"


def groups(keys: NDArray[np.integer]) -> list[NDArray[np.intp] | slice]:
    """Return the places of each key, in rising order of key."""
    if keys.min() == keys.max():
        return [slice(None)]
    order = np.argsort(keys, kind="stable")
    return [*np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)]


def bilinear(
    window: NDArray[np.floating], row: Floats, column: Floats, top: int = 0, left: int = 0
) -> Floats:
    """Interpolate in a window of at least 2 × 2 values, which starts at `top` and `left`.

    Any void corner makes a void.
    """
    if len(row) >= _MANY and window.dtype == np.float32:
        from geocoord.world.terrain import _bilinear

        heights = np.empty(len(row))
        _bilinear.interpolate(*map(np.ascontiguousarray, (window, row, column)), top, left, heights)
        return heights
    (height, width), row, column = window.shape, row - top, column - left
    i = np.minimum(row.astype(np.intp), height - 2)
    j = np.minimum(column.astype(np.intp), width - 2)
    cells, corner, right = window.ravel(), i * width + j, column - j
    upper, lower = cells.take(corner), cells[width:].take(corner)
    upper = upper + right * (cells[1:].take(corner) - upper)
    lower = lower + right * (cells[width + 1 :].take(corner) - lower)
    return upper + (row - i) * (lower - upper)


def span(index: Floats, size: int) -> tuple[int, int]:
    """Return the start and stop of the rows or columns that `bilinear` needs."""
    return min(int(index.min()), size - 2), min(int(index.max()) + 2, size)
