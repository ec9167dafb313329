"""The functions that the app, the command line and Python callers share."""

import os
from collections.abc import Sequence
from pathlib import Path
from threading import Event

from geocoord.analyses import engine
from geocoord.analyses.engine import Cache, Results
from geocoord.analyses.result import Result
from geocoord.analyses.work import Progress, Work
from geocoord.io.inputs import read_contents, read_study
from geocoord.study.model import Study


def load(path: str | os.PathLike[str]) -> Study:
    """Read and check a study file, with the station tables that it names.

    Raises
    ------
    InputError
        Naming the place of each fault and its cure.
    """
    study = read_study(Path(path))
    read_contents(study)
    return study


def run(
    study: Study,
    *,
    only: Sequence[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    cache: Cache | None = None,
) -> Results:
    """Run a study and return the result of each analysis by id.

    Parameters
    ----------
    only : sequence of str, optional
        The ids of the analyses to run; all by default.
    workers : int, optional
        The number of local processes. By default, long work uses every core. The numbers do
        not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of local processes.
    progress : callable, optional
        Called with a label, the pieces done and their total.
    cancel : threading.Event, optional
        Set it from another thread to end the run with `Cancelled`.
    cache : Cache, optional
        Pass the same one again to recompute only what an edit has changed.
    """
    work = Work(workers, scheduler, progress, cancel)
    return engine.run(read_contents(study), only=only, work=work, cache=cache)


def probe(
    study: Study, analysis: str, *, lat_deg: float, lon_deg: float, station: str | None = None
) -> Result:
    """Return the path profile and link budget between a point and a station of an analysis."""
    contents = read_contents(study)
    return engine.probe(contents, analysis, lat_deg=lat_deg, lon_deg=lon_deg, station=station)
