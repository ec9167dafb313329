import numpy as np
import pytest
from typer.testing import CliRunner

import geocoord
from geocoord import cli


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg", "administration", "surface"),
    [
        (59.377, 28.19, "EST", "land"),  # Narva
        (59.372, 28.225, "RUS", "land"),  # Ivangorod, over the river
        (47.4, -87.3, "USA", "lake"),  # Lake Superior
        (18.2, -66.5, "USA", "land"),  # Puerto Rico
        (30, -40, None, "sea"),
    ],
)
def test_whose_a_place_is_and_what(lat_deg, lon_deg, administration, surface):
    site = geocoord.site(lat_deg=lat_deg, lon_deg=lon_deg)
    assert (site.administration, site.surface) == (administration, surface)


def test_a_contested_place_names_each_claimant_and_takes_no_side():
    site = geocoord.site(lat_deg=44.95, lon_deg=34.1)
    assert (site.administration, site.claimants, site.border_km) == (None, ("RUS", "UKR"), 0)
    assert "claimed by" in site.facts()[0].text
    assert site.facts()[1].text == "0 km, since the claims overlap here"


def test_the_command_gives_each_fact_its_source():
    done = CliRunner().invoke(cli.app, ["site", "--lat", "46.2", "--lon", "6.15"])
    assert "Switzerland (CHE, ITU SUI)" in done.output
    assert "km to France (FRA, ITU F)" in done.output
    assert "ΔN: 45 N-units/km [assumed]" in done.output


def test_the_height_comes_from_a_studys_terrain(make_study, tmp_path):
    np.full((1201, 1201), 321, ">i2").tofile(tmp_path / "N50E010.hgt")
    site = geocoord.site(lat_deg=50.5, lon_deg=10.5, study=make_study(terrain=["N50E010.hgt"]))
    assert {fact.label: fact.text for fact in site.facts()}["Height above sea level"] == "321 m"


@pytest.mark.parametrize("lat_deg", [91, float("nan")])
def test_a_place_off_the_earth_is_refused(lat_deg):
    with pytest.raises(geocoord.InputError, match="latitude within ±90°"):
        geocoord.site(lat_deg=lat_deg, lon_deg=0)


def test_a_territory_is_named_after_its_administration():
    text = geocoord.site(lat_deg=18.2, lon_deg=-66.5).facts()[0].text
    assert text == "United States (USA, ITU USA), for Puerto Rico (PRI, ITU PTR)"


@pytest.mark.parametrize(
    ("terrain_m", "surface", "height"), [(40, "land", "40 m"), (-40, "sea", "0 m")]
)
def test_terrain_settles_a_shore_as_it_does_for_the_models(
    make_study, tmp_path, terrain_m, surface, height
):
    nuuk = {"lat_deg": 64.18, "lon_deg": -51.72}
    by_outline = geocoord.site(**nuuk).facts()[2]
    assert by_outline.text == "sea"
    assert "a shore is near" in by_outline.source
    np.full((121, 121), terrain_m, ">i2").tofile(tmp_path / "N64W052.hgt")
    site = geocoord.site(**nuuk, study=make_study(terrain=["N64W052.hgt"]))
    assert [site.surface, *(fact.text for fact in site.facts()[2:4])] == [surface, surface, height]
