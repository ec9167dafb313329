"""The compiled form of `grids.bilinear`."""

import numpy as np
from numpy.typing import NDArray

from geocoord.compiled import entry
from geocoord.quantities import Floats


@entry
def interpolate(window: NDArray[np.float32], row: Floats, column: Floats, out: Floats) -> None:
    """Fill `out` with the height at each place in a window."""
    last_row, last_column, one = window.shape[0] - 2.0, window.shape[1] - 2.0, np.uint32(1)
    for n in range(len(out)):
        top, left = min(last_row, max(0.0, row[n])), min(last_column, max(0.0, column[n]))
        i, j = np.uint32(top), np.uint32(left)
        right = column[n] - j
        upper = window[i, j] + right * (window[i, j + one] - window[i, j])
        lower = window[i + one, j] + right * (window[i + one, j + one] - window[i + one, j])
        out[n] = upper + (row[n] - i) * (lower - upper)
