"""A register against its borders, and the search for the worst point against every point."""

import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.harness import SHARED, Row, in_new_process
from benchmarks.register import write_register

STATIONS = 1000
STUDY = """format = 1
[[station_table]]
file = "register.csv"
[[analysis]]
id = "border"
method = "border.field"
"""
TILE = SHARED / "real" / "terrain" / "N44W072.hgt.zip"


def assess(study: str, workers: int) -> int:
    """Run a study, and return the number of stations examined."""
    import geocoord

    result = geocoord.run(geocoord.load(study), workers=workers)["border"]
    return int(result.figure("stations_examined").value or 0)


def write_study(folder: Path, count: int) -> str:
    """Write a study of `count` invented base stations in western Europe, and return its path."""
    study = write_register(folder, count)
    study.write_text(STUDY, encoding="utf-8")
    return str(study)


def against_probes(tile: Path, cases: int) -> tuple[np.ndarray, float]:
    """Return some borders' greatest fields on terrain, and the processor time of each search.

    The columns are the search's, that of probes 100 m apart, the same moved by 50 m, and that of
    probes 25 m apart.
    """
    import json

    import shapely

    import geocoord
    from geocoord.analyses.common.ground.medium import Medium
    from geocoord.analyses.common.ground.paths import Paths, Site
    from geocoord.core.propagation import p1812
    from geocoord.geo import geodesy
    from geocoord.study.antenna import Antenna
    from geocoord.study.model import Origin
    from geocoord.study.propagation import Propagation
    from geocoord.world.terrain import Terrain

    paths, rng = (
        Paths(Medium(Propagation(model="p1812"), Terrain([tile]))),
        np.random.default_rng(8),
    )
    greatest, spent = [], 0.0
    for _ in range(cases):
        # A border 33 km long, with a neighbour so thin that it has no other side.
        lat, lon, south, east = rng.uniform(
            [44.05, -71.95, 44.05, -71.5], [44.95, -71.6, 44.65, -71.05]
        )
        mhz = float(rng.choice([80, 160, 450]))
        countries = {
            "WWW": shapely.box(-72, 44, east, 45),
            "EEE": shapely.box(east, south, east + 1e-6, south + 0.3),
        }
        features = [
            {"type": "Feature", "properties": {"c": code}, "geometry": shape.__geo_interface__}
            for code, shape in countries.items()
        ]
        data = {
            "terrain": [str(tile)],
            "borders": {"file": "borders.geojson", "code_field": "c", "name_field": "c"},
            "base_station": [{"id": "s", "lat_deg": lat, "lon_deg": lon, "frequency_mhz": mhz}],
            "analysis": [{"id": "a", "method": "border.field"}],
        }
        with tempfile.TemporaryDirectory() as folder:
            text = json.dumps({"type": "FeatureCollection", "features": features})
            Path(folder, "borders.geojson").write_text(text, encoding="utf-8")
            study = geocoord.Study.from_data(data, Origin(folder=Path(folder)))
            started = time.process_time()
            result = geocoord.run(study, workers=1)["a"]
            spent += time.process_time() - started
        found = float(result.figure("field_dbuvm").value or "nan")
        site = Site("s", lat, lon, 37.5, mhz, Antenna())
        steps = int(np.ceil(geodesy.inverse(south, east, south + 0.3, east)[0] / 0.1))
        loss_db = [
            paths.loss_db(site, lat_deg=each, lon_deg=east, other_height_m=10, time_percent=10)[0]
            for each in np.linspace(south, south + 0.3, 4 * steps + 1)
        ]
        probed = p1812.field_dbuvm(loss_db=loss_db, frequency_mhz=mhz, erp_dbw=9.85)
        greatest.append([found, probed[::4].max(), probed[2::4].max(), probed.max()])
    return np.array(greatest), spent / cases


def measure() -> list[Row]:
    """Time the register in a new process with two workers, start-up included."""
    with tempfile.TemporaryDirectory() as folder:
        study = write_study(Path(folder), STATIONS)
        examined, seconds, peak_mb = in_new_process(__name__, "assess", study, 2)
    if examined != STATIONS:
        raise RuntimeError(f"{examined} of {STATIONS} stations were examined")
    what = f"{STATIONS} stations against their borders, smooth Earth, two workers"
    rows = [
        Row(what, f"{seconds:.0f} s", "about 30 s", seconds <= 33),
        Row("The same, peak memory", f"{peak_mb / 1000:.2f} GB", "under 1 GB", peak_mb < 1000),
    ]
    if TILE.exists():
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(TILE) as archive:
            greatest, each_s = against_probes(Path(archive.extract(TILE.stem, folder)), 10)
        found, probes, moved, finer = greatest.T

        def above(what: str, db: np.ndarray, *, judged: bool) -> Row:
            row = what, f"{db.min():+.2f} to {db.max():+.2f} dB"
            return Row(*row, "within 0.1 dB", bool(abs(db).max() <= 0.1)) if judged else Row(*row)

        what = "Worst point on real terrain, above probes 100 m apart, 10 borders"
        rows += [
            above(what, found - probes, judged=True),
            above("Those probes moved by 50 m, above the first", moved - probes, judged=False),
            above("The worst point, above probes 25 m apart", found - finer, judged=True),
            Row("One station against 33 km of border on terrain", f"{each_s:.1f} s"),
        ]
    return rows
