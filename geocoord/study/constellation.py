"""Satellite constellations."""

from datetime import UTC, datetime
from typing import Self

from pydantic import model_validator

from geocoord.study.fields import Item, Model, setting


class Walker(Model):
    """Evenly spaced circular orbits. The defaults are the example of M.1039 Annex 3."""

    satellites: int = setting(48, "Satellites", "In all planes together.", ge=1, le=20_000)
    planes: int = setting(8, "Planes", "Each holds the same number of satellites.", ge=1)
    phasing: int = setting(1, "Phasing", "Walker's F, from 0 to one less than the planes.", ge=0)
    altitude_km: float = setting(950.0, "Altitude", "Above the equator.", unit="km", ge=100)
    inclination_deg: float = setting(50.0, "Inclination", "Of each plane.", unit="°", ge=0, le=180)
    spread_deg: float = setting(
        360.0,
        "Spread of planes",
        "360 for a delta pattern, 180 for a star.",
        unit="°",
        gt=0,
        le=360,
        advanced=True,
    )
    epoch: datetime = setting(
        datetime(2026, 1, 1, tzinfo=UTC), "Epoch", "UTC; the pattern starts here.", advanced=True
    )

    @model_validator(mode="after")
    def _planes_are_full(self) -> Self:
        if self.satellites % self.planes:
            raise ValueError("satellites must be a multiple of planes")
        return self


class Constellation(Item):
    """One of a Walker pattern, geostationary positions, or a file of element sets."""

    walker: Walker | None = setting(None, "Walker pattern", "Evenly spaced circular orbits.")
    geostationary_lon_deg: tuple[float, ...] = setting(
        (), "Geostationary longitudes", "One for each satellite; east is positive.", unit="°"
    )
    file: str | None = setting(
        None, "Element sets", "A TLE or OMM file.", file=(".tle", ".txt", ".json")
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.exactly_one("walker", "geostationary_lon_deg", "file")
        return self
