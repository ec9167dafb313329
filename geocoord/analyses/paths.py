"""Loss along the ground from a site, by the propagation model that an analysis chose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from geocoord.analyses.scene import Scene
from geocoord.core.checks import Floats
from geocoord.core.propagation import m1039
from geocoord.geo import geodesy, shapes
from geocoord.study.antenna import Antenna
from geocoord.study.errors import InputError
from geocoord.study.propagation import Propagation


@dataclass(frozen=True)
class Site:
    """The fixed end of some paths. Losses include its antenna's gain, or are basic without one."""

    id: str
    lat_deg: float
    lon_deg: float
    height_m: float
    frequency_mhz: float
    antenna: Antenna | None = None


@dataclass(frozen=True)
class Reach:
    """A distance for each azimuth, evenly spaced from north; a circle has just one."""

    distance_km: Floats
    warnings: Sequence[str] = ()

    @property
    def azimuth_deg(self) -> Floats:
        """The azimuth of each distance."""
        return np.linspace(0, 360, len(self.distance_km), endpoint=False)

    @property
    def max_km(self) -> float:
        """The greatest distance."""
        return float(self.distance_km.max())

    def towards(self, azimuth_deg: float) -> float:
        """Return the distance along any azimuth."""
        return float(np.interp(azimuth_deg, self.azimuth_deg, self.distance_km, period=360))


@dataclass(frozen=True)
class Paths:
    """A propagation model, ready for use. It can be pickled.

    Attributes
    ----------
    name : str
        The model and its edition, for exports.
    same_everywhere : bool
        Whether a basic loss depends on the length of a path alone, and not on its place.
    sites_per_piece : int
        How many sites make a piece of work of about a second.
    """

    name: str = "ITU-R M.1039-3 eq. (31)"
    same_everywhere: bool = True
    sites_per_piece: int = 500
    recommendations: Sequence[str] = ()
    equations: Sequence[str] = (
        "(31) E = 70 − 40 log d − 10 log f + 20 log(h1·h2) − 10 log(0.02p)·[1 − exp(−0.1d)]²",
        "(32) E ≤ 107 − 20 log d",
    )
    assumptions: Sequence[str] = ()

    def reach(
        self,
        sites: Sequence[Site],
        *,
        loss_db: ArrayLike,
        other_height_m: ArrayLike,
        time_percent: float,
    ) -> list[Reach]:
        """Return, for each site, the outermost distances at which the loss is under `loss_db`.

        `loss_db` and `other_height_m` hold one value for all sites, or one for each.
        """
        loss, other, _ = np.broadcast_arrays(loss_db, other_height_m, np.empty(len(sites)))
        heights_m = np.array([site.height_m for site in sites])
        try:
            distance_km = m1039.distance_km(
                loss_db=loss + [_gain_dbi(site) for site in sites],
                frequency_mhz=[site.frequency_mhz for site in sites],
                tx_height_m=heights_m,
                rx_height_m=other,
                time_percent=time_percent,
            )
        except ValueError as error:
            if len(sites) == 1:
                raise InputError(f"station '{sites[0].id}': {error}") from None
            for site, one_loss, one_height in zip(sites, loss, other, strict=True):
                self.reach(
                    [site], loss_db=one_loss, other_height_m=one_height, time_percent=time_percent
                )
            raise
        return [
            Reach(km, m1039.range_warnings(distance_km=km, height_product_m2=product))
            for km, product in zip(distance_km[:, None], heights_m * other, strict=True)
        ]

    def loss_db(
        self,
        site: Site,
        *,
        lat_deg: ArrayLike,
        lon_deg: ArrayLike,
        other_height_m: float,
        time_percent: float,
    ) -> tuple[Floats, list[str]]:
        """Return the loss from a site to some points, and any warnings."""
        distance_km = geodesy.inverse(site.lat_deg, site.lon_deg, lat_deg, lon_deg)[0]
        loss = _formula_db(site, distance_km, other_height_m, time_percent)
        product = site.height_m * other_height_m
        return loss, m1039.range_warnings(distance_km=distance_km, height_product_m2=product)

    def around(
        self, site: Site, *, radius_km: float, other_height_m: float, time_percent: float
    ) -> tuple[Floats, Floats, list[str]]:
        """Return rising distances up to `radius_km`, the loss[azimuth, distance], and warnings."""
        distance_km = np.geomspace(radius_km * 1e-4, radius_km, 20_000)
        loss = _formula_db(site, distance_km, other_height_m, time_percent)
        product = site.height_m * other_height_m
        warnings = m1039.range_warnings(distance_km=radius_km, height_product_m2=product)
        return distance_km, loss[None], warnings


def paths_for(scene: Scene, propagation: Propagation) -> Paths:
    """Return the chosen model, with the study's terrain if the model uses it."""
    return Paths()


def outlines(sites: Sequence[Site], reaches: Sequence[Reach]) -> list[BaseGeometry]:
    """Return the shape of each reach round its site."""
    if all(len(reach.distance_km) == 1 for reach in reaches):
        lat_deg, lon_deg = [s.lat_deg for s in sites], [s.lon_deg for s in sites]
        return list(shapes.circles(lat_deg, lon_deg, [r.distance_km[0] for r in reaches]))
    return [
        shapes.circle(site.lat_deg, site.lon_deg, reach.max_km)
        if len(reach.distance_km) == 1
        else shapes.contour(site.lat_deg, site.lon_deg, reach.azimuth_deg, reach.distance_km)
        for site, reach in zip(sites, reaches, strict=True)
    ]


def _gain_dbi(site: Site) -> float:
    return site.antenna.gain_dbi if site.antenna else 0.0


def _formula_db(
    site: Site, distance_km: ArrayLike, other_height_m: float, time_percent: float
) -> Floats:
    try:
        basic_db = m1039.basic_loss_db(
            distance_km=distance_km,
            frequency_mhz=site.frequency_mhz,
            tx_height_m=site.height_m,
            rx_height_m=other_height_m,
            time_percent=time_percent,
        )
    except ValueError as error:
        raise InputError(f"station '{site.id}': {error}") from None
    return basic_db - _gain_dbi(site)
