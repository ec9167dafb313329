"""The tiles in the user's data folder. A file gets its proper name only when it is checked."""

import hashlib
import re
import shutil
import time
import uuid
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from geocoord.drafts import scratch_folder
from geocoord.errors import InputError
from geocoord.home import data_folder
from geocoord.world.downloads.origins import Absent, Origin, version_file
from geocoord.world.downloads.sources import Source, Tile

# Work that has not grown for this long was left by a process that was killed.
_ABANDONED_S = 120
_LARGEST_UNPACKED = 200_000_000
_MOST_CELLS = 20_000_000
# A tile's edge may be off its nominal place by this share of its side.
_EDGE_SHARE = 0.05


class Store:
    """One source's tiles. Its folder will serve another machine as a mirror."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.folder = data_folder() / "downloads" / source.key

    def path(self, tile: Tile) -> Path:
        """Return where a tile is kept."""
        return self.folder / tile.file_name

    def has(self, tile: Tile) -> bool:
        """Whether a tile was fetched; `checksum` says whether it is still sound."""
        return self.path(tile).is_file() and self._record(tile).is_file()

    def checksum(self, tile: Tile) -> str | None:
        """Return a tile's SHA-256, if it is here as it was fetched."""
        if not self.has(tile):
            return None
        digest = sha256(self.path(tile))
        return digest if self._record(tile).read_bytes() == digest.encode() else None

    def fetch(self, tile: Tile, origin: Origin, heartbeat: Callable[[], None]) -> str:
        """Fetch and check a tile, and return its SHA-256. Raises `Absent` if there is none."""
        *first, last = self.source.places(tile)
        for place in first:
            with suppress(Absent):
                return self._fetch(tile, place, origin, heartbeat)
        return self._fetch(tile, last, origin, heartbeat)

    def listed(self, origin: Origin, heartbeat: Callable[[], None]) -> set[str] | None:
        """Return the names of the tiles that exist, or None if the origin has no list of them."""
        if not self.source.listing:
            return None
        with self._part(self.source.listing) as part:
            try:
                origin.copy(self.source.listing, part, heartbeat)
            except Absent:
                return None
            if names := self._names_in(part):
                part.replace(self.folder / self.source.listing)
                return names
            part.unlink()
        raise InputError(
            f"{origin.name}/{self.source.listing} is not a list of {self.source.title} tiles. "
            "A proxy may have answered in its place; check the address, or give a mirror."
        )

    def last_listed(self) -> set[str]:
        """Return the names in the list that was last fetched, if any was."""
        path = self.folder / self.source.listing
        return self._names_in(path) if path.is_file() else set()

    def _names_in(self, path: Path) -> set[str]:
        words = re.findall(r"\w+", path.read_text("latin-1"), re.ASCII)
        return {word for word in words if re.match(self.source.file_names, word)}

    def _fetch(self, tile: Tile, place: str, origin: Origin, heartbeat: Callable[[], None]) -> str:
        with self._part(place.rpartition("/")[2]) as part:
            # Twice, since what an earlier try left may itself be the fault.
            for _ in range(1 + part.exists()):
                origin.copy(place, part, heartbeat)
                try:
                    if place.endswith(".zip"):
                        _unpack(part)
                    _check(part, tile)
                except ValueError as error:
                    fault = error
                    part.unlink()
                    continue
                digest = sha256(part)
                self._record(tile).write_bytes(digest.encode())
                part.replace(self.path(tile))
                return digest
        raise InputError(
            f"{origin.name}/{place} is not a sound tile: {fault}. It was not kept. Try again; if "
            "that fails too, check the mirror or any proxy."
        )

    def _record(self, tile: Tile) -> Path:
        return self.folder / f"{tile.file_name}.sha256"

    @contextmanager
    def _part(self, name: str) -> Iterator[Path]:
        """Give a file that no other process writes to, holding what an earlier try left.

        It must outlive a failure, which a file in a `scratch_folder` does not.
        """
        self.folder.mkdir(parents=True, exist_ok=True)
        left = self.folder / f".{name}.left.part"
        own = self.folder / f".{name}.{uuid.uuid4().hex[:8]}.part"
        for each in self.folder.glob(f".{name}.*.part"):
            with suppress(OSError):  # another process took it first
                if each == left or time.time() - each.stat().st_mtime > _ABANDONED_S:
                    each.touch()
                    _move(each, own)
        try:
            yield own
        finally:
            with suppress(OSError):
                _move(own, left)
            version_file(own).unlink(missing_ok=True)


def sha256(path: Path) -> str:
    """Return a file's checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_rasterio() -> None:
    """Refuse before anything is fetched that could not be read."""
    try:
        import rasterio  # noqa: F401
    except ImportError:
        raise InputError(
            "GeoTIFF tiles need rasterio. Install geocoord with its 'terrain' extra."
        ) from None


def _move(part: Path, target: Path) -> None:
    part.replace(target)
    version_file(part).replace(version_file(target))


def _unpack(part: Path) -> None:
    """Replace a zip file by the one GeoTIFF in it."""
    try:
        with scratch_folder(part.parent) as scratch:
            unpacked = scratch / "unpacked"
            with zipfile.ZipFile(part) as archive:
                found = [m for m in archive.infolist() if m.filename.lower().endswith(".tif")]
                if len(found) != 1 or found[0].file_size > _LARGEST_UNPACKED:
                    raise ValueError("it does not hold one GeoTIFF of a tile's size")
                with archive.open(found[0]) as member, unpacked.open("wb") as file:
                    shutil.copyfileobj(member, file)
            unpacked.replace(part)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ValueError("it is not a zip file, or it is damaged") from None


def _check(path: Path, tile: Tile) -> None:
    """Refuse a file unless it is a GeoTIFF of the right place whose every block can be read."""
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(path, driver="GTiff")
        with file:
            if file.count != 1 or file.width * file.height > _MOST_CELLS:
                raise ValueError("it is not one band of a tile's size")
            south, west, north, east = tile.bounds
            found, slack = file.bounds, _EDGE_SHARE * (north - south)
            out = south - found.bottom, west - found.left, found.top - north, found.right - east
            if not (file.crs and file.crs.is_geographic) or max(out) > slack:
                raise ValueError(f"it does not lie in {tile.short_name}")
            file.read(1)
            if file.compression == rasterio.enums.Compression.deflate:
                _check_blocks(file, path.read_bytes())
    except (rasterio.errors.RasterioError, zlib.error):
        raise ValueError("it is not a GeoTIFF, or it is damaged") from None


def _check_blocks(file: Any, data: bytes) -> None:
    """Verify the checksum of each deflated block, which GDAL may stop short of."""
    for (row, column), _ in file.block_windows(1):
        start, size = (
            int(file.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", bidx=1) or 0)
            for item in ("OFFSET", "SIZE")
        )
        stream = zlib.decompressobj()
        stream.decompress(data[start : start + size], _LARGEST_UNPACKED)
        if size and not stream.eof:
            raise zlib.error
