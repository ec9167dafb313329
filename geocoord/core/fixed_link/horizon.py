"""Where a receiver's sky ends, and how the air lifts a low satellite.

The bending is that of Rec. ITU-R P.834-9, eq. (9), taken at second hand. It is a fit for stations
up to 3 km high in the reference atmosphere. Elevations are apparent unless they are called true.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocoord.quantities import Floats

EDITION = "ITU-R P.834-9"
#: [ours] How far ground that hides the sky is looked for.
RANGE_KM = 150.0
_EFFECTIVE_RADIUS_M = 6_371_000 * 4 / 3
# [ours] A ridge hides a satellite once its knife edge takes 20 dB, which is at this ν.
_SHADOW_NU = 2.2


@dataclass(frozen=True)
class Horizon:
    """The lowest elevation in sight, on even azimuths from north; one value if all are alike.

    With no `altitude_m`, rays are straight.
    """

    elevation_deg: tuple[float, ...]
    altitude_m: float | None = None

    def true_deg(self, azimuth_deg: ArrayLike) -> Floats:
        """Return the true elevation of a satellite that is seen on the horizon."""
        azimuths = np.linspace(0, 360, len(self.elevation_deg), endpoint=False)
        seen_deg = np.interp(np.asarray(azimuth_deg), azimuths, self.elevation_deg, period=360)
        if self.altitude_m is None:
            return seen_deg
        return seen_deg - bending_deg(elevation_deg=seen_deg, altitude_m=self.altitude_m)


def bending_deg(*, elevation_deg: ArrayLike, altitude_m: float) -> Floats:
    """Return by how much a satellite that is seen at an elevation is in truth lower."""
    up, km = np.asarray(elevation_deg, dtype=float), max(altitude_m, 0.0) / 1000
    level = 1.314 + 0.6437 * up + 0.02869 * up**2
    return 1 / (level + km * (0.2305 + 0.09428 * up + 0.01096 * up**2) + 0.008583 * km**2)


def apparent_deg(*, true_deg: ArrayLike, altitude_m: float) -> Floats:
    """Return the elevation at which a satellite is seen; below the sea's horizon, nearly so."""
    seen_deg = dip_deg(max(altitude_m, 0.0)) + np.append(0, np.geomspace(0.01, 95, 400))
    lift_deg = bending_deg(elevation_deg=seen_deg, altitude_m=altitude_m)
    true = np.asarray(true_deg, dtype=float)
    return true + np.interp(true, seen_deg - lift_deg, lift_deg)


def dip_deg(height_m: float) -> float:
    """Return the elevation of a smooth 4/3 Earth's horizon, from a height above it."""
    return -float(np.degrees(np.sqrt(2 * height_m / _EFFECTIVE_RADIUS_M)))


def ridge_deg(*, rise_m: Floats, distance_km: Floats, wavelength_m: float) -> Floats:
    """Return the elevation under which ground hides a satellite, for each row of profile points.

    `rise_m` is the ground's height over the antenna. Where it is NaN, nothing is hidden.
    """
    metres = 1000 * distance_km
    top = np.arctan(rise_m / metres - metres / (2 * _EFFECTIVE_RADIUS_M))
    shadow = np.degrees(top - _SHADOW_NU * np.sqrt(wavelength_m / (2 * metres)))
    return np.nan_to_num(shadow, nan=-90.0).max(axis=-1)
