"""Words that the results panel, the report and the package share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

from geocoord.engine.result import Figure, Result, Table, Value, format_value
from geocoord.study.fields import Model, about, nested_model
from geocoord.study.methods import methods

_MOST_LISTED = 40


@dataclass(frozen=True)
class Input:
    """One setting. `key` is its dotted name in the study file."""

    key: str
    label: str
    value: str
    unit: str
    default: bool


def with_unit(label: str, unit: str) -> str:
    """Return a heading such as ``Distance (km)``."""
    return f"{label} ({unit})" if unit else label


def amount(figure: Figure) -> str:
    """Return a figure's value, to the digits that suit its unit."""
    return format_value(figure.value, figure.unit, figure.key)


def quantity(figure: Figure) -> str:
    """Return a figure's value with its unit, which no line break parts."""
    if figure.value is None or isinstance(figure.value, str):
        return f"{figure.value} {figure.unit}".strip() if figure.value else "–"
    return f"{amount(figure)} {figure.unit}".strip().replace(" ", "\u00a0")


def for_people(table: Table) -> Table:
    """Return a table that says "undecided" or "result" for a verdict whose file has "info"."""
    keys = [column.key for column in table.columns]
    if "status" in keys and table.columns[at := keys.index("status")].label == "Verdict":
        return replace(table, rows=[_naming_info(row, "undecided", [at]) for row in table.rows])
    # Sweeps and comparisons give the state, in which "info" has no doubts.
    if {"verdict", "state"} <= set(keys):
        n, at = keys.index("verdict"), keys.index("state")
        rows = [_naming_info(row, "result", [at]) for row in table.rows]
        columns = [column for column in table.columns if column.key != "verdict"]
        return replace(table, columns=columns, rows=[(*row[:n], *row[n + 1 :]) for row in rows])
    if table.key == "comparison" and keys[:3] == ["figure", "first", "second"]:
        return replace(table, rows=[_naming_info(row, "result", [1, 2]) for row in table.rows])
    return table


def _naming_info(row: Sequence[Value], word: str, places: Sequence[int]) -> Sequence[Value]:
    if all(row[n] != "info" for n in places):
        return row
    return tuple(word if n in places and cell == "info" else cell for n, cell in enumerate(row))


def row_texts(table: Table, rows: Sequence[Sequence[Value]]) -> list[list[str]]:
    """Write some of a table's rows. A cell's unit is its column's, or else its row's `unit`."""
    columns = table.columns
    units = next((n for n, column in enumerate(columns) if column.key == "unit"), None)

    def texts(row: Sequence[Value]) -> list[str]:
        unit = name = ""
        if units is not None:
            unit, name = str(row[units] or ""), str(row[max(units - 1, 0)])
        return [
            # A dotted key is the study's own, and its values are those that the user swept.
            exact(value)
            if "." in column.key
            else format_value(value, column.unit or unit, f"{column.key} {name}")
            for column, value in zip(columns, row, strict=True)
        ]

    return [texts(row) for row in rows]


def exact(value: Any) -> str:
    """Write an input to ten digits, so that a reader can type it in again."""
    if value is None or value in ("", [], (), {}):
        return "–"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {exact(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        parts = [
            f"({exact(each)})" if isinstance(each, list | tuple | Mapping) else exact(each)
            for each in value[:_MOST_LISTED]
        ]
        rest = len(value) - len(parts)
        return ", ".join(parts) + (f" and {rest} more, in the study file" if rest else "")
    return format_value(value)


def inputs(
    model: type[Model] | None,
    values: Mapping[str, Any],
    given: Mapping[str, Any] | None = None,
    *,
    within: tuple[str, str] = ("", ""),
) -> Iterator[Input]:
    """Yield each setting with its label and unit, at any depth.

    Parameters
    ----------
    given : mapping, optional
        The keys that the user wrote; any other field of `model` is marked as a default.
    within : (str, str)
        The key and label that lead each line.
    """
    for name, value in values.items():
        field = model.model_fields.get(name) if model else None
        notes = about(field) if field else None
        key, label = (
            within[0] + name,
            within[1] + (notes.label or name.capitalize() if notes else name),
        )
        inner = nested_model(model, name) if model and field else None
        written = None if given is None or not field else given.get(name, {})
        if isinstance(value, Mapping) and value:
            yield from inputs(inner, value, written, within=(f"{key}.", f"{label} › "))
        elif inner and value and isinstance(value, list | tuple) and isinstance(value[0], Mapping):
            for n, each in enumerate(value):
                own = written[n] if isinstance(written, list) else written
                lead = (f"{key}[{n + 1}].", f"{label} {n + 1} › ")
                yield from inputs(inner, each, own, within=lead)
        else:
            unit = notes.unit if notes and value not in (None, [], ()) else ""
            yield Input(key, label, exact(value), unit, written == {})


def analysis_inputs(result: Result, given: Mapping[str, Any] | None = None) -> list[Input]:
    """Return the settings that a result was computed with."""
    values = {k: v for k, v in result.working.inputs.items() if k not in ("id", "name")}
    return list(inputs(methods().get(result.method), values, given))


def names_countries(table: Table) -> bool:
    """Whether a table names countries, and so needs the note on borders."""
    words = " ".join([table.key, *(f"{c.key} {c.label}" for c in table.columns)]).lower()
    return "countr" in words or "consult" in words or "Borders are from" in table.note


def numeric_columns(table: Table, rows: int = 200) -> list[bool]:
    """Return whether each column holds only numbers, judged by the first rows."""
    columns = zip(*table.rows[:rows], strict=True) if table.rows else [("",)] * len(table.columns)
    return [not any(isinstance(v, str | bool | list | tuple) for v in cells) for cells in columns]


def countries_to_consult(results: Mapping[str, Result]) -> dict[str, str]:
    """Return the name, by code, of each country that any analysis says to consult."""
    return dict(sorted(pair for result in results.values() for pair in result.countries.items()))


def version() -> str:
    """Return the version of geocoord."""
    return metadata.version("geocoord")
