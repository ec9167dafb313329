"""The compiled form of `grids.bilinear`."""

import numpy as np
from numpy.typing import NDArray

from geocoord.compiled import entry
from geocoord.quantities import Floats


@entry
def interpolate(
    window: NDArray[np.float32], rows: Floats, columns: Floats, top: int, left: int, out: Floats
) -> None:
    """Fill `out` with the height at each place in a window."""
    last_row, last_column, one = window.shape[0] - 2, window.shape[1] - 2, np.uint32(1)
    for n in range(len(out)):
        row, column = rows[n] - top, columns[n] - left
        i = np.uint32(min(max(int(row), 0), last_row))
        j = np.uint32(min(max(int(column), 0), last_column))
        right = column - j
        upper = window[i, j] + right * (window[i, j + one] - window[i, j])
        lower = window[i + one, j] + right * (window[i + one, j + one] - window[i + one, j])
        out[n] = upper + (row - i) * (lower - upper)
