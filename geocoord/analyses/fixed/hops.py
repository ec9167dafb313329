"""The wanted link: its budget, pointing, noise and fading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from geocoord.analyses.common.ground import beams
from geocoord.analyses.common.ground.beams import Beam
from geocoord.analyses.fixed import clearance, multipath
from geocoord.analyses.fixed.multipath import Multipath
from geocoord.analyses.fixed.sites import Ground
from geocoord.core import m1474
from geocoord.core.fixed_link.distribution import Fading
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.geo import geodesy
from geocoord.quantities import LIGHT_M_PER_US
from geocoord.study.fs_link import FsLink
from geocoord.study.methods.fixed.links import FixedLinkAnalysis
from geocoord.world import climate

_KT_DBW_PER_HZ = 10 * math.log10(1.380649e-23 * 290)
_threshold_db = lru_cache(maxsize=256)(m1474.threshold_db)


@dataclass(frozen=True)
class Hop:
    """A link worked out. Its receiver can be moved or turned, and the wanted signal stays as it is.

    Powers are at the receiver's input, after the feeder.

    Attributes
    ----------
    link
        With its ground heights filled in.
    lat_deg, lon_deg, ground_m, ground_stated
        Of the receiver.
    diffraction_db
        By the terrain, beyond what `other_loss_db` covers.
    sources
        Where the values of the place came from.
    warnings
        Those that are a `Doubt` bar a pass.
    """

    link: FsLink
    lat_deg: float
    lon_deg: float
    ground_m: float
    ground_stated: bool
    beam: Beam
    distance_km: float
    tx_gain_dbi: float
    rx_gain_dbi: float
    diffraction_db: float
    multipath: Multipath
    sources: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def id(self) -> str:
        """The link's id."""
        return self.link.id

    @property
    def fading(self) -> Fading | None:
        """None for a hop that does not fade."""
        return self.multipath.fading

    @property
    def altitude_m(self) -> float:
        """Of the receive antenna, above sea level."""
        return self.ground_m + self.link.rx_height_m

    @property
    def wavelength_m(self) -> float:
        """At the centre of the channel."""
        return LIGHT_M_PER_US / self.link.frequency_mhz

    @property
    def eirp_dbw(self) -> float:
        """Towards the receiver, at full power."""
        return self.link.tx_power_dbw - self.link.tx_feeder_loss_db + self.tx_gain_dbi

    @property
    def free_space_db(self) -> float:
        """The loss between isotropic antennas."""
        return 20 * math.log10(4000 * math.pi * self.distance_km / self.wavelength_m)

    @property
    def carrier_dbw(self) -> float:
        """C, unfaded, and so with the power turned down if it is controlled."""
        link = self.link
        path_db = self.free_space_db + link.other_loss_db + self.diffraction_db
        received_dbw = self.eirp_dbw - link.power_control_db - path_db
        return received_dbw + self.rx_gain_dbi - link.rx_feeder_loss_db

    @property
    def noise_dbw(self) -> float:
        """Thermal noise: kTB at 290 K, times the noise factor."""
        bandwidth_db = 10 * math.log10(self.link.bandwidth_mhz * 1e6)
        return _KT_DBW_PER_HZ + bandwidth_db + self.link.noise_figure_db

    @property
    def cn_db(self) -> float:
        """C/N, unfaded and against thermal noise alone."""
        return self.carrier_dbw - self.noise_dbw

    @property
    def in_per_watt(self) -> float:
        """I/N for each watt that the antenna takes in."""
        return 10 ** (-(self.link.rx_feeder_loss_db + self.noise_dbw) / 10)

    @property
    def modulation(self) -> m1474.Modulation:
        """The measured curve if there is one, or else the name."""
        return self.link.ber_curve or self.link.modulation

    @property
    def modem(self) -> dict[str, float]:
        """The bandwidth and bit rate, as `core.m1474` takes them."""
        link = self.link
        bits_per_symbol = math.log2(m1474.parse_modulation(link.modulation)[0])
        return {
            "noise_bandwidth_hz": link.bandwidth_mhz * 1e6,
            "bit_rate_bps": (link.bit_rate_mbps or link.bandwidth_mhz * bits_per_symbol) * 1e6,
        }

    def threshold_db(self, ber: float) -> float:
        """Return the C/(N+I) that the modem needs for a bit error ratio."""
        try:
            return _threshold_db(ber, self.modulation, **self.modem)
        except ValueError as error:
            raise InputError(f"fs_link '{self.id}': {error}; extend its ber_curve") from None

    def turned(self, azimuth_deg: float) -> "Hop":
        """Return the hop with its receive antenna on another azimuth."""
        return replace(self, beam=replace(self.beam, azimuth_deg=float(azimuth_deg)))

    def moved(self, lat_deg: float, lon_deg: float, ground: Ground) -> "Hop":
        """Return the hop with its receiver at another place, on the terrain if there is any."""
        moved = replace(self, lat_deg=float(lat_deg), lon_deg=float(lon_deg))
        height_m = ground.height_m(moved.lat_deg, moved.lon_deg)
        return moved if height_m is None else replace(moved, ground_m=height_m, ground_stated=False)

    def all_round(self, step_deg: float) -> list["Hop"]:
        """Return the hop on evenly spaced azimuths, its own first; alone if it has no azimuth."""
        if not step_deg or not self.beam.directional:
            return [self]
        count, own = round(360 / step_deg), self.beam.azimuth_deg or 0.0
        return [self.turned((own + 360 * turn / count) % 360) for turn in range(count)]


def hops_of(
    scene: Scene, links: Sequence[FsLink], settings: FixedLinkAnalysis, ground: Ground
) -> list[Hop]:
    """Work out some links from their two ends and their place."""
    for key in multipath.KEYS:
        if path := climate.path(key):
            scene.watch(path)
    return [_hop(scene, link, settings, ground) for link in links]


def _hop(scene: Scene, stated: FsLink, settings: FixedLinkAnalysis, ground: Ground) -> Hop:
    link, sources, warnings = ground.under(stated)
    path = geodesy.inverse(link.tx_lat_deg, link.tx_lon_deg, link.rx_lat_deg, link.rx_lon_deg)
    distance_km, out_deg, back_deg = (float(value) for value in path)
    tx_m, rx_m = link.tx_ground_m + link.tx_height_m, link.rx_ground_m + link.rx_height_m
    try:
        if distance_km < 1e-3:
            raise ValueError("both ends are at the same place: move one")
        up_deg, down_deg = beams.ray_elevation_deg([rx_m - tx_m, tx_m - rx_m], distance_km)
        sending, receiving = beams.transmitting(scene, link), beams.receiving(scene, link)
        tx_gain_dbi = float(sending.gain_dbi(azimuth_deg=out_deg, elevation_deg=up_deg))
        rx_gain_dbi = float(receiving.gain_dbi(azimuth_deg=back_deg, elevation_deg=down_deg))
    except ValueError as error:
        raise InputError(f"fs_link '{link.id}': {error}") from None

    warnings += [Doubt(text, f"fs_link.{link.id}.{key}") for key, text in link.queries()]
    warnings += [*sending.warnings, *receiving.warnings]
    if max(sending.peak_gain_dbi - tx_gain_dbi, receiving.peak_gain_dbi - rx_gain_dbi) > 3:
        warnings.append(
            "An antenna points more than its half-power angle away from the other end, which "
            "weakens the wanted signal. Leave its azimuth and tilt empty to have it aimed."
        )
    diffraction_db = 0.0
    if ground.terrain:
        path_profile = clearance.of(link, ground.terrain, ground.water)
        diffraction_db = path_profile.added_db(link)
        warnings += path_profile.warnings
    elif distance_km > 4.12 * (math.sqrt(max(tx_m, 0)) + math.sqrt(max(rx_m, 0))):
        text = (
            "The hop is longer than the radio horizon of its antennas, yet is taken as line of "
            "sight. Check the heights at both ends, or give the obstruction as other_loss_db."
        )
        at_odds = {"tx_ground_m", "rx_ground_m"} <= stated.model_fields_set
        if not link.other_loss_db:
            warnings.append(Doubt(text, f"fs_link.{link.id}.other_loss_db") if at_odds else text)
    hop = Hop(
        link=link,
        lat_deg=link.rx_lat_deg,
        lon_deg=link.rx_lon_deg,
        ground_m=link.rx_ground_m,
        ground_stated="rx_ground_m" in stated.model_fields_set,
        beam=receiving,
        distance_km=distance_km,
        tx_gain_dbi=tx_gain_dbi,
        rx_gain_dbi=rx_gain_dbi,
        diffraction_db=diffraction_db,
        multipath=Multipath(),
        sources=(),
        warnings=(),
    )
    margin_db = math.inf
    if link.diversity_improvement > 1:
        margin_db = hop.cn_db + link.power_control_db - hop.threshold_db(m1474.UNAVAILABLE_BER)
    lat_deg, lon_deg = geodesy.forward(link.tx_lat_deg, link.tx_lon_deg, out_deg, distance_km / 2)
    fades = multipath.of(
        link,
        settings,
        distance_km=distance_km,
        middle_deg=(float(lat_deg), float(lon_deg)),
        margin_db=margin_db,
    )
    return replace(
        hop,
        multipath=fades,
        sources=(*sources, *fades.sources),
        warnings=(*warnings, *fades.warnings),
    )
