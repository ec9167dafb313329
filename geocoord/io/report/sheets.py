"""Results and inputs as tables of text that fit a printed page."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from geocoord.analyses.result import Column, Layer, Table, format_value
from geocoord.io.wording import Input, inputs, numeric_columns
from geocoord.study.fields import Model

MOST_ROWS = 40

_SIDE_BY_SIDE = 4
_LINE_CHARACTERS = 112


@dataclass(frozen=True)
class Cell:
    """The text of a cell; `default` marks a value that the user did not give."""

    text: str
    default: bool = False
    key: str = ""


@dataclass(frozen=True)
class Grid:
    """A table narrow enough for the page."""

    columns: Sequence[Column]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Sheet:
    """A titled table in one or more parts, with `shown` of its `total` rows."""

    title: str
    grids: Sequence[Grid] = field(default_factory=list)
    shown: int = 0
    total: int = 0
    file: str = ""
    note: str = ""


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
    """Return the first rows of a result's table."""
    rows = [[Cell(format_value(value)) for value in row] for row in table.rows[:MOST_ROWS]]
    grids = _fitted(table.columns, numeric_columns(table), rows) if rows else []
    return Sheet(table.title, grids, len(rows), len(table.rows), file, table.note)


def of_settings(title: str, settings: Sequence[Input]) -> Sheet:
    """Return one thing's settings, one to a row."""
    return Sheet(title, [_upright(["Value"], [{each.key: each for each in settings}])])


def of_items(title: str, items: Sequence[Model], file: str) -> Sheet:
    """Return every value of the first items: side by side if few, else as rows."""
    shown = [
        {
            each.key: each
            for each in inputs(type(item), item.model_dump(mode="json"), item.to_data())
        }
        for item in items[:MOST_ROWS]
    ]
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
    grids = [*_fitted(columns, numeric, rows), _upright(["Same for all of these"], [same])]
    return Sheet(title, grids, len(shown), len(items), file)


def _settings(items: Sequence[dict[str, Input]]) -> dict[str, Input]:
    """Return one example of each setting that any item has a value for."""
    return {key: each for item in items for key, each in item.items() if each.value != "–"}


def _cell(setting: Input | None) -> Cell:
    return Cell(setting.value, setting.default and setting.value != "–") if setting else Cell("–")


def _upright(headings: Sequence[str], items: Sequence[dict[str, Input]]) -> Grid:
    columns = [Column("", "Setting"), *(Column("", h) for h in headings), Column("", "Unit")]
    rows = [
        [Cell(each.label, key=key), *(_cell(item.get(key)) for item in items), Cell(each.unit)]
        for key, each in _settings(items).items()
    ]
    return Grid(columns, [False] * len(columns), rows)


def _fitted(
    columns: Sequence[Column], numeric: Sequence[bool], rows: Sequence[Sequence[Cell]]
) -> list[Grid]:
    """Cut a table that is too wide into parts, each led by its first column."""
    widths = [
        3
        + max(*map(len, f"{c.label} {c.unit} .".split()), *(min(len(r[n].text), 20) for r in rows))
        for n, c in enumerate(columns)
    ]
    count = -(-sum(widths[1:]) // (_LINE_CHARACTERS - widths[0])) or 1
    parts: list[list[int]] = [[0] for _ in range(count)]
    for n in range(1, len(columns)):
        parts[int((sum(widths[1:n]) + widths[n] / 2) * count / sum(widths[1:]))].append(n)
    return [
        Grid([columns[n] for n in p], [numeric[n] for n in p], [[r[n] for n in p] for r in rows])
        for p in parts
    ]
