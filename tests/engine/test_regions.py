"""Users' own borders, zones and water: no part of a file is lost or misread in silence."""

import json

import pytest
import shapely
from shapely import GeometryCollection, LineString, Point, Polygon, box

from geocoord.engine import regions
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.geo import shapes
from geocoord.io.inputs import read_contents
from geocoord.study.model import Study

WEST, EAST, FAR = box(2, 44, 6, 49), box(6, 44, 11, 49), box(-20, 55, -10, 60)


@pytest.fixture
def scene(tmp_path):
    """Return a scene whose borders, zone and water are all one file of features."""

    def make(*features, **options):
        rows = [
            {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": about}
            for shape, about in (
                each if isinstance(each, tuple) else (each, {}) for each in features
            )
        ]
        path = tmp_path / "shapes.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": rows}))
        file = {"file": str(path)}
        data = {"zone": [{"id": "z", **file}], "water": [{"level_m": 400, **file}]}
        if any(row["properties"] for row in rows):
            data["borders"] = file | options
        return Scene(read_contents(Study.from_data(data)))

    return make


@pytest.mark.parametrize("none", ["-99", -99, -1.0, "N/A", "--", "XXX"])
def test_a_placeholder_code_joins_no_countries(scene, none):
    features = [(FAR, {"ISO_A3": none, "NAME": "Far"}), (EAST, {"ISO_A3": none, "NAME": "East"})]
    borders = regions.borders(scene(*features, name_field="NAME"))
    assert borders.name(borders.at(46, 8)) == "East"
    assert "Far, East" in borders.disclaimer


def test_a_placeholder_takes_natural_earths_other_code_or_is_refused(scene):
    assert regions.borders(scene((WEST, {"ISO_A3": "-99", "ADM0_A3": "FRA"}))).codes == ("FRA",)
    with pytest.raises(InputError, match=r"polygon 2 .* '-99'"):
        regions.borders(scene((WEST, {"ISO_A3": "NA"}), (EAST, {"ISO_A3": "-99"})))


def test_borders_take_polygons_from_collections_and_name_what_has_none(scene):
    mixed = GeometryCollection(
        [Point(8, 46), GeometryCollection([EAST, LineString([(0, 0), (1, 1)])])]
    )
    label, speck = (Point(4, 46), {"ISO_A3": "A"}), (Point(12, 42), {"ISO_A3": "V"})
    borders = regions.borders(
        scene((WEST, {"ISO_A3": "A"}), (mixed, {"ISO_A3": "B "}), label, speck)
    )
    assert borders.shape("B").equals(EAST)
    assert borders.disclaimer.endswith("left out: V.")
    with pytest.raises(InputError, match=r"feature 2 .* is a line"):
        regions.borders(scene((WEST, {"ISO_A3": "A"}), (EAST.boundary, {"ISO_A3": "B"})))


@pytest.mark.parametrize(
    ("features", "right"),
    [
        ([FAR, GeometryCollection([Point(8, 46), GeometryCollection([EAST])])], FAR | EAST),
        ([Polygon(FAR.exterior, [EAST.exterior])], FAR | EAST),  # an island written as a hole
        ([Polygon(box(7, 45, 8, 46).exterior, [EAST.exterior])], EAST - box(7, 45, 8, 46)),
        ([EAST, EAST.boundary], EAST),
    ],
)
def test_a_zone_keeps_every_area(scene, features, right):
    [zone] = regions.zones(scene(*features)).features
    assert zone.properties["area_km2"] == pytest.approx(shapes.area_km2(right))


def test_a_zone_tells_of_points_and_refuses_an_outline_drawn_as_a_line(scene):
    [zone] = regions.zones(scene(EAST, Point(0, 0))).features
    assert "feature 2" in zone.properties["warnings"][0]
    assert scene(EAST, Point(0, 0))._contents.warnings == zone.properties["warnings"]
    with pytest.raises(InputError, match=r"zone 'z': feature 2 .* closed line"):
        regions.zones(scene(EAST, FAR.boundary))


def test_a_studys_own_water(scene):
    water = regions.water(scene(GeometryCollection([Point(8, 47), box(7.9, 46.9, 8.1, 47.1)])))
    assert (water.is_land(47, 8), water.level_m(47, 8)) == (False, 400)
    with pytest.raises(InputError, match=r"water: feature 1 .* no area"):
        regions.water(scene(LineString([(0, 0), (1, 1)])))
