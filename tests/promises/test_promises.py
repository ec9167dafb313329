"""What was released keeps working. The files beside this one only ever grow."""

import runpy
import tomllib
from pathlib import Path

import pytest

from geocoord.study import files

HERE = Path(__file__).parent


def test_no_public_name_flag_key_or_default_has_gone():
    today = runpy.run_path(str(HERE.parents[1] / "scripts" / "list_public.py"))["public"]()
    released = (HERE / "public.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(set(released) - set(today)) == []


SAVED = sorted([*HERE.glob("format_*.toml"), *HERE.glob("*/studies/*.toml")])


@pytest.mark.parametrize("path", SAVED, ids=lambda path: str(path.relative_to(HERE)))
def test_a_saved_study_opens_whole(path):
    text = path.read_text(encoding="utf-8")
    assert files.parse(text, folder=HERE).to_data() == tomllib.loads(text)


def test_an_older_format_goes_through_each_migration(monkeypatch):
    monkeypatch.setattr(files, "FORMAT", 3)
    monkeypatch.setattr(files.Study, "from_data", lambda data, origin: data)
    monkeypatch.setitem(files.MIGRATIONS, 1, lambda data: data | {"name": data["name"] + "b"})
    monkeypatch.setitem(files.MIGRATIONS, 2, lambda data: data | {"name": data["name"] + "c"})
    assert files.parse('format = 1\nname = "a"', folder=HERE) == {"format": 3, "name": "abc"}
