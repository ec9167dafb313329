"""The manual's examples run, its links lead somewhere, and its reference follows the model."""

import csv
import re
import runpy
import shlex
import tomllib
from pathlib import Path
from typing import Literal

import pytest
from typer.testing import CliRunner

import geocoord
from geocoord import cli
from geocoord.analyses.common import consult_verdict, consultation, standing
from geocoord.engine import judge, regions, result
from geocoord.engine.scene import Scene
from geocoord.geo import shapes
from geocoord.io.examples import examples
from geocoord.io.inputs import read_contents
from geocoord.study.methods import methods

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    p.relative_to(ROOT).as_posix(): p for p in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
}


def blocks(page, language):
    text = PAGES[page].read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def studies(page):
    return [block for block in blocks(page, "toml") if block.startswith("format = 1")]


@pytest.mark.parametrize("page", sorted(page for page in PAGES if blocks(page, "python")))
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    """A comment after a print is what it prints. The page's first study is study.toml."""
    monkeypatch.chdir(tmp_path)
    for study in studies(page)[:1]:
        (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), names)
        printed = capsys.readouterr().out
        for shown in re.findall(r"^print\(.*\)  # (.*)$", block, re.MULTILINE):
            assert shown in printed


@pytest.mark.parametrize("page", sorted(page for page in PAGES if studies(page)))
def test_studies_in_the_manual_run(page, tmp_path):
    for text in studies(page):
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        study = geocoord.load(tmp_path / "study.toml")
        assert list(geocoord.run(study, workers=1)) == [each.id for each in study.analysis]


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    if not (anchor and target.exists()):
        return target.exists()
    headings = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.MULTILINE)
    return anchor in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)]+)\)", PAGES[page].read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(PAGES[page], link)] == []


@pytest.mark.parametrize("page", sorted(page for page in PAGES if page.startswith("docs/methods/")))
def test_a_method_page_opens_with_its_question_and_its_picture(page):
    _, question, picture, *_ = PAGES[page].read_text(encoding="utf-8").split("\n\n")
    assert re.fullmatch(r"\*\*.+\?\*\*", question)
    assert picture.endswith(f"](../images/{PAGES[page].stem}.png)")


def test_the_readme_lists_every_page():
    readme = PAGES["README.md"].read_text(encoding="utf-8")
    assert [page for page in PAGES if page != "README.md" and f"({page})" not in readme] == []


def test_the_study_reference_follows_the_model():
    script = runpy.run_path(str(ROOT / "scripts" / "make_reference.py"))
    current = script["PAGE"].read_text(encoding="utf-8") == script["page"]()
    assert current, "run scripts/make_reference.py"


def test_every_method_is_in_an_example():
    assert {m for example in examples().values() for m in example.methods} == set(methods())


@pytest.mark.parametrize("page", ["README.md", "docs/command-line.md", "docs/import.md"])
def test_commands_in_the_manual_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("geocoord ")]
    assert commands
    for command in commands:
        done = CliRunner().invoke(cli.app, command[1:])
        assert done.exit_code == 0, (command, done.exception)


def test_the_tutorial_gives_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = "docs/tutorial.md"
    for arguments in runpy.run_path(str(ROOT / "scripts/check_install.py"))["tutorial_commands"]():
        done = CliRunner().invoke(cli.app, arguments)
        assert done.exit_code == 0, (arguments, done.exception)
    (verdict,) = blocks(page, "text")
    assert verdict.strip() in " ".join(done.output.split())
    assert done.output.count("Doubt:") == 1

    (shown,) = map(tomllib.loads, blocks(page, "toml"))
    study = tomllib.loads(Path("demo/study.toml").read_text(encoding="utf-8"))
    assert shown == {key: study[key] for key in shown}

    written = {}
    for table in Path("demo/out/requests").glob("*/base_station.csv"):
        rows = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
        written[table.parent.name] = ", ".join(sorted(row["id"] for row in rows))
    text = PAGES[page].read_text(encoding="utf-8")
    assert written == dict(re.findall(r"^\| `requests/(\w+)` \| (.*) \|$", text, re.MULTILINE))


def test_the_method_in_the_architecture_guide_runs():
    names = {"Literal": Literal, "Scene": Scene, "regions": regions, "shapes": shapes}
    for module in (result, judge, geocoord.study.methods, consultation, standing):
        names |= vars(module)
    names["consult_verdict"] = consult_verdict
    for block in blocks("docs/architecture.md", "py"):
        exec(block, names)
    station = {"id": "geneva", "lat_deg": 46.2, "lon_deg": 6.15, "height_m": 75}
    scene = Scene(read_contents(geocoord.Study.from_data({"base_station": [station]})))
    found = names["run"](names["Horizon"](id="h"), scene)
    (horizon,) = found.layer("horizon").features
    assert (found.verdict.status, found.countries) == ("consult", {"FRA": "France"})
    assert horizon.properties["max_distance_km"] == pytest.approx(35.7)
    assert horizon.properties["countries"] == ["CHE", "FRA"]
