"""The distance on each azimuth from one place, with its working."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from geocoord.analyses.contours.ap7_area.aerials import Aerial, aerial_of
from geocoord.analyses.contours.ap7_area.cases import Case, Cases
from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.analyses.contours.ap7_area.surroundings import Horizon, Surroundings
from geocoord.core.propagation.ap7 import fixed_distances, gain, limits, mode2
from geocoord.quantities import Floats

# Annex 5: the gain of an unknown receiving earth station, where Table 9 has none.
_UNKNOWN_PEAK_DBI = 42.0
# [ours] A beam of unknown direction is this low, and may point anywhere.
_LOW_BEAM_DEG = 5.0


@dataclass(frozen=True)
class Worked:
    """One case on each azimuth.

    Attributes
    ----------
    power_dbw
        Pt, of whichever station sends.
    required_db, rain_required_db
        Lb(p) of mode (1), and L(p) of mode (2) where that is worked out.
    """

    case: Case
    power_dbw: float
    required_db: Floats
    rain_required_db: float | None
    mode1_km: Floats
    mode2_km: Floats


@dataclass(frozen=True)
class Sheet:
    """One link's distances from one place.

    Attributes
    ----------
    fixed_km
        The distances of Table 10, by name.
    auxiliary_km
        In the order in which they were asked for.
    """

    lat_deg: float
    lon_deg: float
    azimuth_deg: Floats
    horizon: Horizon
    aerial: Aerial
    minimum_km: float
    worked: list[Worked]
    fixed_km: dict[str, Floats]
    distance_km: Floats
    auxiliary_km: list[Floats]

    def ruling(self, row: int) -> str:
        """Return what sets the distance on one azimuth."""
        rivals = [("dmin", self.minimum_km)]
        rivals += [(name, km[row]) for name, km in self.fixed_km.items()]
        for each in self.worked:
            rivals += [("Mode (1)", each.mode1_km[row]), ("Mode (2)", each.mode2_km[row])]
        return max(rivals, key=lambda rival: rival[1])[0]


def sheet_of(
    link: Link, cases: Cases, place: Surroundings, auxiliary_db: Sequence[float] = ()
) -> Sheet:
    """Work out every case of a link, and keep the greatest distance on each azimuth."""
    horizon = place.horizon(link)
    aerial = aerial_of(link, place, horizon)
    minimum_km = limits.minimum_distance_km(frequency_mhz=link.frequency_mhz, lat_deg=place.lat_deg)
    floor_km = np.full(len(place.azimuth_deg), 0.0 if cases.only_fixed else minimum_km)

    def loss_db(case: Case, correction_db: float) -> Floats:
        return place.paths(link.frequency_mhz).loss_db(
            time_percent=case.time_percent,
            correction_db=correction_db,
            horizon_deg=horizon.elevation_deg,
            horizon_km=np.nan_to_num(horizon.distance_km),
        )

    worked, auxiliary_km = [], [floor_km] * len(auxiliary_db)
    for case in cases.worked:
        paths = place.paths(link.frequency_mhz)
        power_dbw, required_db = _required_db(link, case, place, aerial)
        mode1_km = paths.reach_km(loss_db(case, case.correction_db), required_db, case.time_percent)
        rain_db, mode2_km = _rain(link, case, place, aerial, power_dbw, minimum_km)
        worked.append(Worked(case, power_dbw, required_db, rain_db, mode1_km, mode2_km))
        if auxiliary_db:
            plain_db = loss_db(case, 0.0)
            for number, offset_db in enumerate(auxiliary_db):
                km = paths.reach_km(plain_db, required_db + offset_db, case.time_percent)
                auxiliary_km[number] = np.maximum(auxiliary_km[number], np.minimum(km, mode1_km))
    fixed_km = {
        name: np.full(len(floor_km), km)
        if km
        else fixed_distances.meteorological_km(horizon.elevation_deg)
        for name, km in cases.fixed
    }
    every = [floor_km, *fixed_km.values(), *(k for w in worked for k in (w.mode1_km, w.mode2_km))]
    return Sheet(
        place.lat_deg,
        place.lon_deg,
        place.azimuth_deg,
        horizon,
        aerial,
        float(floor_km[0]),
        worked,
        fixed_km,
        np.max(every, axis=0) + link.widened_km,
        auxiliary_km,
    )


def _required_db(
    link: Link, case: Case, place: Surroundings, aerial: Aerial
) -> tuple[float, Floats]:
    """Return Pt, and Lb(p) on each azimuth: eqs (4) and (6)."""
    if case.power_dbw is not None and case.eirp_dbw is not None:
        return case.power_dbw, case.eirp_dbw + aerial.gain_dbi - case.interference_dbw
    assert case.bandwidth_khz
    power_dbw = link.power_dbw(case.bandwidth_khz, float(aerial.gain_dbi.max()))
    other_dbi: Floats | float | None = case.gain_dbi
    if other_dbi is None:
        peak_dbi = case.column.peak_gain_dbi or _UNKNOWN_PEAK_DBI
        across = gain.wavelengths_across(peak_dbi)
        other_dbi = gain.unknown_receiver_gain_dbi(
            place.azimuth_deg,
            lat_deg=place.lat_deg,
            min_elevation_deg=case.column.min_elevation_deg or _LOW_BEAM_DEG,
            pattern=partial(gain.reference_gain_dbi, peak_gain_dbi=peak_dbi, wavelengths=across),
        )
    return power_dbw, power_dbw + aerial.gain_dbi + other_dbi - case.interference_dbw


def _rain(
    link: Link, case: Case, place: Surroundings, aerial: Aerial, power_dbw: float, minimum_km: float
) -> tuple[float | None, Floats]:
    """Return L(p) of eq. (3), and the mode (2) distance on each azimuth."""
    azimuth_deg = place.azimuth_deg
    found = [np.full(len(azimuth_deg), minimum_km)]
    if link.geostationary is False or not mode2.applies(link.frequency_mhz):
        return None, found[0]
    height_km = mode2.rain_height_km(lat_deg=place.lat_deg, lon_deg=place.lon_deg)
    beams = list(zip(*aerial.beams_deg, strict=True)) if aerial.beams_deg else []
    if case.bidirectional:
        if case.column.faces_the_arc:
            # A beam of unknown direction is tried towards each side and along the meridian.
            anywhere = [(azimuth, _LOW_BEAM_DEG) for azimuth in range(0, 360, 45)]
            found += [
                mode2.bidirectional_km(
                    azimuth_deg=azimuth_deg,
                    lat_deg=place.lat_deg,
                    rain_height_km=height_km,
                    minimum_km=minimum_km,
                    beam_azimuth_deg=azimuth,
                    beam_elevation_deg=elevation,
                    receiver_elevation_deg=case.column.min_elevation_deg or _LOW_BEAM_DEG,
                )
                for azimuth, elevation in beams[:: math.ceil(len(beams) / 8) or 1] or anywhere
            ]
        return None, np.max(found, axis=0)
    required_db = power_dbw - case.interference_dbw
    radii = [
        mode2.mode2_distance_km(
            required_loss_db=required_db,
            frequency_mhz=link.frequency_mhz,
            time_percent=case.time_percent,
            lat_deg=place.lat_deg,
            lon_deg=place.lon_deg,
            rain_zone=zone,
            terrestrial_gain_dbi=case.gain_dbi or 0.0,
        )
        for zone in link.rain_zones
    ]
    if radius_km := max(km or 0.0 for km in radii):
        offset = partial(mode2.offset_km, radius_km=radius_km, rain_height_km=height_km)
        found += [
            mode2.circle_km(
                azimuth_deg=azimuth_deg,
                radius_km=radius_km,
                offset_km=offset(beam_elevation_deg=elevation),
                beam_azimuth_deg=azimuth,
            )
            for azimuth, elevation in beams
        ] or [np.full(len(azimuth_deg), radius_km + offset(beam_elevation_deg=_LOW_BEAM_DEG))]
    return required_db, np.max(found, axis=0)
