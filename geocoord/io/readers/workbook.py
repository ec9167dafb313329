"""Read Excel and OpenDocument spreadsheets. Formulas give their saved values and are not run."""

import io
import re
from collections.abc import Collection
from typing import Any

from geocoord.io.readers import limits
from geocoord.io.readers.archives import Archive, is_zip
from geocoord.io.readers.layer import choose_layer
from geocoord.io.readers.sheet import HEADER_SEARCH_ROWS, Row, Sheet, find_table, header_score
from geocoord.study.errors import InputError

# A cell that holds something: its tag is not closed at once.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")


def read_workbook(
    data: bytes, source: str, *, known: Collection[str], layer: str | None, header_row: int | None
) -> Sheet:
    """Read the sheet called `layer`, or the only one that looks like a station table."""
    grids = read_grids(data, source, layer)
    tables = [
        name
        for name, rows in grids.items()
        if any(header_score(row, known) >= 2 for row in rows[:HEADER_SEARCH_ROWS])
    ]
    name = choose_layer(list(grids) if layer else tables or list(grids), layer, source, "sheet")
    rows = grids[name]
    limits.check_rows(len(rows), source)
    numbers = list(range(1, len(rows) + 1))
    sheet = find_table(source, rows, numbers, known=known, header_row=header_row)
    if len(grids) > 1:
        sheet.notes.insert(0, f"The sheet '{name}' was read.")
    return sheet


def read_grids(data: bytes, source: str, wanted: str | None = None) -> dict[str, list[Row]]:
    """Return the cells of each sheet, or of the one `wanted`, once the limits are checked."""
    if is_zip(data):
        _check_extent(Archive(data, source))
    return _grids(data, source, wanted)


def _grids(data: bytes, source: str, wanted: str | None) -> dict[str, list[Row]]:
    """Return the cells of each sheet that has any."""
    from python_calamine import CalamineWorkbook

    grids: dict[str, Any] = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in [wanted] if wanted in book.sheet_names else book.sheet_names:
            grids[name] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        raise InputError(
            f"{source} cannot be read as a spreadsheet ({error}). "
            "Save it again as .xlsx, with no password."
        ) from None
    return {name: rows for name, rows in grids.items() if rows}


def _check_extent(archive: Archive) -> None:
    """Refuse a stray far-off cell: a sheet is held as a full rectangle, however empty."""
    if "xl/workbook.bin" in archive.names:
        raise InputError(f"{archive.source} is a binary workbook. Save it as .xlsx.")
    for name in archive.names:
        letters, last_row = b"A", 1
        for cell in _FILLED_CELL.finditer(archive.read(name)):
            last_row = max(last_row, int(cell[2]))
            if (len(cell[1]), cell[1]) > (len(letters), letters):
                letters = cell[1]
        columns = sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[::-1]))
        if columns * last_row > limits.MAX_SHEET_CELLS:
            raise InputError(
                f"{archive.source} has a sheet that reaches cell {letters.decode()}{last_row}, and "
                f"the limit is {limits.MAX_SHEET_CELLS} cells. Delete any stray cells."
            )
