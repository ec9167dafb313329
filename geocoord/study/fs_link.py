"""Fixed-service links."""

from typing import Self

from pydantic import model_validator

from geocoord.study.antenna import LinkAntenna
from geocoord.study.fields import Station, latitude, longitude, setting


class FsLink(Station):
    """One direction of one line-of-sight hop."""

    tx_lat_deg: float = latitude("Transmitter latitude")
    tx_lon_deg: float = longitude("Transmitter longitude")
    rx_lat_deg: float = latitude("Receiver latitude")
    rx_lon_deg: float = longitude("Receiver longitude")
    frequency_mhz: float = setting(
        2185.0, "Frequency", "The centre of its channel.", unit="MHz", gt=0, le=300_000
    )
    bandwidth_mhz: float = setting(
        3.5, "Bandwidth", "The receiver's noise bandwidth.", unit="MHz", gt=0
    )
    tx_power_dbw: float = setting(
        0.0, "Power", "At the transmitter's output.", unit="dBW", ge=-80, le=70
    )
    tx_height_m: float = setting(
        30.0, "Transmitter height", "Above the ground.", unit="m", gt=0, le=3000
    )
    rx_height_m: float = setting(
        30.0, "Receiver height", "Above the ground.", unit="m", gt=0, le=3000
    )
    tx_ground_m: float = setting(
        0.0, "Transmitter ground", "Above sea level.", unit="m", ge=-500, le=9000, advanced=True
    )
    rx_ground_m: float = setting(
        0.0, "Receiver ground", "Above sea level.", unit="m", ge=-500, le=9000, advanced=True
    )
    tx_feeder_loss_db: float = setting(
        2.0, "Transmit feeder loss", "From radio to antenna.", unit="dB", ge=0, advanced=True
    )
    rx_feeder_loss_db: float = setting(
        2.0, "Receive feeder loss", "From antenna to radio.", unit="dB", ge=0, advanced=True
    )
    noise_figure_db: float = setting(
        4.0, "Noise figure", "Of the receiver.", unit="dB", ge=0, le=40, advanced=True
    )
    tx_antenna: LinkAntenna = setting(
        LinkAntenna(), "Transmit antenna", "Its pattern and gain.", advanced=True
    )
    rx_antenna: LinkAntenna = setting(LinkAntenna(), "Receive antenna", "Its pattern and gain.")

    @model_validator(mode="after")
    def _ends_differ(self) -> Self:
        if (self.tx_lat_deg, self.tx_lon_deg) == (self.rx_lat_deg, self.rx_lon_deg):
            raise ValueError("both ends are at the same place: move one")
        return self
