"""One station against every neighbour within its reach."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from geocoord.analyses.common.ground import doubts
from geocoord.analyses.common.ground.paths import Paths, Site
from geocoord.analyses.common.ground.survey import gap_warnings
from geocoord.analyses.common.standing import Standing
from geocoord.analyses.contours.border_field import search
from geocoord.analyses.contours.border_field.fields import DIPOLE_DBI, FURTHEST_KM, Fields
from geocoord.analyses.contours.border_field.lines import Chooser, Line
from geocoord.core import border_limits
from geocoord.engine import digits
from geocoord.engine.result import Doubt
from geocoord.geo import shapes
from geocoord.quantities import Floats
from geocoord.study.land_mobile import BaseStation
from geocoord.study.methods.contours.border_field import BorderField
from geocoord.world import claims
from geocoord.world.borders import Borders

# [ours] A gap in the terrain is a doubt when a path across it comes this near to the limit.
_GAP_MARGIN_DB = 20.0
# The nearest line is always looked at, to this depth.
_DEPTH_KM = 10.0


class Stretches(NamedTuple):
    """Edges of lines, as ``[edge, end, (lon, lat)]``, and the margin on each."""

    ends_deg: Floats
    margin_db: Floats

    @staticmethod
    def least(every: Sequence["Stretches"]) -> "Stretches":
        """Return each distinct edge once, with its least margin."""
        ends = np.concatenate([np.empty((0, 2, 2)), *(each.ends_deg for each in every)])
        margin_db = np.concatenate([[], *(each.margin_db for each in every)])
        middle = (ends[:, 0] + ends[:, 1]).view(np.complex128).ravel()
        _, first, which = np.unique(middle, return_index=True, return_inverse=True)
        least_db = np.full(len(first), np.inf)
        np.minimum.at(least_db, which, margin_db)
        return Stretches(ends[first], least_db)


@dataclass(frozen=True)
class Worst:
    """The point of a neighbour's line with the greatest field."""

    code: str
    lat_deg: float
    lon_deg: float
    distance_km: float
    azimuth_deg: float
    field_dbuvm: float
    margin_db: float
    bad_margin_db: float


@dataclass(frozen=True)
class Assessment:
    """What was found for one station.

    Attributes
    ----------
    worst
        For each neighbour that has a line within `range_km`, the least margin first.
    range_km
        None for a station that could not be examined.
    beyond_db
        The least margin that any line beyond that range could have.
    stands_in
        The foreign countries that hold, or claim, the place of the station itself.
    stretches
        Its lines, for the map.
    """

    site: Site
    standing: Standing
    erp_dbw: float
    limit_dbuvm: float | None
    offset_km: float | None
    worst: Sequence[Worst] = ()
    range_km: float | None = None
    beyond_db: float = np.inf
    stands_in: Sequence[str] = ()
    warnings: Sequence[str] = ()
    stretches: Stretches = field(default_factory=lambda: Stretches.least([]))

    @property
    def consult(self) -> list[str]:
        """The codes of those who have to be asked."""
        over = [each.code for each in self.worst if each.margin_db < 0]
        return [*self.stands_in, *over]

    @property
    def max_erp_dbw(self) -> float | None:
        """The greatest e.r.p. in the main beam that keeps every line within the limit."""
        if self.range_km is None or self.stands_in:
            return None
        if self.worst and self.worst[0].margin_db < 0:
            return self.erp_dbw + self.worst[0].margin_db
        margin_db = min([self.beyond_db, *(each.margin_db for each in self.worst)])
        return self.erp_dbw + margin_db if 0 <= margin_db < np.inf else None

    @property
    def quoted_erp_dbw(self) -> float | None:
        """`max_erp_dbw` to a tenth of a dB, rounded down so that it is within the limit too."""
        exact = self.max_erp_dbw
        return None if exact is None else float(np.floor(10 * exact)) / 10


def site_of(station: BaseStation) -> Site:
    """Return a base station as the fixed end of paths."""
    place = station.id, station.lat_deg, station.lon_deg, station.height_m
    return Site(*place, station.frequency_mhz, station.antenna, station.ground_m)


def fields_of(settings: BorderField, paths: Paths, station: BaseStation) -> Fields:
    """Return a station's field, and that at the bad end of what the model assumes."""
    site, fed_dbw = site_of(station), station.power_dbw - station.feeder_loss_db
    bad_paths = next((each.paths for each in paths.bad_ends([site])), None)
    return Fields(paths, bad_paths, site, fed_dbw, settings.height_m, settings.time_percent)


def limit_of(settings: BorderField, station: BaseStation) -> float | None:
    """Return the limit for a station, if there is one for its band."""
    mhz = station.frequency_mhz
    if settings.limit_dbuvm is not None:
        return settings.limit_dbuvm
    if settings.limits == "tr25-08":
        return border_limits.tr_25_08_dbuvm(frequency_mhz=mhz, channel_khz=station.channel_khz)
    emission = border_limits.emission_of(settings.emission) if settings.emission else None
    return border_limits.hcm_dbuvm(frequency_mhz=mhz, emission=emission)


def no_limit(settings: BorderField) -> Doubt:
    """Return why a station has no limit."""
    name = "The HCM Agreement" if settings.limits == "hcm" else "T/R 25-08"
    text = f"{name} has no limit at this frequency, so it was not examined. State limit_dbuvm."
    return Doubt(text, f"analysis.{settings.id}.limit_dbuvm")


def assess(
    settings: BorderField, paths: Paths, borders: Borders, station: BaseStation, standing: Standing
) -> Assessment:
    """Find the worst point of each neighbour's line."""
    fields, limit = fields_of(settings, paths, station), limit_of(settings, station)
    erp_dbw = fields.fed_dbw + fields.peak_gain_dbi - DIPOLE_DBI
    blank = Assessment(fields.site, standing, erp_dbw, limit, _offset_km(settings, station))
    if limit is None:
        return replace(blank, warnings=[no_limit(settings)])
    if blank.offset_km is None:
        text = "HCM has no cross-border range at this frequency, so it was not examined."
        key = f"analysis.{settings.id}.cross_border_km"
        return replace(blank, warnings=[Doubt(f"{text} State cross_border_km.", key)])
    if paths.out_of_band(station.frequency_mhz, doubts.MODEL):
        (low, high), name = paths.medium.model.frequency_range_mhz, paths.medium.model.edition
        text = f"{name} is for {low:g} to {high:g} MHz, so it was not examined."
        return replace(blank, warnings=[Doubt(f"{text} Choose another model.", doubts.MODEL)])
    if standing.border is None:
        text = "The borders hold no other country, so it was not examined. Add its neighbours."
        return replace(blank, warnings=[Doubt(text, "borders")])
    home = standing.homes[0] if len(standing.homes) == 1 else None
    chooser = Chooser(borders, fields.site, home, settings.line, blank.offset_km)
    return _examined(blank, fields, chooser, limit, standing.border.km + blank.offset_km)


def _offset_km(settings: BorderField, station: BaseStation) -> float | None:
    if settings.line != "cross-border":
        return settings.inside_km or 0.0
    band = border_limits.band_of(border_limits.HCM_BANDS, station.frequency_mhz)
    return settings.cross_border_km or (band.cross_border_km if band else None)


def _examined(
    blank: Assessment, fields: Fields, chooser: Chooser, limit: float, nearest_km: float
) -> Assessment:
    site, borders, given = fields.site, chooser.borders, fields.paths.medium.settings
    own = borders.not_foreign(blank.standing.homes)
    stands_in = [
        code for code in borders.parties_at(site.lat_deg, site.lon_deg)[0] if code not in own
    ]
    usual, at_worst = fields.ceiling(worst=False), fields.ceiling(worst=True)
    most_km = FURTHEST_KM - _DEPTH_KM
    if "range_km" in given.model_fields_set:
        most_km = min(given.range_km, most_km)

    def look(km: float) -> tuple[list[Line], list[search.Peak]]:
        lines = [line for line in chooser.within(km) if line.code not in stands_in]
        return lines, search.peaks(fields, usual, lines)

    # A station with margin to spare could be given more power, which would reach further.
    likely = float(usual.over_land(np.array(nearest_km)))
    range_km = max(at_worst.reach_km(limit), usual.reach_km(likely), nearest_km + _DEPTH_KM)
    range_km = min(range_km, most_km)
    lines, peaks = look(range_km)
    greatest = max((peak.field_dbuvm for peak in peaks), default=-np.inf)
    if not stands_in and (wider_km := min(usual.reach_km(greatest), most_km)) > range_km:
        range_km, (lines, peaks) = wider_km, look(wider_km)

    worst = [
        _worst(chooser, line.code, peak, limit) for line, peak in zip(lines, peaks, strict=True)
    ]
    warnings = _warnings(fields, chooser, lines, worst, limit)
    beyond_db, beyond_km = np.inf, max(range_km, nearest_km)
    if beyond_km > range_km and _claim_within(chooser, beyond_km):
        beyond_km = range_km
    if chooser.any_beyond(range_km):
        beyond_db = limit - usual.beyond(beyond_km)
        if at_worst.beyond(beyond_km) > limit:
            warnings.append(_cut_off(range_km))
    stretches = Stretches(
        np.concatenate([np.empty((0, 2, 2)), *(line.ends_deg for line in lines)]),
        limit - np.concatenate([[], *(peak.edge_dbuvm for peak in peaks)]),
    )
    return replace(
        blank,
        worst=sorted(worst, key=lambda each: each.margin_db),
        range_km=range_km,
        beyond_db=beyond_db,
        stands_in=stands_in,
        warnings=warnings,
        stretches=stretches,
    )


def _claim_within(chooser: Chooser, km: float) -> bool:
    """Whether a contested area, whose edge is a line too, is nearer than a distance."""
    circle = shapes.circle(chooser.site.lat_deg, chooser.site.lon_deg, km)
    return bool(chooser.borders.claims_touched([circle]))


def _contested(borders: Borders, worst: Sequence[Worst]) -> list[str]:
    """Say which worst points are on a country's claim, and not on its territory."""
    return [
        f"Its line with {borders.name(each.code)} is that of {claims.listed(areas)}."
        for each in worst
        if (areas := borders.only_claimed(each.code, each.lat_deg, each.lon_deg))
    ]


def _worst(chooser: Chooser, code: str, peak: search.Peak, limit: float) -> Worst:
    lon_deg, lat_deg = chooser.degrees(np.array(peak.place)).tolist()
    path = abs(peak.place), float(np.angle(peak.place, deg=True) % 360)
    margins_db = limit - peak.field_dbuvm, limit - peak.bad_dbuvm
    return Worst(code, lat_deg, lon_deg, *path, peak.field_dbuvm, *margins_db)


def _warnings(
    fields: Fields, chooser: Chooser, lines: Sequence[Line], worst: Sequence[Worst], limit: float
) -> list[str]:
    near = [each.distance_km for each in worst if each.margin_db < _GAP_MARGIN_DB]
    nearest = sorted(each.distance_km for each in worst)[:1]
    return [
        *fields.notes,
        *_contested(chooser.borders, worst),
        *gap_warnings(fields.gaps, fields.past_a_gap_dbuvm > limit - _GAP_MARGIN_DB),
        *fields.paths.range_warnings(fields.ends, near + [km for km in nearest if km < 1]),
        *(fields.ends.beam.warnings if fields.ends.beam else ()),
        *(
            f"{chooser.borders.name(line.code)} has no line {digits.km(chooser.offset_km)} inside "
            "it, so it is judged on its border."
            for line in lines
            if line.stands_in
        ),
    ]


def _cut_off(range_km: float) -> Doubt:
    text = f"Lines beyond {digits.km(range_km)} were not examined, and its field may reach them."
    if range_km < FURTHEST_KM - _DEPTH_KM:
        return Doubt(f"{text} Raise range_km, or leave it out.", doubts.RANGE)
    return Doubt(f"{text} Check its power and the limit.", doubts.MODEL)
