"""One link looked at closely: its levels against time, and its strongest interference."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.fixed import clearance, flights
from geocoord.analyses.fixed.clearance import Clearance
from geocoord.analyses.fixed.exposure import Exposure
from geocoord.analyses.fixed.flights import Record
from geocoord.analyses.fixed.sites import Ground
from geocoord.core.fixed_link.distribution import Distribution, faded
from geocoord.core.fixed_link.histogram import Histogram
from geocoord.geo import footprints, orbits
from geocoord.quantities import Floats

TABLE_PERCENTS = (0.001, 0.01, 0.1, 1.0, 20.0, 50.0)
CHART_PERCENTS = np.append(np.geomspace(1e-4, 50, 140), np.linspace(52, 99, 16))
_FRAMES = 13
_FRAME_S = 120.0
_MOST_FOOTPRINTS = 12
_MOST_POINTS = 720
_FOOTPRINT_STEP_DEG = 4.0


class Sighting(NamedTuple):
    """A satellite in view of the receiver; `time` is None if the constellation stands still."""

    name: str
    time: datetime | None
    lat_deg: float
    lon_deg: float
    elevation_deg: float
    footprint: BaseGeometry


class Strongest(NamedTuple):
    """The I/N in the minutes round the moment of its peak."""

    time: datetime
    minutes: Floats
    in_db: Floats


@dataclass(frozen=True)
class LinkDetail:
    """What the tables, charts and map show of one link.

    Attributes
    ----------
    levels_db
        C/N, C/(N+I), C/I and I/N, as far as they are known, at `TABLE_PERCENTS`.
    curves_db
        The carrier's ratios at `CHART_PERCENTS`.
    in_db
        The I/N exceeded at `CHART_PERCENTS`; None if it is steady or unknown.
    sightings
        The satellites in view, in frames round the strongest interference.
    """

    exposure: Exposure
    profile: Clearance
    levels_db: dict[str, Floats]
    curves_db: dict[str, Floats]
    in_db: Floats | None
    strongest: Strongest | None
    sightings: list[Sighting]


def examine(exposure: Exposure, ground: Ground) -> LinkDetail:
    """Work out the detail of one link. Its passes are those of its strongest constellation."""
    ratios, percent = _ratios(exposure), np.array(TABLE_PERCENTS)
    levels_db = {name: each.level_db(percent) for name, each in ratios.items()}
    if not exposure.table:
        levels_db["I/N"] = _in_db(exposure, percent)
    record = next(iter(exposure.records), None)
    return LinkDetail(
        exposure,
        clearance.of(exposure.hop.link, ground.terrain, ground.water),
        levels_db,
        curves_db={name: each.level_db(CHART_PERCENTS) for name, each in ratios.items()},
        in_db=_in_db(exposure, CHART_PERCENTS) if _varies(exposure.by_instant) else None,
        strongest=_strongest(record, exposure.noise) if record and _varies(record.whole) else None,
        sightings=_sightings(record) if record else [],
    )


def _varies(power: Histogram) -> bool:
    return bool(np.ptp(power.ratio) > 1e-6 * power.mean)


def _ratios(exposure: Exposure) -> dict[str, Distribution]:
    found = {"C/N": exposure.before(), "C/(N+I)": exposure.after()}
    if (new := exposure.new).mean > 0:
        # Past 150 dB a level would only stretch the grid.
        ci_db = exposure.hop.cn_db - np.where(new.ratio_db > -150, new.ratio_db, -np.inf)
        found["C/I"] = faded(ci_db, new.share, exposure.hop.fading)
    return found


def _in_db(exposure: Exposure, time_percent: Floats) -> Floats:
    return exposure.by_instant.exceeded_db(time_percent) - 10 * np.log10(exposure.noise)


def _strongest(record: Record, noise: float) -> Strongest:
    flight = record.flight
    reach = min(_MOST_POINTS // 2, round(1800 / flight.step_s))
    first, stop = max(0, record.peak_step - reach), min(flight.steps, record.peak_step + reach + 1)
    ratio = flights.series(flight, [record.listener], first, stop)[0] / noise
    minutes = (np.arange(first, stop) - record.peak_step) * flight.step_s / 60
    in_db = 10 * np.log10(np.where(ratio > 0, ratio, np.nan))
    return Strongest(flight.time_of(record.peak_step), minutes, in_db)


def _sightings(record: Record) -> list[Sighting]:
    flight, hop, horizon = record.flight, record.listener.hop, record.listener.horizon
    lowest_deg = max(min(horizon.elevation_deg), 0.0)
    offsets = np.rint((np.arange(_FRAMES) - _FRAMES // 2) * _FRAME_S / flight.step_s).astype(int)
    steps = np.unique(np.clip(record.peak_step + offsets, 0, flight.steps - 1))
    positions = flight.orbits.positions_km(flight.start, steps * flight.step_s)
    moving = np.ptp(positions, axis=1).max() > 1e-3
    place = hop.lat_deg, hop.lon_deg, hop.altitude_m
    azimuth_deg, elevation_deg, _ = orbits.look_angles(positions, *place)
    in_view = elevation_deg >= horizon.true_deg(azimuth_deg) - 0.01
    found = []
    for frame, step in enumerate(steps if moving else steps[:1]):
        time = flight.time_of(int(step)) if moving else None
        seen = np.flatnonzero(in_view[:, frame])
        seen = seen[np.argsort(elevation_deg[seen, frame])][:_MOST_FOOTPRINTS]
        lat, lon, km = orbits.subpoints(positions[seen, frame])
        shapes = footprints.footprints(lat, lon, km, lowest_deg, step_deg=_FOOTPRINT_STEP_DEG)
        rows = np.column_stack([lat, lon, elevation_deg[seen, frame]]).tolist()
        for index, row, shape in zip(seen, rows, shapes, strict=True):
            found.append(Sighting(flight.orbits.names[index], time, row[0], row[1], row[2], shape))
    return found
