"""One module or package per propagation model, imported on first use."""

from types import ModuleType

from geocoord.core import submodule


def __getattr__(name: str) -> ModuleType:
    return submodule(__name__, name)
