"""Earth to space: a gateway as an interferer."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from geocoord.analyses.common.ground.medium import NEAREST_KM, Medium
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.analyses.fixed import ground_paths
from geocoord.analyses.fixed.hops import Hop
from geocoord.analyses.fixed.interferers import Guess, Interferer, Part
from geocoord.core import coupling
from geocoord.core.fixed_link.histogram import Histogram
from geocoord.engine.result import Doubt, Working
from geocoord.engine.scene import Scene
from geocoord.geo import geodesy
from geocoord.study.fs_link import FsLink
from geocoord.study.gateway import Gateway
from geocoord.study.methods.fixed.links import FixedLinkAnalysis

_HOPS_PER_PIECE = 50
_EQUATION = "I/N = e.i.r.p.·coupling·G/(L(p)·feeder·N) for a gateway, L(p) from P.452"
_ASSUMPTION = "[ours] A gateway sends all the time, with its e.i.r.p. on every azimuth."


class GatewayUplink(Interferer):
    """A gateway earth station."""

    direction = "Earth-to-space"

    def __init__(self, scene: Scene, settings: FixedLinkAnalysis, item: Gateway) -> None:
        self.id, self.frequency_mhz = item.id, item.frequency_mhz
        self.frequency_key = f"gateway.{item.id}.frequency_mhz"
        self._scene, self._analysis, self._item = scene, settings.id, item
        self._medium = Medium.of(scene, settings.propagation)
        place = item.lat_deg, item.lon_deg, item.height_m, item.frequency_mhz
        site = Terminals(*place, far_height_m=1.0, ground_m=item.ground_m)
        self._ends = self._medium.standing(site)
        self.warnings = [
            Doubt(f"{item.id}: {text}", text.key)
            if isinstance(text, Doubt)
            else f"{item.id}: {text}"
            for text in self._ends.warnings
        ]
        if "eirp_dbw" not in item.model_fields_set:
            text = f"'{item.id}' has no e.i.r.p., so an example of {item.eirp_dbw:g} dBW is used."
            self.warnings.append(Doubt(f"{text} Give its own.", f"gateway.{item.id}.eirp_dbw"))

    def into(self, link: FsLink) -> coupling.Coupling:
        return coupling.couple(self._item.emission, link.reception)

    def band_doubts(self, link: FsLink) -> list[Doubt]:
        if "frequency_mhz" in self._item.model_fields_set or self.reaches(link):
            return []
        text = f"'{self.id}' has no frequency, so it is taken to be at {self.frequency_mhz:g} MHz."
        return [Doubt(f"{text} Give its own.", self.frequency_key)]

    def parts(self, hops: Sequence[Hop]) -> Iterator[Part]:
        return self._through(self._medium, hops)

    def working(self, hops: Sequence[Hop]) -> Working:
        assumptions = [_ASSUMPTION, ground_paths.ASSUMPTION, *self._medium.assumptions]
        return Working([self._medium.label], [_EQUATION], assumptions)

    def guesses(self, hops: Sequence[Hop]) -> list[Guess]:
        return ground_paths.climate_guesses(self._medium, self._analysis, hops, self._through)

    def _through(self, medium: Medium, hops: Sequence[Hop]) -> Iterator[Part]:
        pieces = [hops[i : i + _HOPS_PER_PIECE] for i in range(0, len(hops), _HOPS_PER_PIECE)]
        work = partial(_piece, self._item, self._ends.height_m, medium)
        for found in self._scene.stream(work, pieces, f"Paths from {self.id}"):
            for ratio, warnings in found:
                yield Part(self.id, ratio, warnings=ground_paths.keyed(warnings, self._analysis))


def _piece(
    gateway: Gateway, height_m: float, medium: Medium, hops: Sequence[Hop]
) -> list[tuple[Histogram, list[str]]]:
    return [_at_receiver(gateway, height_m, medium, hop) for hop in hops]


def _at_receiver(
    gateway: Gateway, height_m: float, medium: Medium, hop: Hop
) -> tuple[Histogram, list[str]]:
    km, azimuth_deg, _ = geodesy.inverse(hop.lat_deg, hop.lon_deg, gateway.lat_deg, gateway.lon_deg)
    site, warnings = ground_paths.ends(medium, hop, height_m), list[str]()
    if km < 2 * NEAREST_KM:
        text = f"'{gateway.id}' is within 20 m of the receiver, nearer than P.452 can tell."
        warnings.append(Doubt(f"{text} Check its position.", f"gateway.{gateway.id}.lat_deg"))
    if km > medium.furthest_km:
        warnings.append(
            f"Paths over {medium.furthest_km:g} km are given the loss at that distance."
        )
    distance_km = medium.distances_km(site, float(np.clip(km, 2 * NEAREST_KM, medium.furthest_km)))
    survey = medium.survey(
        site,
        azimuth_deg=np.atleast_1d(azimuth_deg),
        distance_km=distance_km,
        time_percent=ground_paths.PERCENTS.tolist(),
        wanted=distance_km[None] == distance_km[-1],
    )
    share = float(coupling.couple(gateway.emission, hop.link.reception).share)
    level_db = gateway.eirp_dbw + survey.gain_dbi[0, -1] - survey.loss_db[:, 0, -1]
    ratio = share * hop.in_per_watt * 10 ** (level_db / 10)
    return Histogram.of(ratio, ground_paths.TIME_SHARES), [*warnings, *survey.warnings]
