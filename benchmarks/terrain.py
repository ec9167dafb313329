"""P.452: the contours of a register against the release, and a loss map against pycraf.

A contour is timed as its share of a whole run, with its countries and the verdict. It has the two
default criteria, and no auxiliary contours or heat map.

pycraf 2.1.0 (GPL) is only a peer to time against: ``pip install pycraf==2.1.0``. Each side runs
in a process of its own, goes from the unzipped tile to the same 201 × 201 nodes with the same
profile step, and is timed after a first run. Ours reads the tile again in each run.
"""

import csv
import importlib.util
import json
import os
import tempfile
import time
import zipfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.harness import SHARED, Row, against_release, best_time, in_new_process, in_turn

TILE = SHARED / "real" / "terrain" / "N44W072.hgt.zip"
LAT_DEG, LON_DEG = 44.5, -71.5
FREQUENCY_MHZ, TIME_PERCENT, HEIGHTS_M = 1500.0, 10.0, (30.0, 10.0)
SIZE = 201
# The side of a cell in arc-seconds, and the profile step in metres that pycraf takes for it.
MAPS = ((3, 30),)
_MAP_ROUNDS = 5
REGISTER = 10_000
STUDY = """format = 1
terrain = {terrain}
[[station_table]]
file = "register.csv"
[[mes_population]]
id = "mes"
eirp_dbw = {eirp_dbw}
[[analysis]]
id = "contours"
method = "contour"
interferer = "mes"
auxiliary_db = []
heat_map = "none"
propagation = {{ model = "{model}", range_km = {range_km}{climate} }}
{stated}
"""
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def measure() -> list[Row]:
    """Return the rows of the table."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, _ONE_THREAD):
        rows = _smooth_rows(Path(folder))
        if not TILE.is_file():
            return [*rows, Row("P.452 over terrain", "no terrain tile")]
        return [*rows, _terrain_row(Path(folder)), *_map_rows(folder)]


def _smooth_rows(folder: Path) -> list[Row]:
    def each_s(name: str, count: int, model: str = "p452", *, stated: bool = True) -> float:
        study = write_register(folder / name, count, model, terrain=False, stated=stated)
        return in_new_process(__name__, "contours", study, 8, release=name == "release")[0]

    release_s, ours_s = each_s("release", 16), each_s("stated", 80)
    assumed_s, p1812_s = each_s("assumed", 80, stated=False), each_s("p1812", 80, "p1812")
    study = write_register(folder / "whole", REGISTER, "p452", terrain=False, stated=True)
    count, wall_s, peak_mb = in_new_process(__name__, "whole", study)
    if count != REGISTER:
        raise RuntimeError(f"{count} of {REGISTER} stations have a contour")
    minutes = wall_s / 60
    what = "P.452 contour, smooth Earth with coasts, 360 radials to 400 km, with its countries"
    return [
        against_release(what, ours_s, release_s, 8),
        Row("The same, trying the bad ends of what is assumed", f"{assumed_s:.3g} s"),
        Row("The same by P.1812, with nothing assumed", f"{p1812_s:.3g} s"),
        Row(
            "10 000 P.452 contours on two cores, start to verdict",
            f"{minutes:.1f} minutes; {peak_mb / 1000:.2f} GB",
            "about 2 minutes, under 2 GB",
            minutes <= 2.4 and peak_mb < 2000,
        ),
    ]


def _terrain_row(folder: Path) -> Row:
    study = write_register(folder / "hills", 16, "p452", terrain=True, stated=True)
    ours_s, release_s = in_turn(
        lambda release: in_new_process(__name__, "contours", study, release=release)[0]
    )
    what = "P.452 contour, zipped 3″ terrain, 360 radials to 30 km"
    return against_release(what, ours_s, release_s, 3)


def _map_rows(folder: str) -> list[Row]:
    with zipfile.ZipFile(TILE) as archive:
        archive.extractall(folder)
    rows = []
    for cell_arcsec, step_m in MAPS:
        what = f"P.452 loss map from files, 201 × 201 cells of {cell_arcsec}″, {step_m} m step"
        sides = ["ours", "peer"] if importlib.util.find_spec("pycraf") else ["ours"]
        runs = [
            [in_new_process(__name__, side, folder, cell_arcsec, step_m)[0] for side in sides]
            for _ in range(_MAP_ROUNDS)
        ]
        seconds, *others_s = np.median([[each[0] for each in run] for run in runs], axis=0).tolist()
        if not others_s:
            rows.append(Row(what, f"{seconds:.3f} s; pycraf is not installed"))
            continue
        (peer_s,), ((_, loss_db), (_, peer_db)) = others_s, runs[0]
        ratio = peer_s / seconds
        median, most = np.nanpercentile(np.abs(np.subtract(loss_db, peer_db)), [50, 90])
        measured = f"{seconds:.3f} s against pycraf's {peer_s:.2f} s: {ratio:.1f} times as fast"
        rows += [
            Row(what, measured, "at least 20 times", ratio >= 20),
            Row(
                f"Difference from pycraf's map (edition 16), cells of {cell_arcsec}″",
                f"median {median:.1f} dB, 90th percentile {most:.1f} dB",
            ),
        ]
    return rows


def ours(folder: str, cell_arcsec: float, step_m: float) -> tuple[float, list]:
    """Return the seconds that our map takes, and the map."""
    from geocoord.analyses.common.ground.loss_maps import loss_map
    from geocoord.analyses.common.ground.medium import Medium, Terminals
    from geocoord.study.propagation import Propagation
    from geocoord.world import radials
    from geocoord.world.terrain import Terrain

    offsets = (np.arange(SIZE) - SIZE // 2) * cell_arcsec / 3600

    def job() -> np.ndarray:
        radials.wet_square.cache_clear()
        settings = Propagation(model="p452", step_m=step_m, polarization="horizontal")
        return loss_map(
            Medium(settings, Terrain([Path(folder)])),
            Terminals(LAT_DEG, LON_DEG, HEIGHTS_M[0], FREQUENCY_MHZ, HEIGHTS_M[1]),
            lat_deg=LAT_DEG + offsets,
            lon_deg=LON_DEG + offsets / np.cos(np.radians(LAT_DEG)),
            time_percent=TIME_PERCENT,
        ).loss_db

    loss_db = job()
    return best_time(job, 3, time.process_time), loss_db.tolist()


def peer(folder: str, cell_arcsec: float, step_m: float) -> tuple[float, list]:
    """Return the seconds that pycraf's map takes, and the map."""
    from astropy import units as u
    from pycraf import pathprof

    pathprof.SrtmConf.set(srtm_dir=folder, download="never")
    pathprof.set_num_threads(1)
    side = (SIZE - 1) * cell_arcsec * u.arcsec
    maps = []

    def job() -> None:
        heights = pathprof.height_map_data(
            LON_DEG * u.deg, LAT_DEG * u.deg, side, side, map_resolution=cell_arcsec * u.arcsec
        )
        if round(heights["hprof_step"]) != step_m:
            raise RuntimeError("pycraf took another profile step")
        air = FREQUENCY_MHZ * u.MHz, 288.15 * u.K, 1013 * u.hPa
        found = pathprof.atten_map_fast(*air, *(HEIGHTS_M * u.m), TIME_PERCENT * u.percent, heights)
        maps.append(found["L_b"].value)

    return best_time(job, 3, time.process_time), maps[0].tolist()


def write_register(folder: Path, count: int, model: str, *, terrain: bool, stated: bool) -> str:
    """Write a study of invented base stations in the band of the MES, and return its path.

    On a smooth Earth they stand near the towns of western Europe, and otherwise on the tile.
    Unless all is `stated`, the verdict has to try the bad ends of what is assumed.
    """
    from benchmarks import register

    folder.mkdir()
    study = register.write_register(folder, count)
    with (folder / "register.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    rng = np.random.default_rng(count)
    for number, row in enumerate(rows):
        row["frequency_mhz"] = f"{148.1 + 0.0125 * (number % 140):.4f}"
        if terrain:
            row["lat_deg"], row["lon_deg"] = rng.uniform([44.3, -71.6], [44.7, -71.4]).round(5)
    with (folder / "register.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    text = STUDY.format(
        terrain=json.dumps([str(TILE)] * terrain),
        eirp_dbw=-45 if terrain else -5,
        model=model,
        range_km=30 if terrain else 400,
        stated="transmitters = 1\nbase_noise_temperature_k = 3890" * stated,
        climate=", delta_n = 45, n0 = 325" * stated,
    )
    study.write_text(text, encoding="utf-8")
    return str(study)


def contours(study: str, first: int = 2) -> float:
    """Return the processor's seconds for each station of a run, after a run of the `first` few."""
    import geocoord

    path = Path(study)
    few = path.with_name("few.toml")
    victims = f"victims = {json.dumps([f's{n}' for n in range(first)])}\n"
    few.write_text(path.read_text(encoding="utf-8") + victims, encoding="utf-8")
    geocoord.run(geocoord.load(few), workers=1)
    started = time.process_time()
    result = geocoord.run(geocoord.load(path), workers=1)["contours"]
    return (time.process_time() - started) / len(result.layer("contours").features)


def whole(study: str) -> int:
    """Run a study on two workers, and return the number of its contours."""
    import geocoord

    result = geocoord.run(geocoord.load(study), workers=2)["contours"]
    return len(result.layer("contours").features)
