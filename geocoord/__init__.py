"""Radio spectrum coordination on a map.

The names here, and the functions of `geocoord.core` that the manual lists, are the public
interface. They are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geocoord import core
    from geocoord.api import compare, export, load, probe, run, site, sweep
    from geocoord.engine.cache import Cache
    from geocoord.engine.result import Result
    from geocoord.engine.runner import Results
    from geocoord.engine.workers import Cancelled
    from geocoord.errors import InputError
    from geocoord.io.climate import load_climate
    from geocoord.io.downloads import plan_download
    from geocoord.io.p1546 import load_p1546
    from geocoord.io.readers import read_stations, write_stations
    from geocoord.study.files import save
    from geocoord.study.keys import with_value
    from geocoord.study.model import Study

__version__ = "0.2.0"

__all__ = [
    "Cache",
    "Cancelled",
    "InputError",
    "Result",
    "Results",
    "Study",
    "compare",
    "core",
    "export",
    "load",
    "load_climate",
    "load_p1546",
    "plan_download",
    "probe",
    "read_stations",
    "run",
    "save",
    "site",
    "sweep",
    "with_value",
    "write_stations",
]

_HOMES = {
    "Cache": "engine.cache",
    "Cancelled": "engine.workers",
    "InputError": "errors",
    "Result": "engine.result",
    "Results": "engine.runner",
    "Study": "study.model",
    "load_climate": "io.climate",
    "load_p1546": "io.p1546",
    "plan_download": "io.downloads",
    "read_stations": "io.readers",
    "save": "study.files",
    "with_value": "study.keys",
    "write_stations": "io.readers",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'geocoord' has no attribute '{name}'")
    if name == "core":
        return import_module("geocoord.core")
    return getattr(import_module(f"geocoord.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
