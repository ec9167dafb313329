"""HF terminals."""

from geocoord.study.fields import Station, latitude, longitude, setting


class HfTerminal(Station):
    """An HF transmitter, receiver or both."""

    lat_deg: float = latitude()
    lon_deg: float = longitude()
    frequency_mhz: float = setting(
        10.0, "Frequency", "The centre of its emission.", unit="MHz", gt=0, le=100
    )
    power_w: float = setting(1000.0, "Power", "At the transmitter's output.", unit="W", gt=0)
    bandwidth_khz: float = setting(3.0, "Bandwidth", "Of its emission.", unit="kHz", gt=0)
    azimuth_deg: float | None = setting(
        None, "Azimuth", "Of the main beam, clockwise from true north.", unit="°", ge=0, le=360
    )
