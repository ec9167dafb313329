"""Read an upload as stations, and show them before they are added."""

from typing import Any

import streamlit as st

from geocoord.io.inputs import read_contents
from geocoord.io.readers.keys import ends_of
from geocoord.io.readers.opening import open_sheet
from geocoord.io.readers.rows import StationsRead, stations_of
from geocoord.io.readers.sheet import Sheet
from geocoord.io.readers.stations import area_shape
from geocoord.io.readers.writing import left_out_csv
from geocoord.study.errors import InputError
from geocoord.study.model import STATION_KINDS
from geocoord.study.tables import StationTable, flatten
from geocoord.study.validation import build
from geocoord.ui import map as offline_map
from geocoord.ui.importer import options as choose
from geocoord.ui.importer.panel import Panel, account
from geocoord.ui.text import plain

# The options that change how a file is split into rows, so that it must be opened again.
_OPENING = {"kind", "layer", "crs", "header_row", "encoding", "separator", "columns"}
_OPENING |= {"band_mhz", "each_frequency"}
_PREVIEW_ROWS = 200


def show(panel: Panel) -> dict[str, list[Any]] | None:
    columns_place, filters_place = panel.left.container(), panel.left.container()
    options = {"file": panel.upload.name, "kind": panel.kind} | panel.reading_options(
        ("layer", "header_row", "encoding", "separator", "decimal", "crs", "letter_o")
    )
    filters_place = filters_place.expander("Filters and ids")
    with filters_place:
        options |= choose.filters(panel)
    sheet = _sheet(panel, build(StationTable, options))
    with columns_place:
        options |= choose.mapping(panel, sheet)
    with filters_place:
        options |= choose.status(panel, sheet, options.get("columns", {}))
    table = build(StationTable, options)
    read = panel.kept(
        "read", table, lambda: stations_of(sheet, table, area_shape(table.area, panel.study))
    )
    panel.message.info(plain(read.summary()))
    with panel.right:
        _preview(read, panel.key("left_out"))
    account(read.warnings, read.notes)
    _refuse_clashes(panel, read)
    label = f"Add {len(read.stations)} to the study"
    if not st.button(label, type="primary", disabled=not read.stations, key="import.add"):
        return None
    name = panel.save(panel.upload)
    return {"station_table": [build(StationTable, options | {"file": name})]}


def _sheet(panel: Panel, table: StationTable) -> Sheet:
    inputs = table.model_dump(include=_OPENING)
    return panel.kept("sheet", inputs, lambda: open_sheet(panel.upload, table))


def _refuse_clashes(panel: Panel, read: StationsRead) -> None:
    items = read_contents(panel.study).items
    for station in read.stations:
        if any(station.id in items[kind] for kind in STATION_KINDS):
            raise InputError(
                f"The study already has a station with the id '{station.id}'. "
                "Set an id prefix under 'Filters and ids'."
            )


def _preview(read: StationsRead, key: str) -> None:
    ends = ends_of(read.kind)
    offline_map.preview(
        [getattr(station, f"{end}lat_deg") for end in ends for station in read.stations],
        [getattr(station, f"{end}lon_deg") for end in ends for station in read.stations],
        [station.id for _ in ends for station in read.stations],
        key="import.map",
    )
    left_out = sorted([*read.skipped, *read.filtered])
    stations, others = st.tabs(["First stations", f"Left out ({len(left_out)})"])
    first = [station.to_data() for station in read.stations[:_PREVIEW_ROWS]]
    rows = [
        flatten({name: v for name, v in data.items() if name != "attributes"}) for data in first
    ]
    stations.dataframe(rows, hide_index=True, height=180)
    if left_out:
        reasons = {read.row_word: [each.row for each in left_out]}
        others.dataframe(
            reasons | {"reason": [each.reason for each in left_out]}, hide_index=True, height=180
        )
        others.download_button(
            "Download the list",
            lambda: left_out_csv(read),
            "left-out.csv",
            on_click="ignore",
            key=key,
        )
