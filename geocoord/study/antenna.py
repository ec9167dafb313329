"""Antennas of base stations and fixed links."""

from typing import Literal

from geocoord.study.fields import Model, setting

Pattern = Literal["omni", "f699", "f1245", "f1336", "msi"]
_PATTERN_HELP = "How the gain falls away from the main beam."
_GAIN_HELP = "Gain in the main beam."


class Antenna(Model):
    """An antenna's pattern and pointing."""

    pattern: Pattern = setting("omni", "Pattern", _PATTERN_HELP)
    gain_dbi: float = setting(6.0, "Gain", _GAIN_HELP, unit="dBi", ge=-50, le=80)
    azimuth_deg: float | None = setting(
        None,
        "Azimuth",
        "Clockwise from true north. When empty, a link's antenna points at the other end.",
        unit="°",
        ge=0,
        le=360,
    )
    tilt_deg: float | None = setting(
        None, "Down-tilt", "Positive below the horizontal.", unit="°", ge=-90, le=90
    )
    file: str | None = setting(
        None, "Pattern file", "An MSI/Planet file.", file=(".msi", ".pln", ".txt")
    )


class LinkAntenna(Antenna):
    """An antenna with the defaults of a fixed link's dish."""

    pattern: Pattern = setting("f699", "Pattern", _PATTERN_HELP)
    gain_dbi: float = setting(33.0, "Gain", _GAIN_HELP, unit="dBi", ge=-50, le=80)
