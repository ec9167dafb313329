"""The distance at which P.452 gives the loss that mode (1) requires."""

from dataclasses import replace
from functools import partial

import numpy as np

from geocoord.analyses.common.ground.beams import Beam
from geocoord.analyses.common.ground.fans import SparseFan
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.reach import Reach, search
from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.analyses.contours.ap7_area.sheets import Sheet
from geocoord.core.antennas import MeasuredPattern
from geocoord.quantities import Floats
from geocoord.study.antenna import Antenna


def reach_of(paths: Paths, link: Link, sheet: Sheet, *, far_height_m: float, count: int) -> Reach:
    """Return the furthest point, on each of `count` azimuths, at which any case lacks its loss."""
    station, azimuth_deg = link.station, np.linspace(0, 360, count, endpoint=False)
    place = sheet.lat_deg, sheet.lon_deg, station.height_m, link.frequency_mhz
    site = Site(station.id, *place, ground_m=getattr(station, "ground_m", None))
    # Cases whose required loss varies alike with azimuth share their paths.
    levels: dict[tuple[float, ...], list[tuple[float, float]]] = {}
    for each in sheet.worked:
        most_db = float(each.required_db.max())
        less_db = tuple((most_db - each.required_db).round(6).tolist())
        levels.setdefault(less_db, []).append((each.case.time_percent, most_db))
    found = []
    for less_db, cases in levels.items():
        beam = _beam(link, sheet.azimuth_deg, np.array(less_db))
        ends = replace(paths.terminals(site, far_height_m), beam=beam)
        fan_for = partial(SparseFan, paths.medium, ends, azimuth_deg)
        found += search(paths.medium, ends, cases, fan_for)
    return Reach(
        np.max([each.distance_km for each in found], axis=0),
        # This contour decides nothing, so its doubts are plain warnings.
        list(dict.fromkeys(f"For P.452: {text}" for each in found for text in each.warnings)),
        cut_off=any(each.cut_off for each in found),
    )


def _beam(link: Link, azimuth_deg: Floats, less_db: Floats) -> Beam:
    """Return an antenna of 0 dBi whose gain falls on each azimuth as the required loss does."""
    flat = np.zeros(1)
    pattern = MeasuredPattern(0.0, azimuth_deg, less_db, flat, flat)
    return Beam(Antenna.model_construct(pattern="file"), link.frequency_mhz, 0.0, 0.0, pattern)
