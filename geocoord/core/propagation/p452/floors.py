"""Which paths by P.452 or P.1812 are sure to lose more than some level, for little work [ours].

A path's loss is over that of line of sight by a blend of diffraction and ducting. Each of those
has a floor that follows from the transmitter's horizon and a few points before the receiver.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocoord.core.checks import positive
from geocoord.core.propagation.p452 import mechanisms
from geocoord.quantities import Floats

_ROUNDING_DB = 0.05
_ANY_DB = 1e9


def may_be_under(
    *,
    loss_db: ArrayLike,
    time_percent: ArrayLike,
    distance_km: Floats,
    ground_m: Floats,
    sea: NDArray[np.bool_],
    tx_height_m: float,
    rx_height_m: float,
    frequency_mhz: float,
    highest_delta_n: float,
    highest_n0: float,
    lowest_lat_deg: float,
) -> NDArray[np.bool_]:
    """Return which paths [case, radial, end point] might lose less than each case's `loss_db`.

    Each case has its `time_percent`. No path is nearer to the equator than `lowest_lat_deg`.
    """
    from geocoord.core.propagation.p452 import _floors

    x = distance_km
    if not ground_m.shape == sea.shape == (len(sea), len(x)):
        raise ValueError("ground_m and sea need one value for each distance")
    f = float(positive("frequency_mhz", frequency_mhz)) / 1000
    p = np.reshape(positive("time_percent", time_percent), (-1, 1))
    per_km = 1 / np.maximum(x, 1e-6)
    rarity, spreading_db = np.log10(50 / np.minimum(p, 50)), -20 * np.log10(per_km)
    # Above β0, some of the focusing at β0 is blended in.
    sight_db = 92.4 + 20 * np.log10(f) + spreading_db - 2.6 * (rarity + 0.4)

    # What the blend has to lose, so that it and the strongest troposcatter together lose enough.
    level_db = np.reshape(loss_db, (-1, 1)) + _ROUNDING_DB
    scatter_db = 190 + mechanisms.scatter_by_climate_db(f, min(highest_n0, 500)) + spreading_db
    share = 10 ** (0.2 * np.minimum(level_db - scatter_db + 10.125 * rarity**0.7, 0))
    with np.errstate(divide="ignore"):
        needed_db = np.minimum(level_db - 5 * np.log10(1 - share) - sight_db, _ANY_DB)

    most_beta = 10 ** (1.67 - 0.015 * np.clip(lowest_lat_deg, 0, 70))
    in_time_db = np.where(p < most_beta, (1.2 + 3.7e-3 * x) * np.log10(p / most_beta) - 12, 0.0)
    duct_db = 102.45 + mechanisms.long_wave_db(f) + 20 * np.log10(f) + in_time_db - sight_db

    back = np.zeros(((len(x) - 2).bit_length(), len(x)))
    for power, row in enumerate(back):
        gaps_km = x[1 + 2**power :] - x[1 : -(2**power)]
        row[: len(gaps_km)] = 1 / gaps_km
    out = np.empty((len(p), *sea.shape), bool)
    _floors.mark(
        x,
        per_km,
        back,
        ground_m,
        sea,
        float(tx_height_m),
        float(rx_height_m),
        6371 * 157 / (157 - min(highest_delta_n, 150)),
        f,
        mechanisms.short_path_share(x),
        duct_db,
        needed_db,
        np.ones((_floors.ROWS, len(x))),
        out,
    )
    return out
