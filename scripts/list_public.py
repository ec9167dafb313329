"""Print everything that later releases must keep: names, arguments, flags and study keys.

Before a release, add the new lines to tests/promises/public.txt. None is ever taken out.
Then run freeze_release.py, for the keys of results and the files that users keep.
"""

import inspect
from collections.abc import Iterator
from dataclasses import fields
from operator import attrgetter
from typing import Any, Literal, get_args, get_origin

from typer.main import get_command

import geocoord
from geocoord.cli import app
from geocoord.engine.result import Layer, Table, Verdict
from geocoord.io.downloads import Download, Fetched
from geocoord.study.fields import Model, nested_model, types_in
from geocoord.study.methods import methods
from geocoord.world.site import Site

CORE = (
    "m1039.lms_interference",
    "m1474.baseband",
    "sm1751.energy_margin_loss_db",
    "propagation.p452.basic_loss_db",
    "propagation.p1812.basic_loss_db",
    "propagation.p2108.height_gain_loss_db",
    "propagation.p2108.terrestrial_loss_db",
    "propagation.ap7.mode1_distance_km",
    "propagation.p533.predict",
    "propagation.p372.noise",
    "propagation.p368.field_dbuvm",
    "propagation.p368.mixed_path_field_dbuvm",
    "hf_antennas.pattern",
)
METHODS = (
    "Study.from_data",
    "Study.to_data",
    "Study.replace",
    "Study.to_geodataframe",
    "Result.explore",
    "Result.figure",
    "Result.table",
    "Result.layer",
)
# What users read from the objects that they are handed.
MEMBERS = {
    Site: ("administration", "border_km", "claimants", "facts", "people_within", "surface"),
    Download: ("fetch", "size_mb"),
    Fetched: ("folder", "notes", "study"),
    Layer: ("to_geodataframe",),
    Table: ("to_frame",),
    Verdict: ("doubts", "state"),
}


def _python() -> Iterator[str]:
    names = *geocoord.__all__, *METHODS, *(f"core.{each}" for each in CORE)
    named = {name: attrgetter(name)(geocoord) for name in names}
    for kind, members in MEMBERS.items():
        held = {each.name: each for each in fields(kind)} | vars(kind)
        named |= {f"{kind.__name__}.{member}": held[member] for member in members}
    for name, found in named.items():
        yield f"python {name}"
        if inspect.isroutine(found):
            for position, argument in enumerate(inspect.signature(found).parameters.values()):
                place = f" at {position}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
                optional = "" if argument.default is argument.empty else " optional"
                yield f"python {name}({argument.name}){place}{optional}"


def _commands() -> Iterator[str]:
    group: Any = get_command(app)
    for name, command in group.commands.items():
        for parameter in command.params:
            yield from (f"command {name} {flag}" for flag in parameter.opts)


def _keys(model: type[Model], prefix: str) -> Iterator[str]:
    """Yield each key with its default, since a saved study relies on the keys it leaves out."""
    for name, field in model.model_fields.items():
        nested = nested_model(model, name)
        default = field.get_default(call_default_factory=True)
        plain = not (field.is_required() or isinstance(default, Model))
        yield f"{prefix}{name} = {default!r}" if plain else f"{prefix}{name}"
        for kind in types_in(field.annotation):
            if get_origin(kind) is Literal:
                yield from (f"{prefix}{name} may be {choice!r}" for choice in get_args(kind))
        if nested:
            yield from _keys(nested, f"{prefix}{name}.")


def public() -> list[str]:
    """Return a line for each promise."""
    keys = [*_keys(geocoord.Study, "key ")]
    for name, model in methods().items():
        keys += _keys(model, f"key {name}: ")
    return sorted({*_python(), *_commands(), *keys} - {"key format = 1"})


if __name__ == "__main__":
    print("\n".join(public()))
