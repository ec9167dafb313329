"""The report and its charts."""

import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import altair
import numpy as np
import pytest
import shapely
import vl_convert

import geocoord
from geocoord.engine.result import Column, Table
from geocoord.io import charts, palette
from geocoord.io.export import report_html
from geocoord.io.report import text_tables


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.words = set(), [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.words.append(data)


@pytest.fixture(scope="module")
def html(rich_results):
    return report_html(rich_results)


def test_the_report_stands_alone_and_users_text_stays_text(html, awkward):
    page = Page(html)
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    ids = [value for name, value in page.attributes if name == "id"]

    assert not page.tags & {"script", "iframe", "object"}
    assert all(link.startswith(("#", "data:")) for link in links)
    assert not re.search(r"url\((?!#)|@import", html)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r"url\(#([^)]+)\)", html)) <= set(ids)
    assert all(name in page.words for name in awkward)
    assert ">AT&amp;T &lt;1&gt;</text>" in html


def test_the_report_has_what_a_checker_needs(html, rich_results):
    text = Page(html).text
    wanted = [geocoord.__version__, rich_results.borders_note, "France FRA", f"Seed: {2**70}"]
    for result in rich_results.values():
        working = result.working
        wanted += [result.verdict.text, result.verdict.criterion, *result.warnings]
        wanted += [*working.recommendations, *working.equations, *working.assumptions]
        wanted += [part.title for part in (*result.charts, *result.tables)]
    # A given value, then defaults: of a station, of its mobiles, of the analysis.
    wanted += ["Antenna height (m) height_m 5 5 5", "Power (dBW) power_dbw 14 †"]
    wanted += ["mobile.sensitivity_dbm -110 †", "threshold_dbw_m2 -140 †"]
    assert [each for each in wanted if " ".join(each.split()) not in text] == []


def test_the_report_names_its_files_and_what_was_not_run(package, results):
    digest = (package / "geocoord.sha256").read_text().split("  study/study.toml")[0][-64:]
    assert digest in (package / "report.html").read_text("utf-8")
    assert "were not run: pfd" in Page(report_html(replace(results, by_id={}))).text


def test_only_a_study_that_can_be_run_again_is_said_to_be(html, package):
    assert "gives the same numbers" in (package / "report.html").read_text("utf-8")
    assert "gives the same numbers" not in html  # one of its results is no analysis of the study


def test_the_users_own_borders_are_drawn_and_credited(results, tmp_path):
    outline = shapely.to_geojson(shapely.box(5.5, 45.5, 6.1, 47))
    about = '{"ISO_A3": "W<1>"}'
    (tmp_path / "b.geojson").write_text(
        f'{{"type": "Feature", "properties": {about}, "geometry": {outline}}}'
    )
    study = results.study.replace(
        borders={"file": str(tmp_path / "b.geojson")}, base_station=results.study.base_station[:1]
    )
    html = report_html(geocoord.run(study.replace(zone=[]), workers=1))
    assert re.search(r'class="country"[^>]*>W&lt;1&gt;<', html)
    assert "Borders are from b.geojson" in html
    assert "France" not in html


def test_a_sheet_by_azimuth_goes_all_round():
    turn = Column("azimuth_deg", "Azimuth")
    fine = text_tables.of_table(Table("azimuths", "", [turn], [(n,) for n in range(360)]), "")
    assert [row[0].text for row in fine.grids[0].rows] == [str(n) for n in range(0, 360, 10)]

    whose = [Column("station", "Station"), Column("direction", "Direction"), turn]
    columns = [*whose, *(Column(f"c{n}", "Distance") for n in range(14))]
    rows = [("g", way, 5 * n, *[0] * 14) for way in ("sending", "receiving") for n in range(72)]
    sheet = text_tables.of_table(Table("azimuths", "", columns, rows), "")
    assert sheet.shown == 144
    assert [grid.columns[:3] for grid in sheet.grids] == [whose, whose]


def test_an_analysis_with_a_number_in_its_name_is_not_numbered_again(rich_results):
    titled = {id: replace(r, title=f"7. {id}") for id, r in rich_results.items() if id == "pfd"}
    plain = {id: replace(r, layers=[], charts=[], rasters=[]) for id, r in rich_results.items()}
    text = Page(report_html(replace(rich_results, by_id=plain | titled))).text
    assert "2. Everything" in text
    assert "7. pfd" in text
    assert "1. 7. pfd" not in text


def test_long_tables_are_cut_and_wide_ones_lose_no_column():
    columns = [Column(f"c{n}", f"Column {n}") for n in range(30)]
    rows = [[0, *range(row, row + 29)] for row in range(1000)]
    sheet = text_tables.of_table(Table("t", "T", columns, rows), "t.csv")
    assert (sheet.shown, sheet.total) == (20, 1000)
    assert len(sheet.grids) > 1
    assert [column for grid in sheet.grids for column in grid.columns[1:]] == columns


def test_every_chart_is_valid_vega_lite(everything):
    for chart in everything.charts:
        assert altair.LayerChart.from_dict(charts.chart_spec(chart)).layer


def test_a_log_axis_leaves_gaps_and_names_its_decades(everything):
    rows = charts.chart_spec(everything.charts[1])["layer"][0]["data"]["values"]
    assert all(row["x"] > 0 and (row["y"] is None or row["y"] > 0) for row in rows)
    assert any(row["y"] is None for row in rows)
    assert {"1e-6", "1e-3", "10", "100"} <= set(Page(charts.chart_svg(everything.charts[1])).words)


def test_a_polar_chart_runs_clockwise_from_the_top_and_closes(everything):
    rows = charts.chart_spec(everything.charts[2])["layer"][1]["data"]["values"]
    north, east = (next(row for row in rows if row["a"] == turn) for turn in (0, 90))
    assert (north["x"], north["y"]) == pytest.approx((0, 50 / 80))
    assert (east["x"], east["y"]) == pytest.approx((1, 0))
    assert rows[-1] | {"n": 0} == rows[0]


def test_the_ramp_darkens_steadily():
    light = [np.dot(palette.rgb(colour), [0.2126, 0.7152, 0.0722]) for colour in palette.RAMP]
    assert (np.diff(light) < -15).all()


def test_a_chart_for_the_app_keeps_its_axis_and_legend_inside_its_height(everything):
    for chart in everything.charts:
        if not getattr(chart, "polar", False):
            drawn = ElementTree.fromstring(vl_convert.vegalite_to_svg(charts.chart_spec(chart)))
            assert float(drawn.get("height")) == charts.chart_spec(chart)["height"]
