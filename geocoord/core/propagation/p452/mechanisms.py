"""The losses by line of sight, diffraction, troposcatter and ducting, and their blend.

`Mechanisms` is what P.452 and P.1812 have in common; `Losses` and `losses` are P.452's own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geocoord.core.checks import finite, within
from geocoord.core.propagation.p452.diffraction import delta_bullington_db
from geocoord.core.propagation.p452.gases import path_attenuation_db_km
from geocoord.core.propagation.p452.geometry import Geometry
from geocoord.quantities import Floats

_LN10 = float(np.log(10))


@dataclass(frozen=True)
class Mechanisms:
    """The working of each path, in dB. The comments give the symbols of P.452-18."""

    beta0_percent: Floats
    free_space_db: Floats  # Lbfsg, with gases
    line_of_sight_db: Floats  # Lb0p
    line_of_sight_beta_db: Floats  # Lb0β
    sphere_db: Floats  # Ldsph
    median_diffraction_db: Floats  # Ld50
    diffraction_db: Floats  # Ldp
    ducting_db: Floats  # Lba
    blended_db: Floats  # Lbam: everything but troposcatter
    scatter_db: Floats  # Lbs, less the antennas' coupling loss

    @classmethod
    def of(
        cls,
        paths: Geometry,
        *,
        frequency_ghz: float,
        time_percent: float,
        mid_lat_deg: ArrayLike,
        polarization: str,
        gas_db_km: Floats | float,
        scatter_db: Floats,
        shadow_mrad: Floats,
    ) -> Self:
        """Work out all but troposcatter. Where `shadow_mrad` is negative, sight rules the blend."""
        f, p, vertical = frequency_ghz, time_percent, is_vertical(polarization)
        d, lat_deg = paths.distance_km, within("mid_lat_deg", mid_lat_deg, -90, 90)
        tau = 1 - np.exp(-4.12e-4 * paths.dlm**2.41)
        beta0 = _beta0_percent(paths.dtm, tau, np.abs(lat_deg))
        weight = np.where(p > beta0, inverse_normal(p / 100) / inverse_normal(beta0 / 100), 1.0)

        slant = np.sqrt(d**2 + ((paths.hts - paths.hrs) / 1000) ** 2)
        free_space = 92.4 + 20 * np.log10(f * slant) + gas_db_km * slant
        focusing = 2.6 * (1 - np.exp(-0.1 * (paths.dlt + paths.dlr)))
        sight = free_space + focusing * np.log10(p / 50)
        sight_beta = free_space + focusing * np.log10(beta0 / 50)

        median, sphere = delta_bullington_db(paths, frequency_ghz=f, vertical=vertical, median=True)
        diffraction = median
        if p < 50:
            rare, _ = delta_bullington_db(paths, frequency_ghz=f, vertical=vertical, median=False)
            diffraction = median + weight * (rare - median)
        ducting = _duct_coupling_db(paths, f) + _duct_time_db(paths, beta0, tau, p) + gas_db_km * d

        over_land = (1 - paths.omega) * diffraction
        diffracted, diffracted_median = sight + diffraction, free_space + median
        least = np.where(
            p < beta0,
            sight + over_land,
            diffracted_median + (sight_beta + over_land - diffracted_median) * weight,
        )
        enhanced = np.minimum(_soft_maximum(ducting, sight, 2.5), diffracted)
        beyond = enhanced + (diffracted - enhanced) * short_path_share(d)
        clear = 0.5 * (1 - np.tanh(8 * shadow_mrad))
        blended = beyond + (least - beyond) * clear
        return cls(
            beta0, free_space, sight, sight_beta, sphere, median, diffraction, ducting, blended,
            scatter_db,
        )  # fmt: skip

    def with_scatter_db(self, troposcatter_db: Floats) -> Floats:
        """Return the loss by the blend and by troposcatter together."""
        return -_soft_maximum(-troposcatter_db, -self.blended_db, 5 / _LN10)


@dataclass(frozen=True)
class Losses(Mechanisms):
    """The working of P.452, whose troposcatter depends on the antennas."""

    def troposcatter_db(self, *, tx_gain_dbi: ArrayLike, rx_gain_dbi: ArrayLike) -> Floats:
        """Return Lbs for these gains towards the horizon."""
        gains = finite("tx_gain_dbi", tx_gain_dbi) + finite("rx_gain_dbi", rx_gain_dbi)
        return self.scatter_db + 0.051 * np.exp(0.055 * gains)

    def total_db(self, *, tx_gain_dbi: ArrayLike, rx_gain_dbi: ArrayLike) -> Floats:
        """Return the basic transmission loss Lb."""
        scatter = self.troposcatter_db(tx_gain_dbi=tx_gain_dbi, rx_gain_dbi=rx_gain_dbi)
        return self.with_scatter_db(scatter)


def losses(
    paths: Geometry,
    *,
    frequency_mhz: float,
    time_percent: float,
    mid_lat_deg: ArrayLike,
    polarization: str = "horizontal",
    n0: ArrayLike = 325.0,
    pressure_hpa: float = 1013.0,
    temperature_c: float = 15.0,
) -> Losses:
    """Work out each mechanism on each path.

    References
    ----------
    Rec. ITU-R P.452-18.
    """
    f = float(within("frequency_mhz (P.452)", frequency_mhz, 100, 50_000)) / 1000
    p = float(within("time_percent (P.452)", time_percent, 0.001, 50))
    gas_by_sea_share, scatter_gas = path_attenuation_db_km(
        f,
        float(within("pressure_hpa", pressure_hpa, 100, 1200)),
        float(within("temperature_c", temperature_c, -90, 60)) + 273.15,
    )
    scatter = 190 + scatter_db(paths, f, n0) - 10.1 * np.log10(50 / p) ** 0.7
    return Losses.of(
        paths,
        frequency_ghz=f,
        time_percent=p,
        mid_lat_deg=mid_lat_deg,
        polarization=polarization,
        gas_db_km=gas_by_sea_share(paths.omega if paths.omega.any() else 0.0),
        scatter_db=scatter + scatter_gas * paths.distance_km,
        shadow_mrad=paths.obstruction_t,
    )


def scatter_db(paths: Geometry, f: float, n0: ArrayLike) -> Floats:
    """Return the terms of the troposcatter loss that follow frequency, climate and path."""
    return scatter_by_climate_db(f, n0) + 20 * np.log10(paths.distance_km) + 0.573 * paths.theta


def scatter_by_climate_db(f: float, n0: ArrayLike) -> Floats:
    """Return those that follow frequency and climate."""
    return 25 * np.log10(f) - 2.5 * np.log10(f / 2) ** 2 - 0.15 * within("n0", n0, 200, 500)


def long_wave_db(f: float) -> float:
    """Return Alf, the further loss in a duct below 0.5 GHz."""
    return 45.375 - 137 * f + 92.5 * f**2 if f < 0.5 else 0.0


def short_path_share(distance_km: Floats) -> Floats:
    """Return Fk, the share of diffraction that the blend keeps against ducting."""
    return 0.5 * (1 - np.tanh(1.5 * (distance_km - 20) / 20))


def is_vertical(polarization: str) -> bool:
    """Return whether a polarisation is vertical, refusing any but the two."""
    if polarization not in ("horizontal", "vertical"):
        raise ValueError(f"polarization must be horizontal or vertical, not {polarization!r}")
    return polarization == "vertical"


def _soft_maximum(a: Floats, b: Floats, scale: float) -> Floats:
    """Return scale·ln(exp(a/scale) + exp(b/scale)), without overflow."""
    return np.maximum(a, b) + scale * np.log1p(np.exp(-np.minimum(np.abs(a - b) / scale, 50)))


def inverse_normal(x: Floats | float) -> Floats:
    """Return I(x), the fit that P.452 uses for x up to 0.5."""
    t = np.sqrt(-2 * np.log(np.maximum(x, 1e-6)))
    above = 2.515516698 + t * (0.802853 + 0.010328 * t)
    return above / (1 + t * (1.432788 + t * (0.189269 + 0.001308 * t))) - t


def _beta0_percent(dtm: Floats, tau: Floats, lat_deg: Floats) -> Floats:
    """Return how often the lapse rate near the ground exceeds 100 N-units/km."""
    land = np.exp(-_LN10 * dtm / (16 - 6.6 * tau)) + np.exp(-5 * _LN10 * (0.496 + 0.354 * tau))
    log_mu1 = np.minimum(0.2 * np.log10(land), 0)
    temperate = 1.67 - 0.015 * lat_deg + (0.065 + 0.0176 * lat_deg) * log_mu1
    return np.exp(_LN10 * np.where(lat_deg <= 70, temperate, np.log10(4.17) + 1.3 * log_mu1))


def _duct_coupling_db(paths: Geometry, f: float) -> Floats:
    """Return the terms of the ducting loss that do not vary with time."""
    loss = 102.45 + long_wave_db(f) + 20 * np.log10(f * (paths.dlt + paths.dlr))
    angle = 1000 / paths.radius_km * paths.distance_km
    mostly_sea = paths.omega >= 0.75
    for theta, horizon_km, coast_km, height_m in (
        (paths.theta_t, paths.dlt, paths.dct, paths.hts),
        (paths.theta_r, paths.dlr, paths.dcr, paths.hrs),
    ):
        shielding = np.maximum(theta - 0.1 * horizon_km, 0)
        loss += 20 * np.log10(1 + 0.361 * shielding * np.sqrt(f * horizon_km))
        loss += 0.264 * np.cbrt(f) * shielding
        angle += theta - shielding
        shore = np.flatnonzero(mostly_sea & (coast_km <= horizon_km) & (coast_km <= 5))
        low = 1 + np.tanh(0.07 * (50 - height_m[shore]))
        loss[shore] -= 3 * np.exp(-0.25 * coast_km[shore] ** 2) * low
    return loss + 5e-5 * paths.radius_km * np.cbrt(f) * angle


def _duct_time_db(paths: Geometry, beta0: Floats, tau: Floats, p: float) -> Floats:
    """Return A(p) of the ducting loss. β is kept as a logarithm, since mountains make it tiny."""
    d = paths.distance_km
    alpha = np.maximum(-0.6 - 3.5e-9 * d**3.1 * tau, -3.4)
    reach = 500 / paths.radius_km * (d / (np.sqrt(paths.hte) + np.sqrt(paths.hre))) ** 2
    log_mu2 = np.minimum(alpha * np.log10(reach), 0)
    between = np.minimum(d - paths.dlt - paths.dlr, 40)
    log_mu3 = -4.6e-5 / _LN10 * np.maximum(paths.hm - 10, 0) * (43 + 6 * between)
    log_beta = np.log10(beta0) + log_mu2 + log_mu3
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * d**1.13
    gamma = 1.076 * (2.0058 - log_beta) ** -1.012 * np.exp(-decay)
    log_ratio = np.log10(p) - log_beta
    return -12 + (1.2 + 3.7e-3 * d) * log_ratio + 12 * np.exp(_LN10 * gamma * log_ratio)
