"""The entry point: check the inputs, arrange them as paths by frequencies, and predict."""

import math
from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from geocoord.core.checks import finite, positive, within

from .. import p372
from ..p842 import reliability_percent
from .geometry import LENGTH, great_circles
from .prediction import VARIANTS, Prediction, Variant
from .signal import Gain, Pattern, received_signal

# Circuits predicted at a time, which bounds the working memory.
_BLOCK = 8192
_LOWEST_STATED_MHZ = 2.0


def predict(
    tx_lat_deg: ArrayLike,
    tx_lon_deg: ArrayLike,
    rx_lat_deg: ArrayLike,
    rx_lon_deg: ArrayLike,
    month: ArrayLike,
    hour_utc: ArrayLike,
    ssn: ArrayLike,
    frequency_mhz: ArrayLike,
    long_path: ArrayLike = False,
    variant: Variant = "reference",
    *,
    power_dbw: ArrayLike = 30.0,
    tx_gain_dbi: ArrayLike | Pattern = 0.0,
    rx_gain_dbi: ArrayLike | Pattern = 0.0,
    tx_beam_deg: ArrayLike = 0.0,
    rx_beam_deg: ArrayLike = 0.0,
    bandwidth_hz: ArrayLike = 3000.0,
    required_snr_db: ArrayLike = 10.0,
    environment: p372.Environment = "rural",
    man_made_dbw_hz: float | None = None,
) -> Prediction:
    """Predict the monthly median performance of HF sky-wave circuits.

    All array arguments broadcast together. Frequencies on an axis of their own share the work
    on the ionosphere.

    Parameters
    ----------
    tx_lat_deg, tx_lon_deg, rx_lat_deg, rx_lon_deg : array_like
        The terminals. They may coincide, be antipodal or stand at a pole.
    month, hour_utc : array_like
        Whole numbers, 1 to 12 and 0 to 23. The ITU's program calls 0 UTC hour 24.
    ssn : array_like
        Twelve-month smoothed sunspot number on the pre-2015 scale, 0 to 311.
    frequency_mhz : array_like
        1 to 30, with a warning below 2.
    long_path : array_like of bool
        Take the long way round the Earth.
    variant : {"reference", "corrected"}
        "reference" matches the ITU's program; "corrected" cures its plain slips.
    power_dbw : array_like
        Power into the transmitting antenna.
    tx_gain_dbi, rx_gain_dbi : array_like or callable
        Gains, or a function of elevation, azimuth from the beam (both in degrees) and
        frequency in MHz, whose three array arguments broadcast.
    tx_beam_deg, rx_beam_deg : array_like
        Where the antennas point, clockwise from true north.
    bandwidth_hz, required_snr_db : array_like
        The receiver's bandwidth, and the SNR in it that `reliability_percent` refers to.
    environment, man_made_dbw_hz
        Man-made noise at the receiver; see `p372.noise`.

    Returns
    -------
    Prediction
        `basic_muf_mhz`, `field_dbuvm`, `snr_db`, `reliability_percent` and more, in the inputs'
        broadcast shape. Where `no_mode` is true, the SNR is −inf and the reliability 0.

    References
    ----------
    Rec. ITU-R P.533-14, as computed by the ITU-R Study Group 3 reference program, version 14.2.
    """
    if variant not in VARIANTS:
        raise ValueError(f"variant must be 'reference' or 'corrected', not {variant!r}")
    if np.any((np.asarray(long_path) != 0) & (np.asarray(long_path) != 1)):
        raise ValueError("long_path must be true or false")
    per_path = {
        "tx_lat_deg": within("tx_lat_deg", tx_lat_deg, -90, 90),
        "tx_lon_deg": finite("tx_lon_deg", tx_lon_deg),
        "rx_lat_deg": within("rx_lat_deg", rx_lat_deg, -90, 90),
        "rx_lon_deg": finite("rx_lon_deg", rx_lon_deg),
        "long_path": np.asarray(long_path, dtype=np.bool_),
        "month": p372.whole_numbers("month", month, 1, 12),
        "hour_utc": p372.whole_numbers("hour_utc", hour_utc, 0, 23),
        "tx_beam_deg": finite("tx_beam_deg", tx_beam_deg),
        "rx_beam_deg": finite("rx_beam_deg", rx_beam_deg),
        "ssn": within("ssn", ssn, 0, 311),
    }
    per_frequency = {
        "frequency_mhz": within("frequency_mhz", frequency_mhz, 1, 30),
        "power_dbw": finite("power_dbw", power_dbw),
        "bandwidth_hz": positive("bandwidth_hz", bandwidth_hz),
        "required_snr_db": finite("required_snr_db", required_snr_db),
    }
    patterns: dict[str, Pattern] = {}
    for name, gain in (("tx_gain_dbi", tx_gain_dbi), ("rx_gain_dbi", rx_gain_dbi)):
        if callable(gain):
            patterns[name] = gain
        else:
            per_frequency[name] = finite(name, gain)
    inputs = per_path | per_frequency
    try:
        shape = np.broadcast_shapes(*(array.shape for array in inputs.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in inputs.items() if array.ndim)
        raise ValueError(f"the inputs do not broadcast together: {shapes}") from None

    # Move the axes along which only the frequency changes to the end, and flatten both groups.
    path_shape = np.broadcast_shapes((1,) * len(shape), *(a.shape for a in per_path.values()))
    order = sorted(range(len(shape)), key=lambda axis: path_shape[axis] == 1)
    paths = math.prod(path_shape)
    columns = math.prod(shape) // max(paths, 1)
    flat = {
        name: np.broadcast_to(array, path_shape).reshape(paths) for name, array in per_path.items()
    } | {
        name: np.broadcast_to(array, shape).transpose(order).reshape(paths, columns)
        for name, array in per_frequency.items()
    }

    names = [field.name for field in fields(Prediction)][2:]
    out = {
        name: np.empty((paths, columns), dtype=np.int8 if name == "mode_index" else np.float64)
        for name in names
    }
    ambiguous = False
    step = max(1, _BLOCK // max(columns, 1))
    for start in range(0, paths if columns else 0, step):
        block = {name: array[start : start + step].copy() for name, array in flat.items()}
        values = _predict_block(
            block, variant == "corrected", patterns, environment, man_made_dbw_hz
        )
        ambiguous |= bool(values["ambiguous"].any())
        for name in names:
            out[name][start : start + step] = values[name]

    warnings = []
    if np.any(per_frequency["frequency_mhz"] < _LOWEST_STATED_MHZ):
        warnings.append("P.533 is stated for 2 to 30 MHz; below 2 MHz it is an extrapolation.")
    if ambiguous:
        warnings.append(
            "Every great circle joins antipodal terminals; the one along the transmitter's "
            "meridian was used."
        )
    moved_shape, back = [shape[axis] for axis in order], np.argsort(order)
    arrays = {name: out[name].reshape(moved_shape).transpose(back)[()] for name in names}
    return Prediction(variant=variant, warnings=tuple(warnings), **arrays)


def _predict_block(
    block: dict[str, np.ndarray],
    corrected: bool,
    patterns: dict[str, Pattern],
    environment: p372.Environment,
    man_made_dbw_hz: float | None,
) -> dict[str, np.ndarray]:
    circles = great_circles(
        block["tx_lat_deg"],
        block["tx_lon_deg"],
        block["rx_lat_deg"],
        block["rx_lon_deg"],
        block["long_path"],
    )
    noise = p372.noise(
        lat_deg=block["rx_lat_deg"][:, None],
        lon_deg=block["rx_lon_deg"][:, None],
        month=block["month"][:, None],
        hour_utc=noise_hour_utc(block["hour_utc"][:, None], corrected=corrected),
        frequency_mhz=block["frequency_mhz"],
        environment=environment,
        man_made_dbw_hz=man_made_dbw_hz,
    ).power_sum
    gains: dict[str, Gain] = {**block, **patterns}
    signal = received_signal(
        circles._replace(
            tx_azimuth_deg=(circles.tx_azimuth_deg - block["tx_beam_deg"]) % 360,
            rx_azimuth_deg=(circles.rx_azimuth_deg - block["rx_beam_deg"]) % 360,
        ),
        month=block["month"],
        hour_utc=block["hour_utc"],
        ssn=block["ssn"],
        frequency_mhz=block["frequency_mhz"],
        power_dbw=block["power_dbw"],
        tx_gain_dbi=gains["tx_gain_dbi"],
        rx_gain_dbi=gains["rx_gain_dbi"],
        corrected=corrected,
    )
    noise_dbw = noise.power_dbw(block["bandwidth_hz"])
    snr_db = signal.received_power_dbw - noise_dbw
    upper_db = np.hypot(signal.signal_upper_decile_db, noise.lower_decile_db)
    lower_db = np.hypot(signal.signal_lower_decile_db, noise.upper_decile_db)
    return signal._asdict() | {
        "ambiguous": circles.ambiguous,
        "distance_km": circles.paths[:, LENGTH, None],
        "tx_azimuth_deg": circles.tx_azimuth_deg[:, None],
        "rx_azimuth_deg": circles.rx_azimuth_deg[:, None],
        "noise_dbw": noise_dbw,
        "snr_db": snr_db,
        "snr_upper_decile_db": upper_db,
        "snr_lower_decile_db": lower_db,
        "reliability_percent": reliability_percent(
            margin_db=snr_db - block["required_snr_db"],
            upper_decile_db=upper_db,
            lower_decile_db=lower_db,
        ),
    }


def noise_hour_utc(hour_utc: ArrayLike, *, corrected: bool) -> np.ndarray:
    """Return the hour at which P.372 is read; the reference program reads it an hour behind."""
    return (np.asarray(hour_utc) - (not corrected)) % 24
