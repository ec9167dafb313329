"""The loss and the levels along the path from a station to one point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocoord.analyses.common.ground.medium import NEAREST_KM
from geocoord.analyses.common.ground.models.base import Block
from geocoord.analyses.common.ground.models.profiles import ProfileModel
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.survey import Survey
from geocoord.analyses.common.ground.terminals import Terminals
from geocoord.errors import InputError, suggest
from geocoord.geo import geodesy
from geocoord.quantities import Floats


@dataclass(frozen=True)
class Criterion:
    """A limit on a level that is the sum of `terms`, less the path loss, plus the site's gain."""

    key: str
    label: str
    time_percent: float
    limit: float
    terms: Sequence[tuple[str, float]]

    @property
    def level_without_path(self) -> float:
        """The level at no loss and no gain."""
        return sum(value for _, value in self.terms)

    @property
    def needed_db(self) -> float:
        """The loss, less the site's gain, at which the level is on its limit."""
        return self.level_without_path - self.limit


@dataclass(frozen=True)
class Mechanisms:
    """How a model that works on the profile sees the path.

    `losses_db` has, for each criterion, those by line of sight, diffraction, troposcatter and
    ducting.
    """

    losses_db: list[list[float]]
    in_sight: bool
    sea_share: float
    beta0_percent: float
    delta_n: float
    n0: float


@dataclass(frozen=True)
class Findings:
    """One path, from a site to the point at `lat_deg` and `lon_deg`.

    Attributes
    ----------
    levels : array, shape (criteria, distances)
        With the far terminal at each sample of the path. The last is the point.
    delta_n
        At the middle of the path.
    """

    paths: Paths
    site: Site
    ends: Terminals
    criteria: Sequence[Criterion]
    lat_deg: float
    lon_deg: float
    distance_km: float
    azimuth_deg: float
    survey: Survey
    levels: Floats
    delta_n: float
    mechanisms: Mechanisms | None
    warnings: list[str]

    @property
    def margins_db(self) -> list[float]:
        """How far the level at the point is under each criterion's limit."""
        return [c.limit - float(row[-1]) for c, row in zip(self.criteria, self.levels, strict=True)]

    @property
    def worst(self) -> int:
        """The position of the criterion with the least margin."""
        return int(np.argmin(self.margins_db))

    def margins_on(self, paths: Paths) -> list[float]:
        """Return `margins_db` as other paths would give them."""
        losses_db = (
            paths.loss_db(
                self.site,
                lat_deg=self.lat_deg,
                lon_deg=self.lon_deg,
                other_height_m=self.ends.far_height_m,
                time_percent=each.time_percent,
            )[0]
            for each in self.criteria
        )
        return [float(db) - c.needed_db for c, db in zip(self.criteria, losses_db, strict=True)]


def chosen(sites: Sequence[Site], lat_deg: float, lon_deg: float, station: str | None) -> int:
    """Return the position of the site that is named, or else of the nearest to a point."""
    ids = [site.id for site in sites]
    if station is None:
        lat, lon = [s.lat_deg for s in sites], [s.lon_deg for s in sites]
        return int(np.argmin(geodesy.inverse(lat, lon, lat_deg, lon_deg)[0]))
    if station not in ids:
        raise InputError(f"'{station}' is not one of its stations. {suggest(station, ids)}")
    return ids.index(station)


def find(
    paths: Paths,
    site: Site,
    criteria: Sequence[Criterion],
    *,
    lat_deg: float,
    lon_deg: float,
    other_height_m: float,
) -> Findings:
    """Work out the path to a point, for criteria whose `terms` have the same labels."""
    path = geodesy.inverse(site.lat_deg, site.lon_deg, lat_deg, lon_deg)
    km, azimuth_deg = float(path[0]), float(path[1])
    if km < 2 * NEAREST_KM:
        raise InputError(f"that point is at station '{site.id}' itself: choose one further away")
    if not paths.same_everywhere and km > paths.medium.furthest_km:
        raise InputError(
            f"that point is {km:.0f} km from station '{site.id}': choose one within "
            f"{paths.medium.furthest_km:g} km"
        )
    ends = paths.terminals(site, other_height_m)
    found = paths.medium.survey(
        ends,
        azimuth_deg=np.array([azimuth_deg]),
        distance_km=paths.medium.distances_km(ends, km),
        time_percent=[each.time_percent for each in criteria],
    )
    start = np.array([each.level_without_path for each in criteria])
    middle = geodesy.forward(site.lat_deg, site.lon_deg, azimuth_deg, km / 2)
    model, mechanisms = paths.medium.model, None
    if isinstance(model, ProfileModel):
        mechanisms = _mechanisms(model, ends, criteria, found)
    return Findings(
        paths=paths,
        site=site,
        ends=ends,
        criteria=criteria,
        lat_deg=lat_deg,
        lon_deg=lon_deg,
        distance_km=km,
        azimuth_deg=azimuth_deg,
        survey=found,
        levels=start[:, None] + found.gain_dbi - found.loss_db[:, 0],
        delta_n=float(paths.medium.refractivity.at("delta_n", *middle)),
        mechanisms=mechanisms,
        warnings=[
            *found.warnings,
            *(ends.beam.warnings if ends.beam else ()),
            *paths.range_warnings(ends, km),
        ],
    )


def _mechanisms(
    model: ProfileModel, ends: Terminals, criteria: Sequence[Criterion], found: Survey
) -> Mechanisms:
    x = found.ground.distance_km
    block = Block(ends, found.ground, slice(None), (x == x[-1])[None])
    losses_db = []
    for each in criteria:
        terms, scatter_db = model.working(block, each.time_percent, found.gain_dbi[:, -1])
        diffracted_db = terms.line_of_sight_db + terms.diffraction_db
        losses = terms.line_of_sight_db, diffracted_db, scatter_db, terms.ducting_db
        losses_db.append([loss.item() for loss in losses])
    path = model.geometry(block)
    delta_n, n0 = (float(np.ravel(model.air.along(key, block))[0]) for key in ("delta_n", "n0"))
    in_sight = path.obstruction_t.item() <= 0
    return Mechanisms(
        losses_db, in_sight, path.omega.item(), terms.beta0_percent.item(), delta_n, n0
    )
