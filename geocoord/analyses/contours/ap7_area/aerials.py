"""Where an earth station's antenna points, and its gain towards the horizon."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.analyses.contours.ap7_area.surroundings import Horizon, Surroundings
from geocoord.core import antennas
from geocoord.core.propagation.ap7 import gain
from geocoord.engine import digits
from geocoord.engine.result import Doubt
from geocoord.quantities import LIGHT_M_PER_US, Floats
from geocoord.study.gateway import Dish

# [ours] A dish of no stated size. From this frequency and angle on, the size makes no difference.
_USUAL_GAIN_DBI, _DISHES_FROM_MHZ, _SIDE_LOBES_DEG = 45.0, 3000.0, 3.0
_AT_ODDS_DB = 3.0
# [ours] One pattern serves both directions, so its peak may be some way from either gain.
_PATTERN_AT_ODDS_DB = 10.0


@dataclass(frozen=True)
class Aerial:
    """An antenna as the horizon sees it.

    Attributes
    ----------
    off_axis_deg
        The least angle between the beam and the horizon, on each azimuth; None without a dish.
    beams_deg
        The azimuths and elevations that a geostationary beam takes.
    """

    gain_dbi: Floats
    off_axis_deg: Floats | None = None
    beams_deg: tuple[Floats, Floats] | None = None
    remarks: tuple[str, ...] = ()


def geostationary_beams_deg(dish: Dish, lat_deg: float, lon_deg: float) -> tuple[Floats, Floats]:
    """Return where a dish points, or refuse a satellite that it cannot see."""
    assert dish.satellite_lon_deg is not None
    beams = gain.geostationary_beams_deg(
        lat_deg=lat_deg,
        east_deg=dish.satellite_lon_deg - lon_deg,
        inclination_deg=dish.inclination_deg or 0.0,
    )
    if beams[1].max() < 0:
        raise ValueError(
            f"a satellite at longitude {dish.satellite_lon_deg:g}° is below its horizon: check "
            "dish.satellite_lon_deg, where east is positive"
        )
    return beams


def aerial_of(link: Link, place: Surroundings, horizon: Horizon) -> Aerial:
    """Return the gain towards the horizon on each azimuth."""
    dish, azimuth_deg, horizon_deg = link.dish, place.azimuth_deg, horizon.elevation_deg
    if dish is None:
        return Aerial(np.full(len(azimuth_deg), link.gain_dbi))
    pattern, remarks = _pattern(link, dish)
    beams = None
    if link.geostationary:
        beams = geostationary_beams_deg(dish, place.lat_deg, place.lon_deg)
        angles_deg = gain.off_axis_deg(azimuth_deg, horizon_deg, beams)
        least_deg, gain_dbi = angles_deg.min(axis=1), pattern(angles_deg).max(axis=1)
        if np.all(beams[1] < np.interp(beams[0], azimuth_deg, horizon_deg, period=360)):
            text = "Its horizon hides its satellite. Check both."
            remarks.append(Doubt(text, link.key("dish.satellite_lon_deg")))
    else:
        lowest: tuple[Floats, Floats] | float = dish.min_elevation_deg
        if dish.altitude_km is not None and dish.inclination_deg is not None:
            lowest = gain.lowest_beams_deg(
                lat_deg=place.lat_deg,
                min_elevation_deg=dish.min_elevation_deg,
                altitude_km=dish.altitude_km,
                inclination_deg=dish.inclination_deg,
            )
        least_deg, most_deg = gain.tracking_angles_deg(azimuth_deg, horizon_deg, lowest)
        # The beam passes through every angle between, and a real pattern may rise again.
        swept_dbi = pattern(np.linspace(least_deg, np.minimum(most_deg, 180), 181))
        gain_dbi = gain.time_invariant_gain_dbi(swept_dbi.max(axis=0), swept_dbi[-1])
    if _size_matters(link, dish, least_deg):
        text = (
            f"Its antenna's size matters here, and is assumed to give {_USUAL_GAIN_DBI:g} dBi. "
            "State its gain, its diameter or its pattern."
        )
        remarks.append(Doubt(text, link.key("dish.gain_dbi")))
    if link.sends and link.states_power and "eirp_dbw" in link.station.model_fields_set:
        highest_dbi = float(gain_dbi.max())
        radiated_dbw = link.power_dbw(link.carrier_khz, highest_dbi) + highest_dbi
        if link.eirp_dbw > radiated_dbw + _AT_ODDS_DB:
            text = (
                f"Its e.i.r.p. towards the horizon is stated as {link.eirp_dbw:g} dBW, but its "
                f"antenna and power give {digits.decibels(radiated_dbw, 'dBW')} at most, which "
                "is used. Correct one of them."
            )
            remarks.append(Doubt(text, link.key("eirp_dbw")))
    return Aerial(gain_dbi, least_deg, beams, tuple(remarks))


def _size_matters(link: Link, dish: Dish, off_axis_deg: Floats) -> bool:
    if dish.pattern or dish.diameter_m or _peak_dbi(link, dish) is not None:
        return False
    return link.frequency_mhz < _DISHES_FROM_MHZ or bool(off_axis_deg.min() < _SIDE_LOBES_DEG)


def _peak_dbi(link: Link, dish: Dish) -> float | None:
    if not link.sends and dish.rx_gain_dbi is not None:
        return dish.rx_gain_dbi
    if dish.gain_dbi is None:
        return None
    return dish.gain_dbi + 20 * math.log10(link.frequency_mhz / link.dish_mhz)


def _queries(link: Link, dish: Dish, gains_dbi: Floats) -> list[str]:
    """Doubt a pattern that seems to be in dB from its peak: no directive antenna peaks at 0 dBi."""
    top_dbi, stated_dbi = float(gains_dbi.max()), _peak_dbi(link, dish)
    relative = top_dbi <= 0 and np.ptp(gains_dbi) > _PATTERN_AT_ODDS_DB
    if not relative and (stated_dbi is None or stated_dbi - top_dbi <= _PATTERN_AT_ODDS_DB):
        return []
    text = (
        f"Its pattern peaks at {top_dbi:g} dBi, too little for its antenna, so the area may be "
        "too small. Give the pattern in dBi, and not in dB from the main beam."
    )
    return [Doubt(text, link.key("dish.pattern"))]


def _pattern(link: Link, dish: Dish) -> tuple[gain.Pattern, list[str]]:
    if dish.pattern:
        angles_deg, gains_dbi = np.transpose(dish.pattern)
        doubts = _queries(link, dish, gains_dbi)
        return lambda off_axis_deg: np.interp(off_axis_deg, angles_deg, gains_dbi), doubts
    peak_dbi = _peak_dbi(link, dish)
    if dish.diameter_m:
        across = dish.diameter_m * link.frequency_mhz / LIGHT_M_PER_US
        peak_dbi = 7.7 + 20 * math.log10(across) if peak_dbi is None else peak_dbi
    else:
        peak_dbi = _USUAL_GAIN_DBI if peak_dbi is None else peak_dbi
        across = gain.wavelengths_across(peak_dbi)
    if across >= gain.LEAST_WAVELENGTHS:
        return partial(gain.reference_gain_dbi, peak_gain_dbi=peak_dbi, wavelengths=across), []

    def small(off_axis_deg: Floats) -> Floats:
        if across <= 1:  # it has no beam to speak of
            return np.full(off_axis_deg.shape, peak_dbi)
        return antennas.f699_gain_dbi(
            off_axis_deg=off_axis_deg,
            peak_gain_dbi=peak_dbi,
            frequency_mhz=link.frequency_mhz,
            diameter_m=dish.diameter_m,
        )

    text = (
        f"Appendix 7's pattern is for antennas of {gain.LEAST_WAVELENGTHS:g} wavelengths or more, "
        f"and at {link.frequency_mhz:g} MHz its own is {digits.number(across, 2)} across, so "
        "that of F.699 stands in. State its pattern."
    )
    return small, [Doubt(text, link.key("dish.pattern"))]
