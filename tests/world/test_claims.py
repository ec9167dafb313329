"""Contested areas name every claimant, and change nobody's land."""

import pytest
import shapely

import geocoord
from geocoord.geo import shapes
from geocoord.world import administrations
from geocoord.world.borders import Borders
from geocoord.world.claims import Claims


@pytest.mark.parametrize(
    ("lat", "lon", "holder", "claimants"),
    [
        pytest.param(35.92, 74.31, "PAK", "IND PAK", id="Gilgit"),
        pytest.param(34.37, 73.47, "PAK", "IND PAK", id="Muzaffarabad"),
        pytest.param(34.16, 77.58, "IND", "IND PAK", id="Leh"),
        pytest.param(35.2, 79.8, "CHN", "CHN IND", id="Aksai Chin"),
        pytest.param(27.59, 91.87, "IND", "CHN IND", id="Tawang"),
        pytest.param(32.99, 35.69, "ISR", "ISR SYR", id="Katzrin"),
        pytest.param(22.22, 36.64, "EGY", "EGY SDN", id="Halaib"),
        pytest.param(25.88, 55.03, "IRN", "ARE IRN", id="Abu Musa"),
        pytest.param(44.03, 145.86, "RUS", "JPN RUS", id="Kunashir"),
        pytest.param(16.83, 112.34, "CHN", "CHN TWN VNM", id="Woody Island"),
        pytest.param(3.38, -59.8, "GUY", "GUY VEN", id="Lethem"),
        pytest.param(-51.69, -57.86, "GBR", "ARG GBR", id="Stanley"),
        pytest.param(35.4, 77.1, None, "IND PAK", id="Siachen"),
        pytest.param(33.69, 73.06, "PAK", "PAK", id="Islamabad"),
        pytest.param(32.24, 77.19, "IND", "IND", id="Manali"),
        pytest.param(26.63, 92.8, "IND", "IND", id="Tezpur"),
        pytest.param(32.79, 35.53, "ISR", "ISR", id="Tiberias"),
        pytest.param(45.9, 150.0, "RUS", "RUS", id="Urup"),
        pytest.param(6.8, -58.16, "GUY", "GUY", id="Georgetown"),
        pytest.param(38.88, -6.97, "ESP", "ESP", id="Badajoz"),
        pytest.param(-80, 0, None, "", id="Antarctica"),
    ],
)
def test_a_site_tells_who_holds_it_from_who_claims_it(lat, lon, holder, claimants):
    site = geocoord.site(lat_deg=lat, lon_deg=lon)
    assert (site.administration, site.claimants) == (holder, tuple(claimants.split()))


def test_the_facts_name_the_claimants_and_give_antarctica_to_nobody():
    assert "Kashmir, claimed by India and Pakistan" in repr(
        geocoord.site(lat_deg=35.92, lon_deg=74.31)
    )
    assert geocoord.site(lat_deg=-80, lon_deg=0).facts()[0].text.startswith("none, as the")


def test_a_claim_is_reached_and_adds_no_land():
    borders, disc = Borders.bundled(), shapes.circle(35.92, 74.31, 10)
    assert borders.reach(disc) == {"PAK": pytest.approx(shapes.area_km2(disc)), "IND": 0}
    assert borders.touched([disc]) == [{"IND", "PAK"}]
    assert not borders.shape("IND").intersects(disc)


def test_claimants_are_administrations_and_every_contested_code_has_some():
    borders, every = Borders.bundled(), Claims.bundled().every
    named = {code for each in every for code in each.claimants}
    assert {borders.administration(code) for code in named} - borders.places == named
    claimed = shapely.union_all([each.outline for each in every]).buffer(0.001)  # the grid's step
    for code in borders.places - {"ATA"}:
        assert claimed.covers(borders.territory(code))


def test_no_part_of_a_sovereign_is_left_beside_its_territories():
    borders = Borders.bundled()
    for code in borders.codes:
        if (sovereign := administrations.administration_of(code)) != code:
            parts = shapely.get_parts(borders.territory(sovereign))
            beside = parts[shapely.intersects(borders.territory(code), parts)]
            assert all(part.area == shapely.area(parts).max() for part in beside), code
    assert borders.codes_at([16.252, 18.6], [-61.267, -66.5]) == [("GLP",), ("PRI",)]
    assert not borders.shape("FRA").intersects(shapes.circle(16.25, -61.3, 500))
