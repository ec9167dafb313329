"""What P.452 takes from a terrain profile, for every path along a set of radials."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocoord.core.checks import finite, positive, within
from geocoord.quantities import Floats

COASTAL, INLAND, SEA = 1, 2, 3
#: The Recommendation wants at least four profile points, so this is the first end point.
FIRST_END = 3
#: P.452 leaves out clutter this near to either end.
CLEAR_KM = 0.05


@dataclass(frozen=True)
class Geometry:
    """One value for each path. Short names are the symbols of P.452-18.

    Distances are in km, heights in m, slopes in mrad; t is the transmitter and r the receiver.
    None of it depends on the frequency or the time percentage.
    """

    radius_km: Floats  # of the Earth, in median refraction
    distance_km: Floats
    hts: Floats  # antennas above sea level
    hrs: Floats
    slope_t: Floats  # 1000 tan of the elevation of the horizon, or of the other end if in sight
    slope_r: Floats
    dlt: Floats  # distances to the horizons
    dlr: Floats
    hstd: Floats  # ends of the smooth surface for diffraction
    hsrd: Floats
    hte: Floats  # effective heights and roughness for ducting
    hre: Floats
    hm: Floats
    obstruction_t: Floats  # how far the ground rises above the direct ray, as a slope
    obstruction_r: Floats
    edge_median: Floats  # ν·√λ over the real profile, for the median and the β0 Earth radius
    edge_beta: Floats
    smooth_median: Floats  # the same over the smooth surface
    smooth_beta: Floats
    omega: Floats  # share of sea, and the longest runs of land and of inland
    dtm: Floats
    dlm: Floats
    dct: Floats  # distances over land to the sea; infinite on a path with none
    dcr: Floats

    @cached_property
    def theta_t(self) -> Floats:
        """Elevation of the transmitter's horizon, in mrad."""
        return 1000 * np.arctan(self.slope_t / 1000)

    @cached_property
    def theta_r(self) -> Floats:
        """Elevation of the receiver's horizon, in mrad."""
        return 1000 * np.arctan(self.slope_r / 1000)

    @property
    def theta(self) -> Floats:
        """The angular distance, in mrad."""
        return 1000 / self.radius_km * self.distance_km + self.theta_t + self.theta_r

    def reversed(self) -> "Geometry":
        """Return the same paths with the transmitter and the receiver exchanged."""
        swapped = {}
        for t, r in (
            ("hts", "hrs"), ("slope_t", "slope_r"), ("dlt", "dlr"), ("hstd", "hsrd"),
            ("hte", "hre"), ("obstruction_t", "obstruction_r"), ("dct", "dcr"),
        ):  # fmt: skip
            swapped[t], swapped[r] = getattr(self, r), getattr(self, t)
        return replace(self, **swapped)

    def on_smooth_earth(self) -> "Geometry":
        """Return paths at sea level with their exact horizons, as from an endlessly fine profile.

        A sampled profile puts each horizon on a sample, up to half a step away, and the ducting
        loss follows the logarithm of the horizon distances. A path in sight has no horizons, and
        keeps the sample that stands in for them.
        """
        d, curve = self.distance_km, 500 / self.radius_km
        horizon_t, horizon_r = np.sqrt(self.hts / curve), np.sqrt(self.hrs / curve)
        beyond = d > horizon_t + horizon_r
        exact: dict[str, Any] = {}
        for end, own, other, horizon_km in (
            ("t", self.hts, self.hrs, horizon_t),
            ("r", self.hrs, self.hts, horizon_r),
        ):
            highest_km = np.minimum(horizon_km, d)
            ground, direct = -own / highest_km - curve * highest_km, (other - own) / d - curve * d
            exact[f"slope_{end}"] = np.maximum(ground, direct)
            exact[f"obstruction_{end}"] = ground - direct
            exact[f"dl{end}"] = np.where(beyond, horizon_km, getattr(self, f"dl{end}"))
        return replace(self, **exact)


def radial_geometry(
    *,
    distance_km: ArrayLike,
    ground_m: ArrayLike,
    zone: ArrayLike,
    tx_height_m: float,
    rx_height_m: float,
    delta_n: ArrayLike = 45.0,
    clutter_m: ArrayLike = 0.0,
    wanted: ArrayLike = True,
    clear_km: float = CLEAR_KM,
) -> Geometry:
    """Analyse the paths from a transmitter to many points on its radials.

    Parameters
    ----------
    distance_km : array_like, shape (points,)
        Rising from 0, and the same on each radial.
    ground_m, clutter_m, zone : array_like, shape (radials, points)
        Ground above sea level, clutter above ground, and 1 coastal, 2 inland or 3 sea.
    wanted : array_like of bool, shape (radials, points)
        The receivers. The first three points of a radial are never among them. The result
        lists the others in row-major order.
    delta_n : array_like
        One value, or one for each path. The sweep is quick while it seldom changes along a radial.
    clear_km : float
        Clutter this near to either end is left out.

    References
    ----------
    Rec. ITU-R P.452-18.
    """
    from geocoord.core.propagation.p452 import _sweep

    x = np.array(finite("distance_km", distance_km))
    if x.ndim != 1 or len(x) <= FIRST_END or x[0] != 0 or np.any(np.diff(x) <= 0):
        raise ValueError("distance_km must rise from 0 through at least 4 points")
    if len(x) > _sweep.MOST_POINTS:
        raise ValueError(f"distance_km may have {_sweep.MOST_POINTS} points at most")
    zones = np.asarray(zone)
    if not np.all((zones == COASTAL) | (zones == INLAND) | (zones == SEA)):
        raise ValueError("zone must be 1 (coastal land), 2 (inland) or 3 (sea)")
    layers: tuple[np.ndarray, ...] = (
        finite("ground_m", ground_m),
        within("clutter_m", clutter_m, 0, 1000),
        zones.astype(np.int8),
        np.asarray(wanted, dtype=bool),
    )
    try:
        shape = np.broadcast_shapes((1, len(x)), *(layer.shape for layer in layers))
    except ValueError:
        shape = ()
    if len(shape) != 2:
        raise ValueError("ground_m, clutter_m and zone need one value for each distance")
    shapes = shape, shape if layers[1].ndim == 2 else (1, len(x)), shape, shape
    ground, clutter, zones, ends = (
        np.require(layer if layer.shape == its else np.broadcast_to(layer, its), None, ["C", "W"])
        for layer, its in zip(layers, shapes, strict=True)
    )
    ends = ends & (np.arange(len(x)) >= FIRST_END)
    out = np.empty((len(_sweep.FIELDS), np.count_nonzero(ends)))
    radii_km = _radii_km(delta_n, out.shape[1])
    htg, hrg = positive("tx_height_m", tx_height_m), positive("rx_height_m", rx_height_m)
    work = np.empty((7, len(x) + 1), np.int64), np.empty((5, len(x) + 1))
    given = x, ground, clutter, zones, ends, float(htg), float(hrg), radii_km, float(clear_km)
    _sweep.sweep(*given, *work, out)
    return Geometry(**dict(zip(_sweep.FIELDS, out, strict=True)))


def smooth_geometry(
    *,
    distance_km: Floats,
    zone: NDArray[np.int8],
    at: tuple[NDArray[np.intp], ...],
    tx_height_m: float,
    rx_height_m: float,
    delta_n: ArrayLike = 45.0,
) -> Geometry:
    """Return ``radial_geometry(...).on_smooth_earth()`` for bare ground at sea level, but sooner.

    `at` has the radial and the last point of each path, as `numpy.nonzero` gives them.
    """
    from geocoord.core.propagation.p452 import _smooth, _sweep

    rows, ends = (np.ascontiguousarray(each) for each in at)
    if len(rows) and not (
        0 <= rows.min() <= rows.max() < len(zone)
        and FIRST_END <= ends.min() <= ends.max() < len(distance_km) == zone.shape[1]
    ):
        raise ValueError("each path must end on a radial, from its fourth point on")
    out = np.empty((len(_sweep.FIELDS), len(rows)))
    t, r = float(positive("tx_height_m", tx_height_m)), float(positive("rx_height_m", rx_height_m))
    work = np.ones((2, 3), np.int64), np.zeros((len(distance_km), 9))
    _smooth.analyse(distance_km, zone, rows, ends, t, r, _radii_km(delta_n, len(rows)), *work, out)
    return Geometry(**dict(zip(_sweep.FIELDS, out, strict=True)))


def _radii_km(delta_n: ArrayLike, paths: int) -> Floats:
    return np.full(paths, 6371 * 157 / (157 - within("delta_n", delta_n, 0, 150)))
