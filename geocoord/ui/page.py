"""The page: a toolbar, the study on the left, the map, and the answer on the right."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from geocoord.engine import runner
from geocoord.ui import launch, session, warm_up
from geocoord.ui.map import study_map
from geocoord.ui.panels import answer, dialogs, study_panel, toolbar
from geocoord.ui.state.runs import explain
from geocoord.ui.text import plain

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><circle cx="16" cy="16" r="14" '
    'fill="#cfe3f5" stroke="#0b63a5" stroke-width="3"/>'
    '<path d="M16 8l7 13H9z" fill="#1c2733"/></svg>'
)


def main() -> None:
    """Draw the page. Streamlit calls this again after everything that the user does."""
    launch.stop_address_lookups()  # for `streamlit run`, which passes by `launch`
    if st.context.url:  # a browser's page, and not a script's
        warm_up.begin()
    gc.set_threshold(runner.OBJECTS_BETWEEN_COLLECTIONS)
    st.set_page_config(page_title="geocoord", page_icon=_ICON, layout="wide")
    panels = st.session_state.get("panels", _HIDDEN)
    hidden = "".join(rules for name, rules in _HIDDEN.items() if name not in panels)
    st.html(f"<style>{_static('page.css')}{hidden}</style>")
    script = f"<script>{session.cookie_script()}{_static('page.js')}</script>"
    st.html(script, unsafe_allow_javascript=True)
    regions = {
        "toolbar": st.container(
            key="toolbar", horizontal=True, vertical_alignment="center", wrap=False
        ),
        "study": st.container(key="study", gap="xsmall"),
        "map": st.container(key="map-region"),
        "answer": st.container(key="answer", gap="xsmall"),
    }
    bench = session.workbench()
    with bench.notices.reporting():
        bench.refresh()
    study_map.take_events(bench)

    stale: list[str] = []
    outlook = []
    with bench.notices.reporting():
        bench.runs.wait(bench.runs.follow(bench.contents, bench.selection.analysis_id))
        # Taken first, so that a run that ends while the page is drawn is not missed.
        outlook = bench.runs.outlook()
        stale = bench.runs.stale(bench.contents)

    shown = answer.Shown()
    with _guarded(regions["study"]):
        study_panel.show(bench, stale)
    with _guarded(regions["answer"]):
        shown = answer.show(bench, stale, outlook)
    with _guarded(regions["map"]):
        study_map.show(bench, shown)
    with _guarded(regions["toolbar"]):
        toolbar.show(bench, stale)

    while bench.notices:
        text, is_error = bench.notices.pop(0)
        icon = ":material/error:" if is_error else ":material/info:"
        st.toast(plain(text), icon=icon, duration=20 if is_error else 6)
    dialogs.show(bench)


_HIDDEN = {
    "Study": ".stApp { --left: 0px; } .stApp .st-key-study { display: none; }",
    "Results": ".stApp { --right: 0px; } .stApp .st-key-answer { display: none; }",
}


@cache
def _static(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


@contextmanager
def _guarded(region: Any) -> Iterator[None]:
    """Draw in a region. A fault there becomes a message, and the rest of the page still works."""
    with region:
        try:
            yield
        except Exception as error:
            st.error(plain(explain(error)))
