"""The report's maps."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from geocoord.engine.result import Axis, Feature, Layer, Raster, Result, Verdict, Working
from geocoord.geo import shapes
from geocoord.io import palette
from geocoord.io.report import canvas, maps
from geocoord.io.report.projection import fit
from geocoord.world import basemap
from geocoord.world.borders import Borders
from geocoord.world.water import Lake, Water


def view_of(*geometries):
    return fit(np.array(geometries, dtype=object), 680, (300, 380))


def map_of(geometries, kind="contour", water=None, **about):
    atlas = maps.Atlas(Borders.bundled(), Layer("zones", "Zones", "zone", []), [], water)
    return atlas.of_result("", [Layer("a", "A", kind, [Feature(g, about) for g in geometries])], [])


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(5, 5000))
def test_a_circle_is_drawn_round_and_to_scale_anywhere(lat_deg, lon_deg, radius_km):
    view = view_of(shapes.circle(lat_deg, lon_deg, radius_km))
    turn = np.arange(0, 360, 15.0)
    start = np.full((3, len(turn)), [[lon_deg], [lat_deg], [1000 * radius_km]])
    lon, lat, _ = Geod(ellps="WGS84").fwd(start[0], start[1], turn, start[2])
    pixels = view.project(np.column_stack([lon, lat]))
    middle = view.project(np.array([[lon_deg, lat_deg]]))

    assert view.holds(pixels).all()
    # The map's sphere differs from the ellipsoid by up to 0.56 %.
    np.testing.assert_allclose(np.hypot(*(pixels - middle).T) * view.km_per_pixel, radius_km, 6e-3)
    np.testing.assert_allclose(view.locate(*pixels.T)[0], lat, atol=1e-6)


@pytest.mark.parametrize("centre", [(45, 179.95), (85, 15), (-85, 15), (90, 0)])
def test_no_stroke_follows_the_antimeridian_or_a_pole(centre):
    svg = ElementTree.fromstring(map_of([shapes.circle(*centre, 1000)]).svg)
    (outline,) = (p for p in svg.iter("path") if p.get("stroke") == palette.SERIES[0])
    steps = " ".join(re.findall(r"l([^M]+)", outline.get("d"))).replace("-", " -").split()
    length = np.hypot(*np.array(steps, dtype=float).reshape(-1, 2).T).sum() / 10
    bar = next(path for path in svg.iter("path") if path.get("class") == "scale")
    km = next(float(t.text[:-3]) for t in svg.iter("text") if t.text.endswith(" km"))
    km_per_pixel = km / float(re.search(r"h([\d.]+)", bar.get("d"))[1])
    assert length * km_per_pixel == pytest.approx(2 * np.pi * 1000, rel=0.01)


def test_far_apart_contours_get_the_world_and_close_ups():
    drawn = map_of([shapes.circle(46.2, 6.15, 34), shapes.circle(-16.85, 179.95, 34)])
    assert [letter for letter, _ in drawn.close_ups] == ["A", "B"]
    assert "Switzerland" in drawn.close_ups[0][1]
    assert "Fiji" in drawn.close_ups[1][1]
    assert view_of(shapes.circle(0, 0, 18_000)).centre is None


def test_a_register_is_drawn_as_a_picture():
    lat, lon = np.random.default_rng(0).uniform([-19, 177], [-15, 183], (3000, 2)).T
    svg = map_of(shapes.circles(lat, (lon + 180) % 360 - 180, 5, vertices=24)).svg
    assert svg.count("image/png") == 1
    assert len(svg) < 600_000


def test_a_raster_lies_where_it_should_across_the_antimeridian(monkeypatch):
    values = np.array([[0.0, 0.0, np.nan], [0.0, 0.0, 1.0]])
    raster = Raster("", "", np.array([10.0, 12]), np.array([178.0, 180, 182]), values, Axis(""))
    view, pictures = view_of(shapes.circle(11, 180, 600)), []
    monkeypatch.setattr(canvas.Canvas, "_picture", lambda _, image, __: pictures.append(image))
    canvas.Canvas(view).raster(raster, 1)
    picture = pictures[0].convert("RGBA")

    def at(*lon_lat):
        return picture.getpixel(tuple(view.project(np.array([lon_lat]))[0] * 1.5))

    assert at(178, 12) == (*palette.rgb(palette.RAMP[0]), 255)
    assert at(-178, 12) == (*palette.rgb(palette.RAMP[-1]), 255)
    assert at(-178, 10)[3] == at(-176.5, 12)[3] == at(178, 13.5)[3] == 0


def test_a_lone_point_and_an_empty_shape_can_be_mapped():
    assert "Switzerland" in map_of([shapely.Point(7.4, 46.9)], "point").svg
    assert map_of([shapely.Polygon()]).legend == []


def drawn(svg, **attributes):
    """Return the lines or rings, in pixels, of the paths that have these attributes."""
    found = []
    for path in ElementTree.fromstring(svg).iter("path"):
        if attributes.items() <= path.attrib.items():
            for part in path.get("d").split("M")[1:]:
                steps = np.array(re.findall(r"-?\d+", part), dtype=float).reshape(-1, 2)
                found.append(shapely.LineString(steps.cumsum(axis=0) / 10))
    return found


def test_the_drawn_border_runs_between_narva_and_ivangorod():
    circle = shapes.circle(59.377, 28.2, 3)
    svg = map_of([circle]).svg
    border = shapely.MultiLineString(drawn(svg, stroke=basemap.COLOURS["border"]))
    west, narva, ivangorod = view_of(circle).project(
        np.array([[28.16, 59.38], [28.190, 59.377], [28.22, 59.372]])
    )
    assert not border.intersects(shapely.LineString([west, narva]))
    assert border.intersects(shapely.LineString([narva, ivangorod]))
    assert "© OpenStreetMap contributors" in svg
    assert "<image" not in svg  # the relief is too coarse for a town


def test_a_region_has_relief_and_lakes_and_the_study_s_own_water_at_a_modest_size():
    circle, own = shapes.circle(46.6, 7, 120), shapes.circle(47, 6, 10)
    svg = map_of([circle], water=Water([Lake(own)])).svg
    lakes = [
        shapely.Polygon(ring)
        for ring in drawn(svg, stroke=basemap.COLOURS["shore"], **{"stroke-width": "4"})
        if len(ring.coords) > 3
    ]
    places = view_of(circle).project(np.array([[6.55, 46.45], [6, 47], [7.45, 46.95]]))
    assert [shapely.contains_xy(lakes, *xy).any() for xy in places] == [True, True, False]
    assert svg.count("image/jpeg") == 1
    assert len(svg) < 150_000


def test_an_undecided_feature_is_drawn():
    [entry] = map_of([shapes.circle(0, -140, 50)], status="undecided").legend
    assert (entry.title, entry.colour) == ("A: undecided", palette.STATUS["undecided"])


def test_a_name_takes_the_side_that_no_line_crosses():
    sheet = canvas.Canvas(view_of(shapes.circle(0, 0, 50)))
    sheet.avoid(np.array([shapely.LineString([(110, 0), (110, 300)])]))
    assert sheet.label(100, 100, "station", "name", beside=6)
    assert 'text-anchor="end">station' in sheet.svg("")
    assert not sheet.label(110, 200, "Country", "country")


def test_a_line_of_no_length_does_not_stop_a_map():
    lines = shapely.linestrings([[(6, 46), (6, 46)], [(6, 46), (7, 46)]])
    speck, line = shapely.length(view_of(shapes.circle(46, 6, 100)).draw(lines))
    assert speck == 0 < line


def atlas_of(**stations):
    features = [
        Feature(shapely.Point(lon, lat), {"id": id, "name": name})
        for id, (lat, lon, name) in stations.items()
    ]
    layer = Layer("base_station", "Base stations", "point", features)
    return maps.Atlas(Borders.bundled(), Layer("zones", "Zones", "zone", []), [layer])


def test_a_station_is_labelled_by_its_id_and_is_in_view_beside_its_marked_point():
    atlas = atlas_of(b7=(0, -140, "Hill"), b8=(1, -140, "A name that is far too long for a map"))
    marks = [Feature(shapely.Point(-138, 0), {"station": id}) for id in ("b7", "b8")]
    svg = atlas.of_result("", [Layer("worst", "Worst", "point", marks)], []).svg
    assert re.findall(r'class="name"[^>]*>([^<]*)', svg) == ["b8", "b7 (Hill)"]


def lines_with(*statuses, **about):
    features = [
        Feature(shapely.LineString([(-140, n / 50), (-139, n / 50)]), {"status": status, **about})
        for n, status in enumerate(statuses)
    ]
    return atlas_of().of_result("", [Layer("a", "A", "line", features)], [])


@pytest.mark.parametrize(
    ("about", "words"), [({}, "near the limit"), ({"id": "hop"}, "undecided or not judged")]
)
def test_every_colour_of_a_layer_is_named(about, words):
    legend = lines_with("pass", "info", label="near the limit", **about).legend
    assert [entry.title for entry in legend] == [f"A: {words}", "A: pass"]


def test_many_breaches_are_bolder_than_a_few_passes():
    svg = ElementTree.fromstring(lines_with(*["pass"] * 5, *["consult"] * 46).svg)
    widths = {path.get("stroke"): path.get("stroke-width") for path in svg.iter("path")}
    assert float(widths[palette.STATUS["consult"]]) > float(widths[palette.STATUS["pass"]])


def test_the_overview_has_the_contours_that_decide_and_tells_a_station_s_apart():
    def contour(part, km):
        about = {"id": f"a/g/{part}", "analysis": "a", "station": "g", "area_km2": km}
        return Feature(shapes.circle(0, -140, km), about)

    main = Layer("main", "Main", "contour", [contour("sending", 50), contour("receiving", 90)])
    beside = Layer("beside", "Beside", "contour", [contour("other", 300)], dashed=True)
    result = Result(Verdict("info", ""), Working([]), layers=[main, beside], id="a")
    overview = atlas_of().of_study([result])
    assert [entry.title for entry in overview.legend] == ["Main (a)"]
    assert ">sending<" in overview.svg
    assert ">receiving<" in overview.svg


def test_layers_that_are_shown_differ_in_colour_from_each_other_and_from_verdicts():
    def layer(visible=True, **about):
        return Layer("", "", "point", [Feature(shapely.Point(0, 0), about)], visible)

    colours = palette.layer_colours([layer(), *[layer(visible=False)] * 7, layer()])
    assert colours[0] != colours[-1]
    beside = palette.layer_colours([layer(status="fail"), layer(), layer(), layer()])[1:]
    green_or_orange = {palette.SERIES[n] for n in (1, 2, 4)}
    assert len(set(beside) - green_or_orange) == 3
