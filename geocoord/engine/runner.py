"""Run a study's analyses, each after those that it depends on."""

import gc
import importlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

from geocoord.engine import regions
from geocoord.engine.cache import Cache
from geocoord.engine.judge import doubted
from geocoord.engine.result import Layer, Result
from geocoord.engine.scene import Contents, Scene
from geocoord.engine.workers import Work
from geocoord.errors import InputError
from geocoord.study.methods import Analysis
from geocoord.study.model import Study
from geocoord.world.site import Site
from geocoord.world.terrain import Terrain

# At Python's usual 700, up to a third of the time on a register goes to seeking garbage.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


@dataclass(frozen=True, eq=False)
class Results(Mapping[str, Result]):
    """The result of each analysis by id, with the study that they came from.

    Attributes
    ----------
    zones : Layer
        The study's zones, with their areas and countries.
    borders_note : str
        Whose borders name the countries; every export repeats it.
    """

    contents: Contents
    by_id: Mapping[str, Result]
    zones: Layer
    borders_note: str

    @property
    def study(self) -> Study:
        """The study that was run."""
        return self.contents.study

    def __getitem__(self, id: str) -> Result:
        return self.by_id[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self.by_id)

    def __len__(self) -> int:
        return len(self.by_id)

    def _repr_html_(self) -> str:
        from geocoord.io.notebook.display import results_html

        return results_html(self)


def run(
    contents: Contents,
    *,
    only: Sequence[str] | None = None,
    work: Work | None = None,
    cache: Cache | None = None,
) -> Results:
    """Run every analysis, or `only` those named, reusing what `cache` still holds."""
    ids = list(contents.items["analysis"]) if only is None else only
    with closing(work or Work()) as place, _seldom_collecting():
        runner = _Runner(contents, place, cache)
        return gather(contents, {id: runner.result(id) for id in ids})


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    usual = gc.get_threshold()[0]
    if not 0 < usual < OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(usual)


def gather(contents: Contents, by_id: Mapping[str, Result]) -> Results:
    """Put results that are already there together with their study's zones."""
    scene = Scene(contents)
    return Results(contents, by_id, regions.zones(scene), regions.borders(scene).disclaimer)


def can_probe(settings: Analysis) -> bool:
    """Whether an analysis can show its working towards a point on the map."""
    return hasattr(_module(settings), "probe")


def probe(
    contents: Contents, id: str, *, lat_deg: float, lon_deg: float, station: str | None = None
) -> Result:
    """Return the path and budget between a point and a station; the nearest by default."""
    settings = Scene(contents).item("analysis", id)
    if not can_probe(settings):
        raise InputError(f"analysis '{id}': {settings.method} has no path to a point to show")
    _check_point(lat_deg, lon_deg)
    with closing(Work()) as work:
        scene = Scene(contents, work, _Runner(contents, work, None).result)
        return _call("probe", settings, scene, lat_deg=lat_deg, lon_deg=lon_deg, station=station)


def site(contents: Contents, *, lat_deg: float, lon_deg: float) -> Site:
    """Return what a study's own data, and the bundled data, know of a place."""
    _check_point(lat_deg, lon_deg)
    scene = Scene(contents)
    try:
        terrain = Terrain(files) if (files := scene.terrain_files()) else None
    except ValueError as error:
        raise InputError(str(error)) from None
    return Site(lat_deg, lon_deg, regions.borders(scene), regions.water(scene), terrain)


def _check_point(lat_deg: float, lon_deg: float) -> None:
    if not (abs(lat_deg) <= 90 and abs(lon_deg) <= 180):
        raise InputError("the point needs a latitude within ±90° and a longitude within ±180°")


class _Runner:
    def __init__(self, contents: Contents, work: Work, cache: Cache | None) -> None:
        self._contents = contents
        self._work = work
        self._cache = cache
        self._done: dict[str, Result] = {}
        self._begun: list[str] = []

    def result(self, id: str) -> Result:
        if id not in self._done:
            kept = self._cache.fresh(self._contents, id) if self._cache else None
            self._done[id] = kept or self._compute(id)
        return self._done[id]

    def _compute(self, id: str) -> Result:
        if id in self._begun:
            loop = " → ".join([*self._begun[self._begun.index(id) :], id])
            raise InputError(f"analyses wait for each other ({loop}): remove one reference")
        self._begun.append(id)
        pieces = self._cache.pieces if self._cache else None
        scene = Scene(self._contents, self._work, self.result, pieces)
        settings = scene.item("analysis", id)
        scene.report(settings.name or settings.title, 0, 1)
        result = _call("run", settings, scene)
        self._begun.pop()
        if self._cache:
            self._cache.keep(id, result, scene)
        return result


def _module(settings: Analysis) -> ModuleType:
    """Return the package that runs an analysis: its path mirrors that of the settings."""
    return importlib.import_module(type(settings).__module__.replace("study.methods", "analyses"))


def _call(function: str, settings: Analysis, scene: Scene, **arguments: Any) -> Result:
    try:
        result = getattr(_module(settings), function)(settings, scene, **arguments)
    except ValueError as error:  # core and geo refuse with this
        raise InputError(f"analysis '{settings.id}': {error}") from error
    inputs = {**settings.model_dump(mode="json"), **result.working.inputs}
    return replace(
        result,
        verdict=doubted(result.verdict, scene.unread() if function == "run" else ()),
        id=settings.id,
        method=settings.method,
        title=result.title or settings.name or settings.title,
        warnings=tuple(dict.fromkeys(result.warnings)),
        working=replace(result.working, inputs=inputs),
    )
