"""Remake the tables of docs/study-file.md from the data model."""

import inspect
import json
import re
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from geocoord.study.fields import Item, Model, Station, about, nested_model, types_in
from geocoord.study.methods import Analysis, methods
from geocoord.study.model import Study

PAGE = Path(__file__).resolve().parents[1] / "docs" / "study-file.md"
MARK = "<!-- Below, scripts/make_reference.py writes the page from the data model. -->\n"
_LIMITS = {"gt": "above", "ge": "from", "lt": "below", "le": "up to"}


def _value(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Model):
        return f"{{ {', '.join(f'{k} = {_value(v)}' for k, v in value.to_data().items())} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, Model) or value in (None, (), {}, ""):
        return ""
    return f"`{_value(value)}`"


def _meaning(model: type[Model], name: str) -> str:
    field = model.model_fields[name]
    notes = about(field)
    parts = [f"{notes.label}. {notes.help}"]
    if choices := [
        f"`{_value(choice)}`"
        for kind in types_in(field.annotation)
        if get_origin(kind) is Literal
        for choice in get_args(kind)
    ]:
        parts.append(f"One of {', '.join(choices)}.")
    if limits := [
        f"{word} {getattr(rule, key):g}"
        for key, word in _LIMITS.items()
        for rule in field.metadata
        if hasattr(rule, key)
    ]:
        parts.append(f"Range: {', '.join(limits)}.")
    if notes.refers_to:
        parts.append(f"By the id of: {', '.join(notes.methods or notes.refers_to)}.")
    if nested := nested_model(model, name):
        parts.append(f"See [{nested.__name__}](#{nested.__name__.lower()}).")
    if get_origin(field.annotation) is tuple:
        parts.append("A list.")
    return " ".join(parts).replace("|", "\\|")


def _section(title: str, model: type[Model], leave_out: set[str]) -> str:
    rows = [
        f"| `{name}` | {about(field).unit} | {_default(field)} | {_meaning(model, name)} |"
        for name, field in model.model_fields.items()
        if name not in leave_out
    ]
    summary = " ".join((inspect.getdoc(model) or "").split("\n\n")[0].split())
    head = ["| Key | Unit | Default | Meaning |", "|---|---|---|---|"]
    return "\n".join([f"### {title}", "", summary, "", *head, *rows, ""])


def reference() -> str:
    """Return the tables: the study, each method, and then every model that those hold."""
    common = set(Station.model_fields)
    found: list[type[Model]] = [Study, *methods().values()]
    for model in found:
        nested = (nested_model(model, name) for name in model.model_fields)
        found += [each for each in dict.fromkeys(nested) if each and each not in found]
    parts = [
        _section(m.__name__, m, common if issubclass(m, Item) and m is not Analysis else set())
        for m in found
        if m not in methods().values()
    ]
    analyses = [_section(name, m, common | {"method"}) for name, m in methods().items()]
    text = "\n".join(["", "## Keys", "", *parts, "## Methods", "", *analyses])
    return re.sub(r"\|  (?=\|)", "| ", text)


def page() -> str:
    """Return the whole page as it should stand."""
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + reference()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
