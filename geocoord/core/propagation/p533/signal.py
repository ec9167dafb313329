"""From modes and bands to the signal at the receiver's input."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocoord.compiled import Integers
from geocoord.quantities import Floats

from .geometry import LENGTH, GreatCircles
from .ionosphere import thread_maps
from .long_paths import Band, predict_band
from .modes import E_MODES, Modes, predict_modes
from .prediction import MODE_LABELS, NO_MODE
from .tables import (
    DEVIATION_BOUNDS,
    HIGH_POWER_MUF_RATIO_STEP,
    LOWER_DEVIATION_DB,
    UPPER_DEVIATION_DB,
)

Pattern = Callable[[Floats, Floats, Floats], ArrayLike]
Gain = Floats | Pattern

_MODES_ONLY_KM, _BAND_ONLY_KM = 7000.0, 9000.0
_NEPERS_PER_DB = np.log(10) / 10
_LOW_ELEVATIONS_DEG = np.arange(9.0)[None, :]
# Below this the reference program sees no signal, and prints the number itself.
_NO_SIGNAL_DBW = -307.0


class Signal(NamedTuple):
    """Arrays that broadcast to (path, frequency)."""

    basic_muf_mhz: Floats
    operational_muf_mhz: Floats
    field_dbuvm: Floats
    received_power_dbw: Floats
    signal_upper_decile_db: Floats
    signal_lower_decile_db: Floats
    elevation_deg: Floats
    mode_index: np.ndarray


def _gain_dbi(
    gain: Gain,
    elevation_deg: Floats,
    azimuth_deg: Floats,
    frequency_mhz: Floats,
    rows: slice | np.ndarray = slice(None),
) -> Floats:
    """Return the gains of some paths, which broadcast to (path, frequency, elevation)."""
    if not callable(gain):
        return gain[rows, :, None]
    values = gain(
        elevation_deg[:, None, :], azimuth_deg[rows, None, None], frequency_mhz[rows, :, None]
    )
    gain_dbi = np.array(values, dtype=np.float64, ndmin=3)
    if not np.all(np.isfinite(gain_dbi)):
        raise ValueError("an antenna's gain function returned a value that is not finite")
    return gain_dbi


def _sum_modes_db(level_db: Floats) -> tuple[Floats, Floats]:
    """Return the power sum over the last axis, and its greatest term."""
    peak_db = level_db.max(axis=-1)
    base_db = np.where(np.isfinite(peak_db), peak_db, 0.0)
    total = np.exp((level_db - base_db[..., None]) * _NEPERS_PER_DB).sum(axis=-1)
    with np.errstate(divide="ignore"):
        return base_db + 10 * np.log10(total), peak_db


def received_signal(
    circles: GreatCircles,
    *,
    month: Integers,
    hour_utc: Integers,
    ssn: Floats,
    frequency_mhz: Floats,
    power_dbw: Floats,
    tx_gain_dbi: Gain,
    rx_gain_dbi: Gain,
    corrected: bool,
) -> Signal:
    """Predict paths, each at one time.

    The frequency, the power and plain gains are (path, frequency). Azimuths count from the beams.
    """
    distance_km = circles.paths[:, LENGTH]
    # The map nodes hold one month at a time.
    rows = np.argsort(month, kind="stable")
    inputs = (circles.paths, month, hour_utc, ssn, frequency_mhz, corrected, thread_maps())
    modes, band = Modes.empty(*frequency_mhz.shape), Band.empty(*frequency_mhz.shape)
    predict_modes(rows[distance_km[rows] <= _BAND_ONLY_KM], *inputs, modes)
    far = distance_km > _MODES_ONLY_KM
    if far.any():
        predict_band(rows[far[rows]], *inputs, band)

    above_1_kw_db = power_dbw - 30
    field_to_power_db = -20 * np.log10(frequency_mhz) - 107.2
    # The hop count and the mirror height come from different points, so a ray can dip below 0°.
    elevation_deg = np.clip(np.degrees(np.nan_to_num(modes.elevation_rad)), 0, 90)
    tx_dbi = _gain_dbi(tx_gain_dbi, elevation_deg, circles.tx_azimuth_deg, frequency_mhz)
    rx_dbi = _gain_dbi(rx_gain_dbi, elevation_deg, circles.rx_azimuth_deg, frequency_mhz)
    mode_field_dbuvm = modes.field_dbuvm + tx_dbi + above_1_kw_db[..., None]
    field_dbuvm, _ = _sum_modes_db(mode_field_dbuvm)
    mode_power_dbw = mode_field_dbuvm + rx_dbi + field_to_power_db[..., None]
    received_dbw, strongest_dbw = _sum_modes_db(mode_power_dbw)
    mode_index = mode_power_dbw.argmax(axis=-1)
    dominant_deg = np.take_along_axis(elevation_deg, mode_index, axis=1)
    silent = strongest_dbw <= _NO_SIGNAL_DBW
    received_dbw[silent], dominant_deg[silent] = -np.inf, np.nan
    mode_index[silent] = MODE_LABELS.index(NO_MODE)

    if far.any():
        low = (_LOW_ELEVATIONS_DEG, circles.tx_azimuth_deg, frequency_mhz, far)
        band_dbuvm = band.field_dbuvm[far] + above_1_kw_db[far]
        band_dbuvm += _gain_dbi(tx_gain_dbi, *low).max(axis=-1)
        weight = (distance_km[far, None] - _MODES_ONLY_KM) / (_BAND_ONLY_KM - _MODES_ONLY_KM)
        weight = np.minimum(weight, 1.0)
        scale = _NEPERS_PER_DB / 10
        with np.errstate(divide="ignore"):
            terms = (
                field_dbuvm[far] * scale + np.log1p(-weight),
                band_dbuvm * scale + np.log(weight),
            )
        field_dbuvm[far] = np.logaddexp(*terms) / scale
        low = (_LOW_ELEVATIONS_DEG, circles.rx_azimuth_deg, frequency_mhz, far)
        received_dbw[far] = field_dbuvm[far] + field_to_power_db[far]
        received_dbw[far] += _gain_dbi(rx_gain_dbi, *low).max(axis=-1)
        dominant_deg[far], mode_index[far] = np.nan, MODE_LABELS.index("long distance")

    ratio = modes.f2_muf_ratio[:, None]
    if corrected:  # the reference program never uses the ratios for more than 30 dBW e.i.r.p.
        has_mode = np.isfinite(modes.muf_mhz)[:, None, :]
        eirp_dbw = power_dbw + np.where(has_mode, tx_dbi, -np.inf).max(axis=-1)
        ratio = ratio + HIGH_POWER_MUF_RATIO_STEP * (eirp_dbw > 30)
    e_muf_mhz = np.fmax.reduce(modes.muf_mhz[:, :E_MODES], axis=1, keepdims=True)
    f2_muf_mhz = np.fmax.reduce(modes.muf_mhz[:, E_MODES:], axis=1, keepdims=True)
    band_only = distance_km > _BAND_ONLY_KM
    basic_muf_mhz = np.where(band_only, band.basic_muf_mhz, modes.basic_muf_mhz)[:, None]
    polar = np.where(band_only, band.polar, modes.polar).astype(np.intp)[:, None]
    column = np.searchsorted(DEVIATION_BOUNDS, frequency_mhz / basic_muf_mhz)
    return Signal(
        basic_muf_mhz=basic_muf_mhz,
        operational_muf_mhz=np.where(
            band_only[:, None], band.upper_mhz[:, None], np.fmax(e_muf_mhz, f2_muf_mhz * ratio)
        ),
        field_dbuvm=field_dbuvm,
        received_power_dbw=received_dbw,
        # Fading within the hour adds 5 dB upwards and 8 dB downwards.
        signal_upper_decile_db=np.hypot(UPPER_DEVIATION_DB, 5)[polar, column],
        signal_lower_decile_db=np.hypot(LOWER_DEVIATION_DB, 8)[polar, column],
        elevation_deg=dominant_deg,
        mode_index=mode_index,
    )
