"""Remake claims.npz: contested areas that the borders draw for one side. Run make_countries first.

pip install pycountry
apt-get download qgis-common && dpkg-deb -x qgis-common_3.22.16+dfsg-1_all.deb qgis
python scripts/make_claims.py qgis/usr/share/qgis/resources/data/world_map.gpkg

That file holds Natural Earth's claim lines (4.1.0), which cut the areas out of the bundled
territories and name a claimant. The other claimants, and every box and position here, are from
memory.
"""

import sys
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from natural_earth import GRID_DEG, RESOURCES, on_grid
from shapely.geometry.base import BaseGeometry

from geocoord.geo import seams, shapes
from geocoord.world import packing
from geocoord.world.administrations import administration_of
from geocoord.world.borders import Borders

# [ours] The lines are drawn at 1:10 million, so an area is taken about 3 km beyond its line.
MARGIN_DEG = 0.03
# A line with a gap in it up to twice this wide still cuts.
CUT_DEG = 0.01
TERRITORIAL_SEA_KM = 22.3

# An area's name, the codes of all who claim it (the holder by its territory's), and its outline.
Row = tuple[str, str, BaseGeometry]


def behind(code: str, lines: BaseGeometry, *places: tuple[float, float]) -> BaseGeometry:
    """Return the parts of a territory that some lines cut off, by a latitude and longitude in each.

    The lines end on Natural Earth's borders, so each loose end is carried on to ours.
    """
    territory = Borders.bundled().territory(code)
    runs = shapely.get_parts(shapely.line_merge(lines))
    links = []
    for number, run in enumerate(runs):
        others = shapely.multilinestrings(np.delete(runs, number))
        for end in shapely.get_parts(run.boundary):
            joined = others is not None and others.distance(end) < 2 * CUT_DEG
            if territory.contains(end) and not joined:
                links.append(shapely.shortest_line(end, territory.boundary))
    cut = shapely.union_all([*runs, *links]).buffer(CUT_DEG)
    parts = shapely.get_parts(territory.difference(cut))
    found = [parts[shapely.contains_xy(parts, lon, lat)] for lat, lon in places]
    area = shapely.union_all(np.concatenate(found))
    if not all(map(len, found)) or area.area > 0.8 * territory.area:
        sys.exit(f"the lines cut nothing off {code} at {places}")
    return area.buffer(CUT_DEG + MARGIN_DEG).simplify(CUT_DEG / 2).intersection(territory)


def held(codes: str, *box: float) -> BaseGeometry:
    """Return some territories, or what they have in a box: west, south, east and north."""
    whole = shapely.union_all([Borders.bundled().territory(code) for code in codes.split()])
    return whole.intersection(shapely.box(*box)) if box else whole


def islets(*places: tuple[float, float]) -> BaseGeometry:
    """Return the territorial sea round each latitude and longitude."""
    return shapes.union(shapes.circle(*place, TERRITORIAL_SEA_KM) for place in places)


def spratlys() -> BaseGeometry:
    """Return the waters that hold every islet drawn, and the outlying reefs that are not."""
    drawn = held("CHN TWN VNM PHL MYS XSP", 111.5, 8.3, 116.0, 11.6)
    reefs = shapely.multipoints([(113.84, 7.37), (112.92, 7.89), (111.67, 8.66), (115.87, 9.73)])
    return shapely.union(drawn, reefs).convex_hull.buffer(TERRITORIAL_SEA_KM / 111, quad_segs=4)


def by_lines(atlas: Path) -> list[Row]:
    """Return the areas that Natural Earth's lines bound."""
    drawn = pyogrio.read_dataframe(atlas, layer="disputed_borders")

    def cut(code: str, whose: str, *places: tuple[float, float]) -> BaseGeometry:
        side = drawn["adm0_a3_l"] == administration_of(code)
        lines = drawn[side & (drawn["name"] == f"{whose} claim")].geometry.to_numpy()
        return behind(code, shapely.union_all(lines), *places)

    kashmir = [
        cut("PAK", "Indian", (35.92, 74.31), (33.5, 73.9)),
        cut("IND", "Pakistani", (34.08, 74.8)),
        held("XSG"),
    ]
    middle = (32.8, 79.3), (32.05, 78.6), (31.25, 79.1), (30.8, 80.05)
    return [
        ("Kashmir", "IND PAK", shapely.union_all(kashmir)),
        ("Aksai Chin", "CHN IND", cut("CHN", "Indian", (35.1, 79.5))),
        ("the Shaksgam Valley", "CHN IND", cut("CHN", "Indian", (36.1, 76.5))),
        ("Arunachal Pradesh (Zangnan)", "CHN IND", cut("IND", "Chinese", (28.2, 94.7))),
        ("the border from Demchok to Barahoti", "CHN IND", cut("IND", "Chinese", *middle)),
        ("the border east of the Chumbi Valley", "BTN CHN", cut("BTN", "Chinese", (27.56, 89.08))),
        ("the Golan", "ISR SYR", cut("ISR", "Syrian", (33.0, 35.75))),
        ("the southern Kurils", "JPN RUS", cut("RUS", "Japanese", (45.0, 147.7))),
        ("Essequibo", "GUY VEN", cut("GUY", "Venezuelan", (6.0, -60.0))),
        ("the New River Triangle (Tigri)", "GUY SUR", cut("GUY", "Suriname", (2.3, -57.6))),
        ("the Lawa headwaters", "GUF SUR", cut("GUF", "Suriname", (2.6, -54.2))),
        ("the land south of the Sibun", "BLZ GTM", cut("BLZ", "Guatemalan", (16.3, -88.9))),
    ]


def by_place() -> list[Row]:
    """Return the areas that are whole territories, islands, or the corner of a country."""
    halaib = shapely.Polygon([(33.9, 22), (34.9, 22.9), (35.6, 23.2), (36.2, 23.6), (38, 21.9)])
    gulf = (25.87, 55.03), (26.26, 55.3), (26.24, 55.15)
    senkakus = (25.745, 123.48), (25.92, 123.68), (25.92, 124.56)
    banks = (15.85, -78.65), (15.83, -79.85)
    plazas = [held("ESP", -5.45, 35.8, -5.1, 35.95), held("ESP", -4.5, 35.0, -2.3, 35.5)]
    return [
        ("Kalapani", "IND NPL", held("IND", 80.55, 30.15, 81.1, 30.5)),
        ("the Shebaa Farms", "ISR LBN SYR", held("ISR", 35.6, 33.25, 35.76, 33.36)),
        ("the Halaib Triangle", "EGY SDN", held("EGY").intersection(halaib)),
        ("the Ilemi Triangle", "KEN SSD", held("KEN", 34.3, 4.59, 35.95, 5.5)),
        ("Abu Musa and the Tunbs", "ARE IRN", islets(*gulf)),
        ("Olivenza (Olivença)", "ESP PRT", held("ESP", -7.4, 38.5, -6.98, 38.82)),
        ("Gibraltar", "ESP GIB", held("GIB")),
        ("Ceuta, Melilla and the islets near them", "ESP MAR", shapely.union_all(plazas)),
        ("Kosovo", "SRB XKX", held("XKX")),
        ("Taiwan", "CHN TWN", held("TWN", 116, 20, 123, 27)),
        ("the Senkaku (Diaoyu) Islands", "CHN JPN TWN", islets(*senkakus)),
        ("the Liancourt Rocks (Dokdo, Takeshima)", "JPN KOR PRK", islets((37.24, 131.87))),
        ("the Paracel Islands", "CHN TWN VNM", held("CHN", 110.8, 15.3, 113.2, 17.5)),
        ("the Spratly Islands", "BRN CHN MYS PHL TWN VNM", spratlys()),
        ("Scarborough Reef", "CHN PHL TWN", held("CHN XSC", 117.3, 14.7, 118.2, 15.6)),
        ("the Serranilla and Bajo Nuevo Banks", "COL HND JAM NIC USA", islets(*banks)),
        ("Navassa Island", "HTI UMI", held("UMI", -76, 18, -74, 19)),
        ("Wake Island", "MHL UMI", held("UMI", 166, 18, 168, 20)),
        ("Matthew and Hunter Islands", "NCL VUT", held("NCL", 170.8, -23, 172.6, -21.8)),
        ("the Falkland Islands (Malvinas)", "ARG FLK", held("FLK")),
        ("South Georgia and the South Sandwich Islands", "ARG SGS", held("SGS")),
        ("the Chagos Archipelago", "IOT MUS", held("IOT")),
        ("Mayotte", "COM MYT", held("MYT")),
        ("the Scattered Islands", "ATF MDG", held("ATF", 39, -23, 48, -11)),
        ("Tromelin", "ATF MUS", held("ATF", 54, -17, 55, -15)),
    ]


def main(atlas: Path) -> None:
    names, codes, outlines = zip(*by_lines(atlas), *by_place(), strict=True)
    areas = [on_grid(seams.polygonal(each), GRID_DEG) for each in outlines]
    for name, area in zip(names, areas, strict=True):
        if area.is_empty:
            sys.exit(f"nothing is left of {name}")
        print(f"{name}: {shapes.area_km2(area):.0f} km²")
    np.savez_compressed(
        RESOURCES / "claims.npz", names=names, codes=codes, **packing.pack_polygons(areas)
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
