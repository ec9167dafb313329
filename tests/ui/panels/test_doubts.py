"""From a doubt to its field, and from a stated default to a settled doubt."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from geocoord.engine.result import Doubt, Result, Verdict, Working
from geocoord.ui.state import actions, result_json


def page():
    import streamlit as st

    from geocoord.ui.panels import doubts, study_panel

    bench = st.session_state["bench"]
    study_panel.show(bench)
    doubts.show(st.session_state["doubts"], "", bench.selection)


def follow(bench, key):
    test = AppTest.from_function(page, default_timeout=120)
    test.session_state["bench"] = bench
    test.session_state["doubts"] = [Doubt("Unsure.", key), Doubt("No key settles this.")]
    link = test.run().button(key="doubt--0")
    assert sum(each.label.startswith("Go to") for each in test.button) == 1
    assert not link.click().run().exception
    return test


def test_doubts_past_the_third_are_drawn_once_unfolded(sharing):
    test = AppTest.from_function(page, default_timeout=120)
    test.session_state["bench"] = sharing
    test.session_state["doubts"] = [Doubt(f"Unsure {n}.", "terrain") for n in range(5)]

    def links():
        return sum(each.label.startswith("Go to") for each in test.run().button)

    assert links() == 3
    test.session_state["more-doubts-"] = True
    assert links() == 5


def box(test, label):
    return next(each for each in test.text_input if each.label.startswith(label))


@pytest.fixture
def station(bench):
    actions.put(bench, "base_station", None, {"id": "st.1", "lat_deg": 46.2, "lon_deg": 6.15})
    actions.put(bench, "base_station", None, {"id": "st", "lat_deg": 59.38, "lon_deg": 28.17})
    bench.selection.select(None)
    return bench


@pytest.mark.parametrize(
    ("key", "found"),
    [
        ("base_station.st.1.antenna.gain_dbi", ("base_station", "st.1", ("antenna", "gain_dbi"))),
        ("base_station.st.height_m", ("base_station", "st", ("height_m",))),
        ("base_station.st", ("base_station", "st", ())),
        ("terrain", ("study", "", ("terrain",))),
        ("borders.error_km", ("study", "", ("borders", "error_km"))),
        ("base_station.gone.height_m", None),
        ("station_table.0.exclude", None),
        ("", None),
    ],
)
def test_a_key_names_a_form_and_a_field(station, key, found):
    assert station.selection.locate(key) == found


def test_a_link_unfolds_an_advanced_field(station):
    test = follow(station, "base_station.st.1.administration")
    box(test, "Administration").input("FRA").run()
    assert station.study.base_station[0].administration == "FRA"


def test_a_default_can_be_stated_and_cleared(station):
    def stated():
        return station.study.base_station[0].to_data().get("height_m")

    default = station.study.base_station[0].height_m
    test = follow(station, "base_station.st.1.height_m")
    height = box(test, "Antenna height")
    assert (height.value, height.placeholder) == ("", f"{default:g} (default)")
    next(each for each in test.button if each.label.startswith("State this")).click().run()
    assert stated() == default
    box(test, "Antenna height").input("").run()
    assert stated() is None
    box(test, "Antenna height").input(f"{default:g}").run()
    assert stated() == default


def test_the_study_s_form_has_its_water_and_offers_terrain(station):
    test = follow(station, "water")
    assert {"Add one", "Get terrain for this study"} <= {each.label for each in test.button}


def test_a_station_s_card_follows_its_place(station):
    test = follow(station, "base_station.st")

    def card():
        return next(e.proto.body for e in test.get("html") if "gc-place" in e.proto.body)

    assert "Estonia (EST" in card()
    assert "km to Russia" in card()
    box(test, "Longitude").input("28.4").run()
    assert "km to Estonia" in card()


def test_a_kept_doubt_keeps_its_key():
    result = Result(Verdict("info", "", doubts=(Doubt("Unsure.", "terrain"),)), Working([]))
    kept = result_json.decode(json.loads(json.dumps(result_json.encode(result))))
    assert [(doubt, doubt.key) for doubt in kept.verdict.doubts] == [("Unsure.", "terrain")]
