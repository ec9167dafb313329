"""What every benchmark shares: its rows, and ways to time and weigh a job.

To compare with the release, write the case as a function of a benchmark module that imports
`geocoord` inside itself and uses only what both versions have: `geocoord.load`, `geocoord.run`
and a study file. Then::

    ours = in_new_process(__name__, "case", study)
    theirs = in_new_process(__name__, "case", study, release=True)
    row = against_release("What was timed", ours[1], theirs[1], wanted=4)

The release compiles its kernels afresh in each run of the benchmarks, so call a case that uses
any once before timing it.
"""

import atexit
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
RELEASE = "c23eb65"


@dataclass(frozen=True)
class Row:
    """One line of the table. `met` is None where there is no target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def best_time(
    job: Callable[[], Any], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> float:
    """Return the shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        started = clock()
        job()
        times.append(clock() - started)
    return min(times)


def in_turn(time_of: Callable[..., Any], rounds: int = 3) -> tuple[Any, Any]:
    """Return the medians of ``time_of(release=False)`` and of ``time_of(release=True)``.

    They are taken in turn, since the machine's speed drifts. Each gives a time, or several.
    """
    times = [[time_of(release=each) for each in (False, True)] for _ in range(rounds)]
    now, then = np.median(times, axis=0).tolist()
    return now, then


def against_release(what: str, seconds: float, release_seconds: float, wanted: float) -> Row:
    """Return the row for a job that is `wanted` so many times as fast as the release."""
    ratio = release_seconds / seconds
    measured = f"{seconds:.3g} s against {RELEASE}'s {release_seconds:.3g} s: {ratio:.1f} times"
    return Row(what, f"{measured} as fast", f"at least {wanted:g} times", ratio >= wanted)


@cache
def release_folder() -> Path:
    """Unpack the release from git into a folder that lasts until this process ends."""
    command = ["git", "archive", "--format=zip", "-0", RELEASE, "geocoord", "data"]
    packed = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if packed.returncode:
        raise RuntimeError(f"Commit {RELEASE} is not in this clone: fetch its whole history.")
    folder = Path(tempfile.mkdtemp(prefix="geocoord-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with zipfile.ZipFile(io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder)
    return folder


def in_new_process(
    module: str, function: str, *arguments: Any, release: bool = False
) -> tuple[Any, float, float]:
    """Call a function in a new interpreter; its arguments and value pass as JSON.

    With `release`, the benchmark is still today's, and `import geocoord` gives the release, in
    workers too. Its examples are in ``release_folder() / "data"``.

    Returns its value, the seconds from start to exit, and the peak memory in MB of the
    interpreter and its workers together.
    """
    import psutil

    code = (
        f"import json, sys, {module} as m; "
        f"print(); print(json.dumps(m.{function}(*json.loads(sys.argv[1]))))"
    )
    folder = release_folder() if release else ROOT
    path = os.pathsep.join(map(str, [folder, ROOT]))
    started = time.perf_counter()
    command = [sys.executable, "-c", code, json.dumps(arguments)]
    child = psutil.Popen(
        command,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path},
        stdout=subprocess.PIPE,
        text=True,
    )
    peak = 0
    while True:
        try:
            output = child.communicate(timeout=0.1)[0]
            break
        except subprocess.TimeoutExpired:
            try:
                family = [child, *child.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            except psutil.NoSuchProcess:
                continue
    if child.wait():
        raise RuntimeError(f"{module}.{function} failed")
    return json.loads(output.splitlines()[-1]), time.perf_counter() - started, peak / 1e6
