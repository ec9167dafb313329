"""SRTM tiles: a degree of big-endian 16-bit heights, named for its south-west corner."""

import gzip
import io
import math
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from geocoord.quantities import Floats
from geocoord.world.terrain.files import DataFile
from geocoord.world.terrain.grids import Grid, bilinear, groups, span
from geocoord.world.terrain.labels import Label

_CORNER = re.compile(r"([NS])(\d\d)_?([EW])(\d\d\d)", re.IGNORECASE)
# Radio Mobile cuts a degree into parts, and adds T and two digits to the name of each.
_PART = re.compile(r"[_-]?T\d\d(?!\d)", re.IGNORECASE)
# A ninth of an arc-second, which bounds what an archive can make us unpack.
_LARGEST_SIDE = 32_401
# Tiles of high latitudes may keep only every second, third, fourth or sixth column.
_NARROW = [(n + 1, n // k + 1) for n in (1200, 3600, 7200, 10_800) for k in (2, 3, 4, 6)]
_MOST_CELLS = 3601**2
_CHUNK = 1 << 22


def tile_name(south_deg: int, west_deg: int) -> str:
    """Return the name of the tile with this corner, such as N44W072."""
    return f"{'NS'[south_deg < 0]}{abs(south_deg):02}{'EW'[west_deg < 0]}{abs(west_deg):03}"


class Tile(Grid):
    """One tile: on its own, gzipped, or a member of a zip file."""

    def __init__(self, file: DataFile, label: Label, size: int, member: str | None = None) -> None:
        super().__init__(file, label)
        self._path, self._member = file.path, member
        self._packed = file.path.suffix.lower() != ".hgt"
        own_name = PurePosixPath(member).name if member else file.path.name
        if member:
            self.name = own_name
        corner = _CORNER.search(own_name) or _CORNER.search(file.path.name)
        if not corner or int(corner[2]) > 90 or int(corner[4]) > 180:
            raise ValueError(
                f"{self.name}: an SRTM tile's name is its position, so it must be named for its "
                "south-west corner, like N44W072.hgt"
            )
        if _PART.match(corner.string, corner.end()):
            raise ValueError(
                f"{self.name} is named as one part of a degree, as Radio Mobile's finest tiles "
                "are, and nothing in it says which part. Use whole-degree tiles or a GeoTIFF; if "
                f"it does cover the whole degree, rename it {corner[0]}.hgt"
            )
        if (shape := _shape(size)) is None:
            raise ValueError(
                f"{self.name} has {size} bytes, which is no whole tile of 16-bit heights, such as "
                "1201 × 1201 or 3601 × 3601. If it is cut short, get it again; if it has another "
                "layout, convert it to GeoTIFF"
            )
        south = int(corner[2]) * (1 if corner[1] in "Nn" else -1)
        west = int(corner[4]) * (1 if corner[3] in "Ee" else -1)
        self.shape = shape
        self.bounds = (south, west, south + 1, west + 1)
        self.spacing_m = 111_195 / (shape[0] - 1)

    def locate(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        _, west, north, _ = self.bounds
        row, column = (
            (north - lat_deg) * (self.shape[0] - 1),
            (lon_deg - west) * (self.shape[1] - 1),
        )
        return row, column, np.ones(len(lat_deg), bool)

    def heights_m(self, row: Floats, column: Floats) -> Floats:
        heights, (rows, columns) = np.empty(len(row)), self.shape
        bands: Iterable[NDArray[np.intp] | slice] = [slice(None)]
        if rows * columns > _MOST_CELLS:
            bands = groups(np.minimum(row, rows - 2).astype(np.int32) // (_MOST_CELLS // columns))
        with self._open() as file:
            last, reached = b"", 0
            for points in bands:
                (top, bottom), (left, right) = (
                    span(row[points], rows),
                    span(column[points], columns),
                )
                # Two bands may share a row, and going back in an archive means starting again.
                data = last if top < reached else b""
                file.seek(2 * columns * top + len(data))
                data += file.read(2 * columns * (bottom - top) - len(data))
                last, reached = data[-2 * columns :], bottom
                stored = np.frombuffer(data, ">i2").reshape(bottom - top, columns)[:, left:right]
                heights[points] = bilinear(
                    self.in_metres(stored), row[points], column[points], top, left
                )
            # To the end, so that an archive's checksum is verified.
            if self._packed and file.tell() + _count_rest(file) != 2 * rows * columns:
                raise ValueError("it is not the size that it declares")
        return heights

    @contextmanager
    def _open(self) -> Iterator[Any]:
        cells = self.shape[0] * self.shape[1]
        with _reading(self._path):
            if self._packed and cells <= _MOST_CELLS:
                status = self._path.stat()
                version = status.st_size, status.st_mtime_ns
                yield io.BytesIO(_unpacked(self._path, self._member, 2 * cells, version))
            else:
                with _stream(self._path, self._member) as file:
                    yield file


@contextmanager
def _stream(path: Path, member: str | None) -> Iterator[Any]:
    if member:
        with zipfile.ZipFile(path) as archive, archive.open(member) as file:
            yield file
    else:
        with path.open("rb") if path.suffix.lower() == ".hgt" else gzip.open(path) as stream:
            yield stream


@lru_cache(maxsize=4)  # the stations of a register lie on the same few tiles
def _unpacked(path: Path, member: str | None, size: int, _version: object) -> bytes:
    """Return a packed tile, and a byte more if it is longer than it declares."""
    with _stream(path, member) as file:
        return file.read(size + 1)


def tiles(file: DataFile, label: Label) -> list[Grid]:
    """Return the tile in a file, or those in a zip file, without unpacking them."""
    path, suffix = file.path, file.path.suffix.lower()
    if suffix != ".zip":
        with _reading(path):
            size = _gzipped_size(path) if suffix == ".gz" else path.stat().st_size
        return [Tile(file, label, size)]
    with _reading(path), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    return [
        Tile(file, label, member.file_size, member.filename)
        for member in members
        if member.filename.lower().endswith(".hgt")
        and not PurePosixPath(member.filename).name.startswith(".")
    ]


def _shape(size: int) -> tuple[int, int] | None:
    side = math.isqrt(size // 2)
    shapes = [(side, side), *_NARROW] if 2 <= side <= _LARGEST_SIDE else []
    return next((shape for shape in shapes if 2 * shape[0] * shape[1] == size), None)


def _gzipped_size(path: Path) -> int:
    """Return the size in a gzip file's last four bytes; or count, if that fits no tile."""
    with path.open("rb") as file:
        file.seek(-4, os.SEEK_END)
        size = int.from_bytes(file.read(4), "little")
    if _shape(size):
        return size
    with gzip.open(path) as unpacked:
        return _count_rest(unpacked)


def _count_rest(file: IO[bytes] | gzip.GzipFile) -> int:
    count = 0
    while count <= 2 * _LARGEST_SIDE**2 and (chunk := file.read(_CHUNK)):
        count += len(chunk)
    return count


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path.name} cannot be read ({error}); get it again") from error
