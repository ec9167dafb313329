"""The compiled loops of `wetness`."""

import numpy as np
from numpy.typing import NDArray

from geocoord.compiled import Flags, Integers, entry
from geocoord.quantities import Floats
from geocoord.world.coast import CELLS_PER_DEG, COAST, GRID_SHAPE

Cells = NDArray[np.uint8]
Numbers = NDArray[np.int32]

_COLUMNS = GRID_SHAPE[1]


@entry
def surface(
    lat: Floats, lon: Floats, cells: Cells, ashore: Cells, starts: Integers, columns: Numbers,
    firsts: Numbers, points: Floats, out: Cells,
) -> None:  # fmt: skip
    """Give each point the state of its cell, or on the coast its own: sea or land.

    From there, go east to the first cell of `ashore` that is all one or the other, and count the
    edges that are crossed. Those of a row begin at `starts`, in the order of their `columns`.
    Each runs from one of `firsts` among the `points` to the next.
    """
    for i in range(len(lat)):
        y, x = min(max(lat[i], -90 + 1e-9), 90 - 1e-9), lon[i]
        x = max(x - 360 if x > 180 else x + 360 if x < -180 else x, -180 + 1e-9)
        row = np.uint64((y + 90) * CELLS_PER_DEG)
        column = min(int((x + 180) * CELLS_PER_DEG), _COLUMNS - 1)
        state = cells[row, np.uint64(column)]
        if state == COAST:
            stop = column + 1
            while stop < _COLUMNS and ashore[row, stop] == COAST:
                stop += 1
            state = ashore[row, stop] if stop < _COLUMNS else np.uint8(0)
            low, end = starts[row], starts[int(row) + 1]
            high = end
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if columns[middle] < column else (low, middle)
            while low < end and columns[low] < stop:
                a, b = np.uint32(firsts[low]), np.uint32(firsts[low] + 1)
                x0, y0, x1, y1 = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
                if (y0 > y) != (y1 > y):
                    at = min(max(x0 + (y - y0) / (y1 - y0) * (x1 - x0), min(x0, x1)), max(x0, x1))
                    # An edge is listed in each cell of its box, and counts where it is crossed.
                    there = min(int((at + 180) * CELLS_PER_DEG), _COLUMNS - 1) == columns[low]
                    state ^= np.uint8(there and at >= x)
                low += 1
        out[i] = state


@entry
def spread(wet: Flags, widths: Integers, gaps: Integers, out: Flags) -> None:
    """Mark the cells within `widths[n]` columns of a wet one that is n rows away."""
    rows, columns = wet.shape
    most = len(widths) - 1
    for step in (1, -1):
        for j in range(columns):
            gaps[j] = most
        for count in range(rows):
            i = count if step == 1 else rows - 1 - count
            left = right = -1
            for j in range(columns):
                gaps[j] = 0 if wet[i, j] else min(gaps[j] + 1, most)
            for j in range(columns):
                back = columns - 1 - j
                left, right = max(left - 1, widths[gaps[j]]), max(right - 1, widths[gaps[back]])
                out[i, j] |= left >= 0
                out[i, back] |= right >= 0


@entry
def along(grid: Flags, north: Floats, east: Floats, cells: Floats, out: Flags) -> None:
    """Read a square grid along radials from its middle."""
    middle = len(grid) / 2
    for i in range(len(north)):
        for j in range(len(cells)):
            row, column = middle + north[i] * cells[j], middle + east[i] * cells[j]
            out[i, j] = grid[np.uint32(row), np.uint32(column)]
