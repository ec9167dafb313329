"""All that is known of one place, each value with its source."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocoord.geo import geodesy
from geocoord.world import claims, climate, population, radials
from geocoord.world.borders import Borders
from geocoord.world.terrain import Terrain
from geocoord.world.water import SURFACES, Water

_NEARBY_KM = 25
# A place this near a shore may be on its other side.
_SHORE_KM = np.array([0.0, 0.5, 1.0, 2.0])


class Fact(NamedTuple):
    """One line about a place."""

    label: str
    text: str
    source: str


@dataclass(frozen=True, eq=False, repr=False)
class Site:
    """A place, and the data in which it is looked up. Printed, it lists its `facts`."""

    lat_deg: float
    lon_deg: float
    _borders: Borders
    _water: Water
    _terrain: Terrain | None = None

    @property
    def claimants(self) -> tuple[str, ...]:
        """Each administration that holds or claims the place, by ISO alpha-3 code."""
        return tuple(sorted(claims.claimants(self._claims).union(self._holders)))

    @property
    def administration(self) -> str | None:
        """The one administration that the map gives the place to; None if it gives none or several.

        Others may claim it: see `claimants`.
        """
        holders = self._holders
        return holders[0] if len(holders) == 1 else None

    @property
    def surface(self) -> str:
        """One of "land", "lake" and "sea". Where terrain stands above the water, it is land."""
        if self._is_dried:
            return "land"
        return SURFACES[self._water.surface(self.lat_deg, self.lon_deg)]

    @property
    def border_km(self) -> float:
        """The distance to the nearest foreign territory, its sea included; 0 where two overlap."""
        return float(self._borders.nearest(self.lat_deg, self.lon_deg)[0][0])

    def people_within(self, radius_km: float) -> float:
        """Return how many people live within a distance, by the bundled model."""
        return population.people_within(self.lat_deg, self.lon_deg, radius_km)

    def facts(self) -> list[Fact]:
        """Return what is known of the place, in words."""
        people = float(f"{self.people_within(_NEARBY_KM):.2g}")
        return [
            *self._politics(),
            self._surface(),
            self._height(),
            Fact(
                f"People within {_NEARBY_KM} km",
                f"{people:,.0f}".replace(",", " "),
                "modelled from GeoNames",
            ),
            *(self._climate(name) for name in climate.QUANTITIES),
        ]

    @property
    def _holders(self) -> tuple[str, ...]:
        return self._borders.administrations_at(self.lat_deg, self.lon_deg)[0]

    @property
    def _claims(self) -> list[claims.Claim]:
        return self._borders.claims_at(self.lat_deg, self.lon_deg).get(0, [])

    def _politics(self) -> list[Fact]:
        borders = self._borders

        def named(code: str) -> str:
            symbol = borders.itu_symbol(code)
            return f"{borders.name(code)} ({code}{f', ITU {symbol}' if symbol else ''})"

        holders = self._holders
        held = "claimed by " * (len(holders) > 1) + " and ".join(map(named, holders))
        codes = borders.codes_at(self.lat_deg, self.lon_deg)[0]
        if territories := [code for code in codes if code not in holders]:
            names = " and ".join(map(named, territories))
            held = f"{held}, for {names}" if held else f"none, as the place is in {names}"
        (km,), (code,) = borders.nearest(self.lat_deg, self.lon_deg)
        near = f", within the borders' error of {borders.error_km:g} km" * bool(
            0 < km < borders.error_km
        )
        border = f"{km:.{2 if km < 1 else 1}f} km to {named(code)}{near}" if code else "none"
        if len(holders) > 1:  # to name one of them as foreign would take a side
            border = "0 km, since the claims overlap here"
        return [
            Fact("Administration", held or "none", borders.source),
            *(Fact("Contested area", str(each), claims.SOURCE) for each in self._claims),
            Fact("Nearest border", border, borders.source),
        ]

    @cached_property
    def _ground(self) -> radials.Radials:
        """The place as the propagation models see it."""
        here = np.zeros(1)
        return radials.trace(self.lat_deg, self.lon_deg, here, here, self._terrain, self._water)

    @property
    def _is_dried(self) -> bool:
        """Whether the terrain shows land where the outlines have water."""
        if self._terrain is None or self._water.is_land(self.lat_deg, self.lon_deg):
            return False
        return not self._ground.sea.item()

    def _surface(self) -> Fact:
        if self._is_dried:
            return Fact("Surface", self.surface, "the study's terrain")
        azimuth_deg = np.arange(0.0, 360.0, 30.0)[:, None]
        around = geodesy.forward(self.lat_deg, self.lon_deg, azimuth_deg, _SHORE_KM)
        near = "; a shore is near, and may be a kilometre or more out"
        source = self._water.source + near * bool(np.ptp(self._water.surface(*around)))
        return Fact("Surface", self.surface, source)

    def _height(self) -> Fact:
        label = "Height above sea level"
        level_m = float(self._water.level_m(self.lat_deg, self.lon_deg))
        if self._terrain and not self._ground.guessed.item():
            metres = self._ground.ground_m.item()
            if metres != level_m:
                source = ". ".join(["the study's terrain", *self._ground.gaps.queries])
                return Fact(label, _signed(metres, "m"), source)
        if math.isnan(level_m):
            return Fact(label, "not known", "no terrain here")
        return Fact(label, _signed(level_m, "m"), self._water.source)

    def _climate(self, name: climate.Name) -> Fact:
        about, found = climate.QUANTITIES[name], climate.at(name, self.lat_deg, self.lon_deg)
        return Fact(about.label, _signed(found.value, about.unit), found.source)

    def __repr__(self) -> str:
        return "\n".join(f"{label}: {text} [{source}]" for label, text, source in self.facts())


def _signed(value: float, unit: str) -> str:
    return f"{round(value)} {unit}".replace("-", "−", round(value) < 0)
