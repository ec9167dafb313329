"""Who holds a place, how far the next country is, and where it begins."""

import csv

import numpy as np
import pytest
import shapely

from geocoord.geo import geodesy, shapes
from geocoord.world import administrations
from geocoord.world.border_lines import Outlines
from geocoord.world.borders import Borders
from geocoord.world.population import Population


@pytest.fixture(scope="module")
def borders():
    return Borders.bundled()


def test_towns_are_in_the_country_that_geonames_gives(borders):
    towns = Population.bundled()
    held = borders.codes_at(towns.lat_deg, towns.lon_deg)
    assert sum(not codes for codes in held) <= 20
    pairs = zip(towns.countries, held, strict=True)
    assert sum(code not in codes for code, codes in pairs if codes) <= 50


@pytest.mark.parametrize(
    ("lat", "lon", "codes", "by"),
    [
        (59.377, 28.19, "EST", "EST"),  # Narva
        (59.372, 28.215, "RUS", "RUS"),  # Ivangorod, across the river
        (47.663, 9.175, "DEU", "DEU"),  # Konstanz
        (47.697, 8.69, "DEU", "DEU"),  # Büsingen, an enclave
        (42.464, 1.98, "ESP", "ESP"),  # Llívia, another
        (43.936, 12.447, "SMR", "SMR"),
        (48.038, -4.85, "FRA", "FRA"),  # Île de Sein
        (18.34, -64.93, "VIR", "USA"),
        (14.6, -61.25, "MTQ", "FRA"),  # off Martinique
        (22.3, 114.17, "HKG", "CHN"),
        (48.4, -87, "CAN", "CAN"),  # on Lake Superior
        (44.95, 34.1, "RUS UKR", "RUS UKR"),
        (27.15, -13.2, "ESH MAR", "ESH MAR"),
        (45, -30, "", ""),
    ],
)
def test_who_holds_a_place(borders, lat, lon, codes, by):
    assert borders.codes_at(lat, lon) == [tuple(codes.split())]
    assert borders.administrations_at(lat, lon) == [tuple(by.split())]


def test_water_alone_is_reached_with_no_land(borders):
    assert borders.reach(shapes.circle(48.2, -87, 10)) == {"CAN": 0}
    off_dover = borders.reach(shapes.circle(51.13, 1.32, 25))
    assert off_dover["FRA"] == 0 < off_dover["GBR"]


def test_itu_symbols_agree_with_a_published_list(shared):
    with (shared / "reference/regulations/itu_symbols.csv").open(encoding="utf-8") as file:
        published = {row["iso3"]: row["itu"] for row in csv.DictReader(file)}
    # The list gives Bonaire the symbol of the former Netherlands Antilles, and Svalbard Norway's.
    differ = {c for c, symbol in published.items() if administrations.itu_symbol(c) != symbol}
    assert differ == {"BES", "SJM"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("SUI", "CHE"),
        ("f", "FRA"),
        ("NIG", "NGA"),
        ("DE", "DEU"),
        ("Swizerland", "CHE"),
        ("cote d'ivoire", "CIV"),
        ("UK", "GBR"),
        ("England", "GBR"),
        ("Holland", "NLD"),
        ("U.S.A.", "USA"),
        ("Republic of Korea", "KOR"),
        ("Congo", r"COD \(.*\) or COG"),
    ],
)
def test_hints_know_symbols_and_names(borders, text, code):
    with pytest.raises(ValueError, match=f"did you mean {code} "):
        borders.shape(text)


def test_a_code_that_means_another_place_at_the_itu():
    assert "write MTQ (Martinique)" in administrations.collision("MRT")
    assert administrations.collision("CHE") == administrations.collision("AUT") == ""


def vertices(shape, step_deg):
    lon, lat = shapely.get_coordinates(shapely.segmentize(shape, step_deg)).T
    return lat, lon


@pytest.mark.parametrize(("lat", "lon"), [(47, 8), (-17, 179.9), (86, 20)])
def test_distances_are_those_of_a_plain_search(lat, lon):
    rng = np.random.default_rng(5)
    azimuths = np.arange(0, 360, 20)
    centres = zip(*geodesy.forward(lat, lon, [0, 130, 250], [150, 160, 170]), strict=True)
    lands = [shapes.contour(*at, azimuths, rng.uniform(20, 70, 18), step_deg=5) for at in centres]
    own = Borders("ABC", "ABC", lands, "a test")
    edges = [vertices(each, 0.002 / np.cos(np.radians(lat))) for each in lands]

    points = geodesy.forward(lat, lon, rng.uniform(0, 360, 6), rng.uniform(0, 70, 6))
    km, codes = own.nearest(*points, [{"A"}] * 6)
    for i, point in enumerate(zip(*points, strict=True)):
        plain = {c: geodesy.inverse(*point, *edges[n])[0].min() for n, c in ((1, "B"), (2, "C"))}
        assert km[i] == pytest.approx(min(plain.values()), abs=0.05)
        assert codes[i] == min(plain, key=plain.get)

    # A narrow beam, aimed at a country that is not the nearest to its station.
    beam = shapes.contour(lat, lon, [0, 240, 250, 260], [5, 5, 90, 5])
    rim = vertices(beam, 0.002)
    (gap, disc_gap), (code, _) = own.nearest_beyond(
        [beam, shapes.circle(lat, lon, 30)], [lat] * 2, [lon] * 2, [(), ()]
    )
    assert code == "C"
    assert gap == pytest.approx(own.nearest(*rim, [()] * len(rim[0]))[0].min(), abs=0.05)
    assert disc_gap == pytest.approx(own.nearest(lat, lon)[0][0] - 30, abs=0.02)


def test_nothing_foreign_is_infinitely_far():
    alone = Borders(["A"], ["A"], [shapes.rectangle(0, 0, 1, 1)], "a test")
    km, codes = alone.nearest(0.5, 0.5)
    assert (km[0], codes) == (np.inf, [None])


def test_a_neighbours_edges_say_which_are_shared(borders):
    near = {each.code: each for each in Outlines.of(borders).near(51.03, 2.37, 70, "FRA")}
    assert {"BEL", "GBR"} <= set(near)
    lon, lat = near["BEL"].ends_deg[near["BEL"].shared, 0].T
    km, _ = borders.nearest(lat, lon, [set(borders.codes) - {"FRA"}] * len(lat))
    assert km.max() < 0.12
    assert not near["BEL"].shared.all()


def test_the_antimeridian_is_no_border(borders):
    assert not list(Outlines.of(borders).near(67, 179.9, 30, "USA"))
