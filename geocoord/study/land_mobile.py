"""Land mobile base stations and their mobiles. Defaults are our M.1039 Annex 1 worked example."""

from functools import lru_cache
from typing import Any

from geocoord.core import coupling
from geocoord.study import masks
from geocoord.study.antenna import Antenna
from geocoord.study.fields import Model, Station, latitude, longitude, setting


def height(default: float) -> Any:
    """Declare an antenna height."""
    return setting(default, "Antenna height", "Above the ground.", unit="m", gt=0, le=3000)


def ground_height() -> Any:
    """Declare the height of the ground at a station."""
    text = "Above sea level. When empty, it is taken from the terrain."
    return setting(None, "Ground height", text, unit="m", ge=-500, le=9000, advanced=True)


def _power(default: float) -> Any:
    return setting(default, "Power", "At the transmitter's output.", unit="dBW", ge=-60, le=70)


def _feeder_loss(default: float) -> Any:
    text = "Between the radio and its antenna."
    return setting(default, "Feeder loss", text, unit="dB", ge=0, le=60, advanced=True)


def _sensitivity(default: float) -> Any:
    text = "The weakest wanted signal that the receiver can use."
    return setting(default, "Sensitivity", text, unit="dBm", ge=-180, le=0)


def _squelch(default: float) -> Any:
    text = "The level that opens a waiting receiver."
    return setting(default, "Squelch level", text, unit="dBm", ge=-180, le=0, advanced=True)


class Mobile(Model):
    """The land mobile stations that a base station serves."""

    height_m: float = height(1.5)
    power_dbw: float = _power(10.0)
    gain_dbi: float = setting(0.0, "Gain", "The same all round.", unit="dBi", ge=-50, le=30)
    feeder_loss_db: float = _feeder_loss(0.0)
    sensitivity_dbm: float = _sensitivity(-110.0)
    squelch_dbm: float = _squelch(-113.0)


class BaseStation(Station):
    """A land mobile base station."""

    lat_deg: float = latitude()
    lon_deg: float = longitude()
    frequency_mhz: float = setting(
        150.0,
        "Frequency",
        "The centre of the channel that it sends on.",
        unit="MHz",
        gt=0,
        le=300_000,
    )
    rx_frequency_mhz: float | None = setting(
        None,
        "Receive frequency",
        "Where it listens, and its mobiles send. When empty, it is the frequency.",
        unit="MHz",
        gt=0,
        le=300_000,
    )
    height_m: float = height(37.5)
    ground_m: float | None = ground_height()
    power_dbw: float = _power(14.0)
    channel_khz: float = setting(
        25.0, "Channel width", "The spacing of its channel plan.", unit="kHz", gt=0
    )
    feeder_loss_db: float = _feeder_loss(2.0)
    sensitivity_dbm: float = _sensitivity(-113.0)
    squelch_dbm: float = _squelch(-116.0)
    tone_squelch: bool = setting(
        False, "Tone squelch", "A burst does not open a receiver that has it.", advanced=True
    )
    emission_mask: masks.Mask = masks.emission_mask()
    selectivity: masks.Mask = masks.selectivity()
    antenna: Antenna = setting(Antenna(), "Antenna", "Its pattern, gain and pointing.")
    mobile: Mobile = setting(Mobile(), "Mobiles", "The stations that it serves.", advanced=True)

    @property
    def listens_mhz(self) -> float:
        """The centre of the channel that it receives."""
        return self.rx_frequency_mhz or self.frequency_mhz

    @property
    def emission(self) -> coupling.Band:
        """What it sends."""
        return _band(self.frequency_mhz, self.channel_khz, self.emission_mask)

    @property
    def reception(self) -> coupling.Band:
        """What it receives."""
        return _band(self.listens_mhz, self.channel_khz, self.selectivity)

    @property
    def mobile_emission(self) -> coupling.Band:
        """What its mobiles send, with the same mask as itself."""
        return _band(self.listens_mhz, self.channel_khz, self.emission_mask)

    @property
    def mobile_reception(self) -> coupling.Band:
        """What its mobiles receive, with the same selectivity as itself."""
        return _band(self.frequency_mhz, self.channel_khz, self.selectivity)


@lru_cache(maxsize=4096)
def _band(centre_mhz: float, channel_khz: float, mask: masks.Mask) -> coupling.Band:
    return coupling.Band(centre_mhz, channel_khz / 1000, mask, coupling.LAND_MOBILE)
