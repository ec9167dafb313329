"""JSON that any parser reads: UTF-8, with null for NaN and infinity."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson

_OPTIONS = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS


def dumps(value: Any, *, indent: bool = False) -> bytes:
    """Return plain or NumPy values as JSON."""
    try:
        return orjson.dumps(value, _convert, _OPTIONS | (orjson.OPT_INDENT_2 if indent else 0))
    except TypeError:  # orjson stops at integers beyond 64 bits and at lone surrogates
        return json.dumps(_plain(value), indent=2 if indent else None, default=str).encode()


def _convert(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return dict(value) if isinstance(value, Mapping) else list(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
