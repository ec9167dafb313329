"""The time step of a simulation, and the satellites' positions at each."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from geocoord.compiled import in_line
from geocoord.quantities import Floats

#: Satellite states this far apart give every position between them to within a few metres.
NODE_SPACING_S = 60.0
_STEPS_ACROSS_BEAM = 5
_ROUND_STEPS_S = (60, 30, 20, 15, 10, 5, 3, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_EARTH_RADIUS_KM = 6378.137
# More than gravity and the turning of the Earth give to any satellite, out to the Moon.
_MOST_PULL_KM_PER_S2 = 0.02
# One node that is far out of sight rules out this many arcs on either side.
_STRIDE = 3

Nodes = tuple[Floats, Floats]
Vector = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Tracks:
    """Satellites over a run of steps, known at every few, which are the nodes.

    The steps between two nodes are filled in only if a site might see that arc.

    Attributes
    ----------
    positions_km, headings
        Each is values, and their rates of change a second, shaped (satellite, node, 3).
    arc_km
        More than each satellite flies between two nodes.
    """

    positions_km: Nodes
    headings: Nodes
    arc_km: Floats
    node_spacing_s: float
    steps_per_node: int
    steps: int


def crossing_time_s(
    *, beamwidth_deg: float, elevation_deg: float, radius_km: float, speed_km_per_s: float
) -> float:
    """Return the least time in which a satellite can cross a beam from the ground."""
    top = math.radians(min(90.0, max(0.0, elevation_deg + beamwidth_deg / 2)))
    range_km = math.sqrt(max(radius_km**2 - (_EARTH_RADIUS_KM * math.cos(top)) ** 2, 0.0))
    range_km -= _EARTH_RADIUS_KM * math.sin(top)
    return math.radians(beamwidth_deg) * range_km / max(speed_km_per_s, 1e-9)


def time_step_s(crossing_s: float) -> float:
    """Return a round step that falls at least five times inside the quickest crossing."""
    fitting = (step for step in _ROUND_STEPS_S if step * _STEPS_ACROSS_BEAM <= crossing_s)
    return float(next(fitting, _ROUND_STEPS_S[-1]))


def tracks(
    positions_km: Floats,
    velocities_km_per_s: Floats,
    *,
    node_spacing_s: float,
    steps_per_node: int,
    steps: int,
    spin_rad_per_s: float | None = None,
) -> Tracks:
    """Return the tracks through states that are `node_spacing_s` apart.

    Give the Earth's rate of spin to have headings too, which spot beams need.
    """
    headings: Nodes = np.zeros((0, 0, 3)), np.zeros((0, 0, 3))
    if spin_rad_per_s is not None:
        inertial = velocities_km_per_s + np.cross([0.0, 0.0, spin_rad_per_s], positions_km)
        headings = inertial, np.gradient(inertial, node_spacing_s, axis=1)
    arc_km = 1.05 * _top_speeds(velocities_km_per_s) * node_spacing_s + 1e-6
    positions = positions_km, velocities_km_per_s
    return Tracks(positions, headings, arc_km, float(node_spacing_s), steps_per_node, steps)


@njit(cache=True)
def _top_speeds(velocities: Floats) -> Floats:
    squares = np.zeros(len(velocities))
    for satellite, its in enumerate(velocities):
        for node in range(len(its)):
            square = its[node, 0] ** 2 + its[node, 1] ** 2 + its[node, 2] ** 2
            squares[satellite] = max(squares[satellite], square)
    return np.sqrt(squares)


@njit(cache=True, error_model="numpy")
def arcs_above(
    positions_km: Floats,
    arc_km: Floats,
    spacing_s: float,
    site: Vector,
    up: Vector,
    sin_lowest: float,
) -> NDArray[np.int64]:
    """Return rows of (satellite, node) for the arcs to the next node that a site might see.

    `arc_km` is more than each satellite flies between nodes. An arc is within its sag of the
    chord, and a chord can rise above both its ends only over a horizon that is above the level.
    """
    satellites, nodes = positions_km.shape[:2]
    arcs, count = np.empty((satellites * nodes, 2), np.int64), 0
    sag_km = _MOST_PULL_KM_PER_S2 * spacing_s**2 / 8
    for satellite in range(satellites):
        # It cannot climb faster than it flies.
        climb_km = arc_km[satellite] * (1 + abs(sin_lowest))
        bulge_km = sag_km * (1 + abs(sin_lowest)) + arc_km[satellite] * max(sin_lowest, 0.0) / 2
        for first in range(0, nodes - 1, 2 * _STRIDE):
            stop = min(first + 2 * _STRIDE, nodes - 1)
            middle = min(first + _STRIDE, stop)
            if (
                _hidden_km(positions_km, satellite, middle, site, up, sin_lowest)
                > _STRIDE * climb_km
            ):
                continue
            before_km = _hidden_km(positions_km, satellite, first, site, up, sin_lowest)
            for node in range(first, stop):
                after_km = _hidden_km(positions_km, satellite, node + 1, site, up, sin_lowest)
                arcs[count, 0], arcs[count, 1] = satellite, node
                count, before_km = count + (min(before_km, after_km) <= bulge_km), after_km
    return arcs[:count]


@in_line
def _hidden_km(
    positions_km: Floats, satellite: int, node: int, site: Vector, up: Vector, sin_lowest: float
) -> float:
    """Return how far a satellite lies under the cone of the lowest horizon."""
    i, j = np.uint64(satellite), np.uint64(node)
    x, y = positions_km[i, j, 0] - site[0], positions_km[i, j, 1] - site[1]
    z = positions_km[i, j, 2] - site[2]
    return sin_lowest * math.sqrt(x * x + y * y + z * z) - (x * up[0] + y * up[1] + z * up[2])


@njit(cache=True)
def hermite(spacing_s: float, steps_per_node: int) -> Floats:
    """Return the weights [4, step] of an arc's two ends and of the rates there."""
    weights = np.empty((4, steps_per_node))
    for step in range(steps_per_node):
        t = step / steps_per_node
        weights[1, step] = t * t * (3 - 2 * t)
        weights[0, step] = 1 - weights[1, step]
        weights[2, step] = spacing_s * t * (1 - t) ** 2
        weights[3, step] = spacing_s * t * t * (t - 1)
    return weights


@njit(cache=True)
def along_arcs(nodes: Nodes, weights: Floats, arcs: NDArray[np.int64]) -> Floats:
    """Return rows of x, y and z at each step of one arc after another, by `hermite`'s weights."""
    values, rates = nodes
    ends = np.empty((3, len(arcs), 4))
    for arc in range(len(arcs)):
        satellite, node = np.uint64(arcs[arc, 0]), np.uint64(arcs[arc, 1])
        following = node + np.uint64(1)
        for axis in range(3):
            ends[axis, arc, 0] = values[satellite, node, axis]
            ends[axis, arc, 1] = values[satellite, following, axis]
            ends[axis, arc, 2] = rates[satellite, node, axis]
            ends[axis, arc, 3] = rates[satellite, following, axis]
    return (ends.reshape(-1, 4) @ weights).reshape(3, -1)
