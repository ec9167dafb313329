"""The pairs of a register whose margin is under the limit, ranked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geocoord.analyses.common import station_warnings
from geocoord.analyses.common.ground import doubts as path_doubts
from geocoord.analyses.common.ground.paths import Paths, paths_for
from geocoord.analyses.common.populations import omitted_territories
from geocoord.analyses.screening import mes_populations, pair_index, satellites, second_check
from geocoord.analyses.screening.budgets import Rules
from geocoord.analyses.screening.ends import Ends
from geocoord.analyses.screening.mes_populations import MesMargin
from geocoord.analyses.screening.pair_index import Found
from geocoord.analyses.screening.quick_model import QuickModel
from geocoord.analyses.screening.register import Register, doubts, register_of
from geocoord.analyses.screening.satellites import SatelliteMargin
from geocoord.analyses.screening.second_check import Checked
from geocoord.engine import digits, regions
from geocoord.engine.result import Doubt
from geocoord.engine.scene import Scene
from geocoord.study.methods.screening import Screening
from geocoord.study.propagation import P452ByDefault
from geocoord.world.borders import Borders

_LEAST_CHECKED = 1000


@dataclass(frozen=True)
class Sweep:
    """One kind of transmitter against one kind of receiver.

    Attributes
    ----------
    roaming
        The end that is a base station's mobiles: "tx", "rx" or neither.
    unchecked_count
        The pairs with a negative quick margin that were too many to check.
    """

    roaming: str
    senders: Ends
    receivers: Ends
    found: Found
    checked: Checked | None = None
    unchecked_count: int = 0

    def ends_of(self, pairs: NDArray[np.void]) -> tuple[Ends, Ends]:
        """Return each pair's transmitter and receiver."""
        return self.senders.of(pairs["tx"]), self.receivers.of(pairs["rx"])


@dataclass(frozen=True)
class Findings:
    """What a screening finds.

    Attributes
    ----------
    stations, mobiles
        Stations against stations; and mobiles against stations, each way.
    mes, satellites
        Every receiver that shares a band, the worst first. None where the study has no such thing.
    paths
        The model of the check, if there is one.
    """

    settings: Screening
    register: Register
    model: QuickModel
    paths: Paths | None
    stations: Sweep
    mobiles: list[Sweep]
    mes: list[MesMargin] | None
    satellites: list[SatelliteMargin] | None
    borders: Borders
    possible_count: int
    warnings: list[str]
    doubts: list[Doubt]

    @property
    def pairs(self) -> NDArray[np.void]:
        """The pairs of stations that are listed."""
        return self.stations.found.pairs[: self.settings.listed]

    @property
    def mes_victims(self) -> int:
        """The stations that a MES can come too close to."""
        return len({each.station for each in self.mes or () if each.margin_db < 0})

    @property
    def satellite_victims(self) -> int:
        """The stations that a constellation may harm."""
        return len({each.station for each in self.satellites or () if each.margin_db < 0})

    @property
    def mobile_victims(self) -> int:
        """The stations that suffer from another's mobiles, or whose own mobiles suffer."""
        worst = np.concatenate([sweep.found.worst for sweep in self.mobiles])
        return len(np.unique(worst["rx"][worst["ruling_db"] < 0]))


def find(settings: Screening, scene: Scene) -> Findings:
    """Screen every pair of stations, then their mobiles, the MES and the satellites."""
    paths = None
    if settings.propagation or (settings.earth == "smooth" and scene.terrain_files()):
        paths = paths_for(scene, settings.propagation or P452ByDefault())
    terrain, model = paths.medium.terrain if paths else None, QuickModel.of(settings, paths)
    register = register_of(settings, scene, terrain)
    listed = max(settings.listed, _LEAST_CHECKED) if paths else settings.listed
    rules = Rules(
        model, settings.margin_below_db, listed, settings.adjacent_rejection_db, hilly=bool(terrain)
    )
    roaming = replace(
        rules,
        listed=listed if paths else 0,
        counting=bool(paths),
        roam_km=settings.mobile_range_km,
        nearest_km=settings.nearest_mes_km,
    )
    senders, receivers = register.senders, register.receivers
    sweeps = [
        _sweep(scene, register, rules, "", senders, receivers),
        _sweep(scene, register, roaming, "tx", register.mobile_senders, receivers.at_peak()),
        _sweep(scene, register, roaming, "rx", senders.at_peak(), register.mobile_receivers),
    ]
    if paths:
        sweeps = [_checked(settings, scene, register, paths, sweep) for sweep in sweeps]

    populations = scene.select("mes_population", settings.interferers)
    mes, omitted = list[MesMargin](), list[Doubt]()
    for each in populations:
        exposed = register.exposed_to(settings, each.id)
        found = mes_populations.margins(settings, scene, model, each, exposed)
        in_band = exposed.take(np.isin(exposed.station, [margin.station for margin in found]))
        omitted += omitted_territories(scene, each, in_band.lat_deg, in_band.lon_deg)
        mes += found
    fleets = scene.select("constellation", settings.interferers)
    sending = [fleet for fleet in fleets if "downlink" in fleet.model_fields_set]
    overhead = [
        margin
        for fleet in sending
        for margin in satellites.margins(
            settings, scene, fleet, register.exposed_to(settings, fleet.id)
        )
    ]

    notes = [note for sweep in sweeps if sweep.checked for note in sweep.checked.notes]
    pairs = sweeps[0].found.pairs
    return Findings(
        settings=settings,
        register=register,
        model=model,
        paths=paths,
        stations=sweeps[0],
        mobiles=sweeps[1:],
        mes=sorted(mes, key=lambda each: each.margin_db) if populations else None,
        satellites=sorted(overhead, key=lambda each: each.margin_db) if sending else None,
        borders=regions.borders(scene),
        possible_count=sum(
            len(tx) * len(rx) - int(np.isin(tx.station, rx.station).sum())
            for tx, rx in _asked(register, senders, receivers)
        ),
        warnings=[
            *register.warnings,
            *station_warnings.merge_warnings([n for n in notes if not isinstance(n[1], Doubt)]),
        ],
        doubts=[
            *doubts(settings, scene, register, np.append(pairs["tx"], pairs["rx"])),
            *(
                Doubt(
                    f"'{fleet.id}' states no downlink, so its satellites are not screened. State "
                    "one, or leave it out of interferers.",
                    f"constellation.{fleet.id}.downlink",
                )
                for fleet in fleets
                if "downlink" not in fleet.model_fields_set
            ),
            *_check_doubts(settings, sweeps, notes),
            *omitted,
        ],
    )


def _asked(register: Register, senders: Ends, receivers: Ends) -> list[tuple[Ends, Ends]]:
    """Return all senders against the involved receivers, and involved senders against the rest."""
    involved = register.involved[receivers.station]
    return [
        (senders, receivers.take(involved)),
        (senders.take(register.involved[senders.station]), receivers.take(~involved)),
    ]


def _sweep(
    scene: Scene, register: Register, rules: Rules, roaming: str, senders: Ends, receivers: Ends
) -> Sweep:
    asked = _asked(register, senders, receivers)
    pieces = [piece for ends in asked for piece in pair_index.pieces(rules, *ends)]
    found = scene.map(pair_index.screen, pieces, "Screening mobiles" if roaming else "Screening")
    return Sweep(roaming, senders, receivers, pair_index.joined(found, rules.listed))


def _checked(
    settings: Screening, scene: Scene, register: Register, model: Paths, sweep: Sweep
) -> Sweep:
    found, pairs = sweep.found, sweep.found.pairs
    paths = second_check.paths_of(pairs, *sweep.ends_of(pairs), register.ids(pairs), sweep.roaming)
    checked = second_check.check(scene, model, settings.time_percent, pairs, paths)
    return replace(
        sweep,
        found=second_check.revised(found, checked, settings.margin_below_db),
        checked=checked,
        unchecked_count=found.failing_count - int((pairs["margin_db"] < 0).sum()),
    )


def _check_doubts(
    settings: Screening, sweeps: list[Sweep], notes: list[tuple[str, str]]
) -> Iterator[Doubt]:
    if count := sum(sweep.unchecked_count for sweep in sweeps):
        yield Doubt(
            f"The check left out {digits.count(count, 'more pair')} that the quick model puts "
            "over the limit. Raise listed, or screen fewer stations.",
            f"analysis.{settings.id}.listed",
        )
    victims: dict[str, dict[str, None]] = {}
    for id, text in notes:
        victims.setdefault(text, {})[id] = None
    for doubt in path_doubts.among(victims, settings.id):
        yield Doubt(station_warnings.about_stations(doubt, list(victims[doubt])), doubt.key)
