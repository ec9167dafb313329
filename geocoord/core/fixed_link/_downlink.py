"""The compiled sum over the satellites in view, for `downlink`, which makes its tables."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from geocoord.core.fixed_link.spot_beams import (
    COS_EDGE,
    DRAWN,
    EIRP,
    FALL,
    FLOOR,
    KIND,
    NUMBER,
    SERVERS,
    SIN_LOWEST,
    STEADY,
    UP,
    VECTOR,
)
from geocoord.core.fixed_link.stepping import Nodes, Vector, along_arcs, arcs_above, hermite
from geocoord.quantities import Floats

# Above this the air lifts a satellite by under 0.06°, which is left out.
_SIN_REFRACTED = math.sin(math.radians(15))
# Samples, or arcs, go through one short loop after another in runs that stay in the cache.
_RUN, _ARCS = 1024, 256
_compiled = njit(cache=True, error_model="numpy", fastmath={"contract"})


@_compiled
def sum_over_satellites(
    positions: Nodes,
    arc_km: Floats,
    spacing_s: float,
    per_node: int,
    steps: int,
    headings: Nodes,
    pfd: Floats,
    beams: Floats,
    served: Floats,
    site: Floats,
    axes: Floats,
    gains: Floats,
    cos_even: float,
    coupling: Floats,
    sin_horizon: Floats,
    lift: Floats,
) -> Floats:
    total, origin = np.zeros((positions[0].shape[1], per_node)), _vector(site)
    lowest, highest = sin_horizon.min(), sin_horizon.max()
    up, beam = _vector(axes[2]), _vector(axes[3])
    every = arcs_above(positions[0], arc_km, spacing_s, origin, up, lowest)
    aside = _aside_first(every, positions[0], arc_km, origin, beam, cos_even)
    at_once, weights = 1 + _RUN // per_node, hermite(spacing_s, per_node)
    if pfd.size and highest == lowest:
        level = pfd * gains[0, -1]
        _add_by_elevation(total, every[:aside], positions, weights, origin, up, lowest, level)
        every, aside = every[aside:], 0
    for first in range(0, len(every), at_once):
        arcs = every[first : first + at_once]
        at = along_arcs(positions, weights, arcs)
        sine, along = _directions(at, origin, up, beam)
        ratio = _in_view(at, origin, axes, sine, sin_horizon, lowest, highest)
        if pfd.size:
            _weigh(ratio, pfd, sine, 0.5, 0.5)
        gain = 1.0
        if first + at_once <= aside:
            gain = gains[0, -1]
        else:
            _receive(ratio, gains, at, origin, axes, lift, sine, along)
        if not pfd.size:
            heading = along_arcs(headings, weights, arcs)
            _from_beams(ratio, at, heading, arcs, origin, beams, served, coupling)
        by_arc = ratio.reshape(-1, per_node)
        for arc in range(len(arcs)):
            node = np.uint64(arcs[arc, 1])
            for step in range(per_node):
                total[node, step] += gain * by_arc[arc, step]
    return total.ravel()[:steps] * (coupling[0] if pfd.size else 1.0)


@_compiled
def _add_by_elevation(
    total: Floats, arcs: NDArray[np.int64], positions: Nodes, weights: Floats, site: Vector,
    up: Vector, lowest: float, level: Floats,
) -> None:  # fmt: skip
    """Add a `level` that depends on elevation alone, above an even horizon. Most arcs are such.

    A satellite's height over the site's level and the square of its range are as smooth as its
    position, so they are filled in instead. Single precision is enough for those.
    """
    single = np.float32
    # A last row of zeros is for what lies under the horizon.
    table, hidden = np.zeros((level.size, 2)), np.int32(level.size - 1)
    table[:-1, 0], table[:-1, 1] = level[:-1], level[1:] - level[:-1]
    half, top, edge = single(hidden / 2), single(hidden - 1), single(lowest)
    ends, nodes = np.empty((8, _ARCS), single), np.empty(_ARCS, np.uint32)
    rows, rest = np.empty(_ARCS, np.uint32), np.empty(_ARCS, single)
    by_step = np.zeros(total.shape[::-1])
    for first in range(0, len(arcs), _ARCS):
        count = min(_ARCS, len(arcs) - first)
        for i in range(count):
            satellite, nodes[i] = np.uint64(arcs[first + i, 0]), arcs[first + i, 1]
            for end in range(2):
                node = np.uint64(nodes[i] + end)
                offset = _minus(_at_node(positions[0], satellite, node), site)
                rate = _at_node(positions[1], satellite, node)
                ends[end, i], ends[2 + end, i] = _dot(offset, up), _dot(rate, up)
                ends[4 + end, i], ends[6 + end, i] = _dot(offset, offset), 2 * _dot(offset, rate)
        for step in range(weights.shape[1]):
            a, b = single(weights[0, step]), single(weights[1, step])
            c, d = single(weights[2, step]), single(weights[3, step])
            for i in range(count):
                height = a * ends[0, i] + b * ends[1, i] + c * ends[2, i] + d * ends[3, i]
                square = a * ends[4, i] + b * ends[5, i] + c * ends[6, i] + d * ends[7, i]
                sine = height / np.sqrt(square)
                place = half + half * sine
                row = np.int32(min(top, max(single(0), place)))
                rows[i], rest[i] = row if sine >= edge else hidden, place - single(row)
            sums = by_step[step]
            for i in range(count):
                sums[nodes[i]] += table[rows[i], 0] + rest[i] * table[rows[i], 1]
    total += by_step.T


@_compiled
def _aside_first(
    arcs: NDArray[np.int64], at: Floats, arc_km: Floats, site: Vector, beam: Vector, cosine: float
) -> int:
    """Move to the front the arcs that stay outside a cone round the beam, and count them."""
    count, sine = 0, math.sqrt(1 - cosine * cosine)
    for arc in range(len(arcs)):
        satellite, node = arcs[arc, 0], arcs[arc, 1]
        least_km = math.inf
        for end in range(node, node + 2):
            offset = _minus(_at_node(at, np.uint64(satellite), np.uint64(end)), site)
            ahead_km = _dot(offset, beam)
            across_km = math.sqrt(max(_dot(offset, offset) - ahead_km * ahead_km, 0.0))
            # The distance to the line of the cone's edge; negative inside.
            least_km = min(least_km, across_km * cosine - ahead_km * sine)
        if least_km > arc_km[satellite] / 2:
            arcs[arc, 0], arcs[arc, 1] = arcs[count, 0], arcs[count, 1]
            arcs[count, 0], arcs[count, 1] = satellite, node
            count += 1
    return count


@_compiled
def _receive(
    ratio: Floats, gains: Floats, at: Floats, site: Vector, axes: Floats, lift: Floats,
    sine: Floats, along: Floats,
) -> None:  # fmt: skip
    """Multiply each `ratio` by the gain towards where its satellite seems to be."""
    if lift.size:
        refract(sine, along, lift, _dot(_vector(axes[2]), _vector(axes[3])))
    if len(gains) > 1:
        _weigh_by_direction(ratio, gains, at, site, axes, sine)
        return
    for i in range(along.size):
        along[i] = math.sqrt(abs(1 - along[i]) / 2)
    _weigh(ratio, gains[0], along, 0.0, 1.0)


@_compiled
def _directions(at: Floats, site: Vector, up: Vector, beam: Vector) -> tuple[Floats, Floats]:
    """Return the sine of each sample's elevation, and the cosine of its angle off the beam."""
    sine, along = np.empty(at.shape[1]), np.empty(at.shape[1])
    for i in range(sine.size):
        towards = _unit(_minus(_column(at, i), site))
        sine[i], along[i] = _dot(towards, up), _dot(towards, beam)
    return sine, along


@_compiled
def _in_view(
    at: Floats,
    site: Vector,
    axes: Floats,
    sine: Floats,
    sin_horizon: Floats,
    lowest: float,
    highest: float,
) -> Floats:
    """Return 1 for each sample that is above the horizon, and 0 for the rest."""
    ahead, right = _vector(axes[0]), _vector(axes[1])
    seen = np.empty(sine.size)
    for i in range(sine.size):
        seen[i] = sine[i] >= lowest
    if highest > lowest:
        for i in range(sine.size):
            if lowest <= sine[i] < highest:
                turn = _turn(_minus(_column(at, i), site), ahead, right)
                seen[i] = sine[i] >= _look_up(sin_horizon, turn)
    return seen


@_compiled
def refract(sine: Floats, along: Floats, lift: Floats, tilt: float) -> None:
    """Turn true directions into those that the receiver sees."""
    rows, lifts = np.empty(sine.size, np.uint32), np.empty(sine.size)
    for i in range(sine.size):
        rows[i] = np.int32(min(lift.size - 1.0, max(0.0, (1 + sine[i]) * (lift.size // 2) + 0.5)))
    for i in range(sine.size):
        lifts[i] = lift[rows[i]]
    for i in range(sine.size):
        raised = lifts[i] * (sine[i] < _SIN_REFRACTED)
        # One over the length of the raised direction, by a series.
        excess = raised * (2 * sine[i] + raised)
        scale = 1 - excess * (0.5 - 0.375 * excess)
        sine[i], along[i] = (sine[i] + raised) * scale, (along[i] + raised * tilt) * scale


@_compiled
def _weigh(ratio: Floats, table: Floats, values: Floats, offset: float, scale: float) -> None:
    """Multiply each `ratio` by what a table has at the share ``offset + scale * value``."""
    # The arithmetic is apart from the looking up, so that it is done on several samples at once.
    rows, rest = np.empty(ratio.size, np.uint32), np.empty(ratio.size)
    last, following = table.size - 1.0, table[1:]
    for i in range(ratio.size):
        place = (offset + scale * values[i]) * last
        row = np.int32(min(last - 1, max(0.0, place)))
        rows[i], rest[i] = row, place - row
    for i in range(ratio.size):
        ratio[i] *= table[rows[i]] + rest[i] * (following[rows[i]] - table[rows[i]])


@_compiled
def _weigh_by_direction(
    ratio: Floats, gains: Floats, at: Floats, site: Vector, axes: Floats, sine: Floats
) -> None:
    ahead, right = _vector(axes[0]), _vector(axes[1])
    for i in range(ratio.size):
        if ratio[i]:
            turn = _turn(_minus(_column(at, i), site), ahead, right)
            ratio[i] *= _look_up_2d(gains, turn, (1 + sine[i]) / 2)


@_compiled
def _from_beams(
    ratio: Floats,
    at: Floats,
    headings: Floats,
    arcs: NDArray[np.int64],
    site: Vector,
    beams: Floats,
    served: Floats,
    coupling: Floats,
) -> None:
    """Multiply each sample's `ratio` by the coupled pfd of its satellite's beams."""
    per_node = ratio.size // len(arcs)
    for i in range(ratio.size):
        satellite, step = arcs[i // per_node, 0], arcs[i // per_node, 1] * per_node + i % per_node
        if ratio[i] and step < served.shape[1]:
            position, heading = _column(at, i), _column(headings, i)
            eirp = _beams_towards(
                site, satellite, position, heading, beams, served[:, step], coupling
            )
            offset = _minus(position, site)
            ratio[i] *= eirp / (4e6 * math.pi * _dot(offset, offset))


@_compiled
def nth_highest(
    positions: Nodes, arc_km: Floats, spacing_s: float, per_node: int, steps: int, beam: Floats
) -> Floats:
    """Return the sine of the elevation of a beam's lowest server, at each step."""
    target, up, lowest = _vector(beam[VECTOR:]), _vector(beam[UP:]), beam[SIN_LOWEST]
    servers = min(int(beam[SERVERS]), arc_km.size)
    best = np.full((positions[0].shape[1] * per_node, servers), lowest)
    every = arcs_above(positions[0], arc_km, spacing_s, target, up, lowest)
    at_once, weights = 1 + _RUN // per_node, hermite(spacing_s, per_node)
    for first in range(0, len(every), at_once):
        arcs = every[first : first + at_once]
        sines = _directions(along_arcs(positions, weights, arcs), target, up, up)[0]
        for i in range(sines.size):
            step, sine = arcs[i // per_node, 1] * per_node + i % per_node, sines[i]
            for rank in range(servers):
                best[step, rank], sine = max(best[step, rank], sine), min(best[step, rank], sine)
    # The lowest server must not be lost to rounding when its elevation is worked out again.
    return best[:steps, -1] - 1e-12


@_compiled
def _beams_towards(
    site: Vector,
    satellite: int,
    position: Vector,
    heading: Vector,
    beams: Floats,
    served: Floats,
    coupling: Floats,
) -> float:
    """Return the e.i.r.p. towards the site times the coupling, with each beam counted once."""
    towards = _unit(_minus(site, position))
    down = _unit(_minus((0.0, 0.0, 0.0), position))
    right = _unit(_cross(down, heading))
    seen = (_dot(towards, _cross(right, down)), _dot(towards, right), _dot(towards, down))
    total = 0.0
    for i in range(beams.shape[0]):
        if coupling[i] == 0:
            continue
        kind, vector = beams[i, KIND], _at_row(beams, i, VECTOR)
        if kind == DRAWN:
            total += coupling[i] * beams[i, EIRP] * (beams[i, NUMBER] == satellite)
            continue
        if kind == STEADY:
            cosine = _dot(seen, vector)
        else:
            axis = _unit(_minus(vector, position))
            if -_dot(axis, _at_row(beams, i, UP)) < served[int(beams[i, NUMBER])]:
                continue
            cosine = _dot(towards, axis)
        shape = beams[i, FLOOR]
        if cosine > beams[i, COS_EDGE]:
            shape = math.exp(-beams[i, FALL] * math.acos(min(cosine, 1.0)) ** 2)
        total += coupling[i] * beams[i, EIRP] * shape
    return total


@njit(cache=True, inline="always")
def _turn(offset: Vector, ahead: Vector, right: Vector) -> float:
    """Return an azimuth as the share of a turn from the back of the antenna."""
    return 0.5 + math.atan2(_dot(offset, right), _dot(offset, ahead)) / (2 * math.pi)


@njit(cache=True, inline="always")
def _column(rows: Floats, index: int) -> Vector:
    return rows[0, index], rows[1, index], rows[2, index]


@njit(cache=True, inline="always")
def _at_node(values: Floats, satellite: np.uint64, node: np.uint64) -> Vector:
    return values[satellite, node, 0], values[satellite, node, 1], values[satellite, node, 2]


@njit(cache=True, inline="always")
def _at_row(beams: Floats, row: int, first: int) -> Vector:
    return beams[row, first], beams[row, first + 1], beams[row, first + 2]


@njit(cache=True, inline="always")
def _look_up(table: Floats, share: float) -> float:
    place = share * (table.size - 1)
    index = min(int(place), table.size - 2)
    return table[index] + (place - index) * (table[index + 1] - table[index])


@njit(cache=True)
def _look_up_2d(table: Floats, row_share: float, column_share: float) -> float:
    place = row_share * (table.shape[0] - 1)
    row = min(int(place), table.shape[0] - 2)
    first = _look_up(table[row], column_share)
    return first + (place - row) * (_look_up(table[row + 1], column_share) - first)


@njit(cache=True, inline="always")
def _vector(row: Floats) -> Vector:
    return row[0], row[1], row[2]


@njit(cache=True, inline="always")
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@njit(cache=True, inline="always")
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True, inline="always")
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(cache=True, inline="always")
def _unit(a: Vector) -> Vector:
    scale = 1 / math.sqrt(_dot(a, a))
    return a[0] * scale, a[1] * scale, a[2] * scale
