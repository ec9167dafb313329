"""A verdict's doubts, each with a link to the field that would settle it."""

from collections.abc import Sequence
from html import escape
from typing import Any

import streamlit as st

from geocoord.engine.result import Doubt
from geocoord.ui import session
from geocoord.ui.state.entries import entries
from geocoord.ui.state.selection import Selection
from geocoord.ui.text import plain

_OPEN = 3
_MOST = 40


def show(doubts: Sequence[Doubt], key: str, selection: Selection | None) -> None:
    """Draw the doubts; without a `selection` to open forms in, they have no links."""
    with st.container(key=f"doubts-{key}", gap="xxsmall"):
        st.html(f'<div class="gc-heading">In doubt <span>{len(doubts)}</span></div>')
        for number, doubt in enumerate(doubts[:_OPEN]):
            _doubt(doubt, f"{key}-{number}", selection)
        if rest := doubts[_OPEN:]:
            box = st.expander(f"{len(rest)} more", key=f"more-doubts-{key}", on_change="rerun")
            if not box.open:
                return
            with box:
                for number, doubt in enumerate(rest[:_MOST], _OPEN):
                    _doubt(doubt, f"{key}-{number}", selection)
                if len(rest) > _MOST:
                    st.caption("The package's report lists them all.")


def _doubt(doubt: Doubt, key: str, selection: Selection | None) -> None:
    st.html(f'<div class="gc-doubt">{escape(doubt)}</div>')
    # A result that an earlier version kept has its doubts as bare text.
    target = getattr(doubt, "key", "")
    if selection and (label := _label(selection, target)):
        session.button(
            plain(label), _follow, selection, target, key=f"doubt-{key}", type="tertiary"
        )


def _label(selection: Selection, key: str) -> str:
    """Return the way to a field in the form's own words, or nothing if no form has it."""
    if not (found := selection.locate(key)):
        return ""
    kind, id, path = found
    item: Any = selection.find(kind, id)
    words = [item.file if kind == "station_table" else id or "the study"]
    model: Any = type(item)
    for name in path:
        if isinstance(name, str) and model and (entry := entries(model).get(name)):
            words.append(entry.notes.label)
            model = entry.leaf if entry.holds_model else None
    return f"Go to {' › '.join(words)}"


def _follow(selection: Selection, key: str) -> None:
    selection.point_at(key)
    if "Study" not in (panels := st.session_state.get("panels", ["Study"])):
        st.session_state["panels"] = ["Study", *panels]
