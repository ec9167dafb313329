"""Question values that the service does not use. Nearly always, a unit or a column is wrong."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyproj

from geocoord.io.readers.cells.values import USUAL_MHZ, Cells
from geocoord.io.readers.columns.headings import BARE_HEIGHT, read_heading
from geocoord.io.readers.columns.keys import Key, keys_of
from geocoord.io.readers.files.sheet import listed
from geocoord.quantities import Floats

Record = dict[str, Any]

# [ours] What a station of each kind stays within, in the key's unit. They are wide, so that a
# sound register passes: the tallest masts are about 630 m high.
_HEIGHT_M = (0.5, 650)
_RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "base_station": {
        "height": _HEIGHT_M,
        "power": (-25, 33),
        "gain": (-15, 26),
        "bandwidth": (2, 200_000),
    },
    "fs_link": {
        "height": _HEIGHT_M,
        "power": (-65, 23),
        "gain": (-5, 62),
        "bandwidth": (0.005, 5000),
    },
    "hf_terminal": {"height": _HEIGHT_M, "power": (0.01, 2.5e6), "bandwidth": (0.02, 50)},
    "gateway": {"height": _HEIGHT_M, "eirp": (-20, 95)},
}
_CURES = {
    "height": "Check that it is above the ground, not above the sea, and in the right unit",
    "frequency": "Check its unit and decimal mark",
    "bandwidth": "Check its unit and decimal mark",
}
# [ours] A height that is only called "Height", or that most stations pass, may be above the sea.
_TALL_M, _MOSTLY_TALL_M = 300, 200
_LONGEST_HOP_KM = 300
_OFF_BEAM_DEG = 10


def question_values(cells: Cells, records: Sequence[Record], kept: Sequence[int]) -> None:
    """Warn of the rows `kept` whose values are unlikely."""
    kind = cells.table.kind
    lowest, highest = USUAL_MHZ[kind]
    ranges = _RANGES[kind] | {"frequency": (lowest / 10, highest * 10)}
    for name, key in keys_of(kind).items():
        is_derived = key.meaning == "power" and {"erp_dbw", "eirp_dbw"} & cells.mapping.keys()
        if key.meaning in ranges and (name in cells.mapping or is_derived):
            _question(cells, key, _column(records, name), *ranges[key.meaning])
    if kind == "fs_link" and kept:
        _question_hops(cells, {row: records[row] for row in kept})
    if "rx_frequency_mhz" in keys_of(kind) and cells.sheet.columns is None:
        used = {index for column in cells.mapping.values() for index in column.indices}
        for index, title in enumerate(cells.sheet.header):
            is_spare = index not in used and read_heading(title).meaning == "frequency"
            if is_spare and "rx_frequency_mhz" not in {*cells.mapping, *cells.table.columns}:
                cells.warn(
                    f"the column '{title}' was not used. If the stations listen there, say so "
                    f"with the columns option: rx_frequency_mhz={title}"
                )


def _column(records: Sequence[Record], name: str) -> Floats:
    return np.array([record.get(name) for record in records], dtype=float)


def _question(cells: Cells, key: Key, values: Floats, lowest: float, highest: float) -> None:
    column = cells.mapping.get(key.name)
    if key.meaning == "height" and column and cells.sheet.columns is None:
        stated = values[~np.isnan(values)]
        if len(stated) >= 3 and np.median(stated) > _MOSTLY_TALL_M:
            highest = _MOSTLY_TALL_M
        elif column.heading.rank == BARE_HEIGHT:
            highest = _TALL_M
    odd = np.flatnonzero((values < lowest) | (values > highest)).tolist()
    what = f"'{column.title}'" if column else "the power that the radiated power implies"
    cure = _CURES.get(key.meaning or "", "Check its unit, which the units option sets")
    doubt = (
        f"is far from usual for this kind of station, which is {lowest:g} to {highest:g} "
        f"{key.unit.symbol if key.unit else ''}. {cure}."
    )
    cells.remark(odd, f"{what} {doubt}")
    # The band filter hides a row in the wrong unit, which is just the row that matters.
    if key.meaning == "frequency" and (band := cells.table.band_mhz):
        scaled = values[odd, None] * [1e-6, 1e-3, 1e3]
        hidden = np.array(odd, dtype=int)[((scaled >= band[0]) & (scaled <= band[1])).any(axis=1)]
        if numbers := [cells.sheet.numbers[row] for row in hidden.tolist()]:
            cells.warn(
                f"{listed(numbers, cells.sheet.row_word)}: {what} is far from usual, and would be "
                f"in the band if it were in another unit. {cure}."
            )


def _question_hops(cells: Cells, links: Mapping[int, Record]) -> None:
    rows, records = np.array(list(links)), list(links.values())
    tx, rx = (
        [_column(records, f"{e}_{axis}_deg") for axis in ("lon", "lat")] for e in ("tx", "rx")
    )
    *bearings, length_m = pyproj.Geod(ellps="WGS84").inv(tx[0], tx[1], rx[0], rx[1])
    cells.remark(
        rows[length_m > 1000 * _LONGEST_HOP_KM].tolist(),
        f"the hop is over {_LONGEST_HOP_KM} km long. Check the position of each end.",
    )
    for end, bearing in zip(("tx", "rx"), bearings, strict=True):
        if column := cells.mapping.get(name := f"{end}_antenna.azimuth_deg"):
            off_deg = np.abs((_column(records, name) - bearing + 180) % 360 - 180)
            cells.remark(
                rows[(off_deg > _OFF_BEAM_DEG) & (length_m > 1000)].tolist(),
                f"'{column.title}' points over {_OFF_BEAM_DEG}° away from the other end. Check "
                f'it and the positions; the columns option {name}="" aims along the hop.',
            )
