"""Remake the terrain of the `ridges` example from matplotlib's sample elevations.

They are 3-arc-second SRTM heights round the Jacksboro fault in Tennessee, in the public domain,
as https://github.com/matplotlib/matplotlib/pull/3291 says. They fill part of one tile, and the
rest of it is left void.

    pip install --no-deps --target build/matplotlib matplotlib==3.11.2
    python scripts/make_example_terrain.py build/matplotlib
"""

import sys
import zipfile
from pathlib import Path

import numpy as np

TARGET = Path(__file__).resolve().parents[1] / "data" / "ridges" / "N36W085.hgt.zip"


def main(site: Path) -> None:
    sample = np.load(site / "matplotlib" / "mpl-data" / "sample_data" / "jacksboro_fault_dem.npz")
    heights = sample["elevation"]
    # The bounds are the outer edges of the cells, and "ymin" is the northern one.
    top = round((37 - float(sample["ymin"])) * 1200 + 0.5)
    left = round((float(sample["xmin"]) + 85) * 1200 + 0.5)
    tile = np.full((1201, 1201), -32768, ">i2")
    tile[top : top + heights.shape[0], left : left + heights.shape[1]] = heights
    with zipfile.ZipFile(TARGET, "w") as archive:
        archive.writestr(zipfile.ZipInfo("N36W085.hgt"), tile.tobytes(), zipfile.ZIP_DEFLATED, 9)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
