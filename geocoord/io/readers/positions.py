"""Find each row's position in WGS84, from its geometry or from its columns."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from geocoord.io.readers import coordinates
from geocoord.io.readers.crs import WGS84, doubts, find_crs, is_wgs84, move_points
from geocoord.io.readers.headings import side_of_letter_o
from geocoord.io.readers.keys import Key
from geocoord.io.readers.layer import ChoiceNeeded
from geocoord.io.readers.mapping import Column
from geocoord.io.readers.sheet import is_blank, listed, text_of
from geocoord.io.readers.values import Cells

Positions = tuple[list[float], list[float]]
POSITION_KEYS = ("lat_deg", "lon_deg", "position", "lon_lat", "x", "y")

_POINT, _LINE, _MULTIPOINT, _MULTILINE = 0, 1, 4, 5
_CRS_CURE = "Set the crs option to their EPSG code."


def read_positions(cells: Cells, ends: tuple[str, ...]) -> list[Positions]:
    """Return the latitudes and longitudes of each end; NaN where a row has a fault.

    Columns that could have given a position and did not are dropped from the mapping.
    """
    names = [end + name for end in ends for name in POSITION_KEYS]
    chosen = any(cells.table.columns.get(name) for name in names)
    if not chosen and (found := _from_geometry(cells, is_link=len(ends) == 2)):
        for name in (*names, "datum"):
            cells.mapping.pop(name, None)
        return found
    return [_from_columns(cells, end) for end in ends]


def _from_geometry(cells: Cells, *, is_link: bool) -> list[Positions] | None:
    if cells.sheet.geometries is None:
        return None
    shapes = np.array(cells.sheet.geometries, dtype=object)
    kinds, counts = shapely.get_type_id(shapes), shapely.get_num_coordinates(shapes)
    if is_link:
        fits = np.isin(kinds, (_LINE, _MULTILINE, _MULTIPOINT)) & (counts >= 2)
    else:
        fits = np.isin(kinds, (_POINT, _MULTIPOINT)) & (counts == 1)
    if not fits.any():
        return None
    for row in np.flatnonzero(~fits).tolist():
        shape = f"is a {shapes[row].geom_type}" if counts[row] else "has no geometry"
        cells.fault(row, "", f"it {shape}, where a {'line' if is_link else 'point'} is needed")
    if bent := [
        cells.sheet.numbers[i] for i in np.flatnonzero(fits & (kinds == _LINE) & (counts > 2))
    ]:
        cells.warn(
            f"{listed(bent, 'feature')}: a line of several segments was read as one hop from its "
            "first point to its last."
        )
    points = shapely.get_coordinates(shapes)
    last = np.cumsum(counts) - 1
    ends = []
    for picked in (last - counts + 1, last) if is_link else (last,):
        lon, lat = np.where(fits[:, None], points[np.where(fits, picked, 0)], np.nan).T
        lon = np.where((lon > 180) & (lon <= 360), lon - 360, lon)
        ends.append((lat.tolist(), lon.tolist()))
    return ends


def _from_columns(cells: Cells, end: str) -> Positions:
    mapping, chosen = cells.mapping, cells.table.columns
    ways = [("lat_deg", "lon_deg"), ("position",), ("lon_lat",), ("y", "x")]
    if _crs_option(cells).is_projected:
        ways.reverse()
    ways = [way for way in ways if all(end + name in mapping for name in way)]
    if not ways:
        raise _no_position(cells, end)
    way = next((way for way in ways if any(end + name in chosen for name in way)), ways[0])
    columns = [mapping[end + name] for name in way]
    for name in set(POSITION_KEYS) - set(way):
        mapping.pop(end + name, None)

    if way == ("y", "x"):
        north, east = (_grid(cells, column) for column in columns)
    elif len(way) == 2:
        north, east = _axis(cells, columns[0], "lat"), _axis(cells, columns[1], "lon")
    else:
        north, east = _pairs(cells, columns[0], lon_first=way == ("lon_lat",), end=end)
    return _shifted(cells, north, east, columns[0], is_grid=way == ("y", "x"))


def _no_position(cells: Cells, end: str) -> ChoiceNeeded:
    sheet = cells.sheet
    missing = [end + name for name in POSITION_KEYS[:2] if end + name not in cells.mapping]
    shapes = "" if sheet.geometries is None else f"has no {'lines' if end else 'points'}, and "
    hint = " A link needs both its ends." if end else ""
    if len(sheet.header) == 1 and sheet.geometries is None:
        hint = " No comma, semicolon, tab or pipe was found between its cells."
    return ChoiceNeeded(
        f"{sheet.source} {shapes}has no column that is recognised as {' or '.join(missing)}.{hint} "
        f"Its columns are: {', '.join(sheet.header[:40]) or 'none'}. "
        f"Name one with the columns option: {missing[0]}=NAME",
        "columns",
    )


def _crs_option(cells: Cells) -> Any:
    try:
        return find_crs(cells.table.crs or WGS84)
    except ValueError as error:
        raise ChoiceNeeded(f"{cells.sheet.source}: crs: {error}.", "crs") from None


def _each(cells: Cells, column: Column, texts: list[Any], parse: Callable, missing: Any) -> list:
    values = []
    for row, text in enumerate(texts):
        try:
            if is_blank(text):
                raise ValueError("it is empty, so the row has no position")
            values.append(parse(text))
        except coordinates.AmbiguousSide as error:
            cure = "Set the letter_o option to east or west."
            raise cells.ask(row, column.title, error, cure, "letter_o") from None
        except (ValueError, OverflowError) as error:
            cells.fault(row, column.title, error)
            values.append(missing)
    return values


def _axis(cells: Cells, column: Column, axis: coordinates.Axis) -> list[float]:
    if len(column.indices) == 1:
        texts = [c if type(c) is float else text_of(c) for c in cells.raw(column.indices[0])]
    else:
        texts = [_joined([row[i] for i in column.indices]) for row in cells.sheet.rows]
    letter_o = _letter_o(cells, column, texts) if axis == "lon" else None
    negative = column.heading.side in ("s", "w")

    def parse(text: str | float) -> float:
        degrees = coordinates.parse_coordinate(text, axis, letter_o=letter_o)
        # Under "Longitude (°W)", a bare 77.5 is west.
        return -abs(degrees) if negative and not coordinates.hemisphere(str(text)) else degrees

    return _each(cells, column, texts, parse, math.nan)


def _joined(parts: list[Any]) -> str:
    """Join degrees, minutes, seconds and a letter. A gap before a later number stays visible."""
    texts = ["" if is_blank(part) else text_of(part) for part in parts]
    if parts[0] == 0 and math.copysign(1, parts[0]) < 0:
        texts[0] = "-0"
    letters = [text for text in texts if text.isalpha()]
    numbers = [text.rstrip("°º'\"′″") for text in texts if not text.isalpha()]
    while numbers and not numbers[-1]:
        numbers.pop()
    return " ".join([number or "?" for number in numbers] + letters) if numbers else ""


def _letter_o(cells: Cells, column: Column, texts: list[Any]) -> coordinates.Side | None:
    """Settle O by the option, by the other letters in the column, or by the heading's language."""
    if cells.table.letter_o:
        return cells.table.letter_o
    joined = " ".join(text for text in texts if isinstance(text, str))
    letters = set(re.findall(r"(?<![A-Z])[OEWL](?![A-Z])", joined.upper()))
    if "O" not in letters:
        return None
    if ("W" in letters) != bool(letters & {"E", "L"}):
        side: str | None = "e" if "W" in letters else "w"
    else:
        side = side_of_letter_o(column.title)
    if side is None:
        return None
    cells.sheet.notes.append(f"The letter O was read as {'east' if side == 'e' else 'west'}.")
    return "east" if side == "e" else "west"


def _pairs(cells: Cells, column: Column, *, lon_first: bool, end: str) -> Positions:
    texts = [text_of(cell) for cell in cells.raw(column.indices[0])]
    letter_o = _letter_o(cells, column, texts)
    stated = lon_first or "lat" in column.title.lower() or end + "position" in cells.table.columns
    if not stated and not all(is_blank(t) or coordinates.states_order(t) for t in texts):
        cells.warn(
            f"the column '{column.title}' does not say which number is which, so latitude was "
            f"taken first. If it is second, use the columns option: {end}lon_lat={column.title}"
        )
    pairs = _each(
        cells,
        column,
        texts,
        lambda text: coordinates.parse_position(text, lon_first=lon_first, letter_o=letter_o),
        (math.nan, math.nan),
    )
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _grid(cells: Cells, column: Column) -> list[float]:
    values = cells.numbers(Key(column.title, column.title, float), column)
    for row, value in enumerate(values):
        if value is None:
            cells.fault(row, column.title, "it is empty, so the row has no position")
    return [math.nan if value is None else value for value in values]


def _shifted(
    cells: Cells, north: list[float], east: list[float], column: Column, *, is_grid: bool
) -> Positions:
    """Move each row from its own datum, or else the table's, to WGS84."""
    lat, lon = np.array(north, dtype=float), np.array(east, dtype=float)
    usable = np.isfinite(lat) & np.isfinite(lon)
    groups: dict[str, list[int]] = defaultdict(list)
    for row, text in enumerate(cells.texts("datum")):
        if usable[row]:
            groups["" if is_blank(text) else text].append(row)
    sheet = cells.sheet
    fallback = cells.table.crs or column.heading.datum
    for stated, rows in groups.items():
        where = listed([sheet.numbers[row] for row in rows], sheet.row_word)
        in_degrees = (np.abs(lat[rows]) <= 90) & (np.abs(lon[rows]) <= 180)
        try:
            crs = find_crs(stated or fallback or WGS84)
        except ValueError as error:
            for row in rows:
                cells.fault(row, cells.mapping["datum"].title if stated else column.title, error)
            continue
        if crs.is_projected == bool(in_degrees.all()) and (
            crs.is_projected or not in_degrees.any()
        ):
            found = "degrees" if crs.is_projected else "not degrees"
            problem = f"the positions are {found}, which does not fit {crs.name}"
            raise cells.ask(rows[0], column.title, problem, _CRS_CURE, "crs")
        if not (stated or fallback):
            if is_grid:
                cells.warn("x and y were taken as WGS84 longitude and latitude.")
            elif "datum" in cells.mapping:
                cells.warn(f"{where}: no datum is stated, so WGS84 was assumed.")
            continue
        try:
            remarks = doubts(crs, lon[rows], lat[rows])
        except ValueError as error:
            raise cells.ask(rows[0], column.title, error, _CRS_CURE, "crs") from None
        lat[rows], lon[rows] = move_points(crs, lon[rows], lat[rows])
        for remark, some in remarks.items():
            numbers = [sheet.numbers[rows[index]] for index in some]
            cells.warn(f"{listed(numbers, sheet.row_word)}: {remark}")
        if not remarks and not is_wgs84(crs):
            sheet.notes.append(f"Positions in {crs.name} were brought to WGS84: {where}.")
    for row in np.flatnonzero(usable & ~(np.isfinite(lat) & np.isfinite(lon))).tolist():
        cells.fault(row, column.title, "the position lies outside its reference system")
    return lat.tolist(), lon.tolist()
