"""The compiled walk of each receiver through the trees of the transmitters that it can hear.

A node bounds its transmitters' places, powers and heights. The walk drops a node that cannot reach
the limit, and counts at a stroke one that lies wholly on one side of it. In a crowded channel,
the transmitters near the limit are sorted by their distance alone, against rings for each kind.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from geocoord.compiled import in_line
from geocoord.core.screening import DISTANCES_KM, MIN_DISTANCE_KM, SPANS
from geocoord.quantities import Floats

Rows = NDArray[np.intp]

#: The columns of an end: its place, √height, level with peak gain, whether its pairs need their
#: whole budget, its row of side lobes, and the level direction of its beam.
X, Y, Z, ROOT, LEVEL, INTRICATE, LOBES, AIM = range(8)
#: A row of side lobes has this many steps for each unit of 2 sin(angle / 2).
LOBE_STEPS = 128

_BLOCK, _PER_KIND = 128, 8
_RADIUS_KM = 6371.0
_PER_LOG_KM = 1 / math.log(DISTANCES_KM[1] / DISTANCES_KM[0])
_PER_LOG_SPAN = 1 / math.log(SPANS[1] / SPANS[0])
_LAST_KM, _LAST_SPAN = len(DISTANCES_KM) - 1.000001, len(SPANS) - 1.000001


@in_line
def _loss(tables: Floats, table: int, span: float, km: float) -> float:
    y = min(max(math.log(span) * _PER_LOG_SPAN, 0.0), _LAST_SPAN)
    x = min(math.log(max(km / MIN_DISTANCE_KM, 1.0)) * _PER_LOG_KM, _LAST_KM)
    i, j = int(y), int(x)
    low = tables[table, i, j] + (x - j) * (tables[table, i, j + 1] - tables[table, i, j])
    high = tables[table, i + 1, j]
    high += (x - j) * (tables[table, i + 1, j + 1] - high)
    return low + (y - i) * (high - low)


@in_line
def _arc_km(square_km2: float) -> float:
    """Return the length over the ground of a chord, from its square."""
    q = square_km2 / _RADIUS_KM**2
    return math.sqrt(square_km2) * (1 + q * (1 / 24 + q * (3 / 640)))


@in_line
def _lobe_db(ends: Floats, row: int, lobes: Floats, x: float, y: float, z: float) -> float:
    """Return how far under its peak an antenna surely is, towards a unit vector."""
    cosine = x * ends[row, AIM] + y * ends[row, AIM + 1] + z * ends[row, AIM + 2]
    step = int(LOBE_STEPS * math.sqrt(max(2 - 2 * cosine, 0.0)))
    return lobes[int(ends[row, LOBES]), min(step, lobes.shape[1] - 1)]


@in_line
def _ring_km2(tables: Floats, table: int, span: float, loss_db: float) -> float:
    """Return the square of the chord within which the loss is under `loss_db`."""
    y = min(max(math.log(span) * _PER_LOG_SPAN, 0.0), _LAST_SPAN)
    i, near, far, near_db, far_db = int(y), -1, tables.shape[2], 0.0, 0.0
    while far - near > 1:
        j = (near + far) >> 1
        at_db = tables[table, i, j] + (y - i) * (tables[table, i + 1, j] - tables[table, i, j])
        if at_db < loss_db:
            near, near_db = j, at_db
        else:
            far, far_db = j, at_db
    if near < 0 or far == tables.shape[2]:
        return 0.0 if near < 0 else math.inf
    km = MIN_DISTANCE_KM * math.exp((near + (loss_db - near_db) / (far_db - near_db)) / _PER_LOG_KM)
    return (2 * _RADIUS_KM * math.sin(km / (2 * _RADIUS_KM))) ** 2


@in_line
def _draw_rings(
    rings: Floats, kinds: Floats, tables: Floats, table: int,
    root: float, allowed: float, limit_db: float,
) -> None:  # fmt: skip
    """Bracket, for each kind, where the margin reaches the limit and where it reaches zero."""
    for n in range(len(kinds)):
        for column in range(4):
            side = column & 1
            loss_db = kinds[n, 2 + side] - allowed + (limit_db if column < 2 else 0.0)
            square = _ring_km2(tables, table, kinds[n, side] + root, loss_db)
            rings[n, column] = square * (1.0002 if side else 0.9998)


@in_line
def _count_block(
    tx: Floats, spots: Floats, first: int, stop: int, rx: Floats, r: int, rings: Floats,
    tables: Floats, table: int, allowed: float, limit_db: float,
) -> tuple[int, int]:  # fmt: skip
    """Return how many of a run of transmitters are under the limit, and under zero."""
    x, y, z, kept, failing = rx[r, X], rx[r, Y], rx[r, Z], 0, 0
    for t in range(np.uintp(first), np.uintp(stop)):
        square = (spots[t, 0] - x) ** 2 + (spots[t, 1] - y) ** 2 + (spots[t, 2] - z) ** 2
        n = np.uint32(spots[t, 3])
        surely = int(square < rings[n, 0]) + int(square < rings[n, 2])
        if surely != int(square < rings[n, 1]) + int(square < rings[n, 3]):
            span = tx[t, ROOT] + rx[r, ROOT]
            margin = allowed - tx[t, LEVEL] + _loss(tables, table, span, _arc_km(square))
            surely = int(margin < limit_db) + int(margin < 0)
        kept += (surely + 1) >> 1
        failing += surely >> 1
    return kept, failing


@njit(cache=True, nogil=True, error_model="numpy")
def losses(tables: Floats, table: Rows, span: Floats, km: Floats) -> Floats:
    """Look up each path in its table."""
    out = np.empty(len(km))
    for n in range(len(km)):
        out[n] = _loss(tables, table[n], span[n], km[n])
    return out


@njit(cache=True, nogil=True, error_model="numpy")
def walk(
    tx: Floats, spots: Floats, kinds: Floats,
    nodes: Rows, low: Floats, high: Floats, tx_table: Rows,
    rx: Floats, rx_table: Rows, heard: Rows, roots: Rows, shares_db: Floats,
    tables: Floats, lobes: Floats, first: int, stop: int,
    limit_db: float, cutoff_db: float, limit_km: float, roam_km: float, nearest_km: float,
    counting: bool, counts: Rows, out: Rows,
) -> tuple[int, int]:  # fmt: skip
    """Walk from receiver `first` until `stop`, or until `out` may fill.

    `nodes` has each node's first and last transmitter and its first child; `heard` has the run of
    `roots` and `shares_db` for each receiver. A pair goes to `out`, as (transmitter, receiver,
    place in `roots`), if it is intricate, co-sited, at or under `cutoff_db`, or its receiver's
    worst so far. Any other under the limit is added to `counts`: (under it, under zero).

    `spots` has each transmitter's place and kind, and `kinds` the least and greatest √height and
    level of each kind.

    Returns the next receiver, and the number of pairs in `out`.
    """
    stack, size = np.empty(128, np.intp), 0
    rings, rings_for = np.empty((len(kinds), 4)), (-1, 0.0, 0.0)
    for r in range(first, stop):
        if size + len(tx) > len(out):
            return r, size
        worst_db = limit_db
        for k in range(heard[r, 0], heard[r, 1]):
            table, allowed = tx_table[roots[k]] + rx_table[r], rx[r, LEVEL] - shares_db[k]
            stack[0], depth = roots[k], 1
            crowded = nodes[roots[k], 1] - nodes[roots[k], 0] > _PER_KIND * len(kinds)
            crowded &= roam_km == 0 and nearest_km <= MIN_DISTANCE_KM
            while depth:
                depth -= 1
                n, near, far = stack[depth], 0.0, 0.0
                for axis in range(3):
                    below, above = low[n, axis] - rx[r, axis], rx[r, axis] - high[n, axis]
                    near += max(below, above, 0.0) ** 2
                    far += min(below, above) ** 2
                near = _arc_km(near)
                if near > limit_km:
                    continue
                if near >= MIN_DISTANCE_KM:
                    km, span = max(near - roam_km, nearest_km), high[n, ROOT] + rx[r, ROOT]
                    least = allowed - high[n, LEVEL] + _loss(tables, table, span, km)
                    settled = least >= worst_db and least > cutoff_db
                    if least >= limit_db or (settled and not counting):
                        continue
                    far = _arc_km(far)
                    if settled and far <= limit_km and high[n, INTRICATE] + rx[r, INTRICATE] == 0:
                        km, span = max(far - roam_km, nearest_km), low[n, ROOT] + rx[r, ROOT]
                        most = allowed - low[n, LEVEL] + _loss(tables, table, span, km)
                        if most < 0 or (least >= 0 and most < limit_db):
                            counts[r, 0] += nodes[n, 1] - nodes[n, 0]
                            counts[r, 1] += (nodes[n, 1] - nodes[n, 0]) * (most < 0)
                            continue
                        if crowded and nodes[n, 1] - nodes[n, 0] <= _BLOCK:
                            if rings_for != (table, rx[r, ROOT], allowed):
                                rings_for = (table, rx[r, ROOT], allowed)
                                _draw_rings(
                                    rings, kinds, tables, table, rx[r, ROOT], allowed, limit_db
                                )
                            kept, failing = _count_block(
                                tx, spots, nodes[n, 0], nodes[n, 1], rx, r, rings,
                                tables, table, allowed, limit_db,
                            )  # fmt: skip
                            counts[r, 0] += kept
                            counts[r, 1] += failing
                            continue
                child = nodes[n, 2]
                if child:
                    # The nearer half goes first, so that the worst pair is soon known.
                    lead = 0.0
                    for axis in range(3):
                        twice = 2 * rx[r, axis]
                        lead += (low[child, axis] + high[child, axis] - twice) ** 2
                        lead -= (low[child + 1, axis] + high[child + 1, axis] - twice) ** 2
                    stack[depth], stack[depth + 1] = child + (lead <= 0), child + (lead > 0)
                    depth += 2
                    continue
                for t in range(nodes[n, 0], nodes[n, 1]):
                    x, y, z = tx[t, X] - rx[r, X], tx[t, Y] - rx[r, Y], tx[t, Z] - rx[r, Z]
                    square = x * x + y * y + z * z
                    km = _arc_km(square)
                    if km > limit_km:
                        continue
                    wanted = km < MIN_DISTANCE_KM
                    if not wanted:
                        km, span = max(km - roam_km, nearest_km), tx[t, ROOT] + rx[r, ROOT]
                        margin = allowed - tx[t, LEVEL] + _loss(tables, table, span, km)
                        if margin >= limit_db:
                            continue
                        if tx[t, INTRICATE] + rx[r, INTRICATE]:
                            unit = 1 / math.sqrt(square * (1 - square / (2.1 * _RADIUS_KM) ** 2))
                            margin += _lobe_db(rx, r, lobes, x * unit, y * unit, z * unit)
                            margin += _lobe_db(tx, t, lobes, -x * unit, -y * unit, -z * unit)
                            wanted = margin < limit_db
                        elif margin < worst_db or margin <= cutoff_db:
                            wanted, worst_db = True, min(margin, worst_db)
                        else:
                            counts[r, 0] += 1
                            counts[r, 1] += margin < 0
                    if wanted:
                        out[size, 0], out[size, 1], out[size, 2] = t, r, k
                        size += 1
    return stop, size
