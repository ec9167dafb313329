"""Gather what the report shows, and fill in its template."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from functools import cache, partial
from importlib.resources import files
from typing import Any, TypeVar

import jinja2
from markupsafe import Markup

from geocoord.engine.result import Chart, Column, Heatmap, Layer, Result, Table, format_value
from geocoord.engine.runner import Results
from geocoord.io import palette
from geocoord.io.charts import chart_svg, drawing
from geocoord.io.report import text_tables
from geocoord.io.report.maps import WIDTH, Atlas
from geocoord.io.stations import kind_title
from geocoord.io.wording import amount, analysis_inputs, countries_to_consult, version
from geocoord.study.fields import Item
from geocoord.study.model import KINDS
from geocoord.world.borders import Borders
from geocoord.world.water import Water

Files = Mapping[tuple[str, str], str]
T = TypeVar("T")

_REST_IS_WHOLE = "Every number is in results.json and in the tables folder."


@dataclass(frozen=True)
class InputFile:
    """A file of the packaged study; the first is the study itself."""

    name: str
    size: int
    sha256: str


def render(
    results: Results,
    borders: Borders,
    stations: Sequence[Layer],
    inputs: Sequence[InputFile],
    *,
    water: Water | None = None,
    curves_sha256: str | None = None,
    csv: Files | None = None,
    notes: Sequence[str] = (),
    warn: Callable[[str], None] = lambda note: None,
) -> str:
    """Return the report, less whatever cannot be drawn. At the least it has the verdicts.

    Parameters
    ----------
    curves_sha256 : str, optional
        The checksum of the P.1546 curves, which the package does not hold.
    csv : mapping, optional
        The file of each table, by analysis id (empty for the study's own) and key.
    notes : sequence of str
        Warnings about the package.
    warn : callable
        Is told what could not be drawn.
    """
    pictures = _Pictures()
    try:
        atlas = pictures.attempt(
            "The maps", partial(Atlas, borders, results.zones, stations, water)
        )
        page = _page(results, atlas, pictures, inputs, curves_sha256, csv or {}, notes)
    except Exception as error:  # no fault of the report may cost the numbers
        note = f"The report could not be drawn ({_cause(error)}), so it has only the verdicts."
        warn(f"{note} {_REST_IS_WHOLE}")
        return _verdicts_alone(results, f"{note} {_REST_IS_WHOLE}")
    for note in pictures.notes():
        warn(note)
    return page


class _Pictures:
    """Draws maps and charts, and keeps account of those that fail."""

    def __init__(self) -> None:
        self._failed: dict[str, list[str]] = {}
        self._stopped: drawing.Stopped | None = None

    def attempt(self, what: str, draw: Callable[[], T]) -> T | None:
        try:
            return draw()
        except Exception as error:
            if isinstance(error, drawing.Stopped):
                self._stopped = error
            self._failed.setdefault(_cause(error), []).append(what)
            return None

    def chart(self, chart: Chart | Heatmap, width: int, prefix: str) -> Markup:
        """Return a chart whose ids differ from those of the page's other charts."""

        def draw() -> Markup:
            if self._stopped:
                raise self._stopped
            pattern = r'(<(?:clipPath|linearGradient) id="|="url\(#)'
            return Markup(re.sub(pattern, rf"\g<1>{prefix}", chart_svg(chart, width)))

        missing = Markup('<p class="note">This chart could not be drawn.</p>')
        return self.attempt(f"The chart '{chart.title}'", draw) or missing

    def notes(self) -> list[str]:
        return [
            f"{first}{f' and {len(more)} more' * bool(more)} could not be drawn ({cause}). "
            f"{_REST_IS_WHOLE}"
            for cause, (first, *more) in self._failed.items()
        ]


def _cause(error: Exception) -> str:
    """Name a fault without its own words, which may hold the sender's folders."""
    if isinstance(error, drawing.Stopped):
        return str(error)
    return "out of memory" if isinstance(error, MemoryError) else type(error).__name__


def _verdicts_alone(results: Results, note: str) -> str:
    head = '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{0}</title><h1>{0}</h1>'
    parts = [Markup(head).format(results.study.name), Markup("<p>{}</p>").format(note)]
    for result in results.values():
        verdict = result.verdict
        lines = [f"{palette.STATUS_LABELS[verdict.state]}: {verdict.text}", *verdict.doubts]
        parts.append(Markup("<h2>{}</h2>").format(result.title))
        parts += [Markup("<p>{}</p>").format(line) for line in (*lines, *result.warnings)]
    parts.append(Markup("<p>{}</p></html>").format(results.borders_note))
    return "\n".join(parts)


def _page(
    results: Results,
    atlas: Atlas | None,
    pictures: _Pictures,
    inputs: Sequence[InputFile],
    curves_sha256: str | None,
    csv: Files,
    notes: Sequence[str],
) -> str:
    analyses = [
        _analysis(results, id, number, atlas, pictures, csv)
        for number, id in enumerate(results, start=1)
    ]
    overview = None
    if atlas and len(analyses) != 1:
        overview = pictures.attempt("The map", partial(atlas.of_study, list(results.values())))
    elif atlas and (results.zones.features or not analyses[0]["map"]):
        overview = pictures.attempt("The map", atlas.of_study)
    return fill(
        "report.html.jinja",
        study=results.study,
        analyses=analyses,
        not_run=[id for id in results.contents.items["analysis"] if id not in results],
        derived=any(_settings(results, id) is None for id in results),
        countries=countries_to_consult(results),
        borders_note=results.borders_note,
        warnings=[*results.contents.warnings, *notes, *pictures.notes()],
        left_out=len(results.contents.left_out),
        overview=overview,
        inputs=_inputs(results, csv),
        files=inputs,
        curves_sha256=curves_sha256,
    )


def fill(template: str, **values: Any) -> str:
    """Return a page of this folder, with its style, date and version."""
    return (
        _environment()
        .get_template(template)
        .render(
            style=Markup(_resource("report.css")),
            version=version(),
            date=datetime.now(UTC).date().isoformat(),
            palette=palette,
            most=text_tables.MOST_ROWS,
            **values,
        )
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_resource),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "value": format_value,
        "amount": amount,
        "tint": palette.tint,
        "css": _css_string,
    }
    return environment


def _settings(results: Results, id: str) -> Item | None:
    """Return the analysis behind a result. A sweep or a comparison has none in the study."""
    settings = results.contents.items["analysis"].get(id)
    return settings if getattr(settings, "method", None) == results[id].method else None


def _analysis(
    results: Results, id: str, number: int, atlas: Atlas | None, pictures: _Pictures, csv: Files
) -> dict[str, Any]:
    result: Result = results[id]
    settings = _settings(results, id)
    given = analysis_inputs(result, settings.to_data() if settings else None)
    draw = atlas and partial(atlas.of_result, result.title, result.layers, result.rasters)
    numbered = len(results) > 1 and not re.match(r"\d+\. ", result.title)
    return {
        "id": id,
        "heading": f"{number}. {result.title}" if numbered else result.title,
        "result": result,
        "map": draw and pictures.attempt(f"The map of '{id}'", draw),
        "charts": _charts(result.charts, f"c{number}", pictures),
        "figures": text_tables.of_figures(result.figures),
        "tables": [text_tables.of_table(t, csv.get((id, t.key), "")) for t in result.tables],
        "settings": text_tables.of_settings("Settings", given),
    }


def _inputs(results: Results, csv: Files) -> list[text_tables.Sheet]:
    contents, study = results.contents, results.study
    found = [
        text_tables.of_items(kind_title(kind), list(items.values()), csv.get(("", kind), ""))
        for kind in KINDS
        if kind != "analysis" and (items := contents.items[kind])
    ]
    if zones := text_tables.zone_table(results.zones):
        found.append(text_tables.of_table(zones, csv.get(("", zones.key), "")))
    found += [
        text_tables.of_items(f"Station table: {t.file}", [t], "") for t in study.station_table
    ]
    if study.borders:
        found.append(text_tables.of_items("Borders", [study.borders], ""))
    found += [text_tables.of_items(f"Water: {each.file}", [each], "") for each in study.water]
    if contents.left_out:
        columns = [Column("file", "File"), Column("row", "Row"), Column("reason", "Reason")]
        table = Table("", "Rows left out", columns, [astuple(row) for row in contents.left_out])
        found.append(text_tables.of_table(table, csv.get(("", "rows_left_out"), "")))
    return found


def _charts(
    charts: Sequence[Chart | Heatmap], prefix: str, pictures: _Pictures
) -> list[list[tuple[Any, Markup]]]:
    """Return the charts in rows: two abreast, but for those that need the page's width."""
    rows: list[list[Chart | Heatmap]] = []
    for chart in charts:
        if rows and len(rows[-1]) == 1 and _is_narrow(chart) and _is_narrow(rows[-1][0]):
            rows[-1].append(chart)
        else:
            rows.append([chart])
    width = {1: WIDTH, 2: WIDTH // 2 + 25}
    return [
        [(c, pictures.chart(c, width[len(row)], f"{prefix}-{i}-{j}-")) for j, c in enumerate(row)]
        for i, row in enumerate(rows)
    ]


def _is_narrow(chart: Chart | Heatmap) -> bool:
    return len(chart.series) <= 6 if isinstance(chart, Chart) else len(chart.x_values) <= 30


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in text) + '"')


def _resource(name: str) -> str:
    return (files("geocoord.io.report") / name).read_text(encoding="utf-8")
