"""Turn a sheet into validated stations, and say what was done with every row and column."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from shapely.geometry.base import BaseGeometry

from geocoord.errors import InputError, suggest
from geocoord.io.readers.cells.administrations import read_administrations
from geocoord.io.readers.cells.units import UNITS, convert, emission_bandwidth_mhz
from geocoord.io.readers.cells.values import Cells
from geocoord.io.readers.columns.headings import resembles
from geocoord.io.readers.columns.keys import Key, ends_of, key_for, keys_of
from geocoord.io.readers.columns.mapping import map_columns
from geocoord.io.readers.columns.positions import read_positions
from geocoord.io.readers.files.sheet import Sheet, Skipped, listed, text_of
from geocoord.io.readers.stations import ends as link_ends
from geocoord.io.readers.stations import filters
from geocoord.io.readers.stations.channels import Origins, one_channel_a_row
from geocoord.io.readers.stations.duplex import pair_frequencies
from geocoord.io.readers.stations.places import question_places
from geocoord.io.readers.stations.powers import add_powers
from geocoord.io.readers.stations.ranges import question_values
from geocoord.study.model import KINDS
from geocoord.study.tables import StationTable, flatten, nest
from geocoord.study.validation import build

Record = dict[str, Any]

_EXCLUDED = "it is excluded"
_NOUNS = {
    "base_station": "base station",
    "fs_link": "fixed link",
    "hf_terminal": "HF terminal",
    "gateway": "gateway",
}


@dataclass(frozen=True)
class StationsRead:
    """The stations of a file, and an account of the reading.

    Attributes
    ----------
    stations : list
        Models of one kind, in the file's order.
    skipped, filtered : list of (row, reason)
        The rows that could not be read and might matter; and those left out on purpose, by a
        filter or because they are no such station.
    warnings : list of str
        Assumptions to check.
    notes : list of str
        What was found and which defaults were used.
    columns : dict
        The column that filled each key.
    """

    kind: str
    source: str
    stations: list[Any]
    skipped: list[Skipped]
    filtered: list[Skipped]
    warnings: list[str]
    notes: list[str]
    columns: dict[str, str]
    row_word: str = "row"
    _skipped_ids: dict[Skipped, str] = field(default_factory=dict, repr=False, compare=False)

    def excusing(self, exclude: Collection[str]) -> "StationsRead":
        """Move from `skipped` to `filtered` the rows named by their id, or as ``row 12``."""
        excused = {
            each
            for each in self.skipped
            if f"{self.row_word} {each.row}" in exclude or self._skipped_ids.get(each) in exclude
        }
        return replace(
            self,
            skipped=[each for each in self.skipped if each not in excused],
            filtered=sorted(self.filtered + [Skipped(row, _EXCLUDED) for row, _ in excused]),
        )

    def summary(self) -> str:
        """Return one sentence with the counts."""
        count = len(self.stations)
        parts = [f"{count} {_NOUNS[self.kind]}{'s' * (count != 1)} read"]
        parts += [f"{len(self.skipped)} left out for a fault"] * bool(self.skipped)
        parts += [f"{len(self.filtered)} left out by the filters"] * bool(self.filtered)
        return f"{self.source}: {', '.join(parts)}."


def stations_of(sheet: Sheet, table: StationTable, area: BaseGeometry | None) -> StationsRead:
    """Read the rows of `sheet` as `table` says; `area` is the shape of its area filter."""
    if sheet.kind not in (None, table.kind):
        raise InputError(f"{sheet.source} holds stations of the kind {sheet.kind}. Set the kind.")
    sheet = sheet.with_own_messages()
    keys, ends = keys_of(table.kind), ends_of(table.kind)
    defaults = _checked_defaults(table, sheet.source)
    if not sheet.rows and sheet.filtered:
        warnings = [f"{sheet.source}: the filters leave no station."]
        left_out = sheet.skipped, sheet.filtered
        return StationsRead(
            table.kind, sheet.source, [], *left_out, warnings, [], {}, sheet.row_word
        ).excusing(table.exclude)
    if not sheet.rows:
        raise _nothing_read(sheet, sheet.skipped)
    mapping = map_columns(sheet, table.kind, table.columns, table.units)
    sheet, origins = one_channel_a_row(sheet, mapping, table.kind)
    cells = Cells(sheet, table, mapping)
    by_ends = link_ends.has_one_end_a_row(cells)
    if by_ends:
        link_ends.forget_receivers(cells)
    records = _records(cells, ends[:1] if by_ends else ends)
    pair_frequencies(cells, records, defaults)
    _add_bandwidths(cells, records)
    add_powers(cells, records, defaults)
    others, spent = link_ends.join_ends(cells, records) if by_ends else ({}, set())
    _give_ids(cells, records, origins, spent)
    given = [defaults | record for record in records] if defaults else records

    positions = [(_axis(records, end + "lat_deg"), _axis(records, end + "lon_deg")) for end in ends]
    outside = filters.by_area(area, positions)
    unwanted = filters.by_band(cells, given) | filters.by_status(cells)
    if excluded := set(table.exclude):
        unwanted |= {n: _EXCLUDED for n, each in enumerate(records) if each["id"] in excluded}
    only_outside = sorted(outside.keys() - unwanted.keys() - spent)
    unwanted = {row: why for row, why in (outside | unwanted).items() if row not in spent}
    built = _build(cells, given, unwanted.keys() | spent, others)

    faults = {
        row: Skipped(sheet.numbers[row], why)
        for row, why in cells.faults.items()
        if row not in unwanted and row not in spent
    }
    skipped = sorted([*sheet.skipped, *faults.values()])
    if not built and not unwanted:
        raise _nothing_read(sheet, skipped)
    if not built:
        cells.warn("the filters leave no station.")
    question_values(cells, records, list(built))
    kept = {sheet.numbers[row] for row in built}
    sheet.warnings += sheet.warnings_about(kept)
    _state_defaults(cells, {row: records[row] for row in built}, defaults)
    question_places(cells, positions, list(built), only_outside)
    return StationsRead(
        table.kind,
        sheet.source,
        list(built.values()),
        skipped,
        sorted(
            sheet.filtered + [Skipped(sheet.numbers[row], why) for row, why in unwanted.items()]
        ),
        sheet.warnings,
        sheet.notes,
        {name: cells.mapping[name].title for name in keys if name in cells.mapping},
        sheet.row_word,
        {each: records[row]["id"] for row, each in faults.items()},
    ).excusing(table.exclude)


def _records(cells: Cells, ends: tuple[str, ...]) -> list[Record]:
    """Return each row's stated values by dotted key."""
    keys = keys_of(cells.table.kind)
    values: dict[str, list[Any]] = {}
    for end, (lat, lon) in zip(ends, read_positions(cells, ends), strict=True):
        values |= {end + "lat_deg": lat, end + "lon_deg": lon}
    for name in cells.mapping:
        if name == "administration":
            values[name] = read_administrations(cells)
        elif name not in values and (keys[name].unit or not keys[name].helper):
            values[name] = cells.read(keys[name])
    return [
        {name: value for name, value in zip(values, row, strict=True) if value is not None}
        for row in zip(*values.values(), strict=True)
    ]


def _axis(records: list[Record], name: str) -> list[float]:
    return [record.get(name, math.nan) for record in records]


def _nothing_read(sheet: Sheet, skipped: list[Skipped]) -> InputError:
    if not skipped:
        return InputError(f"{sheet.source} has no rows of data.")
    reasons = "".join(f"\n{sheet.row_word} {row}: {reason}" for row, reason in skipped[:5])
    more = f"\n… and {len(skipped) - 5} more" if len(skipped) > 5 else ""
    return InputError(f"{sheet.source}: no {sheet.row_word} gives a station.{reasons}{more}")


def _checked_defaults(table: StationTable, source: str) -> Record:
    """Return the table's defaults by dotted key, as the station's model would hold them."""
    keys = keys_of(table.kind)
    defaults = flatten(table.defaults)
    own = [name for name, key in keys.items() if not key.helper]
    allowed = [name for name in own if keys[name].meaning not in ("id", "lat", "lon")]
    for name in defaults:
        if name not in allowed:
            raise InputError(
                f"{source}: defaults: '{name}' is not a key that a {table.kind} can take a default "
                f"for. {suggest(name, allowed)}"
            )
    places = [name for name in own if keys[name].meaning in ("lat", "lon")]
    trial = {"id": "trial"} | {name: number for number, name in enumerate(places)} | defaults
    station = build(KINDS[table.kind], nest(trial), f"{source}: defaults")
    checked = flatten(station.to_data())
    return {name: checked[name] for name in defaults if name in checked}


def _give_ids(
    cells: Cells, records: list[Record], origins: Origins | None, spent: Collection[int]
) -> None:
    """Give each record the file's id, or else its name, made whole and unique."""
    sheet = cells.sheet
    key = "id" if "id" in cells.mapping else "name"
    stem = PurePath(sheet.source.partition(" in ")[0]).stem
    taken = {record.get(key) for record in records}
    copies: Counter[str] = Counter()
    missing: list[int] = []
    repeated: list[int] = []
    for row, record in enumerate(records):
        if row in spent:
            record["id"] = ""
            continue
        place, suffix = origins[row] if origins else (row, "")
        stated = record.get(key)
        id = base = (stated or f"{stem}-{place + 1}") + suffix
        copies[base] += 1
        if id != stated or copies[base] > 1:
            if not stated or copies[base] > 1:
                (repeated if stated else missing).append(row)
            id = base if copies[base] == 1 else f"{base}-{copies[base]}"
            while id in taken:
                copies[base] += 1
                id = f"{base}-{copies[base]}"
            taken.add(id)
        record["id"] = cells.table.id_prefix + id
    if key != "id":
        made_of = "their names" if key in cells.mapping else f"their order: {stem}-1 and so on"
        sheet.notes.append(f"There is no id column, so the stations' ids are {made_of}.")
    if key in cells.mapping:
        made = "no id, so one was made from the file's name and the station's place in it."
        cells.remark(missing, made)
    cells.remark(repeated, "the id is already in use, so -2, -3… was added.")


def _add_bandwidths(cells: Cells, records: list[Record]) -> None:
    key = key_for(cells.table.kind, "bandwidth")
    # An emission is narrower than the channel that it sits in, so it gives no channel spacing.
    if "emission" not in cells.mapping or not key or not key.unit or key.name == "channel_khz":
        cells.mapping.pop("emission", None)
        return
    for record, designator in zip(records, cells.texts("emission"), strict=True):
        if key.name not in record and (width_mhz := emission_bandwidth_mhz(designator)):
            record[key.name] = convert(width_mhz, UNITS["mhz"], key.unit)


def _build(
    cells: Cells, records: list[Record], unwanted: Collection[int], others: dict[int, int]
) -> dict[int, Any]:
    """Return the station of each sound and wanted row, with the columns that it does not use.

    `others` gives the row of a link's other end, whose text is kept where it differs.
    """
    keys, model, sheet = keys_of(cells.table.kind), KINDS[cells.table.kind], cells.sheet
    used = {
        index
        for name, column in cells.mapping.items()
        for index in column.indices
        if not keys[name].helper or name.endswith(("position", "lon_lat"))
        if name not in cells.also_as_text
    }
    # A kept column must not pass for a key when the stations are written and read again.
    kept = [
        (index, f"{title} (in file)" if title in keys and not keys[title].helper else title)
        for index, title in enumerate(sheet.header)
        if index not in used
    ]
    built = {}
    for row, (record, raw) in enumerate(zip(records, sheet.rows, strict=True)):
        if row in unwanted or row in cells.faults:
            continue
        data = nest(record)
        attributes = {title: text for index, title in kept if (text := text_of(raw[index]))}
        if row in others:
            far = ((title, text_of(sheet.rows[others[row]][index])) for index, title in kept)
            attributes |= {f"{t} (other end)": v for t, v in far if v and v != attributes.get(t)}
        if attributes:
            data["attributes"] = attributes
        try:
            built[row] = build(model, data)
        except InputError as error:
            cells.fault(row, "", "; ".join(map(str, error.problems)))
    if as_text := [title for _, title in kept if title not in _titles(cells)]:
        sheet.notes.append(f"Columns kept as text: {', '.join(as_text)}.")
    return built


def _titles(cells: Cells) -> set[str]:
    return {column.title for column in cells.mapping.values()}


def _state_defaults(cells: Cells, records: dict[int, Record], defaults: Record) -> None:
    """Say which values came from a default: in a warning if the user did not choose it."""
    sheet = cells.sheet
    counts = Counter(name for record in records.values() for name in record)
    unchosen: list[str] = []
    chosen: list[str] = []
    for name, key in keys_of(cells.table.kind).items():
        if counts[name] == len(records) or not (name in defaults or _worth_stating(cells, key)):
            continue
        rows = [sheet.numbers[row] for row, record in records.items() if name not in record]
        where = f" ({listed(rows, sheet.row_word)})" if counts[name] else ""
        stated = f"{name} = {defaults.get(name, key.default)}{where}"
        like = (
            t for t in sheet.header if t not in _titles(cells) and resembles(t, key.meaning or "")
        )
        if sheet.columns is None and not counts[name] and key.meaning and (title := next(like, "")):
            stated += f" (if the column '{title}' holds it, say so with the columns option)"
        elif (
            name == "frequency_mhz" and name not in {*cells.mapping, *defaults} and not sheet.is_own
        ):
            stated += " (if a column holds it, name it with the columns option)"
        (unchosen if key.main and name not in defaults else chosen).append(stated)
    if unchosen:
        cells.warn(f"defaults stand in for missing values: {'; '.join(unchosen)}.")
    if chosen:
        sheet.notes.append(f"Defaults used: {'; '.join(chosen)}.")


def _worth_stating(cells: Cells, key: Key) -> bool:
    return key.default not in (None, "") and bool(key.meaning or key.name in cells.mapping)
