"""The package of a national register: 100 000 stations, each with a contour."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import geocoord
from benchmarks.harness import Row, best_time, in_new_process
from geocoord.io.export import contours_geojson, write_package
from geocoord.io.export.geojson import exported_features

STATIONS = 100_000

_STUDY = """format = 1
[[station_table]]
file = "stations.csv"
[[mes_population]]
id = "trackers"
[[analysis]]
id = "pfd"
method = "m1039.pfd"
interferer = "trackers"
"""


def run_register(folder: Path, count: int) -> geocoord.Results:
    """Return the pfd contours of stations scattered over Europe."""
    rows = np.random.default_rng(0).uniform([42, -2, 5], [54, 24, 60], (count, 3))
    lines = (f"s{n},{lat:.5f},{lon:.5f},{m:.0f}\n" for n, (lat, lon, m) in enumerate(rows))
    text = "id,lat_deg,lon_deg,height_m\n" + "".join(lines)
    (folder / "stations.csv").write_text(text, encoding="utf-8")
    (folder / "study.toml").write_text(_STUDY, encoding="utf-8")
    return geocoord.run(geocoord.load(folder / "study.toml"), workers=1)


def job(count: int) -> tuple[float, float]:
    """Run a register; return the processor seconds of its package, and the MB in use before it."""
    with tempfile.TemporaryDirectory() as folder:
        results = run_register(Path(folder), count)
        before_mb = psutil.Process().memory_info().rss / 1e6
        started = time.process_time()
        write_package(results, Path(folder, "out"))
        return time.process_time() - started, before_mb


def measure() -> list[Row]:
    import geopandas

    (small, _), _, _ = in_new_process("benchmarks.export", "job", 3)
    (seconds, run_mb), _, peak_mb = in_new_process("benchmarks.export", "job", STATIONS)
    with tempfile.TemporaryDirectory() as folder:
        results = run_register(Path(folder), 3000)
        features = exported_features(results)
        frame = geopandas.GeoDataFrame(
            [f.properties for f in features], geometry=[f.geometry for f in features], crs=4326
        )
        ours = best_time(lambda: contours_geojson(results), clock=time.process_time)
        theirs = best_time(
            lambda: frame.to_file(Path(folder, "gdal.geojson"), RFC7946="YES"), 1, time.process_time
        )
    return [
        Row("Package of a small study, from a cold start", f"{small:.1f} s"),
        Row(
            "Package of 100 000 contours, with its report and a request to each country",
            f"{seconds:.0f} s",
        ),
        Row(
            "Peak memory of that run and its package",
            f"{peak_mb:.0f} MB ({run_mb:.0f} MB before the package)",
            "under 2 GB",
            peak_mb < 2000,
        ),
        Row("RFC 7946 GeoJSON against GDAL's writer", f"{theirs / ours:.0f}× as fast"),
    ]
