"""What a link leaves to be assumed, each with the link as it would be at the bad end."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from geocoord.analyses.contours.ap7_area import edges, links, surroundings
from geocoord.analyses.contours.ap7_area.cases import TO_AIRCRAFT, Cases
from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.analyses.contours.ap7_area.sheets import Sheet
from geocoord.core.propagation.ap7 import mode1, mode2
from geocoord.engine import digits
from geocoord.study.gateway import Gateway
from geocoord.study.methods.contours.ap7_area import Ap7Area

# [ours] Under this frequency, a band of the mobile service may well be open to aircraft.
_AIRCRAFT_BELOW_MHZ = 3000.0


class Guess(NamedTuple):
    """An assumption in the words of `judge.Assumed`. Every bad end here is ours."""

    text: str
    bad_end: str
    key: str
    link: Link
    cure: str = ""


def guesses(
    settings: Ap7Area, link: Link, cases: Cases, sheet: Sheet, edge_gap_km: float
) -> Iterator[Guess]:
    """Yield each assumption that a link's sheet rests on."""
    analysis, station = f"analysis.{settings.id}", link.station
    columns = [*cases.columns, *(each.column for each in cases.worked)]
    if (
        "aircraft" not in settings.model_fields_set
        and TO_AIRCRAFT not in sheet.fixed_km
        and link.frequency_mhz < _AIRCRAFT_BELOW_MHZ
        and any("mobile" in each.other or not each.other for each in columns)
    ):
        yield Guess(
            "The mobile stations in the band are taken to be on the ground.",
            "some in aircraft, at the distance of Table 10",
            f"{analysis}.aircraft",
            replace(link, to_aircraft=True),
            f'Set {analysis}.aircraft to "yes" or "no", as Article 5 has it.',
        )
    if not sheet.worked:
        return
    if isinstance(station, Gateway):
        yield from _of_gateway(station, link, sheet)
        noise_k, noise_key = station.noise_temperature_k, link.key("noise_temperature_k")
    else:
        noise_k, noise_key = settings.mes.noise_temperature_k, f"{analysis}.mes.noise_temperature_k"
        if not link.sends and "gain_dbi" not in settings.mes.model_fields_set:
            text = "A MES is taken to receive with 0 dBi towards the horizon."
            yield Guess(text, "10 dBi", f"{analysis}.mes.gain_dbi", replace(link, gain_dbi=10.0))
        if edge_gap_km > edges.NEAR_ENOUGH_KM:
            yield Guess(
                f"Parts of a service area's edge are {digits.km(edge_gap_km)} from the nearest "
                "place whose paths were followed.",
                "every distance that much longer",
                f"{analysis}.mes.edge_points",
                replace(link, widened_km=edge_gap_km),
                f"Raise {analysis}.mes.edge_points to settle it.",
            )
    if link.sends:
        yield from _of_emission(link)
    elif noise_k is None and any(w.case.column.interference_dbw is None for w in sheet.worked):
        text = "A receiver's noise temperature is taken from Table 6."
        yield Guess(text, "half of it", noise_key, replace(link, noise_k=link.noise_k / 2))
    corrected = any(w.case.correction_db and "mobile" in w.case.column.other for w in sheet.worked)
    counts = mode1.correction_at_db(frequency_mhz=link.frequency_mhz, correction_db=1)
    if link.against is None and corrected and counts:
        yield Guess(
            "A column for both fixed and mobile stations is given the fixed service's correction.",
            "none, as for the mobile service",
            f"{analysis}.against",
            replace(link, against="mobile"),
        )


def _of_emission(link: Link) -> Iterator[Guess]:
    stated = link.station.model_fields_set
    if not link.states_power and "eirp_dbw" not in stated:
        text = f"The e.i.r.p. towards the horizon is the default, {link.eirp_dbw:g} dBW."
        worse = replace(link, eirp_dbw=link.eirp_dbw + 20)
        yield Guess(text, "20 dB more", link.key("eirp_dbw"), worse)
    by_density = link.dish is not None and link.dish.power_density_dbw_hz is not None
    if "bandwidth_khz" not in stated and link.carrier_khz > 4 and not by_density:
        text = f"The carrier's width is the default, {link.carrier_khz:g} kHz."
        worse = replace(link, carrier_khz=4.0)
        yield Guess(text, "all its power in 4 kHz", link.key("bandwidth_khz"), worse)


def _of_gateway(gateway: Gateway, link: Link, sheet: Sheet) -> Iterator[Guess]:
    if sheet.horizon.source == surroundings.LEVEL:
        yield Guess(
            "A gateway with no horizon and no terrain is taken to have a level horizon.",
            "one of −1°, as on a mountain",
            link.key("horizon"),
            replace(link, level_horizon_deg=-1.0),
        )
    elif sheet.horizon.source == surroundings.FROM_TERRAIN:
        yield Guess(
            "The horizon is taken from the terrain, which may count trees as ground.",
            "the antenna 10 m higher",
            link.key("horizon"),
            replace(link, raised_m=10.0),
        )
    elif surroundings.wide_gaps(gateway):
        widest = f"{surroundings.WIDEST_GAP_DEG:g}°"
        yield Guess(
            f"A typed horizon is drawn straight between rows that are over {widest} apart.",
            "a level horizon there",
            link.key("horizon"),
            replace(link, open_gaps=True),
            f"Give {link.key('horizon')} a row at least every {widest}.",
        )
    dish = link.dish
    if dish is None and not link.sends:
        yield Guess(
            f"A gateway with no antenna is taken to receive with {links.BARE_GAIN_DBI:g} dBi "
            "towards the horizon.",
            "17 dBi, as from a dish at 3°",
            link.key("dish"),
            replace(link, gain_dbi=17.0),
        )
    if dish and not link.geostationary and "min_elevation_deg" not in dish.model_fields_set:
        yield Guess(
            f"An antenna that tracks is taken to work down to {dish.min_elevation_deg:g}°.",
            "3°",
            link.key("dish.min_elevation_deg"),
            replace(link, dish=dish.model_copy(update={"min_elevation_deg": 3.0})),
        )
    if link.geostationary and not gateway.rain_zone and mode2.applies(link.frequency_mhz):
        yield Guess(
            "The rain zone is estimated, since the ITU's map of zones is not at hand.",
            "the worst zone",
            link.key("rain_zone"),
            replace(link, rain_zones=links.EVERY_RAIN_ZONE),
        )
