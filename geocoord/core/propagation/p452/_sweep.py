"""The compiled sweep that analyses every path along a radial in one pass.

P.452 asks for several maxima over the profile, so that n end points would cost n² steps. But
once the Earth's curve is taken off the heights (z - 500 x²/a), moving the far end only shears
the profile. Each maximum is then either a running one or a tangent to the upper convex hull of
the points passed so far, which is kept on a stack and searched from where the last one lay.

Distances are in km and heights in m, so slopes are in mrad. Nothing here depends on frequency:
the diffraction parameters are ν·√λ.
"""

import numpy as np
from numpy.typing import NDArray

from geocoord.compiled import Flags, Integers, entry, in_line, kernel
from geocoord.core.propagation.p452 import _zones
from geocoord.quantities import Floats

BETA_RADIUS_KM = 3 * 6371.0
#: The rows that `sweep` fills.
FIELDS = (
    "distance_km", "hts", "hrs", "slope_t", "slope_r", "dlt", "dlr", "hstd", "hsrd", "hte", "hre",
    "hm", "obstruction_t", "obstruction_r", "edge_median", "edge_beta", "smooth_median",
    "smooth_beta", "omega", "dtm", "dlm", "dct", "dcr", "radius_km",
)  # fmt: skip

_CHORD = 3
#: A profile has no more points than this.
MOST_POINTS = _PLACES = 2**24 - 1
_GREATEST = 2**63 - 1


@in_line
def _push(hull: Integers, size: int, x: Floats, z: Floats, i: int) -> int:
    """Add point i to an upper hull, and return the hull's new size."""
    while size > 1:
        a, b = np.uint64(hull[size - 2]), np.uint64(hull[size - 1])
        if (z[b] - z[a]) * (x[i] - x[a]) > (z[i] - z[a]) * (x[b] - x[a]):
            break
        size -= 1
    hull[size] = i
    return size + 1


@in_line
def _corners(x: Floats, z: Floats, first: int, stop: int, found: Integers) -> int:
    """List the points that may be on a hull, and count them. One under a chord cannot be."""
    count = 0
    for i in range(first, stop):
        a, b = np.uint64(max(i - _CHORD, 1)), np.uint64(min(i + _CHORD, stop - 1))
        found[np.uint64(count)], at = i, np.uint64(i)
        count += (z[at] - z[a]) * (x[b] - x[a]) >= (z[b] - z[a]) * (x[at] - x[a])
    return count


@in_line
def _tangent(
    hull: Integers, size: int, x: Floats, z: Floats, d: float, end: float, place: int
) -> int:
    """Return the place on the hull that stands highest as seen from (d, end), given a guess."""
    place = min(place, size - 1)
    while place < size - 1:
        a, b = np.uint64(hull[place]), np.uint64(hull[place + 1])
        if (z[b] - end) * (d - x[a]) < (z[a] - end) * (d - x[b]):
            break
        place += 1
    while place > 0:
        a, b = np.uint64(hull[place - 1]), np.uint64(hull[place])
        if (z[b] - end) * (d - x[a]) >= (z[a] - end) * (d - x[b]):
            break
        place -= 1
    return place


@in_line
def _summit(hull: Integers, size: int, x: Floats, z: Floats, slope: float) -> int:
    """Return the point that stands highest above a line of this slope."""
    low, high = 0, size - 1
    while low < high:
        middle = (low + high) >> 1
        a, b = hull[middle], hull[middle + 1]
        if z[b] - z[a] >= slope * (x[b] - x[a]):
            low = middle + 1
        else:
            high = middle
    return hull[low]


@kernel
def _nearest_miss(
    x: Floats, z: Floats, first: int, stop: int, d: float, start: float, slope: float
) -> tuple[float, int]:
    """Return the least clearance²/(x·y) under a clear ray, and the last point that has it.

    That is the point with the largest ν, which need not be on the hull. Positive numbers sort as
    their bits do, so each carries its place in the lowest of them, and the loop has no branch.
    """
    if stop <= first:
        return np.inf, first
    least = _GREATEST
    for i in range(np.uint64(first), np.uint64(stop)):
        bits = np.float64(_miss(x[i], z[i], d, start, slope)).view(np.int64)
        least = min(least, (bits | _PLACES) - np.int64(i))  # type: ignore[assignment]
    best = _PLACES - (least & _PLACES)
    return _miss(x[best], z[best], d, start, slope), best


@in_line
def _miss(x: float, z: float, d: float, start: float, slope: float) -> float:
    return (start + slope * x - z) ** 2 / (x * (d - x))


@in_line
def _edge(over_t: float, over_r: float, d: float) -> float:
    """Return ν·√λ of the Bullington point, from how far each horizon rises above the ray."""
    return np.sqrt(0.002 * d * max(over_t * over_r, 0.0))


@in_line
def _bullington(
    x: Floats, cluttered: Floats, bare: Floats, hull: Integers, size: int, steepest: float,
    tail: int, k: int, start: float, end: float, last: Integers,
) -> float:  # fmt: skip
    """Return ν·√λ over the real profile. Points from `tail` on have no clutter."""
    d = x[k]
    slope = (end - start) / d
    from_end = -np.inf
    if size:
        last[3] = _tangent(hull, size, x, cluttered, d, end, last[3])
        i = hull[last[3]]
        from_end = (cluttered[i] - end) / (d - x[i])
    for i in range(tail, k):
        steepest = max(steepest, (bare[i] - start) / x[i])
        from_end = max(from_end, (bare[i] - end) / (d - x[i]))
    if steepest >= slope:
        return _edge(steepest - slope, from_end + slope, d)
    least = _nearest_miss(x, cluttered, np.int64(1), tail, d, start, slope)[0]
    if tail < k:
        least = min(least, _nearest_miss(x, bare, tail, k, d, start, slope)[0])
    return -np.sqrt(0.002 * d * least)


@in_line
def _locate(x: Floats, k: int, guess: int, distance: float) -> int:
    """Return the last interior point not beyond a distance, or the first."""
    steps = min(max((distance - x[guess]) / (x[guess + 1] - x[guess]), -guess / 2), k - 1 - guess)
    guess = max(guess + int(steps), 1)
    while guess < k - 1 and x[guess + 1] <= distance:
        guess += 1
    while guess > 1 and x[guess] > distance:
        guess -= 1
    return guess


@in_line
def smooth_bullington(x: Floats, k: int, t: float, r: float, curve: float, last: Integers) -> float:
    """Return ν·√λ over a sea-level profile with the same sample distances.

    Each quantity has a single peak, near where it was for the previous end point (`last`).
    """
    d = x[k]
    slope = (r - t) / d
    i = last[0] = _locate(x, k, last[0], np.sqrt(t / curve))
    j = min(i + 1, k - 1)
    from_start = max(curve * (d - x[i]) - t / x[i], curve * (d - x[j]) - t / x[j])
    if from_start >= slope:
        i = last[1] = _locate(x, k, last[1], d - np.sqrt(r / curve))
        j = min(i + 1, k - 1)
        from_end = max(curve * x[i] - r / (d - x[i]), curve * x[j] - r / (d - x[j]))
        return _edge(from_start - slope, from_end + slope, d)

    def score(i: int) -> float:
        span = x[i] * (d - x[i])
        return (t + slope * x[i] - curve * span) ** 2 / span

    # Newton's method comes to within a sample or so of the peak.
    at = x[last[2]]
    for _ in range(2):
        span = at * (d - at)
        miss = (t + r) * at - t * d - curve * span * (d - 2 * at)
        at = min(max(at - miss / max(t + r - curve * (d * d - 6 * span), (t + r) / 4), 0.0), d)
    i = _locate(x, k, last[2], at)
    least = score(i)
    for step in (1, -1):
        while 1 <= i + step < k:
            beside = score(i + step)
            if beside >= least:
                break
            i, least = i + step, beside
    last[2] = i
    return -np.sqrt(0.002 * d * least)


@in_line
def store(values: tuple[float, ...], out: Floats) -> None:
    """Write one path's `FIELDS`."""
    (
        out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7], out[8], out[9], out[10],
        out[11], out[12], out[13], out[14], out[15], out[16], out[17], out[18], out[19], out[20],
        out[21], out[22], out[23],
    ) = values  # fmt: skip


@entry
def sweep(
    x: Floats, ground: Floats, clutter: Floats, zone: NDArray[np.int8], wanted: Flags,
    htg: float, hrg: float, radii_km: Floats, clear_km: float, indices: Integers, views: Floats,
    out: Floats,
) -> None:  # fmt: skip
    """Fill one column of `out` for each wanted (radial, end point), in row-major order.

    `clutter` has a row for each radial, or one for all. `radii_km` has the median Earth radius for
    each column. The hulls that depend on it are made again wherever it changes along a radial.
    Clutter within `clear_km` of an end is left out. For its own use it takes 7 rows of `indices`
    and 5 of `views`, each one longer than `x`.
    """
    n = len(x)
    curve_beta = 500 / BETA_RADIUS_KM
    # Four views of a profile: flat, curved, and curved with clutter for both Earth radii.
    flat_hull, bare_hull = indices[0], indices[1]
    median_hull, beta_hull = indices[2], indices[3]
    bare, bare_beta, median = views[0], views[1], views[2]
    last_median, last_beta, corners, cover, column = indices[4], indices[5], indices[6], views[4], 0
    for row in range(len(ground)):
        h, zones, ends, covers = ground[row], zone[row], wanted[row], clutter[row % len(clutter)]
        hts = h[0] + htg
        stop, has_clutter = n, False
        while stop and not ends[stop - 1]:
            stop -= 1
        for i in range(stop):
            has_clutter |= (covers[i] != 0) & (x[i] >= clear_km)
        for i in range(stop):
            bare_beta[i] = h[i] - curve_beta * x[i] * x[i]
        for i in range(stop if has_clutter else 0):
            cover[i] = covers[i] if x[i] >= clear_km else 0.0
            views[3, i] = bare_beta[i] + cover[i]
        beta = views[3] if has_clutter else bare_beta
        for i in range(4):
            last_median[i] = last_beta[i] = 1
        flat_size = bare_size = median_size = beta_size = np.int64(0)
        flat_steepest = bare_steepest = median_steepest = beta_steepest = -np.inf
        place = flat_place = np.int64(0)
        horizon = tail = flat_next = bare_next = median_next = np.int64(1)
        radius_km = curve = 0.0
        v1 = v2 = 0.0
        reached, runs = np.int64(0), _zones.NO_RUNS

        for k in range(1, stop):
            at, behind = np.uint64(k), np.uint64(k - 1)
            d, before = x[at], x[behind]
            v1 += (d - before) * (h[at] + h[behind])
            v2 += (d - before) * (h[at] * (2 * d + before) + h[behind] * (d + 2 * before))
            if k == 1 or not ends[at]:
                continue
            reached, runs = k, _zones.carried(runs, x, zones, reached, k)  # type: ignore[assignment]

            # Bring the views of the profile up to this point: first, the bare median Earth.
            if radii_km[column] != radius_km:
                radius_km = radii_km[column]
                curve = 500 / radius_km
                bare_size = median_size = np.int64(0)
                bare_next = median_next = np.int64(1)
                bare_steepest = median_steepest = -np.inf
            for i in range(np.uint64(bare_next), at):
                bare[i] = h[i] - curve * x[i] * x[i]
            for corner in range(_corners(x, bare, bare_next, k, corners)):
                i = corners[corner]
                bare_size = _push(bare_hull, bare_size, x, bare, i)
                rise = (bare[i] - hts) / x[i]
                if rise > bare_steepest:
                    bare_steepest, horizon = rise, i
            # A corner of a hull that is less curved is a corner of that one too.
            fresh, nested = bare_size - 1, not has_clutter and curve >= curve_beta
            while fresh > 0 and bare_hull[fresh - 1] >= flat_next:
                fresh -= 1
            for corner in range(fresh, bare_size):
                i = bare_hull[corner]
                flat_size = _push(flat_hull, flat_size, x, h, i)
                flat_steepest = max(flat_steepest, (h[i] - hts) / x[i])
                if nested:
                    beta_size, tail = _push(beta_hull, beta_size, x, beta, i), k  # type: ignore[assignment]
                    beta_steepest = max(beta_steepest, (beta[i] - hts) / x[i])
            flat_next = k  # type: ignore[assignment]
            while tail < k and not (has_clutter and x[tail] > d - clear_km):
                beta_size = _push(beta_hull, beta_size, x, beta, tail)
                beta_steepest = max(beta_steepest, (beta[tail] - hts) / x[tail])
                tail += 1
            if has_clutter:
                for i in range(median_next, tail):
                    median[i] = bare[i] + cover[i]
                    median_size = _push(median_hull, median_size, x, median, i)
                    median_steepest = max(median_steepest, (median[i] - hts) / x[i])
            bare_next, median_next = k, tail  # type: ignore[assignment]

            # Horizons, on bare ground.
            hrs, end = h[k] + hrg, h[k] - curve * d * d + hrg
            slope = (end - hts) / d
            place = _tangent(bare_hull, bare_size, x, bare, d, end, place)
            it, ir = horizon, bare_hull[place]
            from_end = (bare[ir] - end) / (d - x[ir])
            over_t, over_r = bare_steepest - slope, from_end + slope
            if over_t > 0:
                edge = _edge(over_t, over_r, d)
            else:
                least, missed = _nearest_miss(x, bare, np.int64(1), k, d, hts, slope)
                it, ir, edge = missed, missed, -np.sqrt(0.002 * d * least)
            if has_clutter:
                edge = _bullington(
                    x, median, bare, median_hull, median_size, median_steepest, tail, k, hts, end,
                    last_median,
                )  # fmt: skip
            edge_beta = _bullington(
                x, beta, bare_beta, beta_hull, beta_size, beta_steepest, tail, k, hts,
                bare_beta[k] + hrg, last_beta,
            )  # fmt: skip

            # The least-squares ground line, lowered for diffraction by the highest obstacle.
            hst, hsr = (2 * v1 * d - v2) / (d * d), (v2 - v1 * d) / (d * d)
            hstd, hsrd = hst, hsr
            ray = (hrs - hts) / d
            if flat_steepest > ray:
                i = _summit(flat_hull, flat_size, x, h, ray)
                obstacle = h[i] - hts - ray * x[i]
                flat_place = _tangent(flat_hull, flat_size, x, h, d, hrs, flat_place)
                i = flat_hull[flat_place]
                alpha_t, alpha_r = flat_steepest - ray, (h[i] - hrs) / (d - x[i]) + ray
                if obstacle > 0 and alpha_r > 0:
                    hstd -= obstacle * alpha_t / (alpha_t + alpha_r)
                    hsrd -= obstacle * alpha_r / (alpha_t + alpha_r)
            hstd, hsrd = min(hstd, h[0]), min(hsrd, h[k])

            # Roughness between the horizons: its peak is a corner of the curved hull too.
            hst, hsr = min(hst, h[0]), min(hsr, h[k])
            tilt = (hsr - hst) / d
            roughness = max(h[it] - tilt * x[it], h[ir] - tilt * x[ir])
            if it < ir:
                i = _summit(flat_hull, flat_size, x, h, tilt)
                if h[i] - tilt * x[i] > roughness:
                    for corner in range(place, -1, -1):
                        i = bare_hull[corner]
                        if i <= it:
                            break
                        roughness = max(roughness, h[i] - tilt * x[i])

            t, r = hts - hstd, hrs - hsrd
            omega, dtm, dlm, dct, dcr = _zones.of_path(runs, d, zones[at])
            values = (
                d, hts, hrs, max(bare_steepest, slope), max(from_end, -slope) - 2 * curve * d,
                x[it], d - x[ir], hstd, hsrd, hts - hst, hrs - hsr, roughness - hst,
                over_t, over_r, edge, edge_beta,
                smooth_bullington(x, k, t, r, curve, last_median),
                smooth_bullington(x, k, t, r, curve_beta, last_beta),
                omega, dtm, dlm, dct, dcr, radius_km,
            )  # fmt: skip
            store(values, out[:, column])
            column += 1
