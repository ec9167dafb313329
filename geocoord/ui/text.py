"""Keep users' text as text where Streamlit would read it as Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji and icons after it has removed the escapes, so these marks are
# also parted from what follows by an invisible word joiner.
_LIVE = re.compile(r"(:(?=\S)|@|ww(?=w\.))", re.IGNORECASE)


def plain(text: object) -> str:
    """Return Markdown that shows `text` as it is, with no link, image, formula or HTML."""
    inert = _LIVE.sub("\\1\u2060", str(text))
    return _PUNCTUATION.sub(r"\\\g<0>", inert).replace("\n", "  \n")
