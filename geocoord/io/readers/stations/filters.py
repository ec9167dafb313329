"""Choose rows by band, area and status."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocoord.io.readers.cells.values import Cells
from geocoord.io.readers.columns.datums import Positions
from geocoord.io.readers.columns.keys import key_for
from geocoord.io.readers.files.text import fold
from geocoord.io.readers.gis.layer import ChoiceNeeded
from geocoord.io.readers.stations.duplex import only_receives


def by_status(cells: Cells) -> dict[int, str]:
    """Return the rows whose status is not wanted, with the reason."""
    sheet, wanted = cells.sheet, {fold(status) for status in cells.table.status}
    if not wanted:
        return {}
    if "status" not in cells.mapping:
        raise ChoiceNeeded(
            f"{sheet.source} has no column that is recognised as a status. "
            "Name one with the columns option: status=NAME",
            "columns",
        )
    wanted |= {sheet.status_codes.get(status, status) for status in wanted}
    statuses = cells.texts("status")
    unwanted = {status for status in set(statuses) if fold(status) not in wanted}
    return {
        row: f"its status is '{status}'" if status else "it has no status"
        for row, status in enumerate(statuses)
        if status in unwanted
    }


def by_band(cells: Cells, records: Sequence[dict[str, Any]]) -> dict[int, str]:
    """Return the rows that neither send nor listen in the band, with the reason.

    A row whose channel is unknown might be in the band, so that is a fault.
    """
    if cells.table.band_mhz is None:
        return {}
    band, width = cells.table.band_mhz, key_for(cells.table.kind, "bandwidth")
    name, scale = (width.name, width.unit.scale) if width and width.unit else ("", 0)
    outside = {}
    for row, record in enumerate(records):
        sent, width_mhz = record.get("frequency_mhz"), record.get(name, 0) * scale
        received = record.get("rx_frequency_mhz")
        rx_width_mhz = record.get("rx_bandwidth_khz", 0) / 1000 or width_mhz
        listens = received and reaches(received, rx_width_mhz, band)
        if row in cells.no_channel or not (sent or listens or only_receives(record)):
            cells.fault(row, "", "it has no frequency to compare with the band")
        elif not (listens or (sent and reaches(sent, width_mhz, band))):
            outside[row] = out_of_band(band)
    return outside


def reaches(centre_mhz: float, width_mhz: float, band_mhz: tuple[float, float]) -> bool:
    """Say whether a channel's centre is in the band, or more than its very edge is."""
    half_mhz = max(width_mhz / 2 - 1e-9, 0)
    return band_mhz[0] <= centre_mhz + half_mhz and centre_mhz - half_mhz <= band_mhz[1]


@cache
def out_of_band(band_mhz: tuple[float, float]) -> str:
    """Return the reason for leaving out a row that misses the band."""
    return f"it is outside {band_mhz[0]:.12g}–{band_mhz[1]:.12g} MHz"


def by_area(area: BaseGeometry | None, ends: Sequence[Positions]) -> dict[int, str]:
    """Return the rows that are known to have no end inside the area, with the reason."""
    if area is None:
        return {}
    shapely.prepare(area)
    inside = np.any([shapely.intersects_xy(area, lon, lat) for lat, lon in ends], axis=0)
    known = (np.abs(np.array(ends)[:, 0]) <= 90).all(axis=0) & np.isfinite(ends).all(axis=(0, 1))
    return dict.fromkeys(np.flatnonzero(known & ~inside).tolist(), "it is outside the area")
