"""Reading a 100 000-row station table, beside GDAL reading the same file without checking it."""

import tempfile
import time
from pathlib import Path

import geopandas
import numpy as np

from benchmarks.harness import Row, best_time
from geocoord import read_stations, write_stations

ROWS = 100_000


def _write_table(path: Path) -> None:
    rng = np.random.default_rng(0)
    columns = rng.uniform((40, 0, 148, 5, 1), (50, 20, 150, 60, 50), (ROWS, 5))
    lines = (
        f"{n:06d},{lat:.6f},{lon:.6f},{mhz:.3f},{height:.1f},{watts:.0f},Licensee {n % 300}\n"
        for n, (lat, lon, mhz, height, watts) in enumerate(columns)
    )
    header = "id,lat,lon,frequency_mhz,height_m,Power (W),licensee\n"
    path.write_text(header + "".join(lines), encoding="utf-8")


def measure() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        table, written = Path(folder, "table.csv"), Path(folder, "table.geojson")
        _write_table(table)
        write_stations(read_stations(table), written)
        as_points = {"X_POSSIBLE_NAMES": "lon", "Y_POSSIBLE_NAMES": "lat"}
        for name, path, options in (("CSV", table, as_points), ("GeoJSON", written, {})):
            ours = best_time(lambda p=path: read_stations(p), 2, time.process_time)
            gdal = best_time(
                lambda p=path, o=options: geopandas.read_file(p, **o), 2, time.process_time
            )
            measured = f"{ours:.1f} s, {ours / gdal:.1f} × GDAL's unchecked read"
            rows.append(Row(f"Read and check 100 000 stations from {name}", measured))
    return rows
