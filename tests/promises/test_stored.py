"""What a release stored opens whole. scripts/freeze_release.py made each release's folder."""

import gzip
import hashlib
import json
import runpy
import shutil
import zipfile
from pathlib import Path

import pytest

import geocoord
from geocoord.core.propagation.p1546 import curves
from geocoord.io.examples import examples
from geocoord.io.readers.files.text import Upload
from geocoord.ui.state import opening, result_json, storage
from geocoord.world import climate, p1546_curves

HERE = Path(__file__).parent
FREEZE = runpy.run_path(str(HERE.parents[1] / "scripts" / "freeze_release.py"))
RELEASES = sorted(path.parent for path in HERE.glob("*/results.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def released_part(today, released):
    """Return today's data without the keys that have been added since."""
    if not (isinstance(today, dict) and isinstance(released, dict)):
        return today
    return {key: released_part(today[key], released[key]) for key in released if key in today}


def assert_whole(study, folder):
    released = json.loads((folder / "items.json").read_bytes())
    today = FREEZE["items"](study)
    assert {kind: list(ids) for kind, ids in today.items()} == {
        kind: list(ids) for kind, ids in released.items()
    }
    assert released_part(today, released) == released


def test_each_example_with_promised_keys_is_still_there(release):
    # tests/cli/test_examples.py runs them, and checks the keys.
    lines = (release / "results.txt").read_text(encoding="utf-8").splitlines()
    assert {line.split()[0] for line in lines} <= examples().keys()


def test_imported_tables_give_the_same_stations(release):
    assert_whole(geocoord.load(release / "imported"), release / "imported")


def test_kept_work_is_offered_and_opens_with_its_uploaded_file(release, data_folder):
    shutil.copytree(release / "work", data_folder / "work")
    for path in data_folder.glob("work/*/study.json"):
        text = path.read_text(encoding="utf-8").replace(FREEZE["HOME"], data_folder.as_posix())
        path.write_text(text, encoding="utf-8")
    uploaded, built = storage.recent(FREEZE["OWNER"])
    for record in (uploaded, built):
        kept = json.loads((record.folder / "study.json").read_bytes())
        bench = opening.resume(record.token)
        bench.runs.wait(60)
        assert bench.study.to_data() == kept["data"]
        assert bench.study.origin.text == kept["origin"]["text"]
        assert bench.study.origin.confined == (record is uploaded)
        assert not bench.notices
        assert_whole(bench.study, release)


@pytest.mark.parametrize(
    ("surface", "frequency_mhz", "time_percent", "distance_km", "height_m", "invented"),
    [
        ("land", 100, 50, 8, 20, 0 + 1 + 50 - 1 + 1.25),
        ("cold sea", 2000, 10, 1000, 10, 20 + 20 + 10 - 125 + 0.625),
        ("warm sea", 600, 1, 40, 1200, 40 + 6 + 1 - 5 + 75),
    ],
)
def test_loaded_curves_keep_each_value_in_its_place(
    release, data_folder, surface, frequency_mhz, time_percent, distance_km, height_m, invented
):
    stored = gzip.decompress((release / "curves.npy.gz").read_bytes())
    (data_folder / "p1546-curves.npy").write_bytes(stored)
    place = (
        curves.SURFACES.index(surface),
        curves.FREQUENCIES_MHZ.index(frequency_mhz),
        curves.TIMES_PERCENT.index(time_percent),
        list(curves.DISTANCES_KM).index(distance_km),
        list(curves.HEIGHTS_M).index(height_m),
    )
    assert p1546_curves.kept().field_dbuvm[place] == invented


def test_a_package_opens_in_the_app(release):
    bench = opening.upload("", [Upload("package.zip", (release / "package.zip").read_bytes())])
    bench.runs.wait(60)
    assert_whole(bench.study, release)


def test_a_package_runs_again_and_is_exported_over(release, tmp_path):
    with zipfile.ZipFile(release / "package.zip") as archive:
        archive.extractall(tmp_path)
    (tmp_path / "tables" / "mine.csv").write_bytes(b"my own")
    released = json.loads((tmp_path / "results.json").read_bytes())

    study = geocoord.load(tmp_path / "study")
    assert geocoord.export(geocoord.run(study, workers=1), tmp_path) == []

    today = json.loads((tmp_path / "results.json").read_bytes())
    assert set(key_paths(released)) <= set(key_paths(today))
    assert today["countries"] == released["countries"]
    listing = (tmp_path / "geocoord.sha256").read_text(encoding="utf-8").splitlines()
    listed = {name: digest for digest, name in (line.split("  ") for line in listing)}
    for name, digest in listed.items():
        assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() == digest
    present = {p.relative_to(tmp_path).as_posix() for p in tmp_path.rglob("*") if p.is_file()}
    assert present - listed.keys() == {"geocoord.sha256", "tables/mine.csv"}
    assert "contours.kml" not in present
    assert_whole(geocoord.load(tmp_path / "study"), release)


@pytest.fixture(params=[each for each in RELEASES if each.name != "0.1.0"], ids=lambda f: f.name)
def later(request):
    """A release that knows places."""
    return request.param


def test_a_kept_result_is_read_whole(later):
    released = json.loads((later / "result.json").read_bytes())
    result = result_json.decode(released)
    assert (result.id, result.verdict.status) == ("pfd", "consult")
    assert set(key_paths(released)) <= set(key_paths(result_json.encode(result)))


def test_loaded_maps_keep_each_value_in_its_place(later, data_folder):
    stored = gzip.decompress((later / "climate.npy.gz").read_bytes())
    (data_folder / "refractivity-maps.npy").write_bytes(stored)
    # Row 30 and column 4 of a grid from the North Pole and Greenwich, in steps of 1.5°.
    assert [climate.at(name, 45, 6).value for name in ("delta_n", "n0")] == [20 + 15, 250 + 2]


def test_a_study_keeps_its_fetched_terrain_its_label_and_its_water(later):
    study = geocoord.load(later / "placed")
    assert_whole(study, later / "placed")
    assert "500 m" in str(geocoord.site(lat_deg=46.5, lon_deg=7.5, study=study))
    assert geocoord.site(lat_deg=45.95, lon_deg=7.18, study=study).surface == "lake"


def test_a_fetched_tile_is_not_fetched_again(later, data_folder, tmp_path):
    shutil.copytree(later / "downloads", data_folder / "downloads")
    study = geocoord.load(shutil.copytree(later / "placed", tmp_path / "placed"))
    (empty := tmp_path / "mirror").mkdir()
    plan = geocoord.plan_download(study, mirror=empty, range_km=1)
    assert plan.size_mb == (0, 0)
    assert plan.fetch().study.terrain == study.terrain


def key_paths(data, path=()):
    yield path
    if isinstance(data, dict):
        for key, value in data.items():
            yield from key_paths(value, (*path, key))
    elif isinstance(data, list):
        for value in data:
            yield from key_paths(value, path)
