"""What a row means when it gives only one of a station's two frequencies."""

from collections.abc import Mapping, Sequence
from typing import Any

from geocoord.io.readers.cells.values import NO_OTHER_FREQUENCY, Cells

_SENT, _RECEIVED = "frequency_mhz", "rx_frequency_mhz"
_POWERS = {"eirp_dbw", "dish.power_dbw", "dish.power_density_dbw_hz"}


def pair_frequencies(
    cells: Cells, records: Sequence[dict[str, Any]], defaults: Mapping[str, Any]
) -> None:
    """Fill in the frequency that a row implies.

    An empty `rx_frequency_mhz` means that a base station listens where it sends, but that a
    gateway does not listen at all.
    """
    if _RECEIVED not in cells.mapping or cells.sheet.is_own:
        return
    if cells.table.kind == "gateway":
        for record, text in zip(records, cells.texts(_RECEIVED), strict=True):
            sent = record.get(_SENT, defaults.get(_SENT))
            if sent and text.lower() in NO_OTHER_FREQUENCY:
                record[_RECEIVED] = sent
    elif _SENT not in defaults:
        rows = [n for n, each in enumerate(records) if _RECEIVED in each and _SENT not in each]
        for row in rows:
            records[row][_SENT] = records[row][_RECEIVED]
        cells.remark(
            rows,
            "only a receive frequency is given, so the station is taken to send there too. If it "
            "sends on another, give frequency_mhz.",
        )


def only_receives(record: Mapping[str, Any]) -> bool:
    """Say whether a row has a receive frequency, and neither a frequency nor a power to send."""
    return _RECEIVED in record and _SENT not in record and _POWERS.isdisjoint(record)
