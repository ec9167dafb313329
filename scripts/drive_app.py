"""Serve the app and work it in Chromium, for the browser tests, benchmark and screenshot."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Frame, Locator, Page, sync_playwright
from playwright.sync_api import TimeoutError as TimedOut

TIMEOUT_S = 90
_RETRY_S = 5
Point = tuple[float, float]

_IDLE = """() => {
    const map = document.querySelector(".st-key-map-region iframe")?.contentDocument?.body;
    return map?.dataset.ready && map.dataset.busy === "false"
        && document.querySelector(`.st-key-map-region [data-stamp="${map.dataset.stamp}"]`)
        && document.querySelector("[data-test-script-state=notRunning]")
        && !document.querySelector(".st-key-status [data-testid=stProgress]");
}"""


class Server:
    """A Streamlit server on loopback: the app, or else a `script`."""

    def __init__(self, home: Path, study: Path | None = None, script: Path | None = None) -> None:
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}/"
        self.home = home
        self.log = home / "server.log"
        if script:
            self._arguments = ["-m", "streamlit", "run", str(script), f"--server.port={self.port}"]
        else:
            start = "from geocoord.cli import main; main()"
            named = [str(study)] if study else []
            self._arguments = ["-c", start, "app", *named, f"--port={self.port}"]

    def __enter__(self) -> "Server":
        settings = {
            "GEOCOORD_HOME": str(self.home),
            "STREAMLIT_SERVER_HEADLESS": "true",
            "STREAMLIT_SERVER_ADDRESS": "127.0.0.1",
            "STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false",
        }
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [sys.executable, *self._arguments],
                cwd=self.home,
                env=os.environ | settings,
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + TIMEOUT_S
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("127.0.0.1", self.port), 1).close()
                return self
            except OSError:
                time.sleep(0.1)
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text(encoding='utf-8')}")

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start the Chromium that GEOCOORD_CHROMIUM names, or one on PATH, or Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("GEOCOORD_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            browser.close()


class App:
    """One browser's page. `faults` collects script errors, and requests beyond its server."""

    def __init__(self, browser: Browser, url: str, size: tuple[int, int] = (1366, 768)) -> None:
        self.faults: list[str] = []
        self._host = urlsplit(url).netloc
        context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        context.set_default_timeout(1000 * TIMEOUT_S)
        # A pattern, unlike a function, does not hold each of the server's own requests for Python.
        context.route(
            re.compile(rf"^(?!data:|blob:|http://{re.escape(self._host)}/)"), self._refuse
        )
        self.page: Page = context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        self.page.on("websocket", lambda s: self._is_outside(s.url) and self.faults.append(s.url))
        self.page.goto(url)
        self.study = self.page.locator(".st-key-study")
        self.answer = self.page.locator(".st-key-answer")
        self.toolbar = self.page.locator(".st-key-toolbar")
        self.dialog = self.page.get_by_role("dialog")

    def _is_outside(self, url: str) -> bool:
        return urlsplit(url).scheme not in ("data", "blob") and urlsplit(url).netloc != self._host

    def _refuse(self, route: Any) -> None:
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def idle(self) -> None:
        """Wait until the page, the map and any run have finished."""
        self.page.wait_for_function(_IDLE, polling=50)

    @property
    def map(self) -> Frame:
        """The map's frame."""
        frame = self.page.locator(".st-key-map-region iframe").element_handle().content_frame()
        assert frame
        return frame

    def button(self, name: str, within: Locator | None = None) -> Locator:
        """Return the visible button with this text, whatever icon it has."""
        texts = (within or self.page).locator("button:visible")
        return texts.filter(has=self.page.get_by_text(name, exact=True))

    def field(self, label: str) -> Locator:
        """Return the first input of the open form that has this label."""
        labelled = self.page.get_by_text(label, exact=True)
        box = self.study.locator("[data-testid=stElementContainer]").filter(has=labelled)
        return box.locator("input, textarea").first

    def enter(self, label: str, text: str) -> None:
        """Type into a field of the open form."""
        self.field(label).wait_for()
        self.idle()
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def choose(self, select: Locator, option: str) -> None:
        """Pick an option from a list."""
        select.wait_for()
        self.idle()
        wanted = self.page.get_by_role("option").filter(has_text=option).first
        # The scrolling that brings a list into view can shut it again.
        for _ in range(TIMEOUT_S // _RETRY_S):
            if not wanted.is_visible():
                select.click()
            with suppress(TimedOut):
                return wanted.click(timeout=1000 * _RETRY_S)
        raise TimeoutError(f"The list offers no '{option}'.")

    def look(self, centre: Point, zoom: float) -> None:
        """Move the map, as by dragging it."""
        move = "([at, z]) => { geocoord.map.fire('dragstart').setView(at, z, {animate: false}); }"
        self.map.evaluate(move, [centre, zoom])

    def pixel(self, point: Point) -> Point:
        """Return where on the page a latitude and longitude is."""
        found = self.map.evaluate("at => geocoord.map.latLngToContainerPoint(at)", point)
        frame = self.map.frame_element().bounding_box()
        assert frame
        return frame["x"] + found["x"], frame["y"] + found["y"]

    def click(self, *points: Point, tool: str = "") -> None:
        """Click on the map, with one of its tools if named."""
        self._take(tool)
        for point in points:
            self.page.mouse.click(*self.pixel(point))

    def drag(self, start: Sequence[float], end: Sequence[float], tool: str = "") -> None:
        """Drag between two pixels, with one of the map's tools if named."""
        self._take(tool)
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=4)
        mouse.up()

    def _take(self, tool: str) -> None:
        if tool:
            self.idle()
            self.map.get_by_role("button", name=tool).click()

    def download(self, name: str) -> Path:
        """Press one of the toolbar's download buttons, and return the file."""
        self.idle()
        with self.page.expect_download() as pending:
            self.button(name, self.toolbar).click()
        return pending.value.path()
