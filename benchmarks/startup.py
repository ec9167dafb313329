"""How soon the command line answers."""

import subprocess
import sys

from benchmarks.harness import Row, best_time


def _seconds(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return best_time(lambda: subprocess.run(command, check=True, capture_output=True), repeats=5)


def measure() -> list[Row]:
    """Time the help against a bare interpreter."""
    help_s, bare_s = _seconds("-m", "geocoord", "--help"), _seconds("-c", "pass")
    measured = f"{help_s:.2f} s; a bare interpreter takes {bare_s:.2f} s"
    return [Row("`geocoord --help`", measured, "under 0.5 s", help_s < 0.5)]
