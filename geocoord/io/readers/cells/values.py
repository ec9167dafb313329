"""Read the cells of one column as numbers in a key's unit, or as text."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from geocoord.core.m1474 import parse_modulation
from geocoord.io.readers.cells import units
from geocoord.io.readers.cells.units import Unit
from geocoord.io.readers.columns.companions import unit_columns
from geocoord.io.readers.columns.headings import DIPOLE_BELOW
from geocoord.io.readers.columns.keys import Key, keys_of
from geocoord.io.readers.columns.mapping import Column, units_for
from geocoord.io.readers.files.sheet import Sheet, is_blank, text_of
from geocoord.io.readers.files.text import fold
from geocoord.io.readers.gis.layer import ChoiceNeeded
from geocoord.study.tables import StationTable, flatten

# Our choice: frequencies with no unit are taken as MHz, with a warning, only inside these ranges.
USUAL_MHZ = {
    "base_station": (27, 6000),
    "fs_link": (300, 100_000),
    "hf_terminal": (1.5, 30),
    "gateway": (100, 50_000),
}
_TRUTH = {
    word: value
    for value, words in {
        True: "true yes y 1 x oui vrai si verdadero sim ja wahr",
        False: "false no n 0 non faux falso nao nein falsch",
    }.items()
    for word in words.split()
}
_LETTER_UNITS = {"k": "kHz", "m": "MHz", "g": "GHz"}
_NO_AZIMUTH = {"nd", "omni", "omnidirectional", "omnidirectionnel", "omnidireccional", "rund"}
NO_OTHER_FREQUENCY = {"simplex", "same", "idem", "="}
# No station has none of these, so a register's zero means that it does not know.
_NEVER_ZERO = ("frequency", "bandwidth", "height", "ground")

# What a row's other columns say of a number: its unit, and "erp" or "eirp".
_Said = tuple[Unit | None, str | None]


class Cells:
    """Reads a sheet's columns, and gathers the first fault of each row.

    Attributes
    ----------
    faults : dict
        The reason for leaving a row out, by its index.
    radiated : dict
        For a key whose values say "erp" or "eirp" themselves, that word by row index.
    no_channel : set
        The rows whose frequency or bandwidth could not be read.
    also_as_text : set
        The keys whose columns say more than the key can hold, and so are kept as text too.
    sides : dict
        For "lat" and "lon": "stated" if the file or an option gives the hemisphere, and "missing"
        if the column has degrees and minutes with neither sign nor letter.
    """

    def __init__(self, sheet: Sheet, table: StationTable, mapping: dict[str, Column]) -> None:
        self.sheet = sheet
        self.table = table
        self.mapping = mapping
        self.faults = dict(sheet.faults)
        self.radiated: dict[str, dict[int, str]] = {}
        self.no_channel: set[int] = set()
        self.also_as_text: set[str] = set()
        self.sides: dict[str, str] = {}

    def raw(self, index: int) -> list[Any]:
        """Return the cells of the column at `index`."""
        return [row[index] for row in self.sheet.rows]

    def texts(self, name: str) -> list[str]:
        """Return a key's cells as text; all empty if it has no column."""
        if name not in self.mapping:
            return [""] * len(self.sheet.rows)
        return [text_of(cell) for cell in self.raw(self.mapping[name].indices[0])]

    def fault(self, row: int, title: str, problem: object) -> None:
        """Note why a row cannot be used."""
        self.faults.setdefault(row, f"column '{title}': {problem}" if title else str(problem))

    def warn(self, message: str) -> None:
        """Add a warning about the file, once."""
        if (message := f"{self.sheet.source}: {message}") not in self.sheet.warnings:
            self.sheet.warnings.append(message)

    def remark(self, rows: Iterable[int], message: str) -> None:
        """Warn of the rows at these indices, as far as they become stations."""
        self.sheet.remarks.append(([self.sheet.numbers[row] for row in rows], message))

    def ask(self, row: int, title: str, problem: object, cure: str, option: str) -> ChoiceNeeded:
        """Return the error for a cell that only the user can settle."""
        place = f"{self.sheet.source}, {self.sheet.row_word} {self.sheet.numbers[row]}"
        return ChoiceNeeded(f"{place}, column '{title}': {problem}. {cure}", option)

    def read(self, key: Key) -> list[Any]:
        """Return a key's value in each row; None where there is none."""
        column = self.mapping[key.name]
        if key.type in (float, int):
            return self.numbers(key, column)
        if key.name == "modulation":
            return self._modulations(column)
        if key.name in ("id", "name") or (key.type is str and not key.choices):
            return [text or None for text in self.texts(key.name)]
        return [_word(key, cell) for cell in self.raw(column.indices[0])]

    def numbers(self, key: Key, column: Column) -> list[Any]:
        """Return a column's numbers in the key's unit."""
        cells = [_hashable(cell) for cell in self.raw(column.indices[0])]
        mark = self.table.decimal or _proven_mark(set(cells))
        row_units = self._row_units(key, column)
        known: dict[tuple[Any, _Said], Any] = {}
        values: list[Any] = []
        for row, pair in enumerate(zip(cells, row_units, strict=True)):
            if pair not in known:
                try:
                    known[pair] = self._number(row, key, column, *pair, mark)
                except ChoiceNeeded:
                    raise
                except (ValueError, OverflowError) as error:
                    known[pair] = error
            result = known[pair]
            if isinstance(result, Exception):
                self.fault(row, column.title, result)
                result = (None, None)
                if key.meaning in ("frequency", "bandwidth"):
                    self.no_channel.add(row)
            if result[1]:
                self.radiated.setdefault(key.name, {})[row] = result[1]
            values.append(result[0])
        return values

    def _number(
        self, row: int, key: Key, column: Column, cell: Any, said: _Said, mark: str | None
    ) -> tuple[float | None, str | None]:
        if is_blank(cell) or (key.meaning == "azimuth" and fold(str(cell)) in _NO_AZIMUTH):
            return None, None
        if key.name == "rx_frequency_mhz" and text_of(cell).lower() in NO_OTHER_FREQUENCY:
            return None, None
        unit = reference = None
        row_unit, row_reference = said
        if isinstance(cell, str):
            text, unit, reference = units.split_value(cell)
            try:
                value = units.parse_number(text, mark)
            except units.AmbiguousNumber as error:
                value = units.parse_number(text, self._settle_mark(row, column, text, error))
        else:
            value = float(cell)
        if key.unit is None:
            if unit:
                raise ValueError(f"'{cell}' should be a plain number")
            return value, None
        if reference and key.unit.quantity != "power":
            raise ValueError(f"'{cell}' is not a {key.unit.quantity}")
        if unit and unit.symbol == "dB" and key.unit.quantity == "gain":
            unit = None
        unit = unit or row_unit or column.unit
        if value == 0 and self._zero_is_unstated(key, unit):
            note = f"In the column '{column.title}', 0 was read as not stated."
            self.sheet.notes += [note] * (note not in self.sheet.notes)
            return None, None
        unit = unit or self._assume_unit(row, key, column, value)
        return units.convert(value, unit, key.unit), reference or row_reference

    def _zero_is_unstated(self, key: Key, unit: Unit | None) -> bool:
        """Say whether 0 stands for an unknown value. In dBW, and as a loss, it is a value."""
        if self.sheet.is_own:
            return False
        if key.unit and key.unit.quantity == "power":
            return unit is None or unit.linear_power
        if self.table.kind == "fs_link" and key.meaning in ("gain", "azimuth"):
            pattern = f"{key.end}_antenna.pattern"
            return pattern not in self.mapping and pattern not in flatten(self.table.defaults)
        return key.meaning in _NEVER_ZERO

    def _row_units(self, key: Key, column: Column) -> list[_Said]:
        """Return what columns such as "Power unit" and "Power type" say in each row."""
        below = key.meaning == "gain" and DIPOLE_BELOW.search(column.title)
        if below and "frequency_mhz" in self.mapping and key.name not in self.table.units:
            sent = self.read(keys_of(self.table.kind)["frequency_mhz"])
            dipole = units.UNITS["dbd"]
            return [(dipole if mhz and mhz < int(below[1]) else None, None) for mhz in sent]
        indices: list[int] = []
        if key.meaning == "frequency" and "frequency_unit" in self.mapping:
            indices += self.mapping["frequency_unit"].indices
        if self.sheet.columns is None:
            indices += unit_columns(self.sheet, column.indices[0])
        if not indices or key.unit is None:
            return [(None, None)] * len(self.sheet.rows)
        quantity, overruled = key.unit.quantity, key.name in self.table.units
        letters = _LETTER_UNITS if quantity == "frequency" else {}

        @cache
        def said(*texts: str) -> _Said:
            found = (units.find_unit(letters.get(t.lower(), t)) for t in texts if t != "MW")
            unit = next((each for each in found if each and each.quantity == quantity), None)
            reference = next(filter(None, map(units.reference_in, texts)), None)
            return None if overruled else unit, reference if quantity == "power" else None

        return [said(*(text_of(row[index]) for index in indices)) for row in self.sheet.rows]

    def _modulations(self, column: Column) -> list[str | None]:
        """Return each row's modulation. One that has no formula, such as ACM, costs no row."""
        texts = self.texts("modulation")
        names: dict[str, str] = {}
        for text in set(texts):
            name = re.sub(r"(?i)^(QAM|PSK)[- ]?(\d+)$", r"\2-\1", text)
            with suppress(ValueError):
                parse_modulation(name)
                names[text] = name
        if odd := [row for row, t in enumerate(texts) if t not in names and not is_blank(t)]:
            self.remark(
                odd,
                f"'{column.title}' is not M-PSK or M-QAM (such as '{texts[odd[0]]}'), so the "
                "default stands in for it.",
            )
        return [names.get(text) for text in texts]

    def _assume_unit(self, row: int, key: Key, column: Column, value: float) -> Unit:
        assert key.unit
        lowest, highest = USUAL_MHZ[self.table.kind]
        if key.meaning in ("height", "ground", "gain") or (
            key.meaning == "frequency" and lowest <= value <= highest
        ):
            self.warn(
                f"the column '{column.title}' states no unit, so {key.unit.symbol} was assumed. "
                f"The units option settles it: {key.name}={key.unit.symbol}"
            )
        elif key.unit.quantity in ("frequency", "power"):
            cure = f"Give it with the units option: {key.name}={' or '.join(units_for(key))}"
            raise self.ask(row, column.title, f"{value:g} has no unit", cure, "units")
        return key.unit

    @cached_property
    def _file_mark(self) -> str | None:
        mapped = [c for name, c in self.mapping.items() if name not in ("id", "name", "status")]
        indices = {index for column in mapped for index in column.indices}
        return _proven_mark({_hashable(row[i]) for row in self.sheet.rows for i in indices})

    def _settle_mark(self, row: int, column: Column, number: str, error: Exception) -> str:
        """Return the decimal mark for a number like 1,234, from the rest of the file."""
        mark = self._file_mark or self.sheet.decimal
        if "." in number and "," in number:
            # 1.850,500 is read the usual way, unless the file's own mark is the first of the two.
            if mark in (None, last := number.rstrip()[-4]):
                return last
        elif mark and mark in number:
            return mark
        elif self._file_mark and self._file_mark == self.sheet.decimal:
            self.warn(
                f"in the column '{column.title}', a comma was read as a thousands mark. "
                "The decimal option settles it."
            )
            return self._file_mark
        raise self.ask(row, column.title, error, "Set the decimal option to '.' or ','.", "decimal")


def _hashable(cell: Any) -> Any:
    """Return numbers as they are, and anything else as text."""
    return cell if type(cell) in (str, float, int) or cell is None else str(cell)


def _proven_mark(cells: Iterable[Any]) -> str | None:
    """Return the decimal mark that some cell proves and none contradicts."""
    numbers = (
        number
        for cell in cells
        if isinstance(cell, str)
        for number in re.findall(r"\d[\d.,]*\d", cell)
    )
    marks = set(map(units.decimal_mark, numbers)) - {None}
    return marks.pop() if len(marks) == 1 else None


def _word(key: Key, cell: Any) -> Any:
    """Return a truth value, a list or one of a key's choices; the model refuses anything else."""
    text = text_of(cell)
    if choice := next((each for each in key.choices if each.lower() == text.lower()), None):
        return choice
    if is_blank(cell):
        return None
    if key.type is bool:
        return _TRUTH.get(fold(text), text)
    if key.type is list:
        with suppress(ValueError, RecursionError):
            return json.loads(text if text.startswith("[") else f"[{text}]")
        return cell
    # Registers write a polarization as H or V.
    starting = [each for each in key.choices if each.lower().startswith(text.lower())]
    return starting[0] if key.meaning == "polarization" and len(starting) == 1 else text
