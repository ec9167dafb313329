"""An analysis's only view of its study. It notes what is read, so that an edit reruns no more."""

import hashlib
import pickle
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from shapely.geometry.base import BaseGeometry

from geocoord.engine.result import Doubt, Result
from geocoord.engine.workers import Work
from geocoord.errors import InputError, suggest
from geocoord.study.areas import BordersFile, WaterFile
from geocoord.study.fields import Item
from geocoord.study.model import Items, Study

P = TypeVar("P")
R = TypeVar("R")
AnItem = TypeVar("AnItem", bound=Item)
Features = Sequence[tuple[BaseGeometry, dict[str, Any]]]
Question = tuple[Any, ...]


@dataclass(frozen=True)
class LeftOut:
    """A row of a station table that gave no station."""

    file: str
    row: str
    reason: str


@dataclass(frozen=True)
class Contents:
    """A study with its station tables read, and the means to read its other files.

    Attributes
    ----------
    items : mapping
        Every item, those from tables too, by kind and id.
    table_of : dict
        For each station from a table, that table's position in ``study.station_table``.
    unread : mapping
        By kind, a doubt for each table that has rows which could not be read.
    """

    study: Study
    items: Items
    table_of: dict[str, int]
    warnings: Sequence[str]
    left_out: Sequence[LeftOut]
    read_text: Callable[[Path], str]
    read_features: Callable[..., Features]
    unread: Mapping[str, tuple[Doubt, ...]] = field(default_factory=dict)


def stamp(path: Path) -> tuple[Any, ...]:
    """Return a value that changes when a file does, or any file in a folder."""
    if path.is_dir():
        return tuple(stamp(each) for each in sorted(path.iterdir()) if each.is_file())
    if not path.exists():
        return (str(path),)
    status = path.stat()
    return (str(path), status.st_size, status.st_mtime_ns)


def terrain_stamp(path: Path) -> tuple[Any, ...]:
    """As `stamp`, for terrain with its subfolders, headers and labels."""
    from geocoord.world.terrain.files import files_read

    try:
        return tuple(map(stamp, files_read(path)))
    except ValueError as error:  # reading the terrain reports it
        return (str(error),)


class Scene:
    """The items, files and other results that one analysis can ask for."""

    def __init__(
        self,
        contents: Contents,
        work: Work | None = None,
        result_of: Callable[[str], Result] | None = None,
        finished_pieces: MutableMapping[bytes, Any] | None = None,
    ) -> None:
        self._contents = contents
        self._work = work or Work()
        self._result_of = result_of
        self._finished_pieces = finished_pieces
        self.answers: dict[Question, Any] = {}

    def item(self, kind: str, id: str) -> Any:
        """Return one item."""
        found = self.ask(("item", kind, id))
        if found is None:
            known = self._contents.items[kind]
            raise InputError(f"no {kind} has the id '{id}'. {suggest(id, known)}")
        return found

    def select(self, kind: str, ids: Sequence[str] | None = None) -> list[Any]:
        """Return the items of a kind that are among `ids`; all of them when there are no ids."""
        if not ids:
            self.ask(("unread", kind))
            return list(self.ask(("all", kind)))
        found = (self.ask(("item", kind, id)) for id in dict.fromkeys(ids))
        return [item for item in found if item is not None]

    def unread(self) -> list[Doubt]:
        """Return the rows that were missed by asking for all the items of a kind."""
        return [d for (what, *_), found in self.answers.items() if what == "unread" for d in found]

    def require(self, kind: str, ids: Sequence[str] | None = None) -> list[Any]:
        """As `select`, and refuse when there is none."""
        if found := self.select(kind, ids):
            return found
        raise InputError(f"it needs at least one {kind}: add one to the study")

    def file(self, name: str) -> Path:
        """Return the path of a file or folder that the study names."""
        path = self._contents.study.path_of(name)
        if not self.watch(path).exists():
            raise InputError(f"'{name}' is missing. Put it beside the study, or correct the name.")
        return path

    def watch(self, path: Path) -> Path:
        """Note that the result depends on a file, such as one in the user's data folder."""
        self.ask(("file", path))
        return path

    def text(self, name: str) -> str:
        """Return the text of a file that the study names, whatever its encoding."""
        return self._contents.read_text(self.file(name))

    def features(self, name: str, layer: str | None = None, crs: str | None = None) -> Features:
        """Return each geometry of a GIS file that the study names, with its properties."""
        return self._contents.read_features(self.file(name), layer=layer, crs=crs)

    def terrain_files(self) -> list[Path]:
        """Return the study's terrain files and folders."""
        paths = [self.file(name) for name in self.ask(("key", "terrain"))]
        for path in paths:
            self.ask(("file", path, "terrain"))
        return paths

    def borders_file(self) -> BordersFile | None:
        """Return the user's own borders, if the study has them."""
        return self.ask(("key", "borders"))

    def water_files(self) -> tuple[WaterFile, ...]:
        """Return the user's own water."""
        return self.ask(("key", "water"))

    def result(self, id: str) -> Result:
        """Return the result of another analysis, running it if need be."""
        return self.ask(("result", id)).result

    def report(self, label: str, done: int, total: int) -> None:
        """Tell of progress in a loop of the analysis's own, and stop there if cancelled."""
        self._work.report(label, done, total)

    @property
    def keeps_pieces(self) -> bool:
        """Whether the pieces of `map` are kept for a later run, as they are in the app."""
        return self._finished_pieces is not None

    def map(self, function: Callable[[P], R], pieces: Iterable[P], label: str) -> list[R]:
        """Return ``function(piece)`` for each piece, in order, from wherever work is to run.

        `function` is at module level (or a `functools.partial` of one), and it and the pieces
        can be pickled. A piece holds all that its result depends on, its seed too, and how work
        is cut must not depend on the number of workers. Aim for 0.2 to 3 s a piece. A piece
        that is the same as in the last run is not computed again, so do not alter the results.
        """
        return list(self._pieces(function, pieces, label, copied=False))

    def stream(self, function: Callable[[P], R], pieces: Iterable[P], label: str) -> Iterator[R]:
        """As `map`, but yield the results in order as they come, to be added up and let go.

        Each is the caller's own copy, which it may alter.
        """
        return self._pieces(function, pieces, label, copied=True)

    def _pieces(
        self, function: Callable[[P], R], pieces: Iterable[P], label: str, *, copied: bool
    ) -> Iterator[R]:
        pending = dict(enumerate(pieces))
        store = self._finished_pieces
        keys, ready = {}, {}
        if store is not None:
            files = [answer for question, answer in self.answers.items() if question[0] == "file"]
            common = pickle.dumps((function, files, copied))
            keys = {n: _digest(common, piece) for n, piece in pending.items()}
            ready = {n: store[key] for n, key in keys.items() if key in store}
            if copied:
                ready = {n: pickle.loads(packed) for n, packed in ready.items()}
        total = len(pending)
        finished = self._work.finish(
            function, {n: piece for n, piece in pending.items() if n not in ready}, label
        )
        try:
            for number in range(total):
                while number not in ready:
                    done, value = next(finished)
                    ready[done] = value
                    if store is not None:
                        store[keys[done]] = pickle.dumps(value) if copied else value
                yield ready.pop(number)
            next(finished, None)
        finally:
            finished.close()

    def ask(self, question: Question) -> Any:
        """Answer a question about the study, and note the answer."""
        if question not in self.answers:
            self.answers[question] = self._answer(question)
        return self.answers[question]

    def _answer(self, question: Question) -> Any:
        match question:
            case ("item", kind, id):
                return self._contents.items[kind].get(id)
            case ("all", kind):
                return tuple(self._contents.items[kind].values())
            case ("unread", kind):
                return self._contents.unread.get(kind, ())
            case ("key", key):
                return getattr(self._contents.study, key)
            case ("file", path):
                return stamp(path)
            case ("file", path, "terrain"):
                return terrain_stamp(path)
            case ("result", id) if self._result_of:
                return _Same(self._result_of(id))
        raise LookupError(question)


@dataclass(frozen=True, eq=False)
class _Same:
    """A result that equals only itself, since arrays do not compare."""

    result: Result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.result is self.result

    def __hash__(self) -> int:
        return id(self.result)


def _digest(common: bytes, piece: Any) -> bytes:
    return hashlib.blake2b(common + pickle.dumps(piece)).digest()


def batches(items: Sequence[AnItem], size: int) -> list[list[AnItem]]:
    """Cut items into runs of about `size`, at places chosen by their ids.

    Adding, editing or deleting an item then changes one run and leaves the others to be reused.
    """
    runs: list[list[AnItem]] = [[]]
    for item in items:
        runs[-1].append(item)
        if zlib.crc32(item.id.encode()) % size == 0 or len(runs[-1]) >= 3 * size:
            runs.append([])
    return [run for run in runs if run]
