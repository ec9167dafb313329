"""Choose rows by band, area and status."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocoord.io.readers.keys import key_for
from geocoord.io.readers.layer import ChoiceNeeded
from geocoord.io.readers.positions import Positions
from geocoord.io.readers.text import fold
from geocoord.io.readers.values import Cells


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
    """Return the rows whose channel does not reach into the band, with the reason."""
    if cells.table.band_mhz is None:
        return {}
    lowest, highest = cells.table.band_mhz
    width = key_for(cells.table.kind, "bandwidth")
    scale = width.unit.scale if width and width.unit else 0
    outside = {}
    for row, record in enumerate(records):
        centre_mhz = record.get("frequency_mhz")
        half_mhz = record.get(width.name, 0) * scale / 2 if width else 0
        if centre_mhz is None:
            outside[row] = "it has no frequency to compare with the band"
        elif not (
            lowest <= centre_mhz <= highest
            or (lowest < centre_mhz + half_mhz - 1e-9 and centre_mhz - half_mhz + 1e-9 < highest)
        ):
            outside[row] = f"it is outside {lowest:g}–{highest:g} MHz"
    return outside


def by_area(area: BaseGeometry | None, ends: Sequence[Positions]) -> dict[int, str]:
    """Return the rows that have no end inside the area, with the reason."""
    if area is None:
        return {}
    shapely.prepare(area)
    inside = np.any([shapely.intersects_xy(area, lon, lat) for lat, lon in ends], axis=0)
    return dict.fromkeys(np.flatnonzero(~inside).tolist(), "it is outside the area")
