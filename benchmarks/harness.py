"""What every benchmark shares: its rows, and ways to time and weigh a job."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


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


def in_new_process(module: str, function: str, *arguments: Any) -> tuple[Any, float, float]:
    """Call a function in a new interpreter; its arguments and value pass as JSON.

    Returns its value, the seconds from start to exit, and the peak memory in MB of the
    interpreter and its workers together.
    """
    import psutil

    code = (
        f"import json, sys, {module} as m; "
        f"print(); print(json.dumps(m.{function}(*json.loads(sys.argv[1]))))"
    )
    started = time.perf_counter()
    command = [sys.executable, "-c", code, json.dumps(arguments)]
    child = psutil.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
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
