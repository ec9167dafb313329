"""Run independent pieces of work here, on local processes or on a Dask cluster."""

import os
import sys
import time
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import closing, suppress
from dataclasses import dataclass, field
from threading import Event, Thread
from typing import Any

from geocoord.engine.pace import LONG_S, PIECE_S, Pace, Stage
from geocoord.errors import InputError

Progress = Callable[[str, int, int], None]
_Pending = dict[int, Any]
_Finished = Generator[tuple[int, Any], None, None]

# Starting workers costs a second or two, so shorter work stays in this process.
_WORTH_WORKERS_S = 6.0
# Each worker holds some hundreds of MB.
_MOST_BY_DEFAULT = 8
_POLL_S = 0.2
_POOL_RESTARTS = 3
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Cancelled(Exception):
    """The user stopped the run."""


@dataclass
class Work:
    """Where pieces run, and who hears of their progress.

    Local workers, once started, serve later pieces too, until `close`.

    Attributes
    ----------
    workers : int, optional
        The number of local processes. By default, long work uses every core, up to 8.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of local processes.
    progress : callable, optional
        Called with a label, the pieces done and their total. The label is a `pace.Stage`, which
        also holds the time remaining.
    cancel : threading.Event, optional
        When it is set, the run ends with `Cancelled`.
    """

    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    cancel: Event | None = None
    _pool: Any = field(default=None, init=False, repr=False)
    _paces: dict[str, Pace] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"workers must be at least 1; found {self.workers}")

    def report(self, label: str, done: int, total: int, *, large: bool = False) -> None:
        """Tell of progress, and stop here if the run was cancelled."""
        self._check()
        now_s = time.perf_counter()
        if not done or label not in self._paces:
            self._paces[label] = Pace(now_s, large)
        if self.progress:
            pace = self._paces[label]
            self.progress(Stage(label, pace.note(now_s, done, total), pace.large), done, total)

    def finish(self, function: Callable[[Any], Any], pieces: _Pending, label: str) -> _Finished:
        """Yield the number and the result of each piece, in the order in which they finish."""
        pending = dict(pieces)
        self.report(label, 0, len(pieces), large=len(pieces) * PIECE_S > LONG_S * self._at_once)
        place = self._on_cluster if self.scheduler and pending else self._locally
        with closing(place(function, pending, self._paces[label])) as finished:
            for number, value in finished:
                del pending[number]
                yield number, value
                self.report(label, len(pieces) - len(pending), len(pieces))

    def close(self, *, abandon: bool = False) -> None:
        """Let the local workers go; with `abandon`, end them in the middle of their pieces."""
        if self._pool is not None:
            self._pool.shutdown(wait=abandon, kill_workers=abandon)
            self._pool = None

    @property
    def _at_once(self) -> int:
        return self.workers or min(_cores(), _MOST_BY_DEFAULT)

    def _check(self) -> None:
        if self.cancel and self.cancel.is_set():
            raise Cancelled

    def _locally(self, function: Callable[[Any], Any], pending: _Pending, pace: Pace) -> _Finished:
        workers = self._at_once
        worth_it = self.workers is not None or self._pool is not None
        warm = False  # the first piece also pays for loading, so its time says little
        while pending and not (worth_it and workers > 1 and len(pending) > 1):
            number = next(iter(pending))
            started = time.perf_counter()
            value = function(pending[number])
            spent = time.perf_counter() - started
            worth_it = worth_it or (warm and spent * (len(pending) - 1) > _WORTH_WORKERS_S)
            if warm:
                pace.expect(spent, workers if worth_it else 1)
            warm = True
            yield number, value
        pace.hand_over(workers)
        for _ in range(_POOL_RESTARTS + 1):
            if not pending:
                return
            try:
                yield from self._on_processes(function, pending, workers)
            except BrokenExecutor:
                continue  # what was finished is kept, and the rest goes to new workers
        if pending:
            raise InputError(
                "The worker processes keep ending, most likely for lack of memory. "
                "Run with fewer workers, or split the study."
            )

    def _on_processes(
        self, function: Callable[[Any], Any], pending: _Pending, workers: int
    ) -> _Finished:
        # Unlike multiprocessing, loky starts workers without running the caller's script again.
        import loky

        self._pool = self._pool or loky.ProcessPoolExecutor(
            workers, env=_ONE_THREAD, initializer=end_with, initargs=(os.getpid(),)
        )
        try:
            yield from self._collect(self._pool, function, pending, workers)
        finally:
            if pending:
                self.close(abandon=True)

    def _on_cluster(
        self, function: Callable[[Any], Any], pending: _Pending, pace: Pace
    ) -> _Finished:
        from geocoord.engine import cluster

        with cluster.connected(str(self.scheduler)) as pool:
            if not (threads := pool.threads()):
                raise InputError(f"The scheduler at '{self.scheduler}' has no workers: start some.")
            pace.hand_over(threads)
            yield from self._collect(pool, function, pending, threads, pool.watch)

    def _collect(
        self,
        pool: Any,
        function: Callable[[Any], Any],
        pending: _Pending,
        workers: int,
        watch: Callable[[], None] = lambda: None,
    ) -> _Finished:
        """Keep a few pieces in hand for each worker, so that memory does not grow with the job."""
        waiting = list(reversed(pending))
        running: dict[Any, int] = {}
        while waiting or running:
            while waiting and len(running) < 3 * workers:
                number = waiting.pop()
                running[pool.submit(function, pending[number])] = number
            done, _ = wait(running, timeout=_POLL_S, return_when=FIRST_COMPLETED)
            self._check()
            if not done:
                watch()
            for future in done:
                yield running.pop(future), future.result()


def end_with(parent: int) -> None:
    """Make this worker end when the process that started it does, however that ends."""

    def wait_and_end() -> None:
        if sys.platform == "win32":
            import _winapi

            with suppress(OSError):  # it has gone already
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(_POLL_S)
        os._exit(1)

    Thread(target=wait_and_end, daemon=True).start()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
