"""Reference systems and datums as files declare them. PROJ is kept off the network."""

import re
from functools import lru_cache

import numpy as np
import pyproj
from numpy.typing import NDArray

from geocoord.geo.crs import to_wgs84
from geocoord.geo.geodesy import Floats
from geocoord.io.readers.text import fold

WGS84 = "EPSG:4326"

# Datums as registers write them. A bare 27 or 83 is the FCC's habit.
_DATUMS = {
    name: f"EPSG:{code}"
    for code, names in {
        4326: "wgs84 wgs1984 84 crs84",
        4322: "wgs72",
        4267: "nad27 nad1927 27",
        4269: "nad83 nad1983 83",
        4230: "ed50",
        4258: "etrs89",
        4277: "osgb36",
        4275: "ntf",
        4171: "rgf93",
        4314: "dhdn potsdam",
        4149: "ch1903",
        4202: "agd66",
        4203: "agd84",
        4283: "gda94",
        7844: "gda2020",
        4272: "nzgd49 nzgd1949",
        4167: "nzgd2000",
        4618: "sad69",
        4248: "psad56",
        4674: "sirgas sirgas2000",
        4301: "tokyo",
        4284: "pulkovo1942 sk42",
        4210: "arc1960",
        4201: "adindan",
    }.items()
    for name in names.split()
}
_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(epsg|esri)[:/ ]*(?:[\d.]+[:/])?)?(\d{4,6})"
)
_WKT_CODE = re.compile(r'(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]\s*$')
# These let a definition name a grid or an init file, which PROJ would then open.
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|EXTENSION|GRIDS|MODEL|=", re.IGNORECASE)
_ROUGH_M = 5


def find_crs(text: str) -> pyproj.CRS:
    """Return the system named by an EPSG code, a datum's usual name, or WKT.

    Raises ValueError for anything else. PROJ strings are not taken, since they can name files.
    """
    pyproj.network.set_network_enabled(False)
    return _parse(text)


@lru_cache(maxsize=256)
def _parse(text: str) -> pyproj.CRS:
    name = fold(text)
    try:
        if name.endswith(("crs84", "crs84h")):
            crs = pyproj.CRS(WGS84)
        elif datum := _DATUMS.get(re.sub(r"[\s_-]", "", name)):
            crs = pyproj.CRS(datum)
        elif code := _CODE.fullmatch(name):
            crs = pyproj.CRS.from_authority((code[1] or "epsg").upper(), code[2])
        elif "[" in text and not _NAMES_A_FILE.search(text):
            crs = pyproj.CRS.from_wkt(text.strip())
        elif code := _WKT_CODE.search(text):
            crs = pyproj.CRS.from_epsg(code[1])
        else:
            crs = None
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise ValueError(
            f"'{text[:60]}' is not a known datum or reference system; "
            "give its EPSG code, such as EPSG:2056"
        )
    return crs


def is_wgs84(crs: pyproj.CRS) -> bool:
    """Say whether coordinates in `crs` need no change."""
    return crs.equals(WGS84, ignore_axis_order=True)


def move_points(crs: pyproj.CRS, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of eastings and northings; NaN where there are none."""
    if is_wgs84(crs):
        return y, x
    try:
        return to_wgs84(x, y, crs)
    except ValueError:
        if len(x) <= 1:
            return np.full_like(x, np.nan), np.full_like(x, np.nan)
    half = len(x) // 2
    first, second = move_points(crs, x[:half], y[:half]), move_points(crs, x[half:], y[half:])
    return np.concatenate([first[0], second[0]]), np.concatenate([first[1], second[1]])


def doubts(crs: pyproj.CRS, x: Floats, y: Floats) -> dict[str, NDArray[np.intp]]:
    """Return a sentence about any points whose shift to WGS84 is rough or unknown, with them."""
    # Datums on these ellipsoids are geocentric, and within a few metres of WGS84.
    if crs.ellipsoid and re.fullmatch("GRS 1980|WGS 84", crs.ellipsoid.name):
        return {}
    try:
        transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"positions in {crs.name} cannot be turned into WGS84") from None
    # PROJ picks a shift for each point by its area, so ask once in each cell of a coarse grid.
    cells = np.nan_to_num(np.column_stack([x, y]) / (20_000 if crs.is_projected else 0.2)).round()
    _, first, cell_of = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    errors_m = np.zeros(len(first))
    for cell, index in enumerate(first):
        if np.isfinite(transformer.transform(float(x[index]), float(y[index]))).all():
            step = _last_used(transformer)
            errors_m[cell] = np.inf if "ballpark" in step.description.lower() else step.accuracy
    errors_m = errors_m[cell_of.ravel()]
    unknown, rough = np.isinf(errors_m), np.isfinite(errors_m) & (errors_m > _ROUGH_M)
    found = {}
    if rough.any():
        worst_m = errors_m[rough].max()
        found[f"shifted from {crs.name} to WGS84, to within about {worst_m:.0f} m."] = rough
    if unknown.any():
        found[
            f"not shifted, since no shift from {crs.name} to WGS84 is known there. "
            "The error may be several hundred metres."
        ] = unknown
    return {sentence: np.flatnonzero(mask) for sentence, mask in found.items()}


def _last_used(transformer: pyproj.Transformer) -> pyproj.Transformer:
    try:
        return transformer.get_last_used_operation()
    except pyproj.exceptions.ProjError:
        return transformer
