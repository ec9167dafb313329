"""Who holds a place, which countries a shape reaches, and how far away a foreign one is."""

from collections.abc import Collection, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from geocoord.geo import shapes
from geocoord.geo.areas import Geometries
from geocoord.geo.geodesy import checked_position
from geocoord.geo.outline_index import OutlineIndex
from geocoord.geo.region_index import RegionIndex
from geocoord.geo.seams import wrap_lon
from geocoord.quantities import Floats
from geocoord.world import administrations, claims, packing
from geocoord.world.claims import Claim, Claims

SOURCE = "OpenStreetMap (2017)"
# [ours] How far simplifying may have moved a line from where OpenStreetMap has it.
ERROR_KM = 0.2
# Overlaps under a square metre are rounding where two outlines share an edge.
_SLIVER_KM2 = 1e-6
# A point that was found on an outline is no further from it than this.
_ON_OUTLINE_DEG = 0.001

# For each point or shape, the codes that are not to be measured to.
Ignored = Sequence[Collection[str]]


class Borders:
    """A set of countries and territories, each with a code, a name and an outline.

    A code's `territory` is all that it holds, with its lakes and territorial sea. Its `shape` is
    the land in that. For a user's own borders the two are the same. Where claims overlap, each
    claimant holds the place. A contested area that is drawn for one side is a `Claim`: each of
    its claimants is reached there, as on its water, but gains no land and no border by it.

    Parameters
    ----------
    codes, names, geometries
        One of each per feature, the geometries as `shapes.normalise` returns them. Features that
        share a code are joined, under the first one's name.
    source, notes
        Where the outlines come from and what was made of them, for the `disclaimer`.
    error_km
        How far the outlines may be from the true borders.
    """

    def __init__(
        self,
        codes: Sequence[str],
        names: Sequence[str],
        geometries: Geometries,
        source: str,
        error_km: float = 0.0,
        notes: Sequence[str] = (),
    ) -> None:
        if not len(codes) == len(names) == len(geometries):
            raise ValueError("borders need one code and one name for each outline")
        self._describe(codes, names, source, error_km, notes)
        pieces: dict[str, list[BaseGeometry]] = {}
        for code, geometry in zip(codes, geometries, strict=True):
            pieces.setdefault(str(code), []).append(geometry)
        self._shapes = {
            code: parts[0] if len(parts) == 1 else shapes.union(parts)
            for code, parts in pieces.items()
        }

    def _describe(
        self,
        codes: Sequence[str],
        names: Sequence[str],
        source: str,
        error_km: float,
        notes: Sequence[str],
    ) -> None:
        self.source, self.error_km, self._notes = source, error_km, tuple(notes)
        self._names: dict[str, str] = {}
        self._extents: dict[str, BaseGeometry] = {}
        for code, name in zip(codes, names, strict=True):
            self._names.setdefault(str(code), str(name))
        self.codes = tuple(sorted(self._names))
        self._number = {code: number for number, code in enumerate(self.codes)}

    @staticmethod
    def bundled() -> "Borders":
        """Return OpenStreetMap's countries under their ISO 3166 alpha-3 codes."""
        return _bundled()

    @property
    def disclaimer(self) -> str:
        """The sentence that goes with any output that names a country."""
        return " ".join(
            [f"Borders are from {self.source}, as supplied with the study.", *self._notes]
        )

    def shape(self, code: str) -> BaseGeometry:
        """Return a country's land."""
        return self._shapes[self._known(code)]

    def territory(self, code: str) -> BaseGeometry:
        """Return a country's land, lakes and territorial sea."""
        return self._territories[self._number[self._known(code)]]

    def extent(self, code: str) -> BaseGeometry:
        """Return a country's territory with all that it claims: wherever it has to be asked."""
        if code not in self._extents:
            first, *claimed = self.outlines(code)
            self._extents[code] = shapes.union([first, *claimed]) if claimed else first
        return self._extents[code]

    def outlines(self, code: str) -> list[BaseGeometry]:
        """Return what makes up a country's `extent`: its territory, and then each claim."""
        claimed = (each.outline for each in self._claims.every if code in each.codes)
        return [self.territory(code), *claimed]

    @cached_property
    def places(self) -> frozenset[str]:
        """The codes that name a place and no administration, so that none can be consulted."""
        return frozenset({administrations.ANTARCTICA}).intersection(self.codes)

    def name(self, code: str) -> str:
        """Return a country's name."""
        return self._names[self._known(code)]

    def administration(self, code: str) -> str:
        """Return the code of a territory's administration. In own borders, each code is one."""
        return self._known(code)

    def itu_symbol(self, code: str) -> str | None:
        """Return the ITU's symbol for a code, where it is an ISO code that has one."""
        return administrations.itu_symbol(code)

    def find(self, text: str) -> str:
        """Return the code that a user wrote in any case, or raise ValueError with a hint."""
        wanted = text.strip()
        if wanted in self._names:
            return wanted
        return self._known(next((c for c in self.codes if c.upper() == wanted.upper()), text))

    def codes_of(self, administration: str) -> frozenset[str]:
        """Return the codes of an administration and of all its territories."""
        return self._families[self.administration(administration)]

    def not_foreign(self, homes: Sequence[str]) -> frozenset[str]:
        """Return the codes that a station never consults: the `places`, and its one home's."""
        return self.codes_of(homes[0]) | self.places if len(homes) == 1 else self.places

    def reach(self, geometry: BaseGeometry) -> dict[str, float]:
        """Return the km² of land of each country that a shape reaches, the largest first.

        A country of which it reaches only water, or only a claim, is there with 0.
        """
        return self.reach_many([geometry])[0]

    def reach_many(self, geometries: Geometries) -> list[dict[str, float]]:
        """Return `reach` for each of many shapes, far more quickly than one at a time."""
        shape, country, km2 = self._land_index.overlaps(geometries)
        order = np.argsort(-km2, kind="stable")
        order = order[km2[order] > _SLIVER_KM2]
        shape, country = shape[order], country[order]
        reached: list[dict[str, float]] = [{} for _ in range(len(geometries))]
        for i, j, area in zip(shape.tolist(), country.tolist(), km2[order].tolist(), strict=True):
            reached[i][self.codes[j]] = area
        if self._index is not self._land_index:
            in_water = self._index.entering(geometries, (shape, country), _SLIVER_KM2)
            for i, j in zip(*in_water, strict=True):
                reached[i][self.codes[j]] = 0.0
        for i, met in self._claims.touched(geometries).items():
            for code in sorted(claims.parties(met)):
                reached[i].setdefault(code, 0.0)
        return reached

    def touched(self, geometries: Geometries) -> list[set[str]]:
        """Return the codes of those whose territory or claim each shape overlaps or touches."""
        found: list[set[str]] = [set() for _ in range(len(geometries))]
        for i, j in zip(*self._index.touching(geometries), strict=True):
            found[i].add(self.codes[j])
        for i, met in self._claims.touched(geometries).items():
            found[i] |= claims.parties(met)
        return [codes - self.places for codes in found]

    def claims_touched(self, geometries: Geometries) -> dict[int, list[Claim]]:
        """Return the contested areas that each shape touches, by its number, where it has any."""
        return self._claims.touched(geometries)

    def claims_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> dict[int, list[Claim]]:
        """Return the contested areas that hold each point, by its number, where it has any."""
        return self._claims.at(*_flat(lat_deg, lon_deg))

    def only_claimed(self, code: str, lat_deg: float, lon_deg: float) -> list[Claim]:
        """Return a country's claims in or on which a point lies, unless its territory has it."""
        if not (theirs := [each for each in self._claims.every if code in each.codes]):
            return []
        near = shapely.Point(lon_deg, lat_deg).buffer(_ON_OUTLINE_DEG, quad_segs=1)
        met = [each for each in theirs if each.outline.intersects(near)]
        return [] if met and self.territory(code).intersects(near) else met

    def parties_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> list[tuple[str, ...]]:
        """Return, for each point in turn, the code of each country whose `extent` holds it."""
        found = self.codes_at(lat_deg, lon_deg)
        for i, met in self.claims_at(lat_deg, lon_deg).items():
            found[i] = tuple(sorted(claims.parties(met).union(found[i])))
        return found

    def at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        """Return one code for a point, or None on the high seas; for arrays, an array.

        Of several claimants it is the one with the smaller territory, so ask `codes_at` or
        `administrations_at` for anything that is shown as who holds the place.
        """
        lat, lon = np.broadcast_arrays(*checked_position(lat_deg, lon_deg))
        found = [
            min(codes, key=lambda code: self.territory(code).area) if len(codes) > 1 else codes[0]
            for codes in (each or (None,) for each in self.codes_at(lat, lon))
        ]
        return np.array(found, dtype=object).reshape(lat.shape)[()]

    def codes_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> list[tuple[str, ...]]:
        """Return, for each point in turn, the code of every country or territory that holds it."""
        lat, lon = _flat(lat_deg, lon_deg)
        found: list[tuple[str, ...]] = [()] * len(lat)
        point, country = self._index.locate(lat, lon)
        for i, j in zip(point.tolist(), country.tolist(), strict=True):
            found[i] += (self.codes[j],)
        return found

    def administrations_at(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> list[tuple[str, ...]]:
        """Return, for each point in turn, every administration that the map gives it to.

        In a contested place with a code of its own, those are all its claimants.
        """
        held = self.codes_at(lat_deg, lon_deg)
        by = {
            codes: tuple(sorted({self.administration(c) for c in codes} - self.places))
            for codes in set(held)
        }
        found = [by[codes] for codes in held]
        if not all(map(self.places.isdisjoint, by)):
            for i, met in self.claims_at(lat_deg, lon_deg).items():
                if not self.places.isdisjoint(held[i]):
                    found[i] = tuple(sorted(claims.claimants(met).union(found[i])))
        return found

    def nearest(
        self, lat_deg: ArrayLike, lon_deg: ArrayLike, ignored: Ignored | None = None
    ) -> tuple[Floats, list[str | None]]:
        """Return the km from each point to the nearest foreign territory, and its code.

        Foreign is all but each point's `ignored` codes; by default, all but the `places` and those
        of the one administration that holds the point. The distance is 0 in a foreign place and
        where territories overlap, and inf, with no code, where nothing is foreign.
        """
        lat, lon = _flat(lat_deg, lon_deg)
        if ignored is None:
            homes = self.administrations_at(lat, lon)
            ignored = [self.not_foreign(home) for home in homes]
        allowed = self._allowed(ignored)
        km, country = self._outlines.from_points(lat, lon, allowed)
        point, holder = self._index.locate(lat, lon)
        inside = allowed[point, holder]
        km[point[inside]], country[point[inside]] = 0.0, holder[inside]
        return km, self._codes(country)

    def nearest_beyond(
        self, geometries: Geometries, lat_deg: ArrayLike, lon_deg: ArrayLike, ignored: Ignored
    ) -> tuple[Floats, list[str | None]]:
        """As `nearest`, from shapes. Each one's `ignored` must hold all that it reaches.

        The position is any point for each shape; its station makes the search quickest.
        """
        lat, lon = _flat(lat_deg, lon_deg)
        km, country = self._outlines.from_shapes(geometries, lat, lon, self._allowed(ignored))
        return km, self._codes(country)

    def _allowed(self, ignored: Ignored) -> NDArray[np.bool_]:
        allowed = np.ones((len(ignored), len(self.codes)), dtype=bool)
        rows = np.repeat(np.arange(len(ignored)), [len(codes) for codes in ignored])
        allowed[rows, [self._number[code] for codes in ignored for code in codes]] = False
        return allowed

    def _codes(self, numbers: NDArray[np.intp]) -> list[str | None]:
        return [self.codes[number] if number >= 0 else None for number in numbers.tolist()]

    @cached_property
    def _claims(self) -> Claims:
        return Claims()

    @cached_property
    def _families(self) -> dict[str, frozenset[str]]:
        families: dict[str, set[str]] = {}
        for code in self.codes:
            families.setdefault(self.administration(code), set()).add(code)
        return {administration: frozenset(codes) for administration, codes in families.items()}

    @cached_property
    def _territories(self) -> Geometries:
        return [self._shapes[code] for code in self.codes]

    @cached_property
    def _land_index(self) -> RegionIndex:
        return RegionIndex([self._shapes[code] for code in self.codes])

    @cached_property
    def _index(self) -> RegionIndex:
        return self._land_index

    @cached_property
    def _outlines(self) -> OutlineIndex:
        return OutlineIndex(self._territories)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without the indexes."""
        names = [self._names[code] for code in self.codes]
        outlines = [self._shapes[code] for code in self.codes]
        return Borders, (self.codes, names, outlines, self.source, self.error_km, self._notes)

    def _known(self, code: str) -> str:
        if code in self._names:
            return code
        hint = administrations.hint(code, self._names)
        raise ValueError(f"there is no country {code!r} in {self.source}; {hint}")


class _Bundled(Borders):
    """Borders that know each country's waters, and each territory's administration."""

    def __init__(self) -> None:
        table = packing.read_resource("countries.npz", "codes", "names")
        self._describe(table["codes"].tolist(), table["names"].tolist(), SOURCE, ERROR_KM, ())

    @cached_property
    def _shapes(self) -> dict[str, BaseGeometry]:  # type: ignore[override]
        outlines = packing.unpack_polygons(packing.read_resource("countries.npz"))
        return dict(zip(self._names, outlines, strict=True))

    @property
    def disclaimer(self) -> str:
        return (
            "Borders are from OpenStreetMap of 2017 (© OpenStreetMap contributors, ODbL), coasts "
            "from Natural Earth. They are not official, and imply no position on the status of "
            "any territory."
        )

    def administration(self, code: str) -> str:
        return administrations.administration_of(self._known(code))

    @cached_property
    def places(self) -> frozenset[str]:
        return administrations.PLACES

    @cached_property
    def _claims(self) -> Claims:
        return Claims.bundled()

    @cached_property
    def _territories(self) -> Geometries:
        return packing.unpack_polygons(packing.read_resource("territories.npz"))

    @cached_property
    def _index(self) -> RegionIndex:
        return RegionIndex(self._territories)

    def __reduce__(self) -> tuple[Any, ...]:
        return _bundled, ()


@cache
def _bundled() -> Borders:
    return _Bundled()


def _flat(lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Floats, Floats]:
    lat, lon = np.broadcast_arrays(*checked_position(lat_deg, lon_deg))
    return lat.ravel(), wrap_lon(lon.ravel())
