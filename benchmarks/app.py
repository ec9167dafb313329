"""Selecting and editing one of 10 000 stations in Chromium, against a bare page and the release."""

import csv
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import RELEASE, ROOT, Row, in_new_process, release_folder
from benchmarks.register import MOST_SLOWER_PERCENT, write_register

STATIONS = 10_000
REPEATS, ROUNDS = 5, 4
CENTRE, ZOOM = (48.0, 5.0), 5
STATIC = ROOT / "geocoord" / "ui" / "map" / "static"
# The stations to click stand apart, at sea, so that every page picks the same one.
TARGETS = {f"target-{n}": (44.5 + n / 2, -6.0) for n in range(REPEATS)}
STEPS = (
    "Select one of 10 000 stations, with their contours on the map",
    "Edit one, until the map shows it",
    "Edit one, until its contour and the result are redrawn",
)

# The quickest plain way: one GeoJSON layer on a canvas, read once, with only the click returned.
BARE = """
import csv
import folium
import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium

@st.cache_resource
def points():
    with open("register.csv", encoding="utf-8") as file:
        features = [
            {{"type": "Feature", "id": row["id"], "properties": {{}}, "geometry": {{
                "type": "Point", "coordinates": [float(row["lon_deg"]), float(row["lat_deg"])]}}}}
            for row in csv.DictReader(file)
        ]
    return {{"type": "FeatureCollection", "features": features}}

def page():
    folder = "../" + declare_component("static", path={static!r}).name
    base = folium.Map({centre}, zoom_start={zoom}, tiles=None, prefer_canvas=True)
    base.default_js = [("leaflet", folder + "/vendor/leaflet.js")]
    base.default_css = [("leaflet", folder + "/vendor/leaflet.css")]
    folium.GeoJson(points(), marker=folium.CircleMarker(radius=3)).add_to(base)
    found = st_folium(base, height=560, width=680, returned_objects=["last_active_drawing"])
    st.text("Selected " + (found["last_active_drawing"] or {{}}).get("id", "nothing"))
"""


def _seconds(step: Callable[[str, tuple[float, float]], None]) -> list[float]:
    times = []
    for id, point in TARGETS.items():
        started = time.perf_counter()
        step(id, point)
        times.append(time.perf_counter() - started)
    return times


def _until(page: Any, condition: str) -> None:
    """Wait for a condition, and then for the frame that shows it."""
    page.wait_for_function(condition, polling=20)
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")


def _bare(browser: Any, folder: Path) -> float:
    from scripts.drive_app import App, Server

    source = BARE.format(static=str(STATIC), centre=CENTRE, zoom=ZOOM)
    (folder / "bare_page.py").write_text(source, encoding="utf-8")
    (folder / "bare.py").write_text("import bare_page\nbare_page.page()\n", encoding="utf-8")
    with Server(folder, script=folder / "bare.py") as server:
        page = App(browser, server.url).page
        page.get_by_text("Selected nothing").wait_for()
        frame = page.locator("iframe").element_handle().content_frame()
        frame.wait_for_function("window.map && map.getPane('mapPane').offsetParent")
        _until(page, "document.querySelector('iframe').offsetHeight > 500")
        corner = frame.frame_element().bounding_box()

        def select(id: str, point: tuple[float, float]) -> None:
            pixel = frame.evaluate("at => map.latLngToContainerPoint(at)", point)
            page.mouse.click(corner["x"] + pixel["x"], corner["y"] + pixel["y"])
            _until(page, f"document.body.textContent.includes('Selected {id}')")

        seconds = statistics.median(_seconds(select))
        page.context.close()
    return seconds


def session(study: str) -> list[list[float]]:
    """Return the seconds of each of the `STEPS`, each time that it is taken."""
    from scripts.drive_app import App, Server, chromium

    layer_url = "geocoord.state.layers.find(layer => layer.id === '{}').url".format
    with Server(Path(study).parent, Path(study)) as server, chromium() as browser:
        app = App(browser, server.url)
        app.answer.get_by_role("status").first.wait_for()
        app.idle()
        app.look(CENTRE, ZOOM)
        app.idle()

        def select(id: str, point: tuple[float, float]) -> None:
            app.click(point)
            _until(app.page, f"document.querySelector('input[aria-label=Id]')?.value === '{id}'")
            app.idle()

        selecting = _seconds(select)
        shown, redrawn = [], []
        for number in range(REPEATS):
            before = [app.map.evaluate(layer_url(id)) for id in ("base_station", "pfd/contours")]
            app.field("Latitude (°)").fill(str(44 + number / 10))
            started = time.perf_counter()
            app.field("Latitude (°)").press("Enter")
            for id, url, times in zip(
                ("base_station", "pfd/contours"), before, (shown, redrawn), strict=True
            ):
                _until(
                    app.map,
                    f"{layer_url(id)} !== '{url}' && document.body.dataset.busy === 'false'",
                )
                times.append(time.perf_counter() - started)
            app.idle()
        app.page.context.close()
    return [selecting, shown, redrawn]


def _register(folder: Path) -> str:
    folder.mkdir()
    study = write_register(folder, STATIONS - REPEATS)
    with (folder / "register.csv").open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([id, *at, 150, 20, 12.5] for id, at in TARGETS.items())
    return str(study)


def measure() -> list[Row]:
    """Take the two versions in turn, since the machine's speed drifts."""
    from scripts.drive_app import chromium

    in_new_process("geocoord.ui.warm_up", "compile_all")
    released = release_folder() / "geocoord" / "ui" / "static" / "vendor"
    shutil.copytree(STATIC / "vendor", released, dirs_exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        with chromium() as browser:
            bare = _bare(browser, Path(_register(Path(name, "bare"))).parent)
        times = [
            in_new_process(__name__, "session", _register(Path(name, str(n))), release=n % 2 == 1)[
                0
            ]
            for n in range(2 * ROUNDS)
        ]
    rows = []
    for what, now, then in zip(
        STEPS, *(np.median(times[n::2], (0, 2)) for n in (0, 1)), strict=True
    ):
        slower_percent = 100 * (now / then - 1)
        rows.append(
            Row(
                what,
                f"{now:.2f} s: {now / bare:.2f} times a bare page's click, and "
                f"{slower_percent:+.0f} % on {RELEASE}'s {then:.2f} s",
                f"at most 2 times, and {MOST_SLOWER_PERCENT} % slower",
                bool(now <= 2 * bare and slower_percent <= MOST_SLOWER_PERCENT),
            )
        )
    return rows
