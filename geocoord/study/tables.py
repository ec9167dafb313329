"""Station tables that a study names."""

from typing import Any, Literal

from geocoord.study.fields import REQUIRED, Model, setting

TableKind = Literal["base_station", "fs_link", "hf_terminal", "gateway"]


class StationTable(Model):
    """A file of stations, read each time the study runs."""

    file: str = setting(
        REQUIRED, "File", "A table with one station to a row.", file=(".csv", ".geojson")
    )
    kind: TableKind = setting("base_station", "Kind", "What the rows are.")
    defaults: dict[str, Any] = setting(
        {}, "Defaults", "Values for the keys that the file lacks or leaves empty."
    )
    columns: dict[str, str] = setting(
        {}, "Columns", "Key = column name, where the name is not recognised.", advanced=True
    )
    exclude: tuple[str, ...] = setting((), "Left out", "Ids of rows to pass over.", advanced=True)
