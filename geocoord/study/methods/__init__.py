"""The settings of each method. Every `Analysis` subclass in this package is found by itself."""

import importlib
import pkgutil
from functools import cache
from typing import Any, ClassVar

from geocoord.errors import InputError, Problem, suggest
from geocoord.study.fields import REQUIRED, Item, setting
from geocoord.study.validation import build


class Analysis(Item):
    """The settings of one analysis.

    A subclass narrows ``method`` to its own name with a `Literal` and a default. Its docstring
    is its help. The package at the same path under `geocoord.analyses` runs it.

    Attributes
    ----------
    title : str
        The method's name in menus.
    quick : bool
        Whether the app reruns it after each edit without being asked.
    horizon_range_km : float
        How far round each station terrain is downloaded for a horizon, whatever its propagation.
        It is no key of the study, and does not limit the search of terrain that is there.
    """

    title: ClassVar[str] = ""
    quick: ClassVar[bool] = False
    horizon_range_km: ClassVar[float] = 0.0

    method: str = setting(REQUIRED, "Method", "Which calculation to run.")

    def to_data(self) -> dict[str, Any]:
        """Return the keys that were given, and always the method."""
        return {"id": self.id, "method": self.method, **super().to_data()}


@cache
def methods() -> dict[str, type[Analysis]]:
    """Return the settings model of each method, by name."""
    found = {}
    for entry in pkgutil.walk_packages(__path__, f"{__name__}."):
        module = importlib.import_module(entry.name)
        for model in vars(module).values():
            if isinstance(model, type) and issubclass(model, Analysis):
                name = model.model_fields["method"].default
                if isinstance(name, str):
                    found[name] = model
    return dict(sorted(found.items()))


def by_method(data: Any) -> Any:
    """Validate the data of an analysis against the model of the method that it names."""
    if not isinstance(data, dict):
        return data
    name = data.get("method")
    if not isinstance(name, str) or name not in methods():
        fault = "is required" if name is None else f"unknown method '{name}'"
        raise InputError.listing(
            [Problem(("method",), f"{fault}. {suggest(str(name), methods())}")]
        )
    return build(methods()[name], data)
