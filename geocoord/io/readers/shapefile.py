"""Read a Shapefile through GDAL, giving GDAL nothing else to open.

Its three parts are copied under fixed names into an empty folder, once the main file's signature
has shown that no other driver would claim it. The projection is read by `crs`, not by GDAL.
"""

import codecs
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shapely

from geocoord.io.readers import limits
from geocoord.io.readers.layer import Layer
from geocoord.io.readers.text import decode, guess_code_page
from geocoord.study.errors import InputError

MAGIC = b"\x00\x00\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_INDEX_HEADER_BYTES, _INDEX_RECORD_BYTES = 100, 8


def read_shapefile(
    parts: Mapping[str, bytes], source: str, encoding: str | None, warnings: list[str]
) -> Layer:
    """Read a Shapefile from its parts, keyed by lower-case suffix."""
    from pyogrio import errors, raw

    if missing := [suffix for suffix in PARTS[:3] if suffix not in parts]:
        raise InputError(
            f"{source} comes without its {' and '.join(missing)}. "
            "Zip the .shp, .shx, .dbf and .prj files together."
        )
    if not (parts[".shp"].startswith(MAGIC) and parts[".shx"].startswith(MAGIC)):
        raise InputError(f"{source} is not a Shapefile, whatever its name says.")
    limits.check_rows((len(parts[".shx"]) - _INDEX_HEADER_BYTES) // _INDEX_RECORD_BYTES, source)
    encoding = encoding or _encoding(parts, source, warnings)

    with tempfile.TemporaryDirectory() as folder:
        for suffix in PARTS[:3]:
            Path(folder, "layer" + suffix).write_bytes(parts[suffix])
        try:
            meta, _, wkb, columns = raw.read(
                Path(folder, "layer.shp"), encoding=encoding, force_2d=True, datetime_as_string=True
            )
            geometries = list(shapely.from_wkb(wkb, on_invalid="fix"))
        except (
            errors.DataSourceError,
            errors.DataLayerError,
            shapely.errors.ShapelyError,
            LookupError,
            TypeError,
            ValueError,
        ) as error:
            detail = str(error).replace(folder, "")
            raise InputError(f"{source} is a damaged Shapefile ({detail}).") from None

    properties: list[dict[str, Any]] = [{} for _ in geometries]
    for name, column in zip(meta["fields"], columns, strict=True):
        for values, value in zip(properties, column.tolist(), strict=True):
            values[str(name)] = None if value != value else value
    projection = decode(parts.get(".prj", b""), source).strip()
    return Layer(geometries, properties, projection or None)


def _encoding(parts: Mapping[str, bytes], source: str, warnings: list[str]) -> str | None:
    declared = parts.get(".cpg", b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    for name in (declared, f"cp{declared}", f"iso8859-{declared.removeprefix('8859')}"):
        try:
            codecs.lookup(name)
        except (LookupError, ValueError):
            continue
        return f"cp{name}" if name.isdigit() else name
    table = parts[".dbf"]
    # Byte 29 names a code page, which GDAL knows; 0 and 87 only mean "this computer's".
    if table[29:30] not in (b"\x00", b"\x57"):
        return None
    records = table[int.from_bytes(table[8:10], "little") :]
    try:
        records.decode("utf-8")
    except UnicodeError:
        return guess_code_page(records, source, warnings)
    return "utf-8"
