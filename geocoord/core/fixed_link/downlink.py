"""The power that satellites put into a fixed receiver, step by step.

Vectors are Earth-centred and Earth-fixed, in km. Gains and powers are linear. Everything that
depends on an angle is looked up in a table, so the inner loop has no transcendental function
unless there are spot beams or a measured antenna.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from geocoord.core.fixed_link import _downlink
from geocoord.core.fixed_link.horizon import Horizon, apparent_deg
from geocoord.core.fixed_link.spot_beams import (
    AIMED,
    COLUMNS,
    KIND,
    SERVERS,
    SIN_LOWEST,
)
from geocoord.core.fixed_link.stepping import Nodes, Tracks
from geocoord.quantities import Floats

# Tables are evenly spaced in the sine of the elevation, and in the chord of the off-axis angle.
# Both are finest where it matters: at the horizon, and in the main lobe.
_TABLE_SINES = np.linspace(-1, 1, 2001)
TABLE_ELEVATIONS_DEG = np.degrees(np.arcsin(_TABLE_SINES))
TABLE_OFF_AXIS_DEG = np.degrees(2 * np.arcsin(np.linspace(0, 1, 8193)))
_MOST_LIFT_DEG = 3.0


@dataclass(frozen=True, eq=False)
class Receiver:
    """A fixed receiver, as the kernel needs it.

    Attributes
    ----------
    position_km
    axes
        Rows of unit vectors: level ahead, level to the right, up, and along the beam.
    gain
        From `gain_by_off_axis` or `gain_by_direction`.
    coupling
        I/N for each W/m² arriving at unit gain, where the pfd is that of the mask, or of a beam:
        one value for the mask, or one for each beam.
    sin_horizon, lift
        From `sky`.
    """

    position_km: Floats
    axes: Floats
    gain: Floats
    coupling: Floats
    sin_horizon: Floats
    lift: Floats

    @cached_property
    def cos_even(self) -> float:
        """The cosine of an angle off the beam beyond which the gain stays the same."""
        uneven = np.flatnonzero(self.gain[0] != self.gain[0, -1])
        if len(self.gain) > 1 or not len(uneven):
            return -1.0 if len(self.gain) > 1 else 1.0
        return math.cos(math.radians(min(TABLE_OFF_AXIS_DEG[uneven[-1] + 1] + _MOST_LIFT_DEG, 180)))


@dataclass(frozen=True, eq=False)
class Emission:
    """What each satellite sends: a pfd against `TABLE_ELEVATIONS_DEG`, or else spot beams.

    Attributes
    ----------
    pfd_w_m2
    beams
        From `spot_beams.table`.
    """

    pfd_w_m2: Floats = field(default_factory=lambda: np.zeros(0))
    beams: Floats = field(default_factory=lambda: np.zeros((0, COLUMNS)))


def gain_by_off_axis(gain_dbi: Callable[[Floats], ArrayLike]) -> Floats:
    """Tabulate a pattern that is the same all round its axis."""
    return 10 ** (np.asarray(gain_dbi(TABLE_OFF_AXIS_DEG))[np.newaxis] / 10)


def gain_by_direction(gain_dbi: Callable[[Floats, Floats], ArrayLike], azimuths: int) -> Floats:
    """Tabulate a pattern given by azimuth from the beam and true elevation."""
    grid = np.meshgrid(np.linspace(-180, 180, azimuths), TABLE_ELEVATIONS_DEG, indexing="ij")
    return 10 ** (np.broadcast_to(gain_dbi(*grid), grid[0].shape) / 10)


def receiver_axes(east_north_up: Floats, azimuth_deg: float, elevation_deg: float) -> Floats:
    """Return `Receiver.axes` for an antenna that points at this azimuth and elevation."""
    east, north, up = east_north_up
    azimuth, elevation = math.radians(azimuth_deg), math.radians(elevation_deg)
    ahead = math.sin(azimuth) * east + math.cos(azimuth) * north
    right = math.cos(azimuth) * east - math.sin(azimuth) * north
    return np.array([ahead, right, up, math.cos(elevation) * ahead + math.sin(elevation) * up])


def sky(horizon: Horizon, azimuth_deg: float) -> tuple[Floats, Floats]:
    """Return the tables of a horizon, for an antenna that faces an azimuth.

    The first is the sine of its true elevation, from the back of the antenna round to it again.
    The second is how far refraction seems to raise a satellite, for each km of its range.
    """
    turn_deg = np.linspace(-180, 180, 2 * len(horizon.elevation_deg) + 1)
    altitude_m = horizon.altitude_m
    lift = np.zeros(0) if altitude_m is None else _lift(round(altitude_m, -1))
    return np.sin(np.radians(horizon.true_deg(azimuth_deg + turn_deg))), lift


@lru_cache(maxsize=256)
def _lift(altitude_m: float) -> Floats:
    true_deg = TABLE_ELEVATIONS_DEG.clip(-20, 20)
    true, seen = np.radians([true_deg, apparent_deg(true_deg=true_deg, altitude_m=altitude_m)])
    return np.cos(true) * np.tan(seen) - np.sin(true)


def serving(satellites: Tracks, emission: Emission) -> Floats:
    """Return the sine of the least elevation that serves each aimed beam, at each step."""
    aimed = emission.beams[emission.beams[:, KIND] == AIMED]
    lowest = np.repeat(aimed[:, SIN_LOWEST, None], satellites.steps, axis=1)
    for row in np.flatnonzero(aimed[:, SERVERS]):
        lowest[row] = _downlink.nth_highest(*_flown(satellites), aimed[row])
    return lowest


def interference_ratio(
    satellites: Tracks, emission: Emission, served: Floats, receiver: Receiver
) -> Floats:
    """Return I/N at each step, summed over the satellites in view. `served` is from `serving`."""
    return _downlink.sum_over_satellites(
        *_flown(satellites),
        satellites.headings,
        _pfd_by_true_elevation(emission, receiver),
        emission.beams,
        served,
        receiver.position_km,
        receiver.axes,
        receiver.gain,
        receiver.cos_even,
        receiver.coupling,
        receiver.sin_horizon,
        receiver.lift,
    )


@lru_cache(maxsize=256)
def _pfd_by_true_elevation(emission: Emission, receiver: Receiver) -> Floats:
    """Return the mask's pfd at the angle of arrival that refraction gives each of the table's."""
    if not (emission.pfd_w_m2.size and receiver.lift.size):
        return emission.pfd_w_m2
    sine = _TABLE_SINES.copy()
    _downlink.refract(sine, np.zeros(sine.size), receiver.lift, 0.0)
    return np.interp(sine, _TABLE_SINES, emission.pfd_w_m2)


def _flown(tracks: Tracks) -> tuple[Nodes, Floats, float, int, int]:
    timing = tracks.node_spacing_s, tracks.steps_per_node, tracks.steps
    return tracks.positions_km, tracks.arc_km, *timing
