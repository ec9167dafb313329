"""Heights in a raster of any size and reference system: GeoTIFF, DTED, BIL or ASCII grid."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError
from pyproj.network import set_network_enabled

from geocoord.geo import geodesy
from geocoord.quantities import Floats
from geocoord.world.terrain import plausibility
from geocoord.world.terrain.files import TIFF_SUFFIXES, DataFile
from geocoord.world.terrain.grids import Grid, bilinear, groups, span
from geocoord.world.terrain.labels import Label, metres_in

_WINDOW = 1024
# A file is opened with one of these drivers alone: others can point at other files or hosts.
_FORMATS = {
    "GTiff": "a GeoTIFF",
    "DTED": "a DTED file",
    "EHdr": "a BIL grid",
    "ENVI": "a BIL grid",
    "AAIGrid": "an ASCII grid",
    "USGSDEM": "a USGS DEM",
}
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


class NotHeights(ValueError):
    """The file is sound, but it is a picture or the like."""


class Raster(Grid):
    """A single band of heights, in metres unless the file or its label gives another unit."""

    def __init__(self, file: DataFile, label: Label) -> None:
        super().__init__(file, label)
        # Not resolved, since a link's header and reference system lie beside the link.
        self._path, self._driver = file.path.absolute(), _driver(file)
        with self._open() as data:
            self._refuse_pointers(file, data)
            if data.count > 2 or min(data.shape) < 2:
                raise NotHeights(
                    f"{self.name} has {data.count} band(s) of {data.width} × {data.height} "
                    "values. Give a grid of heights, not a picture of a map"
                )
            crs, kind = self._crs(data), np.dtype(data.dtypes[0])
            self.shape, self._to_map = data.shape, data.transform
            unit = label.unit or data.units[0] or _vertical_unit(crs, file.companion(".prj"))
            metres = metres_in(unit) or 1.0
            self.scale_m = metres * data.scales[0]
            self.offset_m += metres * data.offsets[0]
            picture = kind.itemsize == 1 and (data.scales[0], data.offsets[0]) == (1, 0)
        needed = kind.itemsize * self.shape[0] * self.shape[1]
        if self._driver in ("EHdr", "ENVI") and self._path.stat().st_size < needed:
            raise ValueError(f"{self.name} is shorter than its header says; get it again")
        # A header that does not say whether 16 bits have a sign is taken by GDAL to have none.
        self._signed = self._driver == "EHdr" and kind == np.uint16 and self.scale_m > 0.3
        self.unlike_ground = plausibility.unlike_ground(file.path.stem, unit, eight_bit=picture)
        self.queries = plausibility.of_header(self, crs, unit)
        self._in_degrees = crs.is_geographic
        rows, columns = self.shape
        x, y = self._place(np.array([0, 0, rows, rows]), np.array([0, columns, 0, columns]))
        self._west_x = float(x.min())
        set_network_enabled(False)
        try:
            self._project = Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)
            west, south, east, north = self._project.transform_bounds(
                x.min(), y.min(), x.max(), y.max(), densify_pts=50, direction="INVERSE"
            )
            middle = self._place(np.array([0, 1]) + (rows - 1) / 2, np.full(2, columns / 2))
            lon, lat = self._project.transform(*middle, direction="INVERSE")
            self.spacing_m = 1000 * float(geodesy.inverse(lat[0], lon[0], lat[1], lon[1])[0])
        except (ProjError, ValueError) as error:
            raise ValueError(
                f"{self.name}: its reference system cannot be related to WGS84 ({error}). "
                f"Reproject it in a GIS; or if it is wrong, {self.cure('crs = EPSG:<code>')}"
            ) from error
        if not (np.isfinite([west, east]).all() and -91 <= south < north <= 91):
            raise ValueError(
                f"{self.name} does not lie on the Earth in its reference system, {crs.name}. "
                f"To correct that, {self.cure('crs = EPSG:<code>')}"
            )
        self.bounds = (south, west, north, east if east > west else east + 360)

    def _place(self, row: NDArray, column: NDArray) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self._to_map[:6]
        return a * column + b * row + c, d * column + e * row + f

    def locate(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        # Lists, because pyproj mistakes an array of one element for a scalar.
        points = (lon_deg, lat_deg) if len(lat_deg) > 1 else (list(lon_deg), list(lat_deg))
        x, y = np.asarray(self._project.transform(*points))
        with np.errstate(invalid="ignore"):  # a projection gives infinity outside its domain
            if self._in_degrees:
                x = self._west_x + (x - self._west_x) % 360
            a, b, c, d, e, f = (~self._to_map)[:6]
            column, row = a * x + b * y + c, d * x + e * y + f
        rows, columns = self.shape
        inside = (row >= 0) & (row <= rows) & (column >= 0) & (column <= columns)
        # Each value belongs to the middle of its cell.
        return np.clip(row - 0.5, 0, rows - 1), np.clip(column - 0.5, 0, columns - 1), inside

    def heights_m(self, row: Floats, column: Floats) -> Floats:
        heights = np.empty(len(row))
        block = (row // _WINDOW * self.shape[1] + column // _WINDOW).astype(np.int64)
        with self._open() as file:
            if self._driver == "AAIGrid":
                # From the top: asked for a row beyond the end of a cut file, GDAL never returns.
                file.read(1, window=((0, span(row, self.shape[0])[1]), (0, 1)))
            for points in groups(block):
                rows = span(row[points], self.shape[0])
                columns = span(column[points], self.shape[1])
                raw = file.read(1, window=(rows, columns), masked=True)
                window = self.in_metres(raw.data.view(np.int16) if self._signed else raw.data)
                window[np.ma.getmaskarray(raw)] = np.nan
                heights[points] = bilinear(window, row[points], column[points], rows[0], columns[0])
        return heights

    def _crs(self, data: Any) -> CRS:
        if data.transform.is_identity or data.transform.is_degenerate:
            raise ValueError(
                f"{self.name} does not say where it is. Export it from a GIS as a GeoTIFF "
                "with its reference system"
            )
        if not (self.label.crs or data.crs):
            raise ValueError(
                f"{self.name} does not say where it is, for it has no reference system. Put its "
                f".prj file beside it, or {self.cure('crs = EPSG:<code>')}; latitude and "
                "longitude are EPSG:4326"
            )
        try:
            return CRS.from_user_input(self.label.crs or data.crs.to_wkt(version="WKT2_2019"))
        except CRSError:
            raise ValueError(
                f"{self.name}: the reference system '{self.label.crs or data.crs}' is not known. "
                f"To give another, {self.cure('crs = EPSG:<code>')}"
            ) from None

    def _refuse_pointers(self, file: DataFile, data: Any) -> None:
        """Refuse a mask or an overview through which GDAL could be sent to another file or host."""
        for path in file.overlays:
            if not _head(path).startswith(_TIFF_MARKS):
                raise ValueError(f"{path.name} is not a TIFF, and may name other files: remove it")
        if data.tags(ns="OVERVIEWS"):
            raise ValueError(
                f"{self.name} names another file as its overview, which is not followed. Remove "
                "its .aux.xml file, or export it again from a GIS"
            )

    @contextmanager
    def _open(self) -> Iterator[Any]:
        kind = _FORMATS[self._driver]
        try:
            import rasterio
        except ImportError:
            raise ValueError(
                f"{self.name}: {kind} needs rasterio. Install geocoord with its 'terrain' extra, "
                "or use SRTM .hgt tiles"
            ) from None
        try:
            with rasterio.Env(DTED_VERIFY_CHECKSUM="YES", AAIGRID_DATATYPE="Float64"):
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                    file = rasterio.open(self._path, driver=self._driver)
                with file:
                    yield file
        except rasterio.errors.RasterioError as error:
            cause = str(error.__cause__ or error).replace(str(self._path), self._path.name)
            raise ValueError(
                f"{self.name} is not {kind}, or it is damaged ({cause}); get it again"
            ) from error


def _driver(file: DataFile) -> str:
    suffix, header = file.path.suffix.lower(), file.companion(".hdr")
    if suffix in TIFF_SUFFIXES:
        return "GTiff"
    if suffix.startswith(".dt"):
        return "DTED"
    if suffix == ".asc":
        if b"ncols" not in _head(file.path).lower().replace(b"\0", b""):
            raise NotHeights(
                f"{file.name} is not an ASCII grid, which starts with ncols and nrows. If it is "
                "a list of points, make a GeoTIFF of it in a GIS"
            )
        return "AAIGrid"
    if header:
        return "ENVI" if _head(header).startswith(b"ENVI") else "EHdr"
    if suffix == ".dem":
        return "USGSDEM"
    raise ValueError(f"{file.name} needs its header, {file.path.stem}.hdr: put that beside it")


def _vertical_unit(crs: CRS, prj: Path | None) -> str:
    """Return the unit of the heights in a reference system, or in ArcInfo's form of one."""
    if len(crs.axis_info) == 3:
        return crs.axis_info[2].unit_name
    found = re.search(rb"(?im)^zunits\s+(feet|meters)", _head(prj)) if prj else None
    return found[1].decode() if found else ""


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(1024)
    except OSError as error:
        raise ValueError(f"{path.name} cannot be read ({error.strerror}); get it again") from error
