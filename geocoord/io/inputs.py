"""Read a study file and the files that it names."""

from dataclasses import replace
from functools import lru_cache, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geocoord.engine import digits
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Contents, Features, LeftOut, Scene, stamp
from geocoord.errors import InputError, Problem
from geocoord.io.readers.files.text import read_text
from geocoord.io.readers.gis.layer import ChoiceNeeded
from geocoord.study import files
from geocoord.study.fields import pointers
from geocoord.study.model import STATION_KINDS, Study
from geocoord.study.tables import StationTable
from geocoord.study.validation import place_of

if TYPE_CHECKING:
    from geocoord.io.readers.stations.rows import StationsRead


def read_study(path: Path, *, confined: bool = False) -> Study:
    """Return the study in a TOML file; `confined` keeps it to files in its own folder."""
    if path.is_dir() and (path / "study.toml").is_file():
        path = path / "study.toml"
    if not path.is_file():
        raise InputError(f"{path}: no such study file. Check the name, or see 'geocoord example'.")
    return files.parse(read_text(path), folder=path.parent, file_name=path.name, confined=confined)


def read_contents(study: Study) -> Contents:
    """Read a study's station tables, and check that every id and file that it names is there."""
    source = study.origin.file_name
    if problems := _missing_files(study):
        raise InputError.listing(problems, source)
    items = study.items()
    table_of: dict[str, int] = {}
    warnings = _guesses(study)
    left_out: list[LeftOut] = []
    unread: dict[str, tuple[Doubt, ...]] = {}
    for index, table in enumerate(study.station_table):
        excluded = set(table.exclude)
        read = _table(study, table).excusing(excluded)
        stations = {station.id: station for station in read.stations if station.id not in excluded}
        for kind in STATION_KINDS:
            if clash := sorted(stations.keys() & items[kind].keys()):
                fault = (
                    f"'{table.file}' has the id '{clash[0]}', and so has another {kind}. "
                    "Rename one, give the table an 'id_prefix', or list the id under 'exclude'."
                )
                place = ("station_table", index)
                problems.append(Problem(place, fault, place_of(place, None)))
        items[table.kind] |= stations
        table_of |= dict.fromkeys(stations, index)
        warnings += read.warnings
        # Faults come first, so that a long list of filtered rows cannot bury them.
        unused = (*read.skipped, *read.filtered)
        left_out += [LeftOut(table.file, str(row), reason) for row, reason in unused]
        if read.skipped:
            row, reason = read.skipped[0]
            count = len(read.skipped)
            first = f"{read.row_word} {row}"
            warnings.append(f"{table.file}: {count} left out, the first being {first}: {reason}")
            text = (
                f"{digits.count(count, 'row')} of {table.file} could not be read, and so went "
                f"unexamined; the first is {first}. Mend each, or list it under the table's "
                f'exclude, by its id or as "{first}".'
            )
            doubt = Doubt(text, f"station_table.{index}.exclude")
            unread[table.kind] = (*unread.get(table.kind, ()), doubt)
    if problems := problems + study.dangling(items):
        raise InputError.listing(problems, source)
    contents = Contents(study, items, table_of, warnings, left_out, read_text, _features, unread)
    if any(zone.file for zone in study.zone):
        from geocoord.engine import regions

        return replace(contents, warnings=[*warnings, *regions.zone_warnings(Scene(contents))])
    return contents


def _missing_files(study: Study) -> list[Problem]:
    problems = []
    for path, name in study.files():
        try:
            if study.path_of(name).exists():
                continue
            fault = f"'{name}' is missing. Put it beside the study, or correct the name."
        except (OSError, ValueError) as error:
            fault = str(error)
        problems.append((path, fault))
    data = study.to_data() if problems else {}
    return [Problem(path, fault, place_of(path, data)) for path, fault in problems]


def _guesses(study: Study) -> list[str]:
    """Return what had to be assumed in reading the study's own file and its GIS files."""
    warnings: list[str] = []
    own_file = study.origin.folder / study.origin.file_name
    if not study.origin.text.isascii() and own_file.is_file():
        read_text(own_file, warnings=warnings)
    for place, notes, name in pointers(study):
        if ".geojson" in notes.file and (place[0], len(place)) != ("station_table", 3):
            path = study.path_of(name)
            if ".tif" in notes.file and _holds_rasters(path):
                continue
            owner = reduce(_member, place[:-1], study)
            layer, crs = (getattr(owner, key, None) for key in ("layer", "crs"))
            try:
                warnings += _read_features(path, layer, crs, _stamp(path))[1]
            except ChoiceNeeded as error:
                fault = str(error)
                if not hasattr(owner, error.option):
                    fault += " That option is not offered here: use a zone, or change the file."
                problem = Problem(place, fault, place_of(place, study.to_data()))
                raise InputError.listing([problem], study.origin.file_name) from None
    # These files have no encoding key in a study, so the cure is to save them differently.
    return [text.replace("set the encoding option", "save it as UTF-8") for text in warnings]


def _holds_rasters(path: Path) -> bool:
    from geocoord.world.population.rasters import holds_rasters

    return holds_rasters(path)


def _member(owner: Any, key: str | int) -> Any:
    return owner[key] if isinstance(key, int) else getattr(owner, key)


def _stamp(path: Path) -> tuple[Any, ...]:
    from geocoord.io.readers.opening import companion_files

    return tuple(map(stamp, (path, *companion_files(path))))


def _table(study: Study, table: StationTable) -> "StationsRead":
    from geocoord.io.readers.stations.reading import area_shape

    path = study.path_of(table.file)
    # What a table leaves out does not change how it is read, so editing a row is quick.
    options = table.model_copy(update={"exclude": ()}).model_dump_json(exclude_defaults=True)
    return _read_table(path, options, area_shape(table.area, study), _stamp(path))


@lru_cache(maxsize=16)
def _read_table(path: Path, options: str, area: Any, _version: object) -> "StationsRead":
    from geocoord.io.readers.stations.reading import read_table

    return read_table(path, StationTable.model_validate_json(options), area)


def _features(path: Path, layer: str | None, crs: str | None) -> Features:
    return _read_features(path, layer, crs, _stamp(path))[0]


@lru_cache(maxsize=256)
def _read_features(
    path: Path, layer: str | None, crs: str | None, _version: object
) -> tuple[Features, list[str]]:
    from geocoord.io.readers.features import read_features

    warnings: list[str] = []
    return read_features(path, layer=layer, crs=crs, warnings=warnings), warnings
