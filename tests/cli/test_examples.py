import json

import pytest
import shapely

import geocoord
from geocoord.io.examples import examples


@pytest.mark.parametrize("name", examples())
def test_an_example_gives_answers_and_a_sound_package(name, tmp_path):
    results = geocoord.run(geocoord.load(examples()[name].study), workers=1)
    assert results
    for result in results.values():
        assert result.verdict.text
        assert result.working.recommendations or result.working.equations
        assert any(figure.headline for figure in result.figures)

    geocoord.export(results, tmp_path)
    features = json.loads((tmp_path / "contours.geojson").read_text(encoding="utf-8"))["features"]
    assert len({(f["properties"]["kind"], f["properties"]["id"]) for f in features}) == len(
        features
    )
    for feature in features:
        keys = {"kind", "id", "area_km2", "countries"}
        if feature["properties"]["kind"] == "contour":
            keys |= {"analysis", "station", "max_distance_km", "method", "threshold", "model"}
        assert keys <= feature["properties"].keys()
        assert shapely.geometry.shape(feature["geometry"]).is_valid
