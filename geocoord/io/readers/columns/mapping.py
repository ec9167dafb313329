"""Decide which column fills which key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from geocoord.errors import suggest
from geocoord.io.readers.cells.units import UNITS, Unit, find_unit
from geocoord.io.readers.columns.companions import holds_numbers, rest_of_coordinate
from geocoord.io.readers.columns.headings import Heading, read_heading
from geocoord.io.readers.columns.keys import Key, keys_of
from geocoord.io.readers.files.sheet import Sheet, is_blank, text_of
from geocoord.io.readers.files.text import fold
from geocoord.io.readers.gis.layer import ChoiceNeeded

_PART_ORDER = ("degrees", "minutes", "seconds", "side")
# For these, taking the first of two like columns cannot change a result.
_ANY_WILL_DO = ("id", "name")
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}|\d{8}$")


@dataclass(frozen=True)
class Column:
    """Where a key's values are: one column, or the parts of a coordinate in order."""

    indices: tuple[int, ...]
    title: str
    heading: Heading
    unit: Unit | None = None


def known_headings(kind: str, columns: Mapping[str, str]) -> set[str]:
    """Return the folded headings that mark a header row, besides the usual words."""
    named = [part for name in columns.values() for part in (name, *name.split("+"))]
    return {fold(name) for name in (*keys_of(kind), *named) if name.strip()}


def map_columns(
    sheet: Sheet, kind: str, columns: Mapping[str, str], units: Mapping[str, str]
) -> dict[str, Column]:
    """Return the column of each key that has one: the user's choice, else by its heading."""
    keys = keys_of(kind)
    for option, given in (("columns", columns), ("units", units)):
        for name in given:
            if name not in keys:
                raise ChoiceNeeded(
                    f"{sheet.source}: {option}: a {kind} has no key '{name}'. "
                    + suggest(name, keys),
                    option,
                )
    headings = _read_header(sheet.header)
    found = {
        name: _named(sheet, headings, keys[name], title)
        for name, title in {**(sheet.columns or {}), **columns}.items()
        if title and name in keys and (name in columns or title in sheet.header)
    }
    taken = {index for column in found.values() for index in column.indices}

    by_title = {_plain(title): index for index, title in enumerate(sheet.header)}
    for name, key in keys.items():
        if sheet.columns is None:
            index = by_title.get(_plain(name))
        else:
            index = sheet.header.index(name) if name in sheet.header and not key.helper else None
        # "Lat deg" beside "Lat min" is a part of the latitude, not the key lat_deg.
        is_part = key.meaning in ("lat", "lon") and any(
            each.meaning == key.meaning and each.part in _PART_ORDER[1:] for each in headings
        )
        if index is None or index in taken or name in columns or name in found or is_part:
            continue
        _refuse_twins(sheet, key, index)
        found[name] = Column((index,), sheet.header[index], headings[index], key.unit)
        taken.add(index)

    if sheet.columns is None:
        for name, key in keys.items():
            if key.meaning and name not in found and name not in columns:
                free = [index for index in range(len(headings)) if index not in taken]
                try:
                    column = _recognised(sheet, headings, free, key, kind)
                except ChoiceNeeded:
                    if not _is_spare(key, found):
                        raise
                    continue
                if column:
                    found[name] = column
                    # One height or gain column may serve both ends of a link.
                    if column.heading.end or not key.end:
                        taken.update(column.indices)
        for name, column in found.items():
            if column.heading.meaning in ("lat", "lon") and name not in columns:
                free = [index for index in range(len(headings)) if index not in taken]
                rest = rest_of_coordinate(sheet, headings, column.indices, free)
                taken.update(rest)
                title = " + ".join([column.title, *(sheet.header[index] for index in rest)])
                found[name] = replace(column, indices=(*column.indices, *rest), title=title)
        if "datum" in found and "datum" not in columns and _holds_dates(sheet, found["datum"]):
            del found["datum"]
    for name, symbol in units.items():
        unit = _unit_option(sheet, keys[name], symbol)
        if name in found:
            found[name] = replace(found[name], unit=unit)
    sent, received = found.get("frequency_mhz"), found.get("rx_frequency_mhz")
    if sent and received and not received.unit:
        found["rx_frequency_mhz"] = replace(received, unit=sent.unit)
    return found


def units_for(key: Key) -> list[str]:
    """Return the units in which a key's column may be."""
    return [u.symbol for u in UNITS.values() if key.unit and u.quantity == key.unit.quantity]


def _is_spare(key: Key, found: Mapping[str, Column]) -> bool:
    """Say whether a key is only another way to give a position that already has its columns."""
    end = f"{key.end}_" if key.end else ""
    is_other_way = key.meaning in ("position", "lon_lat", "x", "y", "utm_zone")
    return is_other_way and {end + "lat_deg", end + "lon_deg"} <= found.keys()


def _plain(name: str) -> str:
    return re.sub(r"[\s._]+", "_", fold(name))


def _read_header(header: list[str]) -> list[Heading]:
    """Read each heading; a bare "Min" or "Sec" continues the coordinate to its left."""
    headings: list[Heading] = []
    last = Heading()
    for title in header:
        heading = read_heading(title)
        if heading.alone and heading.part in _PART_ORDER[:3] and last.meaning in ("lat", "lon"):
            heading = replace(last, part=heading.part)
        headings.append(heading)
        last = last if heading.alone and heading.part == "side" else heading
    if any(each.meaning == "lat" and each.part == "minutes" for each in headings):
        return headings
    # With no minutes anywhere, "Latitude (S)" is not the seconds.
    return [replace(each, part=None) if each.side == "s" else each for each in headings]


def _named(sheet: Sheet, headings: list[Heading], key: Key, title: str) -> Column:
    places = {fold(name): index for index, name in enumerate(sheet.header)}
    places |= {name: index for index, name in enumerate(sheet.header)}
    whole = fold(title) in places or key.meaning not in ("lat", "lon")
    indices = []
    for part in [title] if whole else title.split("+"):
        index = places.get(part, places.get(fold(part)))
        if index is None:
            raise ChoiceNeeded(
                f"{sheet.source} has no column '{part.strip()}' for {key.name}. "
                + suggest(part.strip(), sheet.header),
                "columns",
            )
        indices.append(index)
    heading = headings[indices[0]]
    title = " + ".join(sheet.header[index] for index in indices)
    return Column(tuple(indices), title, heading, _fitting(heading.unit, key) or key.unit)


def _recognised(
    sheet: Sheet, headings: list[Heading], free: list[int], key: Key, kind: str
) -> Column | None:
    is_position = key.meaning in ("lat", "lon", "position", "lon_lat", "x", "y")
    # A link's receiving end borrows a column that names no end, unless it is of one place only.
    is_own = is_position or key.meaning in ("azimuth", "ground", "frequency")
    ends = {"tx": ("tx", None), "rx": ("rx",) if is_own else ("rx", None)}
    # A station may be described by its receiver alone, but "Rx power" is not what it sends.
    either = (None, "tx") if key.meaning in ("power", "eirp", "erp") else (None, "tx", "rx")
    for end in ends.get(key.end or "", either):
        like = [i for i in free if (headings[i].meaning, headings[i].end) == (key.meaning, end)]
        # "Frequency 2" and "Frequency to" are not where a station listens.
        if key.name == "rx_frequency_mhz":
            like = [index for index in like if headings[index].receives]
        # Nor is a gateway's downlink its uplink.
        elif kind == "gateway" and f"rx_{key.name}" in keys_of(kind):
            like = [index for index in like if not headings[index].receives]
        if like:
            break
    else:
        return None
    # "Terrain" and "Zone" may as well hold words.
    if key.meaning in ("ground", "utm_zone") and not holds_numbers(sheet, like[0]):
        return None
    if key.meaning in ("lat", "lon") and (column := _coordinate(sheet, headings, like)):
        return column
    best = min(headings[index].rank for index in like)
    like = [i for i in like if headings[i].rank == best]
    if key.meaning in ("lat", "lon"):
        like = [i for i in like if headings[i].part in (None, "degrees")] or like
    if len(like) > 1 and key.meaning not in _ANY_WILL_DO:
        raise _several(sheet, key, like)
    heading = headings[like[0]]
    if key.meaning in ("lat", "lon") and heading.part not in (None, "degrees"):
        return None
    return Column((like[0],), sheet.header[like[0]], heading, _fitting(heading.unit, key))


def _coordinate(sheet: Sheet, headings: list[Heading], like: list[int]) -> Column | None:
    """Return a coordinate that is split over several columns."""
    parts = {
        part: index for index in reversed(like) if (part := headings[index].part) in _PART_ORDER[1:]
    }
    starts = [index for index in like if headings[index].part in (None, "degrees")]
    if not starts or not ("minutes" in parts or "side" in parts):
        return None
    beside = parts.get("minutes", parts.get("side", 0))
    parts["degrees"] = min(starts, key=lambda index: (abs(index - beside), index))
    indices = tuple(parts[part] for part in _PART_ORDER if part in parts)
    # Some registers give decimal degrees as well, and for more of their rows.
    others = [index for index in starts if index not in indices]
    if len(others) == 1 and "minutes" in parts:
        whole, split = (sum(is_blank(r[i]) for r in sheet.rows) for i in (others[0], indices[0]))
        indices = (others[0],) if whole < split else indices
    title = " + ".join(sheet.header[index] for index in indices)
    return Column(indices, title, headings[indices[0]])


def _refuse_twins(sheet: Sheet, key: Key, index: int) -> None:
    title = _plain(sheet.header[index])
    like = [
        other
        for other, name in enumerate(sheet.header)
        if _plain(re.sub(r" \(column \d+\)$", "", name)) == title
    ]
    if len(like) > 1 and sheet.columns is None and key.meaning not in _ANY_WILL_DO:
        raise _several(sheet, key, like)


def _several(sheet: Sheet, key: Key, like: list[int]) -> ChoiceNeeded:
    titles = [sheet.header[index] for index in like]
    return ChoiceNeeded(
        f"{sheet.source}: {' and '.join(map(repr, titles))} could each be {key.name}. "
        f"Choose one with the columns option: {key.name}={titles[0]}",
        "columns",
        titles,
    )


def _fitting(unit: Unit | None, key: Key) -> Unit | None:
    return unit if unit and key.unit and unit.quantity == key.unit.quantity else None


def _unit_option(sheet: Sheet, key: Key, symbol: str) -> Unit:
    if symbol != "MW" and (unit := _fitting(find_unit(symbol), key)):
        return unit
    choices = f"Choose from: {', '.join(units_for(key))}." if key.unit else "It takes none."
    raise ChoiceNeeded(
        f"{sheet.source}: '{symbol}' is not a unit of {key.name}. {choices}", "units"
    )


def _holds_dates(sheet: Sheet, column: Column) -> bool:
    """Say whether a "Datum" column is the German word for a date."""
    cells = (row[column.indices[0]] for row in sheet.rows)
    return bool(_DATE.match(next((text_of(cell) for cell in cells if not is_blank(cell)), "")))
