"""Results and progress in a terminal. Users' text is printed as it is, never as markup."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars
from rich.table import Table as Grid
from rich.text import Text

from geocoord.engine import pace, runner
from geocoord.engine.result import Result, Table, format_value
from geocoord.engine.workers import Progress
from geocoord.io.inputs import read_contents
from geocoord.io.wording import for_people, quantity, row_texts
from geocoord.study.model import Study

_COLOURS = {"pass": "blue", "fail": "red", "consult": "yellow", "undecided": "magenta", "info": ""}
_MOST_ROWS = 60


def say(text: str, style: str = "") -> None:
    """Print a line."""
    Console(soft_wrap=True).print(Text(text, style))


@contextmanager
def progress() -> Iterator[Progress]:
    """Show a bar on the error stream while a run lasts, if that is a terminal.

    A long stage is announced either way: before it starts, and once its pace is known.
    """
    console = Console(stderr=True)
    label = TextColumn("{task.description}", markup=False)
    left = TextColumn("{task.fields[left]}")
    columns = label, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), left
    warned: set[tuple[str, bool]] = set()
    with Bars(*columns, console=console, transient=True, disable=not console.is_terminal) as bars:
        task = bars.add_task("Starting", left="")

        def report(text: str, done: int, total: int) -> None:
            stage = text, bool(pace.left(text))
            if stage not in warned and (notice := pace.notice(text)):
                warned.add(stage)
                console.print(Text(f"{notice} Ctrl-C stops it.", "yellow"))
            bars.update(task, description=text, completed=done, total=total, left=pace.left(text))

        yield report


def show_run(results: runner.Results) -> None:
    """Print the answer of each analysis."""
    say(results.study.name, "bold")
    for warning in results.contents.warnings:
        say(f"Warning: {warning}", "yellow")
    for zone in results.zones.features:
        area = format_value(zone.properties["area_km2"], "km²")
        say(f"Zone {zone.properties['id']}: {area} km²")
    if not results:
        say("The study has no [[analysis]]: add one to get results.")
    for result in results.values():
        _show(result)
    say("")


def deliver(study: Study, result: Result, out: Path | None, command: str) -> None:
    """Print a result with its tables, and write it as a package if there is a folder for it."""
    _show(result)
    for table in result.tables:
        _show_table(for_people(table))
    if out:
        export(runner.gather(read_contents(study), {result.id: result}), out, command=command)


def export(
    results: runner.Results, out: Path, formats: Sequence[str] = (), *, command: str = "run"
) -> None:
    """Write a package, and say where it is."""
    from geocoord.io.export import write_package

    package = write_package(results, out, formats, command=command)
    for note in package.notes:
        say(f"Note: {note}", "yellow")
    say(f"Wrote the package to {package.folder}; start with {package.folder / 'report.html'}.")


def _show(result: Result) -> None:
    say(f"\n{result.id}: {result.title}", "bold")
    verdict = result.verdict
    lead = "" if verdict.state == "info" else f"{verdict.state.upper()}: "
    say(f"  {lead}{verdict.text}", f"bold {_COLOURS[verdict.state]}")
    for doubt in verdict.doubts:
        say(f"  Doubt: {doubt}", _COLOURS["undecided"])
    if verdict.criterion:
        say(f"  Criterion: {verdict.criterion}")
    for figure in result.figures:
        if figure.headline:
            say(f"  {figure.label}: {quantity(figure)}".replace("\u00a0", " "))
    if result.countries:
        say(f"  Countries to consult: {', '.join(result.countries)}")
    for warning in result.warnings:
        say(f"  Warning: {warning}", "yellow")


def _show_table(table: Table) -> None:
    grid = Grid(title=Text(table.title), box=box.SIMPLE_HEAD, title_justify="left")
    for column in table.columns:
        heading = f"{column.label}, {column.unit}" if column.unit else column.label
        grid.add_column(Text(heading), overflow="fold")
    for row in row_texts(table, table.rows[:_MOST_ROWS]):
        grid.add_row(*map(Text, row))
    say("")
    Console().print(grid)
    if len(table.rows) > _MOST_ROWS:
        say(f"… and {len(table.rows) - _MOST_ROWS} more rows; --out writes them all.")
