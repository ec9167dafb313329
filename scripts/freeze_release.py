"""Write what this release gives and stores to tests/promises/VERSION/, for later ones to honour.

Run it once for each release, and commit the folder. It is never edited afterwards.

    results.txt    the keys and units of each example's figures, tables and layers
    imported/      a table of each kind of station from `geocoord import`, and what they read as
    work/          the app's kept work: a study built in it, and one uploaded to it
    curves.npy.gz  loaded P.1546 curves, of invented numbers
    package.zip    the package of a small study
    studies/       each example, as it is saved
    result.json    a result, as the app keeps it
    climate.npy.gz loaded maps of ΔN and N0, of invented numbers
    downloads/     a fetched tile of invented heights, as the data folder holds it
    placed/        a study with that terrain, a label for it, and its own water
"""

import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import tomli_w

import geocoord
from geocoord.core.propagation.p1546 import curves
from geocoord.io.examples import examples
from geocoord.io.export import package_zip
from geocoord.io.inputs import read_contents
from geocoord.io.readers.files.text import Upload
from geocoord.study.model import Origin
from geocoord.ui.state import opening, result_json, storage
from geocoord.world import climate, p1546_curves
from geocoord.world.terrain.files import LABEL_SUFFIX

PROMISES = Path(__file__).resolve().parents[1] / "tests" / "promises"
# Kept work names its own folder in full. This stands for the data folder in those names.
HOME = "{home}"
OWNER = "0" * 24

_REGISTERS = {
    "base_station": "id,name,lat_deg,lon_deg,frequency_mhz,height_m,gain_dbi,licensee\n"
    "007,Genève,46.2,6.15,149.5,25,3,Port\n008,Sion,46.23,7.36,149.6,40,9,Rail\n",
    "fs_link": "id,tx_lat_deg,tx_lon_deg,rx_lat_deg,rx_lon_deg,frequency_mhz,bandwidth_mhz\n"
    "hop,46.5,6.6,46.7,6.9,2180,14\n",
    "hf_terminal": "id,lat_deg,lon_deg,frequency_mhz,power_w\nisland,-16.8,179.99,8.1,400\n",
    "gateway": "id,lat_deg,lon_deg,frequency_mhz,eirp_dbw\nhub,47.1,8.2,149.9,17\n",
}
_STUDY: dict[str, Any] = {
    "name": "Léman",
    "station_table": [{"file": "base_station.geojson"}],
    "mes_population": [{"id": "mes", "frequency_mhz": 149.5}],
    "zone": [{"id": "lake", "circle": {"lat_deg": 46.4, "lon_deg": 6.5, "radius_km": 20}}],
    "analysis": [{"id": "pfd", "method": "m1039.pfd", "interferer": "mes"}],
}
_PLACED: dict[str, Any] = {
    "water": [{"file": "pond.geojson", "level_m": 412}],
    "base_station": [
        {
            "id": "hill",
            "lat_deg": 46.5,
            "lon_deg": 7.5,
            "administration": "CHE",
            "ground_m": 490,
            "rx_frequency_mhz": 149.5,
            "emission_mask": [[0, 0], [6.25, 0], [25, 60]],
            "selectivity": [[0, 0], [6.25, 0], [25, 70]],
            "antenna": {"pattern": "hcm", "hcm_horizontal": "040EA10", "azimuth_deg": 90},
        }
    ],
    "gateway": [
        {
            "id": "dish",
            "lat_deg": 46.6,
            "lon_deg": 7.6,
            "frequency_mhz": 6000,
            "rx_frequency_mhz": 4000,
            "noise_temperature_k": 120,
            "dish": {"diameter_m": 9, "satellite_lon_deg": 7},
        }
    ],
    "analysis": [
        {
            "id": "field",
            "method": "border.field",
            "limits": "hcm",
            "line": "inside",
            "inside_km": 6,
        },
        {"id": "area", "method": "ap7.area", "auxiliary_db": [-10]},
    ],
}
_POND = {"type": "Polygon", "coordinates": [[[7.1, 45.9], [7.2, 45.9], [7.2, 46.0], [7.1, 45.9]]]}


def result_keys(example: str, results: Mapping[str, geocoord.Result]) -> set[str]:
    """Return a line for each key that a program can read from the results of an example."""
    return {f"{example} {each.method}: {key}" for each in results.values() for key in _keys(each)}


def _keys(result: geocoord.Result) -> Iterator[str]:
    for figure in result.figures:
        yield f"figure {figure.key} [{figure.unit}]"
    for table in result.tables:
        yield from (f"table {table.key} column {c.key} [{c.unit}]" for c in table.columns)
    for layer in result.layers:
        yield f"layer {layer.key} of kind {layer.kind}"
        names = {name for feature in layer.features for name in feature.properties}
        yield from (f"layer {layer.key} property {name}" for name in names)
    for raster in result.rasters:
        yield f"raster {raster.key} [{raster.value.unit}]"


def items(study: geocoord.Study) -> dict[str, Any]:
    """Return every value of a study's items, those from its tables too, by kind and id."""
    return {
        kind: {id: item.model_dump(mode="json") for id, item in found.items()}
        for kind, found in read_contents(study).items.items()
        if found
    }


def _write_items(study: geocoord.Study, path: Path) -> None:
    path.write_text(json.dumps(items(study), ensure_ascii=False) + "\n", encoding="utf-8")


def _results(target: Path) -> None:
    lines: set[str] = set()
    for name, example in examples().items():
        lines |= result_keys(name, geocoord.run(geocoord.load(example.study), workers=1))
    target.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


def _imported(folder: Path, scratch: Path) -> None:
    folder.mkdir()
    study = "format = 1\n"
    for kind, text in _REGISTERS.items():
        (scratch / f"{kind}.csv").write_text(text, encoding="utf-8")
        command = ["import", f"{kind}.csv", f"--kind={kind}", f"--out={kind}.geojson"]
        subprocess.run([sys.executable, "-m", "geocoord", *command], cwd=scratch, check=True)
        shutil.copy(scratch / f"{kind}.geojson", folder)
        study += f'\n[[station_table]]\nfile = "{kind}.geojson"\nkind = "{kind}"\n'
    (folder / "study.toml").write_text(study, encoding="utf-8")
    _write_items(geocoord.load(folder), folder / "items.json")


def _work_and_package(release: Path, home: Path) -> None:
    built = opening.blank(OWNER)
    table = release / "imported" / "base_station.geojson"
    storage.store(Upload(table.name, table.read_bytes()), built.study.origin.folder)
    built.commit(built.study.replace(**_STUDY), "")
    _write_items(built.study, release / "items.json")
    opening.upload(OWNER, [Upload("study.zip", storage.download(built.contents))])
    shutil.copytree(home / "work", release / "work")
    for path in (release / "work").glob("*/study.json"):
        text = path.read_text(encoding="utf-8")
        path.write_text(text.replace(json.dumps(str(home))[1:-1], HOME), encoding="utf-8")
    results = geocoord.run(built.study, workers=1)
    (release / "package.zip").write_bytes(package_zip(results, ["kml"]))
    (release / "result.json").write_text(json.dumps(result_json.encode(results["pfd"])) + "\n")


def _curves(target: Path) -> None:
    """Store curves in which each value tells its own place."""
    surface, frequency_mhz, time_percent, distance_km, height_m = np.ix_(
        [{"land": 0, "cold sea": 20, "warm sea": 40}[name] for name in curves.SURFACES],
        curves.FREQUENCIES_MHZ,
        curves.TIMES_PERCENT,
        curves.DISTANCES_KM,
        curves.HEIGHTS_M,
    )
    field = surface + frequency_mhz / 100 + time_percent - distance_km / 8 + height_m / 16
    kept = p1546_curves.keep(curves.Curves(field))
    target.write_bytes(gzip.compress(kept.read_bytes(), mtime=0))


def _studies(folder: Path) -> None:
    folder.mkdir()
    for name, example in examples().items():
        text = tomli_w.dumps(geocoord.load(example.study).to_data())
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")


def _climate(target: Path) -> None:
    """Store maps in which each value tells its own row and column."""
    row, column = np.indices(climate.SHAPE)
    kept = climate.keep(20 + row / 2, 250 + column / 2)
    target.write_bytes(gzip.compress(kept.read_bytes(), mtime=0))


def _placed(release: Path, scratch: Path, home: Path) -> None:
    """Fetch, from a folder, a tile that is 5000 units high, and label those as decimetres."""
    folder, mirror = release / "placed", scratch / "mirror"
    for each in (folder, mirror):
        each.mkdir()
    (folder / "pond.geojson").write_text(json.dumps(_POND) + "\n", encoding="utf-8")
    geocoord.save(geocoord.Study.from_data(_PLACED, Origin(folder=folder)), folder / "study.toml")
    plan = geocoord.plan_download(geocoord.load(folder), mirror=mirror, range_km=1)
    (tile,) = plan.tiles
    grid = {"width": 20, "height": 20, "transform": rasterio.Affine(0.05, 0, 7, 0, -0.05, 47)}
    layout = {"count": 1, "dtype": "int16", "crs": "EPSG:4326", **grid}
    with rasterio.open(mirror / tile.file_name, "w", **layout) as tiff:
        tiff.write(np.full((1, 20, 20), 5000, np.int16))
    fetched = plan.fetch()
    geocoord.save(fetched.study, folder / "study.toml")
    (folder / fetched.folder / f"{tile.file_name}{LABEL_SUFFIX}").write_text("unit = dm\n")
    shutil.copytree(home / "downloads", release / "downloads")
    _write_items(geocoord.load(folder), folder / "items.json")


def freeze(release: Path) -> None:
    """Fill a new folder."""
    release.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch) / "home"
        os.environ["GEOCOORD_HOME"] = str(home)
        _imported(release / "imported", Path(scratch))
        _work_and_package(release, home)
        _curves(release / "curves.npy.gz")
        _results(release / "results.txt")
        _studies(release / "studies")
        _placed(release, Path(scratch), home)
        _climate(release / "climate.npy.gz")


if __name__ == "__main__":
    freeze(PROMISES / geocoord.__version__)
