"""The real app in Chromium, worked as a user would."""

import csv
import io
import json
import math
import re
import tomllib
import zipfile

import pytest
import shapely
from playwright.sync_api import expect
from pyproj import Geod
from shapely.geometry import shape

pytestmark = pytest.mark.browser

WGS84 = Geod(ellps="WGS84")
VIEW = "() => [geocoord.map.getCenter(), geocoord.map.getZoom()]"


def along(start, azimuth_deg, km):
    lon, lat, _ = WGS84.fwd(start[1], start[0], azimuth_deg, 1000 * km)
    return lat, lon


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def features(app):
    app.idle()
    found = json.loads(app.download("GeoJSON").read_bytes())["features"]
    return {feature["properties"]["id"]: feature for feature in found}


def start_blank(app):
    app.button("Blank study").click()
    expect(app.answer).to_contain_text("No analysis yet")
    app.map.wait_for_function("() => geocoord.state.layers.every(layer => !layer.kind)")
    app.idle()


def upload_study(app, *files):
    app.button("Open", app.toolbar).click()
    expect(app.dialog).to_be_visible()
    app.idle()  # until then, the dialog may hold its last uploader
    payloads = [{"name": n, "mimeType": "text/plain", "buffer": t.encode()} for n, t in files]
    app.dialog.locator("input[type=file]").set_input_files(payloads)


def test_from_a_blank_map_to_geojson(app):
    start_blank(app)
    app.look((46.6, 7.4), 7)
    app.click((46.2, 6.15), tool="Base station")
    expect(app.field("Id")).to_have_value("base-1")
    assert float(app.field("Latitude (°)").input_value()) == pytest.approx(46.2, abs=0.02)
    app.enter("Antenna height (m)", "5")
    app.click((45.5, 8.5), tool="MES population")
    expect(app.answer).to_contain_text("Consult France")
    app.enter("Antenna height (m)", "2")
    # M.1039 Annex 2: 9 dBW, 4 transmitters, 150 MHz and 1 % reach -140 dB(W/m²) at 34 km.
    expect(app.answer).to_contain_text("33.9 km")

    # A circle drawn at 65 km and resized to 153 km must leave as 153 km.
    centre = (46.5, 7.5)
    app.drag(app.pixel(centre), app.pixel(along(centre, 90, 65)), tool="Circle zone")
    expect(app.field("Radius (km)")).to_have_value(re.compile(r"^6[3-6]"))
    app.idle()
    app.drag(middle(app.map.locator(".corner.resize")), app.pixel(along(centre, 120, 153)))
    expect(app.field("Radius (km)")).to_have_value(re.compile(r"^15[1-4]"))
    radius_km = float(app.field("Radius (km)").input_value())
    app.enter("Name", "AT&T <1>")
    app.button("Study", app.study).click()
    expect(app.study).to_contain_text("zone-1 AT&T <1>")

    found = features(app)
    contour, zone = found["pfd/base-1"]["properties"], found["zone-1"]["properties"]
    assert contour["max_distance_km"] == pytest.approx(33.905, rel=0.002)
    assert contour["area_km2"] == pytest.approx(3611, rel=0.002)
    assert contour["countries"] == ["CHE", "FRA"]
    assert zone["name"] == "AT&T <1>"
    assert zone["area_km2"] == pytest.approx(math.pi * radius_km**2, rel=0.002)
    for lon, lat in shapely.get_coordinates(shape(found["zone-1"]["geometry"])):
        assert WGS84.inv(centre[1], centre[0], lon, lat)[2] / 1000 == pytest.approx(153, abs=3)

    with zipfile.ZipFile(app.download("Package")) as package:
        assert any(name.endswith("report.html") for name in package.namelist())
    assert tomllib.loads(app.download("Save").read_text("utf-8"))["zone"][0]["name"] == "AT&T <1>"


def test_view_and_drawings_outlast_a_change_of_stations(app):
    app.drag(app.pixel((47.3, 6.6)), app.pixel((47.2, 6.9)))
    app.look((46.8, 7.5), 7)
    view = app.map.evaluate(VIEW)
    app.drag(app.pixel((45.2, 6.0)), app.pixel((45.6, 7.0)), tool="Rectangle zone")
    expect(app.field("Id")).to_have_value("zone-1")
    app.idle()

    app.click((46.95, 7.45))
    expect(app.field("Id")).to_have_value("bern")
    app.idle()
    app.drag(middle(app.map.locator(".handle")), app.pixel((47.5, 7.6)))
    expect(app.field("Latitude (°)")).to_have_value(re.compile(r"^47\.[45]"))
    expect(app.answer).to_contain_text("Germany")
    app.button("Delete").click()
    expect(app.answer).to_contain_text("of 2 contours")

    assert app.map.evaluate(VIEW) == view
    found = features(app)
    assert shape(found["zone-1"]["geometry"]).bounds == pytest.approx((6, 45.2, 7, 45.6), abs=0.03)
    assert "pfd/bern" not in found
    app.page.keyboard.press("Control+z")
    expect(app.answer).to_contain_text("of 3 contours")


def test_drawing_across_the_antimeridian_searching_and_measuring(app):
    start_blank(app)
    search = app.map.get_by_label("Search the map")
    search.fill("Suva")
    search.press("Enter")
    expect(app.map.locator(".leaflet-tooltip")).to_have_text("Suva, FJI")
    assert app.map.evaluate(VIEW)[0]["lng"] == pytest.approx(178.4, abs=0.5)

    app.look((0.5, 180), 7)
    app.click((0, 179), (0, 181), tool="Ruler")
    expect(app.map.locator(".leaflet-tooltip")).to_have_text(re.compile(r"^22[1-3]\.\d+ km at 90"))

    app.click(tool="Polygon zone")
    for count, corner in enumerate([(0, 179), (1, 179), (1, 181), (0, 181)], 1):
        # Leaflet.draw ignores a click that comes at once after another.
        app.page.mouse.move(*app.pixel(corner), steps=2)
        app.page.mouse.click(*app.pixel(corner), delay=80)
        expect(app.map.locator(".corner")).to_have_count(count)
    app.page.mouse.move(*app.pixel((0, 179)), steps=2)
    app.click((0, 179))
    expect(app.field("Id")).to_have_value("zone-1")
    zone = features(app)["zone-1"]
    assert zone["geometry"]["type"] == "MultiPolygon"
    assert zone["properties"]["area_km2"] == pytest.approx(24_620, rel=0.03)


def test_typed_coordinates_and_a_wrong_entry(app):
    app.button("Add", app.study).click()
    app.button("Gateway").click()
    app.enter("Latitude (°)", "46°30'N")
    expect(app.field("Latitude (°)")).to_have_value("46.5")
    app.enter("Longitude (°)", "200")
    expect(app.study).to_contain_text("Longitude must be at most 180")
    app.enter("Frequency (MHz)", "149,5")
    expect(app.field("Frequency (MHz)")).to_have_value("149.5")
    expect(app.field("Longitude (°)")).to_have_value("200")
    app.enter("Longitude (°)", "7 15 E")
    expect(app.button("Delete")).to_be_visible()
    app.idle()

    saved = tomllib.loads(app.download("Save").read_text("utf-8"))["gateway"][-1]
    assert saved == {"id": "gateway-1", "lat_deg": 46.5, "lon_deg": 7.25, "frequency_mhz": 149.5}


def test_an_uploaded_table_is_editable_and_its_names_stay_text(app):
    name = (
        "<img src=//example.invalid/a>![x](//example.invalid/b) {{7*7}} :smile: $x$ www.a.invalid"
    )
    study = f"""format = 1
        name = "{name}"
        station_table = [{{ file = "sites.csv" }}]
        mes_population = [{{ id = "mes" }}]
        analysis = [{{ id = "pfd", method = "m1039.pfd", interferer = "mes" }}]"""
    sites = f"id,lat_deg,lon_deg,height_m\n{name},10,20,30\ntwin,10,20,2\n"
    upload_study(app, ("study.toml", study.replace("sites.csv", "../sites.csv")))
    expect(app.dialog).to_contain_text("outside the uploaded study")
    app.page.keyboard.press("Escape")
    expect(app.dialog).to_be_hidden()
    app.idle()
    upload_study(app, ("study.toml", study), ("sites.csv", sites))
    expect(app.answer).to_contain_text(name)
    app.idle()

    app.page.mouse.move(*app.pixel((10, 20)), steps=2)
    expect(app.map.locator(".tip")).to_contain_text(name)
    assert app.study.locator("h5").inner_text().replace("\u2060", "").strip() == name
    expect(app.page.locator(".st-key-study, .st-key-answer").locator("a, img")).to_have_count(0)
    app.click((10, 20))
    expect(app.field("Id")).to_have_value(name)
    for id in ("twin", name):
        app.idle()
        app.click((10, 20))
        expect(app.field("Id")).to_have_value(id)
    before = app.answer.get_by_role("status").first.inner_text()
    app.enter("Antenna height (m)", "5")
    expect(app.answer.get_by_role("status").first).not_to_have_text(before, use_inner_text=True)


def test_a_question_leads_to_what_it_needs(app):
    start_blank(app)
    app.look((46.6, 7.4), 7)
    app.page.locator(".st-key-ask-m1474-baseband button").click()
    app.button("Place a fixed link").click()
    expect(app.map.locator(".hint")).to_contain_text("Click the transmitter")
    app.click((46.5, 7.0), (46.7, 7.4))
    expect(app.field("Id")).to_have_value("link-1")
    app.idle()
    app.button("Add a constellation").click()
    expect(app.answer).to_contain_text("This has not been run yet")
    app.idle()
    (analysis,) = tomllib.loads(app.download("Save").read_text("utf-8"))["analysis"]
    assert analysis["interferer"] == "constellation-1"
    leaving = "a[href]:not([href^='#']), [data-testid=stAppDeployButton], [data-testid=stMainMenu]"
    expect(app.page.locator(leaving)).to_have_count(0)
    expect(app.map.locator(leaving)).to_have_count(0)


def test_a_crowded_map_is_patched_as_it_would_be_drawn(app):
    study = """format = 1
        station_table = [{ file = "sites.csv" }]
        mes_population = [{ id = "mes" }]
        analysis = [{ id = "pfd", method = "m1039.pfd", interferer = "mes" }]"""
    rows = "".join(f"s{n},{20 + n // 20 / 2},{n % 20 / 2}\n" for n in range(400))
    upload_study(app, ("study.toml", study), ("sites.csv", f"id,lat_deg,lon_deg\n{rows}"))
    expect(app.answer).to_contain_text("of 400 contours")
    app.idle()
    app.click((25, 5))
    expect(app.field("Id")).to_have_value("s210")
    app.enter("Latitude (°)", "25.2")
    expect(app.field("Latitude (°)")).to_have_value("25.2")
    app.enter("Antenna height (m)", "100")
    expect(app.answer).to_contain_text("(s210)")
    app.idle()
    worst = app.map.evaluate("""() => {
        const pixels = () => [...document.querySelectorAll("canvas.sheet")].map(
            (c) => c.getContext("2d").getImageData(0, 0, c.width, c.height).data);
        const patched = pixels();
        geocoord.map.eachLayer((layer) => layer instanceof geocoord.Sheet && layer._draw());
        return Math.max(...pixels().map((drawn, n) => drawn.reduce(
            (most, v, i) => i % 4 < 3 ? most : Math.max(most, Math.abs(v - patched[n][i])), 0)));
    }""")
    assert worst < 16  # of 255 steps of opacity


def test_a_real_register_and_real_orbits(app, shared):
    start_blank(app)
    app.button("Import").click()
    app.dialog.locator("input[type=file]").set_input_files(shared / "real/acma_rrl/site.csv")
    app.button("Add 125 to the study").click()
    app.button("Add", app.study).click()
    app.button("MES population").click()
    expect(app.answer).to_contain_text("of 125 contours")
    app.study.get_by_text("Service area", exact=True).click()
    app.choose(app.field("Given as"), "Countries")
    app.enter("Countries", "AUS")
    expect(app.button("Discard these changes")).to_be_hidden()

    app.button("Study", app.study).click()
    app.button("Add", app.study).click()
    app.button("Constellation").click()
    app.choose(app.field("Orbits"), "Element sets")
    app.study.locator("input[type=file]").set_input_files(shared / "real/orbits/orbcomm.tle")
    expect(app.study.get_by_role("combobox", name="Element sets")).to_have_value("orbcomm.tle")

    app.page.locator(".st-key-another button:visible").click()
    app.page.locator(".st-key-method-footprint button").click()
    app.choose(app.field("Contours from"), "pfd")
    app.choose(app.field("MES population"), "mes-1")
    app.enter("Duration (min)", "240")
    expect(app.field("Duration (min)")).to_have_value("240")
    app.idle()
    app.button("Run", app.answer).click()
    expect(app.answer).to_contain_text("footprint ratio is")
    slider = app.map.locator(".slider")
    first = slider.inner_text()
    slider.get_by_label("Time").press("End")
    expect(slider).not_to_have_text(first)
    app.enter("Duration (min)", "60")
    expect(app.answer).to_contain_text("Out of date")
    expect(app.button("Package")).to_be_disabled()


def test_from_a_register_to_one_administration_s_request(app):
    start_blank(app)
    rows = "carouge,46.18,6.14,5\nmendrisio,45.87,8.98,5\nsarnen,46.9,8.25,2\n"
    register = f"id,lat_deg,lon_deg,height_m\n{rows}".encode()
    app.button("Import").click()
    app.dialog.locator("input[type=file]").set_input_files(
        {"name": "sites.csv", "mimeType": "text/csv", "buffer": register}
    )
    app.button("Add 3 to the study").click()
    app.button("Add", app.study).click()
    app.button("MES population").click()
    app.enter("Antenna height (m)", "2")
    # M.1039 Annex 2 gives 33.9 km between antennas of 5 m and 2 m.
    table = app.answer.get_by_role("table", name="Contours")
    row = table.get_by_role("row").filter(has_text="mendrisio")
    expect(row).to_contain_text("33.9")

    app.idle()
    row.click()
    expect(row).to_have_attribute("aria-selected", "true")
    app.map.wait_for_function("""() => {
        const view = geocoord.map.getBounds();
        return view.contains([45.87, 8.98]) && !view.contains([46.18, 6.14]);
    }""")
    table.get_by_role("button", name="Distance").click()
    expect(table.get_by_role("row").nth(1)).to_contain_text("sarnen")

    app.button("Requests", app.answer).click()
    with app.page.expect_download() as pending:
        app.button("Italy").click()
    with zipfile.ZipFile(pending.value.path()) as request:
        files = {name: request.read(name).decode("utf-8-sig") for name in request.namelist()}
    (contour,) = csv.DictReader(io.StringIO(files["pfd-contours.csv"]))
    assert contour["station"] == "mendrisio"
    assert float(contour["max_distance_km"]) == pytest.approx(33.905, rel=0.002)
    assert "33.9" in files["request.html"]
    assert [name for name, text in files.items() if re.search("carouge|sarnen", text)] == []


def test_path_sweep_and_comparison(app):
    app.click((46.0, 7.3))
    expect(app.answer).to_contain_text(re.compile("budget", re.IGNORECASE))

    app.button("Sweep", app.answer).click()
    app.button("Run the sweep").click()
    expect(app.answer).to_contain_text("Threshold from -150")
    expect(app.map.locator(".legend")).to_contain_text("-130")

    app.button("Compare", app.answer).click()
    app.button("Keep as case A").click()
    expect(app.answer).to_contain_text(re.compile(r"\D0 of \d+ figures differ"))
    app.button("Settings").click()
    app.enter("Transmitters", "1")
    expect(app.answer).to_contain_text(re.compile(r"[1-9] of \d+ figures differ"))
    expect(app.map.locator(".legend")).to_contain_text(re.compile("A: pfd.*B: pfd"))


def test_work_outlasts_a_reload_and_a_restart_and_stays_private(driver, open_app, tmp_path):
    server = driver.Server(tmp_path)
    with server:
        mine = open_app(server.url)
        mine.click((46.2, 6.15))
        mine.enter("Id", "my-secret-site")
        expect(mine.answer).to_contain_text("my-secret-site")
        mine.look((40, 0), 5)
        mine.page.reload()
        expect(mine.answer).to_contain_text("my-secret-site")
        mine.idle()
        assert mine.map.evaluate(VIEW)[1] == 5

        other = open_app(server.url)
        other.button("Open", other.toolbar).click()
        expect(other.dialog).to_contain_text("A study file")
        expect(other.page.locator("body")).not_to_contain_text(re.compile("secret|earlier work in"))
        other.page.close()
    with server:
        mine.page.reload()
        expect(mine.answer).to_contain_text("my-secret-site")
        mine.page.goto(server.url)
        mine.button("Open", mine.toolbar).click()
        mine.button("Continue").click()
        expect(mine.answer).to_contain_text("my-secret-site")
        mine.idle()
        mine.page.close()  # what it is still loading would fail when the server ends
