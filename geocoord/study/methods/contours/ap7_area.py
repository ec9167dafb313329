"""Settings of the coordination area of Appendix 7."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from geocoord.core.propagation.ap7.tables import BY_NAME
from geocoord.errors import suggest
from geocoord.study.fields import Model, setting
from geocoord.study.methods import Analysis
from geocoord.study.propagation import P452ByDefault


class Values(Model):
    """Values in place of those in a table of Appendix 7, or of its blanks."""

    time_percent: float | None = setting(
        None, "Time", "p: how often the interference may be exceeded.", unit="%", ge=0.001, le=50
    )
    interference_dbw: float | None = setting(
        None,
        "Permissible interference",
        "Pr(p), in the reference bandwidth.",
        unit="dBW",
        ge=-260,
        le=-30,
    )
    bandwidth_khz: float | None = setting(
        None, "Reference bandwidth", "B. The table's powers are scaled to it.", unit="kHz", gt=0
    )
    gain_dbi: float | None = setting(
        None,
        "Other station's gain",
        "Gx of a terrestrial station, or an earth station's Gr towards the horizon.",
        unit="dBi",
        ge=-30,
        le=80,
    )


class ReceivingValues(Values):
    """Values in place of those in Table 8 of Appendix 7, or of its blanks."""

    power_dbw: float | None = setting(
        None,
        "Other station's power",
        "Pt of the terrestrial station, in the reference bandwidth.",
        unit="dBW",
        ge=-120,
        le=80,
    )


class Terminals(Model):
    """What Appendix 7 needs to know of mobile earth stations, beside their population's keys."""

    rx_frequency_mhz: float | None = setting(
        None,
        "Receiving frequency",
        "The centre of the downlink band. When empty, they only send.",
        unit="MHz",
        gt=0,
        le=300_000,
    )
    rx_band_mhz: float | None = setting(
        None, "Downlink band", "Its width. When empty, that of the uplink.", unit="MHz", gt=0
    )
    gain_dbi: float = setting(0.0, "Gain", "Towards the horizon.", unit="dBi", ge=-30, le=50)
    service: Literal["MSS", "RDSS", "BSS"] = setting(
        "MSS", "Space service", "Mobile, radiodetermination or broadcasting satellite."
    )
    airborne: bool = setting(False, "In aircraft", "Table 10 then gives their distances.")
    administration: str | None = setting(
        None,
        "Administration",
        "Whose they are, as an ISO alpha-3 code. When empty, the one country that is served.",
    )
    noise_temperature_k: float | None = setting(
        None,
        "Noise temperature",
        "Of the receiving system. When empty, that of Table 6.",
        unit="K",
        gt=0,
        le=1e6,
        advanced=True,
    )
    edge_points: int = setting(
        48,
        "Points on the edge",
        "The most places round a service area from which distances are worked out.",
        ge=4,
        le=2000,
        advanced=True,
    )


class Ap7Area(Analysis):
    """The coordination area of Radio Regulations Appendix 7, round gateways and service areas."""

    title = "Coordination area (Appendix 7)"
    quick = True
    # [ours] Ground that is missing beyond this is taken at sea level, which only widens the area.
    horizon_range_km = 50.0

    method: Literal["ap7.area"] = "ap7.area"
    stations: tuple[str, ...] = setting(
        (),
        "Earth stations",
        "Gateways and MES populations; all of them when empty.",
        refers_to=("gateway", "mes_population"),
    )
    direction: Literal["both", "sending", "receiving"] = setting(
        "both", "Direction", "A station receives only if it has a receiving frequency."
    )
    auxiliary_db: tuple[Annotated[float, Field(lt=0, ge=-100)], ...] = setting(
        (),
        "Auxiliary contours",
        "Each needs this much less loss in mode (1), such as -10.",
        unit="dB",
        max_length=10,
    )
    propagation: P452ByDefault | None = setting(
        None, "P.452 contour", "Lay over the area a contour for the same loss, on your terrain."
    )
    sending: Values | None = setting(
        None, "Own values for sending", "The terrestrial receiver, in place of Table 7's."
    )
    receiving: ReceivingValues | None = setting(
        None, "Own values for receiving", "The terrestrial transmitter, in place of Table 8's."
    )
    bidirectional: Values | None = setting(
        None,
        "Own values for a two-way band",
        "The receiving earth station, in place of Table 9's.",
        advanced=True,
    )
    mes: Terminals = setting(
        Terminals(), "Mobile earth stations", "Their receiving side, and more.", advanced=True
    )
    presets: tuple[str, ...] = setting(
        (),
        "Columns",
        "Names from the result's table of cases. When empty, every column for a station's band.",
        advanced=True,
    )
    against: Literal["fixed", "mobile"] | None = setting(
        None,
        "Terrestrial service",
        "Only the fixed service earns the correction of §4.4. When empty, the column decides.",
        advanced=True,
    )
    aircraft: Literal["by band", "yes", "no"] = setting(
        "by band",
        "Stations in aircraft",
        "Whether they share the band. By band: where a column names an aeronautical service.",
        advanced=True,
    )
    terrestrial_height_m: float = setting(
        50.0,
        "Terrestrial antenna height",
        "For the P.452 contour. The default is ours.",
        unit="m",
        gt=0,
        le=3000,
        advanced=True,
    )
    azimuths: int = setting(
        72, "Azimuths", "Appendix 7 asks for one at least every 5°.", ge=72, le=720, advanced=True
    )

    @field_validator("presets")
    @classmethod
    def _are_columns(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in BY_NAME:
                raise ValueError(f"Appendix 7 has no column '{name}'. {suggest(name, BY_NAME)}")
        return names

    @field_validator("propagation")
    @classmethod
    def _is_p452(cls, chosen: P452ByDefault | None) -> P452ByDefault | None:
        if chosen and chosen.model != "p452":
            raise ValueError("only p452 reaches Appendix 7's percentages of time: choose it")
        return chosen
