"""Cut a study's results into a request for each administration, with nothing of other stations.

A result says who consults whom in a table with the columns ``station`` and ``consult``. Only the
rows, features and lines that belong to an administration's own stations are kept.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from geocoord.engine.result import Feature, Layer, Result, Table, Verdict
from geocoord.engine.runner import Results
from geocoord.io.report.letter import Heading
from geocoord.study.fields import Item
from geocoord.study.model import STATION_KINDS, Items
from geocoord.world.borders import Borders

_KINDS = (*STATION_KINDS, "constellation")
_STATION_COLUMNS = ("station", "victim", "gateway")
_COUNTRY_KEYS = ("code", "neighbour")
_IDS = ("id", "station", "kind", "analysis", "method")
_QUOTED = re.compile(r"['(](\d+)[')]")
_LEADING = re.compile(r"^(?:[^\s,:]+, )*[^\s,:]*")
_WORD = re.compile(r"[^\s,;:()'\"]+")


@dataclass(frozen=True)
class Request:
    """What one administration is asked to agree to.

    Attributes
    ----------
    items : mapping
        By kind, its stations or constellations, and the MES populations set against them.
    results : list of Result
        Each analysis that names it, cut down to those stations.
    """

    heading: Heading
    items: Mapping[str, Mapping[str, Item]]
    results: list[Result]


def stations_by_administration(
    results: Mapping[str, Result], borders: Borders
) -> dict[str, dict[str, list[str]]]:
    """Return, for each administration and each analysis, the stations that have to ask it."""
    asked: dict[str, dict[str, dict[str, None]]] = {}
    for id, result in results.items():
        listed = [t for t in result.tables if {"station", "consult"} <= {c.key for c in t.columns}]
        for row in listed[0].records() if listed and result.countries else ():
            for code in str(row["consult"] or "").split():
                if code in result.countries and code not in borders.places:
                    by_analysis = asked.setdefault(borders.administration(code), {})
                    by_analysis.setdefault(id, {})[str(row["station"])] = None
    return {code: {id: list(own) for id, own in asked[code].items()} for code in sorted(asked)}


def request_to(
    code: str, stations: Mapping[str, Collection[str]], results: Results, borders: Borders
) -> Request:
    """Return an administration's request, given its `stations` in each analysis."""
    everyone = results.contents.items
    own = dict.fromkeys(station for found in stations.values() for station in found)
    shown = {
        each for id, found in stations.items() for each in _subjects(results[id], found, everyone)
    }
    items = {
        kind: {
            # A register's other columns may hold a licensee's name or address.
            id: item.model_copy(update={"attributes": {}} if hasattr(item, "attributes") else {})
            for id, item in everyone[kind].items()
            if (kind, id) in shown
        }
        for kind in _KINDS
    }
    ids = {id for found in items.values() for id in found}
    others = _Others(
        item for kind in _KINDS for id, item in everyone[kind].items() if id not in ids
    )
    codes = borders.codes_of(code)
    reached = {each for id in stations for each in results[id].countries if each in codes}
    territories = [borders.name(each) for each in sorted(reached - {code})]
    return Request(
        Heading(code, borders.name(code), borders.itu_symbol(code), territories, list(own)),
        items,
        [_cut(results[id], set(found), codes, others) for id, found in stations.items()],
    )


def _subjects(result: Result, own: Collection[str], everyone: Items) -> set[tuple[str, str]]:
    """Return the kind and id of what a result asks for. A constellation may have a station's id."""
    interferer = str(result.working.inputs.get("interferer") or "")
    if list(own) == [interferer] and interferer in everyone["constellation"]:
        return {("constellation", interferer)}
    return {("mes_population", interferer), *((k, id) for k in STATION_KINDS for id in own)}


class _Others:
    """The stations that a request may not speak of."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._ids = {item.id for item in items}
        self._phrases = [id for id in self._ids if not _WORD.fullmatch(id)]

    def named_in(self, value: Any) -> bool:
        if isinstance(value, Mapping):
            return any(map(self.named_in, value.values()))
        if isinstance(value, list | tuple):
            return any(map(self.named_in, value))
        if not isinstance(value, str):
            return False
        words = _WORD.findall(value)
        if not all(map(str.isdigit, words)):
            # In a sentence, a bare number is an id only in quotes or in a list that leads it.
            ids = {*_QUOTED.findall(value), *_WORD.findall(_LEADING.findall(value)[0])}
            words = [word for word in words if word in ids or not word.rstrip(".").isdigit()]
        if value in self._ids or not self._ids.isdisjoint(
            [*words, *(w.rstrip(".") for w in words)]
        ):
            return True
        # Only a sentence can hold an id of several words without being it.
        return len(words) > 3 and any(phrase in value for phrase in self._phrases)


def _cut(result: Result, own: set[str], codes: Collection[str], others: _Others) -> Result:
    def theirs(about: Mapping[str, Any]) -> bool:
        return all(about[key] in codes for key in _COUNTRY_KEYS if about.get(key))

    def feature(whole: Feature) -> Feature:
        about = whole.properties
        kept = {k: v for k, v in about.items() if k in _IDS or not others.named_in(v)}
        return Feature(whole.geometry, kept)

    def layer(whole: Layer) -> Layer:
        found = (f for f in whole.features if f.properties.get("station") in own)
        return replace(whole, features=[feature(f) for f in found if theirs(f.properties)])

    layers = [cut for whole in result.layers if (cut := layer(whole)).features]
    contours = {f.properties.get("id") for each in layers for f in each.features}

    def table(whole: Table) -> Table:
        keys = [column.key for column in whole.columns]
        mine = {"contour": contours} | dict.fromkeys(_STATION_COLUMNS, own)
        marks = [(at, mine[key]) for at, key in enumerate(keys) if key in mine]
        numbers = {n for at, ids in marks for n, row in enumerate(whole.rows) if row[at] in ids}

        def may_be_shown(row: Mapping[str, Any]) -> bool:
            rest = [value for key, value in row.items() if key != "contour" and value not in own]
            return theirs(row) and not others.named_in(rest)

        found = (tuple(whole.rows[n]) for n in sorted(numbers))
        rows = [row for row in found if may_be_shown(dict(zip(keys, row, strict=True)))]
        return replace(whole, rows=rows, note="" if others.named_in(whole.note) else whole.note)

    working, criterion = result.working, result.verdict.criterion
    inputs = {k: v for k, v in working.inputs.items() if not others.named_in(v) or k == "method"}
    return Result(
        Verdict(
            "consult",
            "",
            "" if others.named_in(criterion) else criterion,
            [doubt for doubt in result.verdict.doubts if not others.named_in(doubt)],
        ),
        replace(
            working,
            assumptions=[line for line in working.assumptions if not others.named_in(line)],
            inputs=inputs,
        ),
        tables=[kept for whole in result.tables if (kept := table(whole)).rows],
        layers=layers,
        id=result.id,
        method=result.method,
        title=result.title,
    )
