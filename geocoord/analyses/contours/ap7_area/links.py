"""A gateway or a MES population, sending or receiving, as Appendix 7 sees it."""

import math
from dataclasses import dataclass
from typing import Literal

from geocoord.core.propagation.ap7 import mode2, presets
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.gateway import Dish, Gateway
from geocoord.study.methods.contours.ap7_area import Ap7Area
from geocoord.world import climate

Direction = Literal["sending", "receiving"]

#: [ours] The uplink of a MES population that states none: the band of M.1039.
MES_FREQUENCY_MHZ = 149.0
#: [ours] The gain towards the horizon of a receiving gateway with no antenna: by eq. (5), that
#: of a dish that tracks down to 5°.
BARE_GAIN_DBI = 10.0
# The floor of eq. (97). It gives the most power that could lie behind a stated e.i.r.p.
_LEAST_GAIN_DBI = -10.0
EVERY_RAIN_ZONE = tuple(group[0] for group in mode2.RAIN_GROUPS)


@dataclass(frozen=True)
class Link:
    """One earth station in one direction. A bad end is a copy with a value changed.

    Attributes
    ----------
    width_mhz
        Of the band that it may use.
    gain_dbi
        Towards the horizon, where there is no `dish`.
    dish_mhz
        The frequency at which the dish's gain is stated.
    rain_zones
        The worst of them counts.
    against
        The terrestrial service, where it is known.
    blanks
        The part and key of each value that the tables lack for any link of the analysis.
    to_aircraft
        Stations in aircraft share its band, whatever the columns say.
    level_horizon_deg
        The horizon's elevation where nothing else gives it.
    open_gaps
        Nothing shields it in the wide gaps of a typed horizon.
    raised_m, widened_km
        Added to the antenna's height, and to every distance.
    """

    station: Gateway | MesPopulation
    direction: Direction
    frequency_mhz: float
    width_mhz: float
    service: str | None
    eirp_dbw: float
    carrier_khz: float
    gain_dbi: float
    noise_k: float
    against: str | None
    dish: Dish | None = None
    dish_mhz: float = 0.0
    airborne: bool = False
    rain_zones: tuple[str, ...] = EVERY_RAIN_ZONE
    blanks: frozenset[tuple[str, str]] = frozenset()
    to_aircraft: bool = False
    level_horizon_deg: float = 0.0
    open_gaps: bool = False
    raised_m: float = 0.0
    widened_km: float = 0.0

    @property
    def sends(self) -> bool:
        """Whether the earth station is the interferer."""
        return self.direction == "sending"

    @property
    def geostationary(self) -> bool | None:
        """Whether its antenna is fixed on one satellite; None when that is not known."""
        return None if self.dish is None else self.dish.satellite_lon_deg is not None

    @property
    def edges_mhz(self) -> tuple[float, float]:
        """The lowest and the highest frequency that it may use."""
        return self.frequency_mhz - self.width_mhz / 2, self.frequency_mhz + self.width_mhz / 2

    @property
    def states_power(self) -> bool:
        """Whether the power into its antenna is given, and not worked back from the e.i.r.p."""
        dish = self.dish
        return dish is not None and (dish.power_dbw, dish.power_density_dbw_hz) != (None, None)

    def key(self, name: str) -> str:
        """Return the place in the study of one of its station's keys."""
        kind = "gateway" if isinstance(self.station, Gateway) else "mes_population"
        return f"{kind}.{self.station.id}.{name}"

    def is_in(self, bands_mhz: presets.Bands) -> bool:
        """Whether it may use any of some bands."""
        return presets.overlaps(bands_mhz, *self.edges_mhz)

    def power_dbw(self, bandwidth_khz: float, highest_gain_dbi: float) -> float:
        """Return Pt in a bandwidth, given the antenna's highest gain towards the horizon."""
        dish = self.dish
        if dish and dish.power_density_dbw_hz is not None:
            return dish.power_density_dbw_hz + 10 * math.log10(1000 * bandwidth_khz)
        share_db = 10 * math.log10(min(bandwidth_khz / self.carrier_khz, 1))
        if dish and dish.power_dbw is not None:
            return dish.power_dbw + share_db
        return self.eirp_dbw - highest_gain_dbi + share_db


def links_of(settings: Ap7Area, station: Gateway | MesPopulation) -> list[Link]:
    """Return the directions in which a station works, of those that the analysis asks for."""
    if isinstance(station, Gateway):
        uplink_mhz, downlink_mhz = station.frequency_mhz, station.rx_frequency_mhz
    else:
        uplink_mhz = station.frequency_mhz or MES_FREQUENCY_MHZ
        downlink_mhz = settings.mes.rx_frequency_mhz
    frequencies: dict[Direction, float] = {}
    if downlink_mhz is None or _states_an_uplink(station):
        frequencies["sending"] = uplink_mhz
    if downlink_mhz is not None:
        frequencies["receiving"] = downlink_mhz
    first_mhz = next(iter(frequencies.values()))
    return [
        _of_gateway(settings, station, direction, mhz, first_mhz)
        if isinstance(station, Gateway)
        else _of_population(settings, station, direction, mhz)
        for direction, mhz in frequencies.items()
        if settings.direction in ("both", direction)
    ]


def _states_an_uplink(station: Gateway | MesPopulation) -> bool:
    dish = getattr(station, "dish", None)
    stated = station.model_fields_set | (dish.model_fields_set if dish else set())
    return bool(stated & {"frequency_mhz", "eirp_dbw", "power_dbw", "power_density_dbw_hz"})


def _of_gateway(
    settings: Ap7Area, gateway: Gateway, direction: Direction, mhz: float, dish_mhz: float
) -> Link:
    sends, dish = direction == "sending", gateway.dish
    width_khz = gateway.bandwidth_khz if sends else gateway.rx_bandwidth_khz
    rain_zones = (gateway.rain_zone,) if gateway.rain_zone else EVERY_RAIN_ZONE
    if not gateway.rain_zone and dish and dish.satellite_lon_deg is not None and mode2.applies(mhz):
        rain = climate.at("rain_mm_h", gateway.lat_deg, gateway.lon_deg)
        rain_zones = (mode2.rain_group(rain.value)[0],)
    return Link(
        gateway,
        direction,
        frequency_mhz=mhz,
        width_mhz=(width_khz or gateway.bandwidth_khz) / 1000,
        service=gateway.service,
        eirp_dbw=gateway.eirp_dbw,
        carrier_khz=gateway.bandwidth_khz,
        gain_dbi=_LEAST_GAIN_DBI if sends else BARE_GAIN_DBI,
        noise_k=gateway.noise_temperature_k or presets.usual_noise_k(mhz),
        against=settings.against,
        dish=dish,
        dish_mhz=dish_mhz,
        rain_zones=rain_zones,
    )


def _of_population(
    settings: Ap7Area, population: MesPopulation, direction: Direction, mhz: float
) -> Link:
    mes = settings.mes
    return Link(
        population,
        direction,
        frequency_mhz=mhz,
        width_mhz=(None if direction == "sending" else mes.rx_band_mhz) or population.band_mhz,
        service=mes.service,
        eirp_dbw=population.eirp_dbw,
        carrier_khz=population.bandwidth_khz,
        gain_dbi=mes.gain_dbi,
        noise_k=mes.noise_temperature_k or presets.usual_noise_k(mhz),
        against=settings.against,
        airborne=mes.airborne,
    )
