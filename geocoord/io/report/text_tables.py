"""Results and inputs as tables of text that fit a printed page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from geocoord.engine.result import Column, Figure, Layer, Table
from geocoord.io.wording import (
    Input,
    for_people,
    inputs,
    numeric_columns,
    quantity,
    row_texts,
    with_unit,
)
from geocoord.study.fields import Model

T = TypeVar("T")

MOST_ROWS = 40
# A longer table is there to be looked up in its CSV file, so less of it is printed.
_FIRST_ROWS = 20
# A sheet by azimuth is of use only all round: this holds one station's, sending and receiving.
_MOST_AZIMUTHS = 180
_MOST_LEADING = 3

_SIDE_BY_SIDE = 4
_LINE_CHARACTERS = 136


@dataclass(frozen=True)
class Cell:
    """The text of a cell; `default` marks a value that the user did not give."""

    text: str
    default: bool = False
    key: str = ""
    note: str = ""


@dataclass(frozen=True)
class Grid:
    """A table narrow enough for the page."""

    columns: Sequence[Column]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[Cell]]
    folds: int = 1

    def parts(self) -> list[Sequence[Sequence[Cell]]]:
        """Return the rows in runs that stand side by side."""
        length = -(-len(self.rows) // self.folds)
        return [self.rows[start : start + length] for start in range(0, len(self.rows), length)]


@dataclass(frozen=True)
class Sheet:
    """A titled table in one or more parts, with `shown` of its `total` rows, `step` apart."""

    title: str
    grids: Sequence[Grid] = field(default_factory=list)
    shown: int = 0
    total: int = 0
    file: str = ""
    note: str = ""
    step: int = 1


def zone_table(zones: Layer) -> Table | None:
    """Return the area and the countries of each zone, if there are zones."""
    columns = [
        Column("id", "Zone"),
        Column("name", "Name"),
        Column("area_km2", "Area", "km²"),
        Column("countries", "Countries reached"),
    ]
    about = [feature.properties for feature in zones.features]
    rows = [(p["id"], p.get("name"), p["area_km2"], ", ".join(p["countries"])) for p in about]
    return Table("zones", "Areas of the zones", columns, rows) if rows else None


def of_table(table: Table, file: str) -> Sheet:
    """Return the first rows of a result's table, or rows from all round if it is by azimuth."""
    table = for_people(table)
    shown, step = _first(table.rows), 1
    if table.key == "azimuths" and table.columns[0].key == "azimuth_deg":
        step = len(table.rows) // 36 or 1
        shown = table.rows[::step]
    elif table.key == "azimuths" and len(table.rows) <= _MOST_AZIMUTHS:
        shown = table.rows
    rows = [list(map(Cell, row)) for row in row_texts(table, shown)]
    grids = _fitted(table.columns, numeric_columns(table), rows) if rows else []
    return Sheet(table.title, grids, len(rows), len(table.rows), file, table.note, step)


def of_figures(figures: Sequence[Figure]) -> Sheet:
    """Return the figures that are not headlines."""
    rows = [
        [Cell(figure.label, note=figure.note), Cell(quantity(figure))]
        for figure in figures
        if not figure.headline
    ]
    grid = Grid([], [False, False], rows, 2 if len(rows) > 3 else 1)
    return Sheet("Other figures", [grid] if rows else [])


def of_settings(title: str, settings: Sequence[Input]) -> Sheet:
    """Return one thing's settings, one to a row."""
    return Sheet(title, [_upright(["Value"], [{each.key: each for each in settings}])])


def of_items(title: str, items: Sequence[Model], file: str) -> Sheet:
    """Return every value of the first items: side by side if few, else as rows."""
    shown = []
    for item in _first(items):
        # A register's other columns play no part in the numbers, and are left to the CSV file.
        values = item.model_dump(mode="json", exclude={"attributes"})
        shown.append({each.key: each for each in inputs(type(item), values, item.to_data())})
    ids = [item.pop("id").value if "id" in item else "Value" for item in shown]
    if len(shown) <= _SIDE_BY_SIDE:
        return Sheet(title, [_upright(ids, shown)], len(shown), len(items), file)
    settings = _settings(shown)
    same = {k: v for k, v in settings.items() if all(item.get(k) == v for item in shown)}
    varying = [setting for key, setting in settings.items() if key not in same]
    columns = [Column("id", "Id"), *(Column(v.key, v.label, v.unit) for v in varying)]
    rows = [
        [Cell(id), *(_cell(item.get(setting.key)) for setting in varying)]
        for id, item in zip(ids, shown, strict=True)
    ]
    numeric = [False, *(bool(setting.unit) for setting in varying)]
    grids = [*_fitted(columns, numeric, rows), _upright(["All of these"], [same])]
    return Sheet(title, grids, len(shown), len(items), file)


def _first(rows: Sequence[T]) -> Sequence[T]:
    return rows if len(rows) <= MOST_ROWS else rows[:_FIRST_ROWS]


def _settings(items: Sequence[dict[str, Input]]) -> dict[str, Input]:
    """Return one example of each setting that any item has a value for."""
    return {key: each for item in items for key, each in item.items() if each.value != "–"}


def _cell(setting: Input | None) -> Cell:
    return Cell(setting.value, setting.default and setting.value != "–") if setting else Cell("–")


def _upright(headings: Sequence[str], items: Sequence[dict[str, Input]]) -> Grid:
    columns = [Column("", "Setting"), *(Column("", heading) for heading in headings)]
    rows = [
        [
            Cell(with_unit(each.label, each.unit), key="" if key == each.label else key),
            *(_cell(item.get(key)) for item in items),
        ]
        for key, each in _settings(items).items()
    ]
    short = len(items) == 1 and all(len(row[1].text) <= 40 for row in rows)
    return Grid(columns, [False] * len(columns), rows, 2 if short and len(rows) > 3 else 1)


def _fitted(
    columns: Sequence[Column], numeric: Sequence[bool], rows: Sequence[Sequence[Cell]]
) -> list[Grid]:
    """Fold a narrow table, and cut one that is too wide into parts led by the same columns."""

    def width(n: int) -> int:
        heading = max(map(len, f"{columns[n].label} ({columns[n].unit})".split()))
        return 3 + max(heading, *(min(len(row[n].text), 24) for row in rows))

    total = sum(map(width, range(len(columns))))
    if total <= _LINE_CHARACTERS:
        folds = min(_LINE_CHARACTERS // (total + 8), len(rows) // 5, 4)
        return [Grid(columns, numeric, rows, max(folds, 1))]

    def tell_apart(count: int) -> bool:
        return len({tuple(row[:count]) for row in rows}) == len(rows)

    most = 1 if numeric[0] else _MOST_LEADING
    leading = next(filter(tell_apart, range(1, most + 1)), 0)
    if not leading:
        leading = 1
        columns, numeric = [Column("", "Row"), *columns], [False, *numeric]
        rows = [[Cell(str(number)), *row] for number, row in enumerate(rows, start=1)]
    lead, widths = sum(map(width, range(leading))), list(map(width, range(leading, len(columns))))
    count = -(-sum(widths) // max(_LINE_CHARACTERS - lead, 40))
    parts: list[list[int]] = [list(range(leading)) for _ in range(count)]
    for n, each in enumerate(widths):
        parts[int((sum(widths[:n]) + each / 2) * count / sum(widths))].append(n + leading)
    return [
        Grid([columns[n] for n in p], [numeric[n] for n in p], [[r[n] for n in p] for r in rows])
        for p in parts
    ]
