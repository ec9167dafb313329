"""Tables, charts, stations and rasters as text files that spreadsheets and GIS open."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geocoord.engine.result import Chart, Heatmap, Raster, Table
from geocoord.io.export.fields import flat
from geocoord.io.wording import names_countries, with_unit
from geocoord.study.fields import Item, Model

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_UNCHECKED = re.compile("not been compared with|at second hand")
_NO_DATA = -9999
_WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def cell(value: Any) -> Any:
    """Return a value for CSV. An apostrophe leads text that a spreadsheet would compute."""
    kind = type(value)
    if kind is float:
        return value if value - value == 0 else None
    if kind is not str:
        value = flat(value)
    if isinstance(value, str) and _FORMULA.match(value) and not _NEGATIVE_NUMBER.fullmatch(value):
        return "'" + value
    return value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write RFC 4180 CSV, with the byte-order mark by which Excel knows UTF-8."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(cell, header))
        writer.writerows(map(cell, row) for row in rows)


def write_table(path: Path, table: Table, borders_note: str) -> None:
    """Write a result's table, with any caveat and note on borders in its first row."""
    notes = _caveat(table.note) | ({"borders_note": borders_note} if names_countries(table) else {})
    _write_noted(path, [column.key for column in table.columns], table.rows, notes)


def _caveat(note: str) -> dict[str, str]:
    """Return the sentences of a note which say that the numbers are unchecked, as a column."""
    found = [text for text in re.split(r"(?<=\.) (?=[A-Z])", note) if _UNCHECKED.search(text)]
    return {"caveat": " ".join(found)} if found else {}


def _write_noted(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], notes: Mapping[str, str]
) -> None:
    if notes:
        first, blank = tuple(notes.values()), ("",) * len(notes)
        rows = ((*row, *(blank if n else first)) for n, row in enumerate(rows))
    write_csv(path, [*header, *notes], rows)


def write_chart(path: Path, chart: Chart | Heatmap) -> None:
    """Write the points of a chart, or the cells of a heatmap, one to a row."""
    axes = [with_unit(axis.label, axis.unit) for axis in (chart.x, chart.y)]
    if isinstance(chart, Chart):
        points = (
            (series.label, x, y)
            for series in chart.series
            for x, y in zip(np.ravel(series.x).tolist(), np.ravel(series.y).tolist(), strict=True)
        )
        _write_noted(path, ["Curve", *axes], points, _caveat(chart.note))
        return
    names = dict(enumerate(label for label, _ in chart.categories))
    cells = (
        (x, y, names.get(value) if names else value)
        for y, line in zip(chart.y_values, np.asarray(chart.values).tolist(), strict=True)
        for x, value in zip(chart.x_values, line, strict=True)
    )
    write_csv(path, [*axes, with_unit(chart.value.label, chart.value.unit) or "Result"], cells)


def write_items(path: Path, items: Sequence[Item]) -> None:
    """Write every value of each item, defaults too, under its dotted key in the study file."""
    shared: dict[tuple[str, int], list[tuple[str, Any]]] = {}

    def leaves(owner: Mapping[str, Any], lead: str) -> Iterator[tuple[str, Any]]:
        for name, value in owner.items():
            if type(value) in (float, str) or value is None:
                yield lead + name, value
            elif isinstance(value, dict):
                yield from leaves(value, f"{lead}{name}.")
            elif isinstance(value, Model):
                # A register's rows mostly share their antennas and mobiles.
                if (key := (lead + name, id(value))) not in shared:
                    if len(shared) > 1000:
                        shared.clear()
                    shared[key] = list(leaves(vars(value), f"{lead}{name}."))
                yield from shared[key]
            elif isinstance(value, tuple):
                yield lead + name, [v.model_dump() if isinstance(v, Model) else v for v in value]
            else:
                yield lead + name, value

    used: dict[str, Any] = {}
    for item in items:
        used.update(pair for pair in leaves(vars(item), "") if pair[1] is not None)
    header = list(used)
    write_csv(path, header, (map(dict(leaves(vars(item), "")).get, header) for item in items))


def write_grid(path: Path, raster: Raster) -> None:
    """Write an ESRI ASCII grid, whose cells must be square.

    They take the finer of the raster's two spacings, and each has the value of the nearest node.
    """
    axes = raster.lat_deg, raster.lon_deg
    spacings = [float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in axes]
    size = min(filter(None, spacings), default=1.0)
    spacings = [spacing or size for spacing in spacings]
    nearest, corners = [], []
    for axis, spacing in zip(axes, spacings, strict=True):
        count = round(len(axis) * spacing / size)
        corners.append(float(axis[0] + axis[-1] - count * size) / 2)
        centres = corners[-1] + (np.arange(count) + 0.5) * size
        nearest.append(np.rint((centres - axis[0]) / spacing).astype(int).clip(0, len(axis) - 1))
    header = (
        f"ncols {len(nearest[1])}\nnrows {len(nearest[0])}\nxllcorner {corners[1]!r}\n"
        f"yllcorner {corners[0]!r}\ncellsize {size!r}\nNODATA_value {_NO_DATA}.0\n"
    )
    values = np.asarray(raster.values, dtype=np.float64)
    values = np.where(np.isfinite(values), values, _NO_DATA)
    columns = nearest[1].tolist()
    with path.open("w", encoding="ascii", newline="\n") as stream:
        stream.write(header)
        for row in nearest[0][::-1]:
            texts = [f"{value:.7g}" for value in values[row].tolist()]
            stream.write(" ".join([texts[column] for column in columns]) + "\n")


def write_projection(path: Path) -> None:
    """Write the ``.prj`` file that goes with a grid."""
    path.write_text(_WGS84, encoding="ascii")
