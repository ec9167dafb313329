"""How the inner loops that allocate nothing are compiled.

numba renews a cached function only when its own file changes. After editing a function that
another file calls, delete that file's `__pycache__` folder.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]

# Counting references to arrays (`_nrt`) would only slow each call.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}

# Called from Python. Its cached code includes that of everything it calls.
entry = njit(cache=True, nogil=True, **_OPTIONS)

# Called only from compiled code, which saves building a Python wrapper for each.
_INTERNAL: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
kernel = njit(**_INTERNAL)
in_line = njit(**_INTERNAL, forceinline=True)  # type: ignore[call-overload]

# The same, for loops that must become vector instructions, and their bodies. No NaN or inf may
# enter them.
_VECTOR: dict[str, Any] = _INTERNAL | {"fastmath": {"contract", "nnan", "ninf", "nsz", "arcp"}}
vector = njit(**_VECTOR)
inlined = njit(**_VECTOR, forceinline=True)  # type: ignore[call-overload]
