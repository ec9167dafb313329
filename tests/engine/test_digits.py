"""The digits that people read, and undecided cases among several."""

import pytest

from geocoord.engine import comparison
from geocoord.engine.result import (
    Column,
    Doubt,
    Figure,
    Result,
    Table,
    Verdict,
    Working,
    format_value,
)
from geocoord.io.wording import for_people, row_texts
from geocoord.study.fields import About


@pytest.mark.parametrize(
    ("value", "unit", "name", "text"),
    [
        (62.525, "km", "", "62.5"),
        (12345.6, "km²", "", "12 346"),
        (31.996, "%", "", "32"),
        (3.64e-4, "%", "", "3.6 × 10⁻⁴"),
        (98.74, "%", "", "98.7"),
        (99.99912, "%", "", "99.99912"),
        (-141.26, "dB(W/m²)", "", "−141.3"),
        (-0.04, "dB", "", "−0.04"),
        (148.00625, "MHz", "frequency_mhz", "148.00625"),
        (38123.125, "MHz", "", "38123.125"),
        (14.23456, "MHz", "muf_mhz", "14.2"),
        (-179.123456, "°", "rx_lon_deg", "−179.123456"),
        (123.456, "°", "azimuth_deg", "123.5"),
        (0.99987, "", "", "0.99987"),
        (float("nan"), "dB", "", "–"),
    ],
)
def test_digits_suit_the_unit(value, unit, name, text):
    assert format_value(value, unit, name) == text


def case(verdict, margin_db):
    figure = Figure("margin_db", "Margin", margin_db, "dB", headline=True)
    return Result(verdict, Working([]), [figure], id="a")


CLEAR = case(Verdict("pass", ""), 12.345)
UNSURE = case(Verdict("info", "", doubts=[Doubt("Humid air?", "terrain")]), 2.345)


def test_a_sweep_says_where_it_is_undecided():
    notes = About("Power", "", "dBW")
    swept = comparison.swept("gateway.g.eirp_dbw", notes, [0.25, 10.25], [CLEAR, UNSURE])
    assert [row["verdict"] for row in swept.table("sweep").records()] == ["pass", "info"]
    table = for_people(swept.table("sweep"))
    assert row_texts(table, table.rows) == [["0.25", "12.3", "pass"], ["10.25", "2.3", "undecided"]]
    assert swept.verdict.text.endswith("undecided at 10.25 dBW.")
    assert swept.warnings == ["In doubt at 10.25 dBW: Humid air?"]


def test_a_sweep_with_no_limit_shows_results():
    measured = case(Verdict("info", ""), 1.0)
    swept = comparison.swept("gateway.g.eirp_dbw", About("Power", "", "dBW"), [0], [measured])
    assert for_people(swept.table("sweep")).rows == [(0, 1.0, "result")]


def test_a_comparison_with_no_limit_shows_a_result():
    columns = [Column(key, key) for key in ("figure", "first", "second", "change")]
    table = Table("comparison", "", columns, [("Verdict", "pass", "info", None)])
    assert for_people(table).rows == [("Verdict", "pass", "result", None)]


def test_a_comparison_says_which_case_is_undecided():
    both = comparison.compared({"a": CLEAR}, {"a": UNSURE})
    table = both.table("comparison")
    assert [row[3:] for row in row_texts(table, table.rows)] == [
        ["pass", "info", "–"],
        ["pass", "undecided", "–"],
        ["12.3", "2.3", "−10.0"],
    ]
    assert both.verdict.text.endswith("Undecided: a in B.")
