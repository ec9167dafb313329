"""Contested areas that the borders draw for one side, and all who claim each."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocoord.geo.areas import Geometries
from geocoord.geo.region_index import RegionIndex
from geocoord.quantities import Floats
from geocoord.world import administrations, packing

SOURCE = "Natural Earth's claim lines, and geocoord's own list"


class Claim(NamedTuple):
    """A contested area, with its sea. Among its `codes` is that of the territory that holds it."""

    name: str
    codes: tuple[str, ...]
    outline: BaseGeometry

    @property
    def claimants(self) -> list[str]:
        """The administrations that act for its `codes`."""
        return sorted(map(administrations.administration_of, self.codes))

    def __str__(self) -> str:
        *rest, last = (administrations.names()[code] for code in self.claimants)
        return f"{self.name}, claimed by {', '.join(rest)} and {last}"


class Claims:
    """Some contested areas, to be looked up for many points or shapes at once."""

    def __init__(self, every: Sequence[Claim] = ()) -> None:
        self.every = tuple(every)

    @staticmethod
    def bundled() -> "Claims":
        """Return those that go with the bundled borders."""
        table = packing.read_resource("claims.npz")
        codes = (tuple(each.split()) for each in table["codes"].tolist())
        outlines = packing.unpack_polygons(table)
        return Claims(list(map(Claim, table["names"].tolist(), codes, outlines)))

    def at(self, lat_deg: Floats, lon_deg: Floats) -> dict[int, list[Claim]]:
        """Return the areas that hold each point, by its number, for the points that are in any."""
        return self._grouped(*self._index.locate(lat_deg, lon_deg))

    def touched(self, geometries: Geometries) -> dict[int, list[Claim]]:
        """Return, in the same way, the areas that each shape overlaps or touches."""
        return self._grouped(*self._index.touching(geometries))

    def _grouped(self, asked: np.ndarray, area: np.ndarray) -> dict[int, list[Claim]]:
        found: dict[int, list[Claim]] = {}
        for row, number in sorted(set(zip(asked.tolist(), area.tolist(), strict=True))):
            found.setdefault(row, []).append(self.every[number])
        return found

    @cached_property
    def _index(self) -> RegionIndex:
        return RegionIndex([each.outline for each in self.every])


def parties(claims: Iterable[Claim]) -> set[str]:
    """Return the codes to consult for some areas."""
    return {code for each in claims for code in each.codes}


def claimants(claims: Iterable[Claim]) -> set[str]:
    """Return the code of each administration that claims any of some areas."""
    return {code for each in claims for code in each.claimants}


def listed(claims: Iterable[Claim]) -> str:
    """Return some areas in words, each once and with its claimants."""
    return "; ".join(dict.fromkeys(map(str, claims)))
