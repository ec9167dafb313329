"""FCC ULS microwave licences: the pipe-separated tables of the weekly and daily public files."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

from geocoord.io.readers import limits
from geocoord.io.readers.sheet import Sheet, Skipped, listed
from geocoord.io.readers.text import decode
from geocoord.io.readers.units import emission_bandwidth_mhz
from geocoord.study.errors import InputError

TABLES = ("pa.dat", "lo.dat", "an.dat", "fr.dat", "em.dat", "sg.dat", "hd.dat", "en.dat")
_STATUS = {"a": "active", "c": "cancelled", "e": "expired", "t": "terminated"}

# Field positions from 1, as in the FCC's "ULS Data File Formats". Field 2 is the licence.
_PATH = {"call_sign": 5, "path": 7, "tx": 8, "tx_antenna": 9, "rx": 10, "rx_antenna": 11}
_PATH |= {"path_type": 13, "receiver_call_sign": 17}
_SEGMENT = {"path": 7, "tx": 8, "tx_antenna": 9, "rx": 10, "rx_antenna": 11}
_SEGMENT |= {"call_sign": 5, "segment": 12, "length_km": 13}
_LOCATION = {"type": 7, "number": 9, "city": 13, "state": 15, "ground_m": 19, "name": 43}
_LOCATION |= {f"part{index}": 20 + index for index in range(8)}
_ANTENNA = {"antenna": 7, "location": 8, "height_m": 12, "model": 14, "polarization": 16}
_ANTENNA |= {"gain_dbi": 18, "azimuth_deg": 19, "path": 33, "loss_db": 34}
_FREQUENCY = {"location": 7, "antenna": 8, "mhz": 11, "upper_mhz": 12, "eirp_dbm": 21}
_EMISSION = {"location": 6, "antenna": 7, "mhz": 8, "code": 10}

Fields = dict[str, str]


@dataclass
class _Register:
    """The tables that a path refers to, indexed by licence and their own numbers."""

    locations: dict[tuple[str, ...], Fields]
    antennas: dict[tuple[str, ...], Fields]
    segments: dict[tuple[str, ...], list[Fields]]
    frequencies: dict[tuple[str, ...], list[Fields]]
    emissions: dict[tuple[str, ...], list[Fields]]
    licences: dict[str, Fields]
    licensees: dict[str, str]


def read_uls(
    source: str,
    present: Collection[str],
    read: Callable[[str], bytes],
    *,
    band_mhz: tuple[float, float] | None,
    each_frequency: bool,
) -> Sheet:
    """Return one row a hop, numbered by its path's place in PA.dat.

    `present` holds the lower-case names of the tables at hand, and `read` gives their content.
    """
    if missing := [name[:2].upper() + ".dat" for name in TABLES[:4] if name not in present]:
        raise InputError(
            f"{source} looks like an FCC ULS download but lacks {' and '.join(missing)}. "
            "Give the whole microwave zip or folder."
        )
    warnings: list[str] = []

    def table(name: str, positions: dict[str, int]) -> Iterator[Fields]:
        text = decode(read(name), name, warnings=warnings) if name in present else ""
        return _records(text, name[:2].upper(), positions)

    def grouped(name: str, positions: dict[str, int], *by: str) -> dict[tuple[str, ...], Any]:
        groups = defaultdict(list)
        for fields in table(name, positions):
            groups[fields["licence"], *(fields[each] for each in by)].append(fields)
        return dict(groups)

    def unique(name: str, positions: dict[str, int], *by: str) -> dict[tuple[str, ...], Fields]:
        return {key: found[0] for key, found in grouped(name, positions, *by).items()}

    paths = list(table("pa.dat", _PATH))
    limits.check_rows(len(paths), source)
    register = _Register(
        unique("lo.dat", _LOCATION, "number"),
        unique("an.dat", _ANTENNA, "location", "antenna", "path"),
        grouped("sg.dat", _SEGMENT, "path"),
        grouped("fr.dat", _FREQUENCY, "location", "antenna"),
        grouped("em.dat", _EMISSION, "location", "antenna"),
        {f["licence"]: f for f in table("hd.dat", {"status": 6, "service": 7})},
        {f["licence"]: f["name"] for f in table("en.dat", {"is": 6, "name": 8}) if f["is"] == "L"},
    )
    # A segment whose path is missing from PA.dat is still a hop, and is numbered after them.
    listed_paths = {(path["licence"], path["path"]) for path in paths}
    unlisted = [found for key, found in register.segments.items() if key not in listed_paths]
    paths += [dict.fromkeys(_PATH, "") | found[0] for found in unlisted]

    records, numbers, skipped = [], [], []
    for number, path in enumerate(paths, start=1):
        segments = register.segments.get((path["licence"], path["path"]), [path])
        for segment in segments:
            name = f"{path['call_sign'] or path['licence']}-{path['path']}"
            if len(segments) > 1:
                name += f".{segment['segment']}"
            try:
                hop = {"id": name} | _hop(register, path, segment)
            except LookupError as error:
                skipped.append(Skipped(number, f"hop {name}: {error.args[0]}"))
                continue
            channels = _channels(register, path, segment, band_mhz)
            several = each_frequency and len(channels) > 1
            for channel in channels if several else channels[:1]:
                id = f"{name}@{channel['frequency_mhz']}" if several else name
                records.append(hop | channel | {"id": id})
                numbers.append(number)
        limits.check_rows(len(records), source)

    sheet = Sheet.from_records(source, records, numbers, row_word="path", kind="fs_link")
    sheet.columns = {name: name for name in ("status", "emission")} | {"eirp_dbw": "eirp_dbm"}
    sheet.status_codes, sheet.skipped, sheet.warnings = _STATUS, skipped, warnings
    _remark(sheet, records, each_frequency=each_frequency)
    if unlisted:
        sheet.warnings.append(
            f"{source}: the last {len(unlisted)} paths are in SG.dat but not in PA.dat, so the "
            "licence may no longer have them."
        )
    return sheet


def _records(text: str, tag: str, positions: dict[str, int]) -> Iterator[Fields]:
    """Yield each record. A line break inside a free-text field is mended."""
    wanted = {"licence": 2} | positions
    padding = [""] * max(wanted.values())
    for record in f"\n{text}".split(f"\n{tag}|")[1:]:
        fields = ["", tag, *record.replace("\n", " ").split("|"), *padding]
        yield {name: fields[position].strip() for name, position in wanted.items()}


def _hop(register: _Register, path: Fields, segment: Fields) -> dict[str, Any]:
    licence = path["licence"]
    header = register.licences.get(licence, {})
    status = header.get("status", "")
    hop: dict[str, Any] = {}
    places = []
    for end in ("tx", "rx"):
        location = register.locations.get((licence, segment[end]))
        if location is None:
            raise LookupError(f"its location {segment[end]} is not in LO.dat")
        parts = [location[f"part{index}"] for index in range(8)]
        if not (parts[0] and parts[4]):
            raise LookupError(f"its location {segment[end]} has no position")
        key = (licence, segment[end], segment[f"{end}_antenna"])
        antenna = register.antennas.get((*key, path["path"])) or register.antennas.get((*key, ""))
        antenna = antenna or dict.fromkeys(_ANTENNA, "")
        places.append(location["name"] or location["city"])
        hop |= {
            f"{end}_lat_deg": " ".join(parts[:4]),
            f"{end}_lon_deg": " ".join(parts[4:]),
            f"{end}_height_m": _unless_zero(antenna["height_m"]),
            f"{end}_ground_m": location["ground_m"],
            f"{end}_antenna.gain_dbi": antenna["gain_dbi"],
            f"{end}_feeder_loss_db": antenna["loss_db"],
            f"{end}_antenna_model": antenna["model"],
            f"{end}_state": location["state"],
        }
        if end == "tx":
            hop["register_azimuth_deg"] = antenna["azimuth_deg"]
            hop["register_polarization"] = antenna["polarization"]
    # A mobile or multipoint path has no far end, and the register repeats the near one.
    if all(hop[f"tx_{axis}_deg"] == hop[f"rx_{axis}_deg"] for axis in ("lat", "lon")):
        hop["point_to_area"] = True
    return hop | {
        "name": " – ".join(places) if all(places) else "",
        "call_sign": path["call_sign"],
        "licence": licence,
        "path": path["path"],
        "segment": segment.get("segment"),
        "path_type": path["path_type"],
        "receiver_call_sign": path["receiver_call_sign"],
        "register_length_km": segment.get("length_km"),
        "service": header.get("service"),
        "status": _STATUS.get(status.lower(), status),
        "licensee": register.licensees.get(licence),
    }


def _channels(
    register: _Register, path: Fields, segment: Fields, band_mhz: tuple[float, float] | None
) -> list[dict[str, Any]]:
    """Return the frequencies of a path, those in the band first."""
    key = (path["licence"], path["tx"], path["tx_antenna"])
    codes = defaultdict(list)
    for emission in register.emissions.get(key, ()):
        codes[_number(emission["mhz"])].append(emission["code"])
    lowest, highest = band_mhz or (0, float("inf"))
    channels: dict[Any, tuple[bool, dict[str, Any]]] = {}
    assigned = []
    for row in register.frequencies.get(key, ()):
        if (low := _number(row["mhz"])) is None:
            continue
        high = _number(row["upper_mhz"]) or low
        assigned.append(f"{low:.12g}" if high == low else f"{low:.12g}-{high:.12g}")
        code = max(codes[low], key=lambda each: emission_bandwidth_mhz(each) or 0, default="")
        if low <= highest and high >= lowest:
            low, high = max(low, lowest), min(high, highest)
        centre = round((low + high) / 2, 8)
        half = (emission_bandwidth_mhz(code) or 0) / 2
        channel = {"frequency_mhz": centre, "emission": code}
        # The licensed e.i.r.p. is the transmitter's, not that of a passive repeater after it.
        channel["eirp_dbm"] = row["eirp_dbm"] if segment["tx"] == path["tx"] else ""
        outside = centre + half < lowest or centre - half > highest
        channels.setdefault(centre, (outside, channel))
    every = {"frequencies_mhz": " ".join(dict.fromkeys(assigned))}
    ordered = sorted(channels.values(), key=lambda pair: pair[0])
    return [channel | every for _, channel in ordered] or [{}]


def _remark(sheet: Sheet, records: list[dict[str, Any]], *, each_frequency: bool) -> None:
    sheet.notes.append(
        "FCC ULS microwave files. NAD83 positions are taken as WGS84, a frequency range by its "
        "middle, and the bandwidth from the widest emission."
    )
    several = sum(" " in record.get("frequencies_mhz", "") for record in records)
    if several and not each_frequency:
        sheet.warnings.append(
            f"{sheet.source}: {several} hops have several frequencies, and each takes its first "
            "(in the band, if one is set). The each_frequency option makes a link of every one."
        )
    statuses = Counter(record["status"] for record in records)
    sheet.notes.append(
        "Status in the file: "
        + ", ".join(f"{n} {s or 'unstated'}" for s, n in statuses.items())
        + "."
    )
    repeated = [
        number
        for number, record in zip(sheet.numbers, records, strict=True)
        if record["segment"] not in (None, "1")
    ]
    if repeated:
        sheet.warnings.append(
            f"{sheet.source}, {listed(repeated, sheet.row_word)}: each leg of a path with a "
            "passive repeater is a link. The register gives no power for the repeater: set it."
        )


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _unless_zero(text: str) -> str:
    """The register writes 0 for a height that it does not know."""
    return "" if _number(text) == 0 else text
