"""The propagation formula of Rec. ITU-R M.1039-3, Annex 2 §4, for low antennas below 1 GHz."""

import numpy as np
from numpy.typing import ArrayLike

from geocoord.core.checks import finite, positive, within
from geocoord.quantities import LIGHT_M_PER_US, Floats

FREQUENCY_RANGE_MHZ = (20.0, 1000.0)
DISTANCE_RANGE_KM = (1.0, 600.0)
MAX_HEIGHT_PRODUCT_M2 = 300.0
_SEARCH_RANGE_KM = (1e-4, 20_000.0)
TOO_NEAR = "A distance is under 1 km, where M.1039 eq. (31) is extrapolated."
TOO_FAR = "A distance is over 600 km, where M.1039 eq. (31) is extrapolated."
TOO_HIGH = "The product of the antenna heights is limited to 300 m² by eq. (31)."

# 1 kW into a half-wave dipole, and dB(µV/m) to dB(W/m²) through 120π ohms.
_REFERENCE_EIRP_DBW = 32.15
_FIELD_TO_PFD_DB = -120 - 10 * np.log10(120 * np.pi)


def field_dbuvm(
    *,
    distance_km: ArrayLike,
    frequency_mhz: ArrayLike,
    tx_height_m: ArrayLike,
    rx_height_m: ArrayLike,
    time_percent: ArrayLike,
) -> Floats:
    """Return the field from 1 kW e.r.p. that is exceeded for a percentage of the time.

    Distances outside 1–600 km are extrapolated and the product of the heights is limited to
    300 m²; `range_warnings` words both.

    References
    ----------
    Rec. ITU-R M.1039-3, Annex 2, eq. (31) and (32).
    """
    d_km = positive("distance_km", distance_km)
    f_mhz = within("frequency_mhz (M.1039 eq. 31)", frequency_mhz, *FREQUENCY_RANGE_MHZ)
    h1_m = within("antenna height_m (M.1039 eq. 31)", tx_height_m, 1, 1e5)
    h2_m = within("antenna height_m (M.1039 eq. 31)", rx_height_m, 1, 1e5)
    field = (
        70
        - 40 * np.log10(d_km)
        - 10 * np.log10(f_mhz)
        + 20 * np.log10(np.minimum(h1_m * h2_m, MAX_HEIGHT_PRODUCT_M2))
        + time_gain_db(distance_km=d_km, time_percent=time_percent)
    )
    return np.minimum(field, 107 - 20 * np.log10(d_km))


def time_gain_db(*, distance_km: ArrayLike, time_percent: ArrayLike) -> Floats:
    """Return the last term of eq. (31): how far the field rises above its median."""
    percent = within("time_percent (M.1039 eq. 31)", time_percent, 1, 50)
    return -10 * np.log10(0.02 * percent) * np.expm1(-0.1 * np.asarray(distance_km)) ** 2


def basic_loss_db(
    *,
    distance_km: ArrayLike,
    frequency_mhz: ArrayLike,
    tx_height_m: ArrayLike,
    rx_height_m: ArrayLike,
    time_percent: ArrayLike,
) -> Floats:
    """Return the loss between isotropic antennas that follows from `field_dbuvm`."""
    field = field_dbuvm(
        distance_km=distance_km,
        frequency_mhz=frequency_mhz,
        tx_height_m=tx_height_m,
        rx_height_m=rx_height_m,
        time_percent=time_percent,
    )
    pfd_dbw_m2 = field + _FIELD_TO_PFD_DB  # eq. (33) [rebuilt]
    return _REFERENCE_EIRP_DBW - pfd_dbw_m2 - isotropic_area_db(frequency_mhz=frequency_mhz)


def isotropic_area_db(*, frequency_mhz: ArrayLike) -> Floats:
    """Return λ²/4π in dB(m²): what turns a pfd into the power at an isotropic antenna."""
    wavelength_m = LIGHT_M_PER_US / positive("frequency_mhz", frequency_mhz)
    return 10 * np.log10(wavelength_m**2 / (4 * np.pi))


def distance_km(
    *,
    loss_db: ArrayLike,
    frequency_mhz: ArrayLike,
    tx_height_m: ArrayLike,
    rx_height_m: ArrayLike,
    time_percent: ArrayLike,
) -> Floats:
    """Return the distance at which `basic_loss_db` reaches `loss_db`.

    The loss rises with distance at every percentage of time in range, so there is one answer.
    """
    wanted_db = finite("loss_db", loss_db)

    def loss_at(log_km: ArrayLike) -> Floats:
        return basic_loss_db(
            distance_km=np.exp(log_km),
            frequency_mhz=frequency_mhz,
            tx_height_m=tx_height_m,
            rx_height_m=rx_height_m,
            time_percent=time_percent,
        )

    near, far = np.log(_SEARCH_RANGE_KM)
    if np.any(loss_at(far) < wanted_db) or np.any(loss_at(near) > wanted_db):
        raise ValueError(
            "no distance from 0.1 m to 20 000 km gives the loss that is needed: "
            "check the levels and their units"
        )
    for _ in range(44):
        middle = (near + far) / 2
        short = loss_at(middle) < wanted_db
        near, far = np.where(short, middle, near), np.where(short, far, middle)
    return np.exp((near + far) / 2)


def range_warnings(*, distance_km: ArrayLike, height_product_m2: float) -> list[str]:
    """Say where a result rests on the formula beyond its stated range."""
    d_km = np.asarray(distance_km)
    warnings = []
    if (d_km < DISTANCE_RANGE_KM[0]).any():
        warnings.append(TOO_NEAR)
    if (d_km > DISTANCE_RANGE_KM[1]).any():
        warnings.append(TOO_FAR)
    if height_product_m2 > MAX_HEIGHT_PRODUCT_M2:
        warnings.append(TOO_HIGH)
    return warnings
