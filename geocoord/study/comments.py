"""Carry the comments and layout of a study file over to its edited data."""

import tomllib
from typing import Any


def keep_comments(text: str, data: dict[str, Any]) -> str | None:
    """Return `text` changed to hold `data`, or None when it has no comment to keep.

    Where the layout cannot take the change, the result is None too: the data comes first.
    """
    if "#" not in text:
        return None
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    try:
        document = tomlkit.parse(text.replace("\r\n", "\n"))
        _merge(document, data)
        changed = tomlkit.dumps(document)
        return changed if tomllib.loads(changed) == data else None
    except (TOMLKitError, ValueError, TypeError):
        return None


def _merge(table: Any, data: dict[str, Any]) -> None:
    for key in [key for key in table if key not in data]:
        del table[key]
    for key, value in data.items():
        old = table.get(key)
        if isinstance(old, dict) and isinstance(value, dict):
            _merge(old, value)
        elif _are_tables(old) and _are_tables(value):
            _merge_items(old, value)
        elif key not in table or old != value:
            table[key] = value


def _merge_items(tables: Any, items: list[dict[str, Any]]) -> None:
    """Pair the tables with the items by id, so that each comment stays with its own item."""
    ids = [item.get("id") for item in items]
    renamed = len(tables) == len(ids) and (
        sum(table.get("id") != id for table, id in zip(tables, ids, strict=True)) <= 1
    )
    if not renamed:
        for index in reversed(range(len(tables))):
            if tables[index].get("id") not in ids:
                del tables[index]
    for index, item in enumerate(items):
        if index < len(tables) and (renamed or tables[index].get("id") == item.get("id")):
            _merge(tables[index], item)
        else:
            tables.insert(index, item)
    while len(tables) > len(items):
        del tables[len(tables) - 1]


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
