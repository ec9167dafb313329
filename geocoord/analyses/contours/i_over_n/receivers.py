"""Base stations and the receiving ends of links, each as a site with two criteria."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from geocoord.analyses.common.ground import beams, link_grounds
from geocoord.analyses.common.ground.paths import Paths, Site, paths_for
from geocoord.analyses.common.ground.probes import Criterion
from geocoord.core import coupling
from geocoord.engine import digits
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.fs_link import FsLink
from geocoord.study.land_mobile import BaseStation
from geocoord.study.methods.contours.i_over_n import Contour

_BOLTZMANN_J_K = 1.380649e-23
# M.1039 pairs 25, 12.5 and 6.25 kHz channels with receivers 16, 8 and 4 kHz wide.
_RECEIVER_SHARE_OF_CHANNEL = 0.64
_VHF_TOP_MHZ = 300
#: [ours] The noise of a good base-station receiver where the band itself adds little.
QUIET_K = 500.0
# These keys of a link have no bearing on what its receiver hears from a MES.
_NOT_HEARD = ("tx_power_dbw", "tx_antenna.gain_dbi", "bit_rate_mbps")


@dataclass(frozen=True)
class Receiver:
    """A victim's antenna, with its long-term and short-term criteria.

    Attributes
    ----------
    hypothetical
        It shares no band with the MES, and its criteria are those of a MES on its channel.
    by_skirts
        What enters it comes through the default skirts of a neighbouring channel.
    carriers
        How many the population puts in its channel at once.
    """

    site: Site
    criteria: tuple[Criterion, ...]
    administration: str | None
    hypothetical: bool
    by_skirts: bool
    carriers: int
    noise_is_assumed: bool
    queries: tuple[Doubt, ...]

    def louder(self, times: float) -> "Receiver":
        """Return it with its I/N so many times as great."""
        term = "At the bad end, dB", float(10 * np.log10(times))
        criteria = tuple(replace(each, terms=(*each.terms, term)) for each in self.criteria)
        return replace(self, criteria=criteria)


def gather(
    settings: Contour, scene: Scene
) -> tuple[MesPopulation, list[BaseStation | FsLink], Paths]:
    """Return the MES, the victims and the model of the paths between them."""
    bases, links = (scene.select(kind, settings.victims) for kind in ("base_station", "fs_link"))
    if not bases and not links:
        raise InputError("it needs at least one base_station or fs_link: add one to the study")
    antennas = [*(base.antenna for base in bases), *(link.rx_antenna for link in links)]
    paths = paths_for(scene, settings.propagation, antennas)
    return scene.item("mes_population", settings.interferer), [*bases, *links], paths


def site_of(s: BaseStation | FsLink) -> Site:
    """Return where a station receives."""
    if isinstance(s, BaseStation):
        return Site(s.id, s.lat_deg, s.lon_deg, s.height_m, s.listens_mhz, ground_m=s.ground_m)
    ground_m = s.rx_ground_m if "rx_ground_m" in s.model_fields_set else None
    return Site(s.id, s.rx_lat_deg, s.rx_lon_deg, s.rx_height_m, s.frequency_mhz, ground_m=ground_m)


def receiver_of(
    settings: Contour,
    scene: Scene,
    population: MesPopulation,
    paths: Paths,
    station: BaseStation | FsLink,
) -> Receiver:
    """Work out a station's pointing, noise and criteria."""
    if isinstance(station, BaseStation):
        antenna, feeder_db = station.antenna, station.feeder_loss_db
        bandwidth_hz = 1e3 * station.channel_khz * _RECEIVER_SHARE_OF_CHANNEL
        temperature_k = settings.base_noise_temperature_k
    else:
        link = link_grounds.on_terrain(station, paths.medium.terrain, paths.medium.water)
        aimed = beams.receiving(scene, link)
        pointing = {"azimuth_deg": aimed.azimuth_deg, "tilt_deg": -aimed.elevation_deg}
        antenna, feeder_db = aimed.antenna.model_copy(update=pointing), station.rx_feeder_loss_db
        bandwidth_hz = 1e6 * station.bandwidth_mhz
        temperature_k = 290 * 10 ** (station.noise_figure_db / 10)
    heard = _heard(population, bandwidth_hz, **vars(station.reception))
    terms = (
        ("E.i.r.p. of one MES, dBW", population.eirp_dbw),
        ("Number of MES, dB", float(10 * np.log10(settings.transmitters))),
        ("Share inside the receiver's band, dB", float(10 * np.log10(heard.share))),
        ("Feeder loss, dB", -feeder_db),
        (
            "Less the noise, dBW",
            float(-10 * np.log10(_BOLTZMANN_J_K * temperature_k * bandwidth_hz)),
        ),
    )
    long_term = settings.long_term_percent, settings.long_term_in_db
    short_term = settings.short_term_time_percent, settings.short_term_in_db
    return Receiver(
        replace(site_of(station), antenna=antenna),
        (
            Criterion("long_term", "Long-term", *long_term, terms),
            Criterion("short_term", "Short-term", *short_term, terms),
        ),
        station.administration,
        hypothetical=heard.hypothetical,
        by_skirts=heard.by_skirts,
        carriers=heard.carriers,
        noise_is_assumed=isinstance(station, BaseStation)
        and station.listens_mhz > _VHF_TOP_MHZ
        and "base_noise_temperature_k" not in settings.model_fields_set,
        queries=tuple(
            Doubt(f"{station.id}: {text}", f"fs_link.{station.id}.{key}")
            for key, text in (station.queries() if isinstance(station, FsLink) else ())
            if key not in _NOT_HEARD
        ),
    )


class _Heard(NamedTuple):
    """The share of a MES carrier that enters a receiver, and three fields of `Receiver`."""

    share: float
    hypothetical: bool
    by_skirts: bool
    carriers: int


@lru_cache(maxsize=4096)  # a register has far fewer channels than stations
def _heard(population: MesPopulation, bandwidth_hz: float, **band: Any) -> _Heard:
    channel = coupling.Band(**band)
    passband = replace(channel, width_mhz=bandwidth_hz / 1e6)
    carrier = population.nearest_carrier(channel)
    coupled = coupling.couple(carrier, channel)
    tuned = coupling.couple(replace(carrier, centre_mhz=channel.centre_mhz), passband).share
    on_channel = coupling.couple(population.carriers(channel), passband).same_channel
    carriers = min(int(on_channel.sum()), round(population.active * float(on_channel.mean())))
    return _Heard(
        float(tuned if coupled.apart else min(tuned, coupled.share)),
        bool(coupled.apart),
        bool(coupled.assumed),
        carriers or int(coupled.same_channel),
    )


def notes(settings: Contour, population: MesPopulation, receiver: Receiver) -> Iterator[str]:
    """Yield what a reader should know of a receiver's contour."""
    if receiver.hypothetical:
        yield (
            f"Its channel shares nothing with the band of '{population.id}'. The contour is "
            "hypothetical, as for a MES on that channel, and names no country to consult."
        )
    if receiver.by_skirts:
        yield (
            f"Its channel is next to the band of '{population.id}', so the contour rests on our "
            "default skirts. State emission_mask and selectivity for the equipment's own."
        )
    if receiver.carriers > 2 and "transmitters" not in settings.model_fields_set:
        yield (
            f"'{population.id}' puts up to {digits.count(receiver.carriers, 'carrier')} in its "
            "channel at once, and the contour is for one. Set transmitters to those that send "
            "from one place."
        )
    if receiver.noise_is_assumed:
        yield (
            f"The noise of {settings.base_noise_temperature_k:g} K is M.1039's at 149 MHz. Higher "
            "bands are quieter, which widens the contour: set base_noise_temperature_k."
        )


def threshold(receiver: Receiver, offset_db: float = 0.0) -> str:
    """Say what a contour stands for, or an auxiliary one."""
    parts = (f"{c.limit - offset_db:g} dB for {c.time_percent:g} %" for c in receiver.criteria)
    return f"I/N above {' or '.join(parts)}"
