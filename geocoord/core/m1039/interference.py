"""The probability that MES interfere with a land mobile receiver.

Rec. ITU-R M.1039-3, Annex 3 §2. This module runs `trials` until the answer is as precise as asked,
and sums them up.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from geocoord.core.checks import positive, within
from geocoord.core.coupling.masks import TableMask
from geocoord.core.m1039.case import Case
from geocoord.core.m1039.crowds import Crowd, uniform_beam
from geocoord.core.m1039.trials import GROUP, Sites, Trials, literal_trials, weighted_trials
from geocoord.core.propagation.m1039 import DISTANCE_RANGE_KM, MAX_HEIGHT_PRODUCT_M2
from geocoord.quantities import Floats

Mapper = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]

BEAM_AREA_KM2 = 12e6
PIECE_TRIALS = 256 * GROUP
#: How a warning about the distances of MES ends.
OUT_OF_RANGE = "outside the range of eq. (31)."

# C/(N+I) less the protection ratio. The steps shrink towards zero, where the curve has a cusp.
_STEPS_DB = np.concatenate([np.geomspace(0.001, 0.8, 21), np.arange(1, 10, 0.5), np.arange(10, 41)])
LEVELS_DB = np.concatenate([np.arange(-60, -40), -_STEPS_DB[::-1], [0.0], _STEPS_DB])

_FEWEST_EVENTS = 20
_COST_OF_A_PLAIN_TRIAL = 30
_TRIALS_PER_SITE = 400
_EVEN_SITES = 0.3


@dataclass(frozen=True)
class Estimate:
    """The chance of interference in one half-second trial: numbers, or arrays of the inputs' shape.

    `interval` holds the 95 % confidence limits. Where no event was seen, `is_bound` is true, and
    `probability` and `standard_error` are both a one-sided 95 % upper bound.
    """

    probability: Any
    standard_error: Any
    interval: tuple[Any, Any]
    is_bound: Any
    trials: Any
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Interference:
    """The outcome of a simulation.

    Attributes
    ----------
    probability, standard_error : float
        The chance of interference in one half-second trial. Both are zero when `events` is, and
        then only `interval` says anything.
    interval : (float, float)
        95 % confidence limits; with no event, zero and a one-sided upper bound.
    level_db, cn_below, cni_below : ndarray
        Levels, and the chance that C/N and C/(N+I) are below each.
    site_probability, site_error, site_trials : ndarray
        The same estimate for each transmitter site alone; NaN where no trial fell.
    """

    probability: float
    standard_error: float
    interval: tuple[float, float]
    estimator: str
    trials: int
    events: int
    level_db: Floats = field(repr=False)
    cn_below: Floats = field(repr=False)
    cni_below: Floats = field(repr=False)
    site_probability: Floats = field(repr=False)
    site_error: Floats = field(repr=False)
    site_trials: Floats = field(repr=False)
    warnings: tuple[str, ...]


@dataclass
class _Tally:
    """Sums over trials, which add across pieces."""

    trials: int
    events: int
    groups: int
    total: float
    group_squares: float
    outside_range: Floats
    worsened: Floats
    by_site: Floats

    def __add__(self, other: Self) -> "_Tally":
        return _Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def mean(self) -> float:
        return self.total / self.trials

    @property
    def error(self) -> float:
        variance = max(self.group_squares / self.groups - self.mean**2, 0.0)
        return math.sqrt(variance / (self.groups - 1))


@dataclass(frozen=True)
class _Job:
    case: Case
    crowd: Crowd
    sites: Sites
    estimator: str
    seed: int
    site_chance: Floats


def lms_interference(
    channel_khz: ArrayLike = 25.0,
    data_rate_kbps: ArrayLike = 9.6,
    selection: ArrayLike = "random",
    receiver_spread: ArrayLike = "area",
    noise_bandwidth_khz: ArrayLike | None = None,
    seed: ArrayLike = 0,
    *,
    coverage_km: ArrayLike = 20.0,
    beam_area_km2: ArrayLike = BEAM_AREA_KM2,
    mes_mask: ArrayLike | None = None,
    estimator: str = "fast",
    relative_error: float = 0.01,
    max_trials: int = 2_000_000,
    **case: ArrayLike | None,
) -> Estimate:
    """Simulate MES spread evenly over a beam, with the land mobile system at its centre.

    The defaults are the Recommendation's uniform example. Array arguments broadcast together, and
    each element is what a call with its own values would give.

    Parameters
    ----------
    channel_khz, data_rate_kbps : array_like
        The mobile channel plan and the MES rate (Tables 2 and 3).
    selection : array_like of {"random", "interstitial"}
        MES frequencies: on a 2.5 kHz raster, or midway between mobile channels.
    receiver_spread : array_like of {"area", "radius"}
        The receiver is spread evenly over the area of its coverage, or over the radius.
    noise_bandwidth_khz : array_like, optional
        The IF bandwidth by default. Eq. (44) uses 16 kHz for every plan.
    seed, coverage_km, beam_area_km2 : array_like
    mes_mask : pairs of (offset in kHz, level in dB), optional
        One side of the emission, from the carrier outwards. The default is ours.
    estimator : {"fast", "literal"}
        Importance sampling, or the Annex's own trials.
    relative_error, max_trials
        Stop when the standard error is this share of the probability, or after this many trials.
    **case : array_like
        Any of active_mes (128), time_percent (50), band_khz (1000), mes_eirp_w (Table 3),
        mes_height_m (1.5), receiver_height_m (3.22), receiver_gain_dbi (6), polarization_loss_db
        (0), protection_ratio_db (10.7), noise_temperature_k (3890) and if_bandwidth_khz (Table 2).

    References
    ----------
    Rec. ITU-R M.1039-3, Annex 3 §2, eq. (39) [rebuilt] and (44).
    """
    if unknown := sorted(case.keys() - {each.name for each in fields(Case)}):
        raise TypeError(f"lms_interference() got an unexpected keyword argument {unknown[0]!r}")
    shape, cells = _broadcast(
        channel_khz=channel_khz,
        data_rate_kbps=data_rate_kbps,
        selection=selection,
        receiver_spread=receiver_spread,
        noise_bandwidth_khz=noise_bandwidth_khz,
        seed=seed,
        coverage_km=coverage_km,
        beam_area_km2=within("beam_area_km2", beam_area_km2, 0.001, 5.1e8),
        **case,
    )
    mask = None if mes_mask is None else TableMask(mes_mask)

    def run(seed: int, coverage_km: float, beam_area_km2: float, **radio: Any) -> Interference:
        return simulate(
            Case(mes_mask=mask, **radio),
            uniform_beam(beam_area_km2),
            Sites.at(lat_deg=0, lon_deg=0, coverage_km=coverage_km),
            estimator=estimator,
            relative_error=relative_error,
            max_trials=max_trials,
            seed=seed,
        )

    runs = [run(**cell) for cell in cells]

    def gather(values: list[Any]) -> Any:
        return np.reshape(values, shape) if shape else values[0]

    return Estimate(
        probability=gather([r.probability if r.events else r.interval[1] for r in runs]),
        standard_error=gather([r.standard_error if r.events else r.interval[1] for r in runs]),
        interval=(gather([r.interval[0] for r in runs]), gather([r.interval[1] for r in runs])),
        is_bound=gather([not r.events for r in runs]),
        trials=gather([r.trials for r in runs]),
        warnings=tuple(
            f"At {list(index)}: {warning}" if shape else warning
            for index, each in zip(np.ndindex(shape), runs, strict=True)
            for warning in each.warnings
        ),
    )


def _broadcast(**arguments: Any) -> tuple[tuple[int, ...], list[dict[str, Any]]]:
    """Return the arguments' common shape, and the plain values at each of its elements."""
    arrays = {name: np.asarray(value) for name, value in arguments.items()}
    for name, array in arrays.items():
        if array.dtype.kind in "SU" and name not in ("selection", "receiver_spread"):
            raise ValueError(f"{name} must be a number, not {arguments[name]!r}")
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise ValueError(f"the inputs do not broadcast together: {shapes}") from None
    columns = [np.broadcast_to(array, shape).ravel().tolist() for array in arrays.values()]
    return shape, [dict(zip(arrays, row, strict=True)) for row in zip(*columns, strict=True)]


def simulate(
    case: Case,
    crowd: Crowd,
    sites: Sites,
    *,
    estimator: str = "fast",
    relative_error: float = 0.02,
    max_trials: int = 2_000_000,
    seed: int = 0,
    mapper: Mapper = map,
) -> Interference:
    """Simulate any crowd of MES against mobile transmitters at equally likely sites.

    Trials come in whole pieces of `PIECE_TRIALS`, each with its own seed, so the result does not
    depend on how `mapper` shares them out. The fast estimator hands over to the literal one when it
    sees no event, or when events are so common that plain trials are cheaper.
    """
    if estimator not in ("fast", "literal"):
        raise ValueError(f'estimator must be "fast" or "literal", not {estimator!r}')
    positive("relative_error", relative_error)
    positive("max_trials", max_trials)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ValueError(f"seed must be a whole number of 0 or more, not {seed!r}")
    job = _Job(case, crowd, sites, estimator, seed, np.full(len(sites), 1 / len(sites)))
    most = math.ceil(max_trials / PIECE_TRIALS)
    tally = _run(job, most, relative_error, mapper)
    if estimator == "fast" and not (tally.events and _steering_pays(tally)):
        # Weighted trials that saw nothing bound nothing, whereas a few plain ones do.
        job = replace(job, estimator="literal")
        tally = _run(job, most if tally.events else min(most, 4), relative_error, mapper)
    return _summarise(job, tally, relative_error)


def _run(job: _Job, most: int, relative_error: float, mapper: Mapper) -> _Tally:
    """Add pieces until the error is reached, or `most` are done, or steering proves useless."""
    tally, done = _run_piece(job, 0), 1
    if job.estimator == "fast" and tally.events:
        job = replace(job, site_chance=_site_chances(tally))
    fewest = math.ceil(len(job.sites) * _TRIALS_PER_SITE / PIECE_TRIALS)
    while (wanted := min(max(_pieces_needed(tally, done, relative_error), fewest), most)) > done:
        if job.estimator == "fast" and not (_steering_pays(tally) and (tally.events or done < 8)):
            break
        tally = sum(mapper(partial(_run_piece, job), list(range(done, wanted))), tally)
        done = wanted
    return tally


def _site_chances(pilot: _Tally) -> Floats:
    """Send most later trials to the sites in proportion to their root mean square score."""
    count, _, squares = pilot.by_site
    size = np.sqrt(squares / np.maximum(count, 1))
    return (1 - _EVEN_SITES) * size / size.sum() + _EVEN_SITES / len(size)


def _steering_pays(tally: _Tally) -> bool:
    """Whether weighted trials beat plain ones, which they do unless interference is the rule."""
    plain_variance = tally.mean * (1 - tally.mean)
    return tally.error**2 * tally.trials <= _COST_OF_A_PLAIN_TRIAL * plain_variance


def site_scores(case: Case, crowd: Crowd, sites: Sites, rng: np.random.Generator) -> Floats:
    """Return one fast trial's unbiased estimate for each site, to be averaged into a map."""
    padded = np.arange(math.ceil(len(sites) / GROUP) * GROUP) % len(sites)
    return weighted_trials(case.model(crowd), sites.take(padded), rng).score[: len(sites)]


def _pieces_needed(tally: _Tally, done: int, relative_error: float) -> int:
    """Return the total that should reach the error, trusting an estimate only so far."""
    if tally.events < _FEWEST_EVENTS:
        return 2 * done
    return min(math.ceil(done * (tally.error / tally.mean / relative_error) ** 2), 3 * done)


def _run_piece(job: _Job, piece: int) -> _Tally:
    fast = job.estimator == "fast"
    rng = np.random.default_rng([job.seed, fast, piece])
    site = rng.choice(len(job.sites), size=PIECE_TRIALS, p=job.site_chance)
    run = weighted_trials if fast else literal_trials
    trials = run(job.case.model(job.crowd), job.sites.take(site), rng)
    by_site = np.array([np.bincount(site, trials.score**n, len(job.sites)) for n in (0, 1, 2)])
    site_weight = 1 / (len(job.sites) * job.site_chance[site])
    trials = trials._replace(
        weight=trials.weight * site_weight, plain_weight=trials.plain_weight * site_weight
    )
    score = trials.score
    groups = score.reshape(-1, GROUP if fast else 1).mean(axis=1)
    nearest_km, farthest_km = DISTANCE_RANGE_KM
    outside = (trials.strongest_km < nearest_km, trials.strongest_km > farthest_km)
    return _Tally(
        trials=PIECE_TRIALS,
        events=int(np.count_nonzero(score)),
        groups=len(groups),
        total=float(score.sum()),
        group_squares=float(np.sum(groups**2)),
        outside_range=np.array([score[chosen].sum() for chosen in outside]),
        worsened=_worsened(trials),
        by_site=by_site.astype(np.float64),
    )


def _worsened(trials: Trials) -> Floats:
    """Sum, for each level, the trials in which C/N is above it and C/(N+I) below.

    The distribution of C/N is known exactly, so only this part is left to chance. Steered trials
    serve the levels up to the protection ratio and plain ones those above.
    """
    cn_db = 10 * np.log1p(trials.margin) / np.log(10)

    def crossings(in_ratio: Floats, weight: Floats) -> Floats:
        cni_db = 10 * (np.log1p(trials.margin) - np.log1p(in_ratio)) / np.log(10)
        first, last = (np.searchsorted(LEVELS_DB, level, "right") for level in (cni_db, cn_db))
        weight, size = weight * (first < last), len(LEVELS_DB) + 1
        return np.cumsum(np.bincount(first, weight, size) - np.bincount(last, weight, size))[:-1]

    return np.where(
        LEVELS_DB <= 0,
        crossings(trials.in_ratio, trials.weight),
        crossings(trials.plain_in_ratio, trials.plain_weight),
    )


def _summarise(job: _Job, tally: _Tally, relative_error: float) -> Interference:
    cn_below = 1 - 10 ** (-np.maximum(LEVELS_DB, 0) / (40 * job.case.spread_power))
    cni_below = np.maximum.accumulate(cn_below + np.maximum(tally.worsened, 0) / tally.trials)
    count, total, squares = tally.by_site
    with np.errstate(invalid="ignore"):
        site_mean = total / count
        site_error = np.sqrt(np.maximum(squares / count - site_mean**2, 0) / count)
    interval = _interval(job, tally)
    return Interference(
        probability=tally.mean,
        standard_error=tally.error,
        interval=interval,
        estimator=job.estimator,
        trials=tally.trials,
        events=tally.events,
        level_db=LEVELS_DB + job.case.protection_ratio_db,
        cn_below=cn_below,
        cni_below=np.minimum(cni_below, 1.0),
        site_probability=np.minimum(site_mean, 1.0),
        site_error=site_error,
        site_trials=count,
        warnings=tuple(_warnings(job.case, tally, interval[1], relative_error)),
    )


def _interval(job: _Job, tally: _Tally) -> tuple[float, float]:
    """Return Clopper and Pearson's limits for counted events, and normal ones for weighted."""
    from scipy.special import betaincinv

    events, misses = tally.events, tally.trials - tally.events
    if not events:
        return 0.0, 1 - 0.05 ** (1 / tally.trials)
    if job.estimator == "literal":
        upper = betaincinv(events + 1, misses, 0.975) if misses else 1.0
        return float(betaincinv(events, misses + 1, 0.025)), float(upper)
    lower, upper = np.clip(tally.mean + 1.96 * tally.error * np.array([-1, 1]), 0, 1)
    return float(lower), float(upper)


def site_intervals(found: Interference) -> Floats:
    """Return the 95 % limits of each site, as rows of two; NaN where no trial fell."""
    from scipy.special import betaincinv

    if len(found.site_trials) == 1:
        return np.array([found.interval])
    mean, trials = found.site_probability, found.site_trials
    with np.errstate(divide="ignore"):
        unseen = 1 - 0.05 ** (1 / trials)
    if found.estimator == "literal":
        events = np.rint(mean * trials)
        lower = betaincinv(events, trials - events + 1, 0.025)
        upper = np.where(events < trials, betaincinv(events + 1, trials - events, 0.975), 1.0)
    else:
        lower, upper = np.clip(mean + 1.96 * found.site_error * np.array([[-1], [1]]), 0, 1)
        # [ours] Steered trials that saw nothing at a site put it under the mean of all sites.
        unseen = np.minimum(unseen, found.interval[1])
    limits = np.where(mean > 0, [lower, upper], [np.zeros(len(mean)), unseen])
    return np.where(trials > 0, limits, np.nan).T


def _warnings(case: Case, tally: _Tally, upper: float, relative_error: float) -> Iterable[str]:
    heights = (case.mes_height_m, case.receiver_height_m)
    if min(heights) < 1 or math.prod(heights) > MAX_HEIGHT_PRODUCT_M2:
        yield (
            "Eq. (31) holds for heights of at least 1 m whose product is at most 300 m². "
            f"Eq. (39) was applied to {heights[0]:g} m and {heights[1]:g} m as they are."
        )
    if not 1 <= case.time_percent <= 50:
        yield (
            f"Eq. (31) holds for 1 to 50 % of the time; at {case.time_percent:g} % its last term "
            "is extrapolated."
        )
    if not tally.events:
        yield (
            f"No interference was seen in {tally.trials:,} plain trials. That does not make the "
            f"probability zero: it is below {upper:.2g} with 95 % confidence."
        )
        return
    if tally.error > relative_error * tally.mean:
        yield (
            f"After {tally.trials:,} trials the standard error is "
            f"{100 * tally.error / tally.mean:.2g} % of the probability, not the "
            f"{100 * relative_error:g} % asked for. Raise max_trials to go further."
        )
    wordings = ("nearer than 1 km", "farther than 600 km")
    for share, where in zip(tally.outside_range / tally.total, wordings, strict=True):
        if share >= 0.05:
            yield f"{100 * share:.0f} % of the probability comes from MES {where}, {OUT_OF_RANGE}"
