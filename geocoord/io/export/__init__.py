"""The package that another administration can check, and its parts one at a time."""

from geocoord.io.export.package import (
    FORMATS,
    Package,
    check_formats,
    contours_geojson,
    package_zip,
    report_html,
    write_package,
)

__all__ = [
    "FORMATS",
    "Package",
    "check_formats",
    "contours_geojson",
    "package_zip",
    "report_html",
    "write_package",
]
