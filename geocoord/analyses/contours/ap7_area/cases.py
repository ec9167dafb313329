"""What a link is coordinated against: the tables' columns, the study's values and Table 10."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from geocoord.analyses.contours.ap7_area.links import Link
from geocoord.core.propagation.ap7 import fixed_distances as table10
from geocoord.core.propagation.ap7 import mode1, presets, tables
from geocoord.core.propagation.ap7.presets import Preset
from geocoord.engine import digits
from geocoord.engine.result import Doubt
from geocoord.study.methods.contours.ap7_area import Ap7Area

TO_AIRCRAFT = "Table 10, to aircraft"

_LEVELS = ("interference_dbw", "power_dbw", "eirp_dbw")
_TABLES = {
    "sending": ("7", tables.SENDING),
    "receiving": ("8", tables.RECEIVING),
    "bidirectional": ("9", tables.BIDIRECTIONAL),
}
_AERONAUTICAL = {"ARNS", "AM(R)S"}
# [ours] Outside the tables' bands, a band within this share of the frequency stands in.
_NEIGHBOURING = 0.05


@dataclass(frozen=True)
class Case:
    """One unknown station, with every value that its distance needs.

    Attributes
    ----------
    gain_dbi
        Gx or Gr; None where it follows from Annex 5.
    power_dbw, eirp_dbw
        Of a terrestrial transmitter, in the reference bandwidth.
    """

    column: Preset
    time_percent: float
    bandwidth_khz: float | None
    interference_dbw: float
    gain_dbi: float | None
    power_dbw: float | None
    eirp_dbw: float | None
    correction_db: float

    @property
    def bidirectional(self) -> bool:
        """Whether the other station is a receiving earth station."""
        return self.column.table.startswith("9")


class Fixed(NamedTuple):
    """A distance of Table 10. Without `km`, it depends on the horizon."""

    name: str
    km: float | None


@dataclass
class Cases:
    """All that one link is coordinated against.

    Attributes
    ----------
    only_fixed
        Table 10 stands in place of the calculation, and of its least distance too.
    complete
        No column is left out for want of values.
    remarks
        Warnings and doubts, without the station's id.
    """

    worked: list[Case] = field(default_factory=list)
    fixed: list[Fixed] = field(default_factory=list)
    columns: list[Preset] = field(default_factory=list)
    only_fixed: bool = False
    complete: bool = True
    remarks: list[str] = field(default_factory=list)


def cases_of(settings: Ap7Area, link: Link) -> Cases:
    """Return a link's cases, and ask for the values that the tables lack."""
    found = Cases()
    found.only_fixed = _only_fixed(link)
    if found.only_fixed:
        found.columns += _columns(settings, link, link.direction)
    for part, columns in _parts(settings, link):
        found.columns += columns
        for column in columns:
            _add(settings, link, part, _with_values(settings, link, part, column, found), found)
        if not columns and part != "bidirectional":
            for column in _stand_ins(settings, link, part, found):
                _add(settings, link, part, _filled(column, _stated(settings, part)), found)
    found.fixed = _fixed(settings, link, found.columns)
    if link.is_in(table10.FEEDER_LINK_BANDS_MHZ):
        found.remarks.append("From 5091 to 5150 MHz, No. 5.444A applies too: it is not drawn.")
    return found


def blanks_of(settings: Ap7Area, links: Iterable[Link]) -> frozenset[tuple[str, str]]:
    """Return the part and key of each value that the tables lack for any of some links."""
    return frozenset(
        (part, key)
        for link in links
        for part, columns in _parts(settings, link)
        for column in columns or [_empty_column(link, part)] * (part != "bidirectional")
        for key in _asked(link, column)
    )


def _is_radiodetermination(link: Link) -> bool:
    return link.service == "RDSS" and link.is_in(table10.RADIODETERMINATION_BANDS_MHZ)


def _only_fixed(link: Link) -> bool:
    return link.airborne or _is_radiodetermination(link)


def _parts(settings: Ap7Area, link: Link) -> Iterator[tuple[str, list[Preset]]]:
    """Yield each of the tables that a link is worked out against, with its columns there."""
    if not _only_fixed(link):
        yield link.direction, _columns(settings, link, link.direction)
    if link.sends:
        yield "bidirectional", _columns(settings, link, "bidirectional")


def _empty_column(link: Link, part: str) -> Preset:
    band = f"{link.frequency_mhz:g}-{link.frequency_mhz:g}"
    return Preset(_TABLES[part][0], band, "own values", "")


def _columns(settings: Ap7Area, link: Link, part: str) -> list[Preset]:
    table, (low, high) = _TABLES[part][1], link.edges_mhz
    chosen = [c for c in table if c.name in settings.presets and link.is_in(c.bands_mhz)]
    return chosen or presets.matching(
        table, low_mhz=low, high_mhz=high, service=link.service, geostationary=link.geostationary
    )


def _stand_ins(settings: Ap7Area, link: Link, part: str, found: Cases) -> list[Preset]:
    """Return the study's own column, or else those of the nearest band, for any service."""
    number, table = _TABLES[part]
    own = _empty_column(link, part)
    if not _lacking(link, _filled(own, _stated(settings, part))):
        found.remarks.append(
            f"Table {number} has no column for it at {link.frequency_mhz:g} MHz, so its area "
            f"rests on the values under analysis.{settings.id}.{part}."
        )
        return [own]

    def away_mhz(column: Preset) -> float:
        mhz = link.frequency_mhz
        return min(max(low - mhz, mhz - high, 0) for low, high in column.bands_mhz)

    nearest_mhz = min(map(away_mhz, table))
    if nearest_mhz > _NEIGHBOURING * link.frequency_mhz:
        return [own]
    columns = [column for column in table if away_mhz(column) == nearest_mhz]
    key, service = f"analysis.{settings.id}.{part}", f"{link.service} at " * bool(link.service)
    text = (
        f"Table {number} has no column for {service}{link.frequency_mhz:g} MHz, so that of "
        f"{columns[0].bands} MHz stands in. Check the frequency, or state the values under {key}."
    )
    found.remarks.append(Doubt(text, key))
    return columns


def _stated(settings: Ap7Area, part: str) -> dict[str, Any]:
    values = getattr(settings, part)
    return values.model_dump(exclude_none=True) if values else {}


def _with_values(settings: Ap7Area, link: Link, part: str, column: Preset, found: Cases) -> Preset:
    """Return a column with the study's values, less those that were asked for another's blanks."""
    stated, asked = _stated(settings, part), _asked(link, column)
    printed = [key for key in stated if key not in asked]
    kept = [key for key in printed if (part, key) in link.blanks]
    where = f"analysis.{settings.id}.{part}"
    if kept:
        found.remarks.append(
            f"Under {where}, {', '.join(kept)} only fill{'s' * (len(kept) == 1)} blanks: the "
            "values that the ITU's table gives for its band stay. To replace those, use an "
            "analysis whose stations and columns have no blank."
        )
    if replaced := [key for key in printed if key not in kept]:
        found.remarks.append(
            f"The ITU's table gives way to {', '.join(replaced)} under {where}, so this is not "
            "the area that Appendix 7 lays down."
        )
    if "bandwidth_khz" in kept and column.bandwidth_khz:
        wider_db = 10 * math.log10(column.bandwidth_khz / stated["bandwidth_khz"])
        stated |= {name: stated[name] + wider_db for name in _LEVELS if name in stated}
    return _filled(column, {key: value for key, value in stated.items() if key not in kept})


def _filled(column: Preset, stated: dict[str, Any]) -> Preset:
    """Return a column with some values in it, and its own scaled to their bandwidth."""
    changed: dict[str, Any] = {}
    if "bandwidth_khz" in stated and column.bandwidth_khz:
        wider_db = 10 * math.log10(stated["bandwidth_khz"] / column.bandwidth_khz)
        for name in _LEVELS:
            if (level := getattr(column, name)) is not None:
                changed[name] = level + wider_db
    if {"gain_dbi", "power_dbw"} & stated.keys():
        changed["eirp_dbw"] = None
    return replace(column, **changed | stated)


def _asked(link: Link, column: Preset) -> list[str]:
    """Return a column's blanks, and its time if that is beyond the model's range."""
    too_rare = 0 < (column.time_percent or 0) < mode1.least_time_percent(link.frequency_mhz)
    return [*_lacking(link, column), *["time_percent"] * too_rare]


def _lacking(link: Link, column: Preset) -> list[str]:
    needed = ["time_percent"]
    if column.margins_db is None:
        needed.append("interference_dbw")
    needed.append("bandwidth_khz")
    if not column.faces_the_arc:
        needed.append("gain_dbi")
    if not link.sends:
        needed.append("power_dbw")
    return [name for name in needed if getattr(column, name) is None]


def _add(settings: Ap7Area, link: Link, part: str, column: Preset, found: Cases) -> None:
    key = f"analysis.{settings.id}.{part}"
    if lacking := _lacking(link, column):
        blank = (
            f"The ITU's table is blank in the column '{column.name}', which is left out"
            if column.other
            else f"Table {column.table} has no column near {link.frequency_mhz:g} MHz"
        )
        text = f"{blank}, so the area may be too small. State {', '.join(lacking)} under {key}."
        found.remarks.append(Doubt(text, f"{key}.{lacking[0]}"))
        found.complete = False
        return
    percent, least = column.time_percent or 0.0, mode1.least_time_percent(link.frequency_mhz)
    if percent < least:
        text = (
            f"At {link.frequency_mhz:g} MHz the model stops at {digits.percent(least)} of the "
            f"time, which is used in place of {digits.percent(percent)}, so the area may be too "
            f"small. State {key}.time_percent to accept that."
        )
        found.remarks.append(Doubt(text, f"{key}.time_percent"))
    interference_dbw = column.interference_dbw
    if interference_dbw is None:
        assert column.margins_db
        assert column.bandwidth_khz
        interference_dbw = presets.permissible_dbw(
            noise_temperature_k=column.noise_temperature_k or link.noise_k,
            bandwidth_khz=column.bandwidth_khz,
            margins_db=column.margins_db,
        )
    eirp_dbw = None
    if column.power_dbw is not None and column.gain_dbi is not None:
        # One column's E is more than its Pt and Gx together; the greater counts [ours].
        eirp_dbw = column.power_dbw + column.gain_dbi
        eirp_dbw = eirp_dbw if column.eirp_dbw is None else max(eirp_dbw, column.eirp_dbw)
    found.worked.append(
        Case(
            column,
            max(percent, least),
            column.bandwidth_khz,
            interference_dbw,
            column.gain_dbi,
            column.power_dbw,
            eirp_dbw,
            0.0 if part == "bidirectional" else _correction_db(link, column),
        )
    )


def _correction_db(link: Link, column: Preset) -> float:
    """Return X, which only the fixed service earns."""
    fixed = "fixed" in column.other.split() if column.other else link.against == "fixed"
    if not fixed or link.against == "mobile":
        return 0.0
    return mode1.SENDING_CORRECTION_DB if link.sends else mode1.RECEIVING_CORRECTION_DB


def _fixed(settings: Ap7Area, link: Link, columns: Sequence[Preset]) -> list[Fixed]:
    found, up = [], link.airborne
    if _is_radiodetermination(link):
        found.append(Fixed("Table 10, radiodetermination", table10.RADIODETERMINATION_KM[up]))
    elif up:
        found.append(Fixed("Table 10, from aircraft", table10.AIRBORNE_TO_GROUND_KM))
    named = any(_AERONAUTICAL.intersection(column.other.split()) for column in columns)
    if link.to_aircraft or settings.aircraft == "yes" or (named and settings.aircraft == "by band"):
        km = table10.TO_AIRCRAFT_KM[up]
        research = link.service in (None, "SRS") and link.is_in(table10.SPACE_RESEARCH_BANDS_MHZ)
        if research and not link.sends:
            km = max(km, table10.SPACE_RESEARCH_TO_AIRCRAFT_KM)
        found.append(Fixed(TO_AIRCRAFT, km))
    if link.is_in(table10.RADIOSONDE_BANDS_MHZ) and (link.sends or link.service != "MetSat"):
        found.append(Fixed("Table 10, to radiosondes", table10.TO_RADIOSONDES_KM[up]))
    if not link.sends and any("MetSat" in c.services and "met aids" in c.other for c in columns):
        found.append(Fixed("Table 10, to meteorological aids", None))
    return found
