"""Compile the kernels behind the app, so that a first run need not wait for them.

Another process does it, at the lowest priority, since the compiler would hold up this one's pages.
A run that comes sooner compiles what it needs itself. Neither waits for the other, and Numba puts
each file of its cache in place whole.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

# Between them, these examples use the kernels; those that are wanted soonest come first.
EXAMPLES = (
    "coast", "ridges", "m1474-fixed-links", "hf-sharing", "sm1751-margin-loss", "channel-avoidance",
)  # fmt: skip
_AFTER_THE_FIRST_PAGE_S = 4.0


@cache
def begin(delay_s: float = _AFTER_THE_FIRST_PAGE_S) -> None:
    """Start compiling after a pause, once. It ends with this process, if not before."""

    def start() -> None:
        with suppress(OSError):
            if not _done_mark().exists():
                _spawn().wait()

    timer = threading.Timer(delay_s, start)
    timer.daemon = True
    timer.start()


def compile_all() -> None:
    """Run the examples, unless that has been done for this code or nothing could be kept."""
    import geocoord
    from geocoord.io.examples import examples

    mark, known = _done_mark(), examples()
    mark.parent.mkdir(parents=True, exist_ok=True)
    if mark.exists() or not os.access(mark.parent, os.W_OK):
        return
    for name in EXAMPLES:
        geocoord.run(geocoord.load(known[name].study), workers=1)
    for stale in mark.parent.glob("*.compiled"):
        stale.unlink(missing_ok=True)
    mark.touch()


def _spawn() -> subprocess.Popen:
    # With -P, no module is taken from the folder that the user happens to be in.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(os.getpid())],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    )


def _done_mark() -> Path:
    """Return a file that lies with the machine code, so that it goes if that does."""
    from importlib.metadata import version

    from geocoord.engine.cluster import build

    folder = os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[1] / "__pycache__"
    name = f"{build()[:16]}-{sys.implementation.cache_tag}-numba-{version('numba')}.compiled"
    return Path(folder) / name


if __name__ == "__main__":
    from geocoord.engine.workers import end_with

    if hasattr(os, "nice"):
        os.nice(19)
    end_with(int(sys.argv[1]))
    compile_all()
