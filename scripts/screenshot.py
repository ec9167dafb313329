"""Make docs/images/app.png, the README's picture of the app: python scripts/screenshot.py"""

import tempfile
from pathlib import Path

from drive_app import App, Server, chromium

TARGET = Path(__file__).resolve().parents[1] / "docs" / "images" / "app.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as home, Server(Path(home)) as server, chromium() as browser:
        app = App(browser, server.url, (1500, 820))
        app.answer.locator(".vega-embed :is(svg, canvas)").first.wait_for()
        app.idle()
        TARGET.parent.mkdir(exist_ok=True)
        app.page.screenshot(path=TARGET)
    print(TARGET)


if __name__ == "__main__":
    main()
