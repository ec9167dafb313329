"""File names that every system accepts, made from users' ids."""

import re
import unicodedata
from collections.abc import Callable
from itertools import count
from pathlib import PurePath

_LONGEST = 48
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]|[. ]$')


def safe(text: str) -> str:
    """Return letters, digits, hyphens and underscores that stand for `text` in a file name."""
    words = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", text)).strip("_-")
    name = words.encode()[:_LONGEST].decode(errors="ignore") or "unnamed"
    return f"{name}_" if _DEVICE.match(name) else name


def portable(name: str) -> bool:
    """Whether a file or folder can have this name on Windows, macOS and Linux."""
    return bool(name) and not (_FORBIDDEN.search(name) or _DEVICE.match(name))


def file_name(path: PurePath) -> str:
    """Return a file's own name if every system accepts it, and otherwise a safe one."""
    return path.name if portable(path.name) else f"{safe(path.stem)}.{safe(path.suffix)}"


class Names:
    """Hands out each path once, also where capitals do not count.

    Parameters
    ----------
    is_free : callable
        Says whether a path may be used at all.
    """

    def __init__(self, is_free: Callable[[str], bool] = lambda name: True) -> None:
        self._is_free = is_free
        self._taken: set[str] = set()

    def claim(self, stem: str, *suffixes: str) -> str:
        """Return `stem` with the first suffix, numbered if it is taken with any of them."""
        for number in count(1):
            names = [(stem if number == 1 else f"{stem}-{number}") + end for end in suffixes]
            if all(name.casefold() not in self._taken and self._is_free(name) for name in names):
                break
        self._taken.update(name.casefold() for name in names)
        return names[0]
