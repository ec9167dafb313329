"""A register's transmitters and receivers, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from geocoord.analyses.common.ground import beams, link_grounds
from geocoord.analyses.common.ground.beams import Beam
from geocoord.core import antennas, screening
from geocoord.core.coupling import Band
from geocoord.core.m1039 import annex1
from geocoord.engine.scene import Scene
from geocoord.errors import InputError
from geocoord.quantities import Floats
from geocoord.study.fs_link import FsLink
from geocoord.study.gateway import Gateway
from geocoord.study.methods.screening import Screening
from geocoord.world.terrain import Terrain
from geocoord.world.water import Water

Rows = NDArray[np.intp]

_DISHES = ("f699", "f1245")
_LAKESIDE_DEG = 0.5


@dataclass(frozen=True)
class Ends:
    """Transmitters or receivers.

    Attributes
    ----------
    station
        The place of each one's station in the analysis's list.
    mast_m, ground_m, height_m
        Above the ground, the ground if it is stated or else NaN, and above the smooth Earth.
    level_dbw
        At the antenna's port: the power sent, or the interference permitted.
    far_lat_deg, far_lon_deg
        The other end of a link; any other station's own place.
    channel, band
        Ends with the same number have the same band.
    antenna, beam
        Ends with the same number, from 1, share a beam. It is 0 and None for an even gain.
    aim_deg, tilt_deg
        The azimuth and elevation of a dish, whose `beam` then points north and level; else NaN.
    """

    station: Rows
    lat_deg: Floats
    lon_deg: Floats
    mast_m: Floats
    ground_m: Floats
    level_dbw: Floats
    peak_dbi: Floats
    far_lat_deg: Floats
    far_lon_deg: Floats
    aim_deg: Floats
    tilt_deg: Floats
    frequency_mhz: Floats
    height_m: Floats
    channel: Rows
    band: NDArray[np.object_]
    antenna: Rows
    beam: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self.station)

    def take(self, rows: NDArray[Any]) -> Self:
        """Return those picked by indices or a mask."""
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def of(self, stations: Rows) -> Self:
        """Return the end of each of some stations."""
        return self.take(np.searchsorted(self.station, stations))

    def at_peak(self) -> Self:
        """Return them with their peak gain all round."""
        return replace(
            self,
            antenna=np.zeros(len(self), np.intp),
            beam=np.full(len(self), None),
            far_lat_deg=self.lat_deg,
            far_lon_deg=self.lon_deg,
        )

    def gain_dbi(self, rows: Rows, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the gain of each row's antenna in a direction, and never over its peak."""
        gain, antenna = self.peak_dbi[rows], self.antenna[rows]
        shaped = np.flatnonzero(antenna)
        shaped = shaped[np.argsort(antenna[shaped], kind="stable")]
        for part in np.split(shaped, np.flatnonzero(np.diff(antenna[shaped])) + 1):
            if not len(part):
                continue
            first, azimuth, elevation = rows[part[0]], azimuth_deg[part], elevation_deg[part]
            if not np.isnan(self.aim_deg[first]):
                azimuth = antennas.off_axis_deg(
                    azimuth_deg=azimuth,
                    elevation_deg=elevation,
                    beam_azimuth_deg=self.aim_deg[rows[part]],
                    beam_elevation_deg=self.tilt_deg[rows[part]],
                )
                elevation = np.zeros(len(part))
            towards = self.beam[first].gain_dbi(azimuth_deg=azimuth, elevation_deg=elevation)
            gain[part] = np.minimum(gain[part], towards)
        return gain


class Builder:
    """Makes the ends of a list of stations, and gathers their warnings by id."""

    def __init__(
        self,
        settings: Screening,
        scene: Scene,
        stations: Sequence[Any],
        water: Water,
        terrain: Terrain | None,
    ) -> None:
        self._settings, self._scene, self._stations = settings, scene, stations
        self._water, self._terrain = water, terrain
        self._channels: dict[Any, tuple[int, Band]] = {}
        self._antennas: dict[Any, tuple[int, Beam | None, str]] = {}
        self.warnings: list[tuple[str, str]] = []

    def ends(self, rows: Sequence[int], *, sending: bool, mobiles: bool = False) -> Ends:
        """Return the transmitters or the receivers of some stations, or of their mobiles."""
        numbers, channels, patterns = [], [], []
        for row in rows:
            station = self._stations[row]
            try:
                band, beam, values = (self._mobile if mobiles else self._end)(station, sending)
            except ValueError as error:
                raise InputError(f"station '{station.id}': {error}") from None
            number, shared, aim = self._pattern(station.id, beam)
            key = band.centre_mhz, band.width_mhz, band.mask, id(band.skirts)
            channels.append(self._channels.setdefault(key, (len(self._channels), band)))
            patterns.append((number, shared))
            numbers.append((*values, *aim, band.centre_mhz))
        columns: Any = np.array(numbers, dtype=float).reshape(-1, 11).T.copy()
        shared_parts: list[Any] = [
            np.array([pair[n] for pair in pairs], dtype=kind)
            for pairs in (channels, patterns)
            for n, kind in enumerate((np.intp, object))
        ]
        parts: Any = [
            np.array(rows, np.intp),
            *columns,
            self._heights_m(*columns[:4]),
            *shared_parts,
        ]
        return Ends(*parts)

    def _end(self, s: Any, sending: bool) -> tuple[Band, Beam | None, tuple[Any, ...]]:
        if isinstance(s, FsLink):
            return self._link_end(s, sending)
        place = s.lat_deg, s.lon_deg
        site = *place, s.height_m, s.ground_m
        if isinstance(s, Gateway):
            return s.emission, None, (*site, s.eirp_dbw, 0.0, *place)
        if sending:
            band, level = s.emission, s.power_dbw - s.feeder_loss_db
        else:
            band, level = s.reception, self._permitted_dbw(s)
        if s.antenna.pattern == "omni":
            return band, None, (*site, level, s.antenna.gain_dbi, *place)
        beam = beams.beam(self._scene, s.antenna, frequency_mhz=float(band.centre_mhz))
        return band, beam, (*site, level, beam.peak_gain_dbi, *place)

    def _mobile(self, s: Any, sending: bool) -> tuple[Band, None, tuple[Any, ...]]:
        mobile, place = s.mobile, (s.lat_deg, s.lon_deg)
        if sending:
            band, level = s.mobile_emission, mobile.power_dbw - mobile.feeder_loss_db
        else:
            band, level = s.mobile_reception, self._permitted_dbw(mobile)
        return band, None, (*place, mobile.height_m, None, level, mobile.gain_dbi, *place)

    def _link_end(self, s: FsLink, sending: bool) -> tuple[Band, Beam, tuple[Any, ...]]:
        stated = s.model_fields_set
        tx = s.tx_lat_deg, s.tx_lon_deg, s.tx_height_m
        rx = s.rx_lat_deg, s.rx_lon_deg, s.rx_height_m
        aimed = link_grounds.on_terrain(s, self._terrain, self._water)
        if sending:
            beam, level = (
                beams.transmitting(self._scene, aimed),
                s.tx_power_dbw - s.tx_feeder_loss_db,
            )
            ground_m = s.tx_ground_m if "tx_ground_m" in stated else None
            return s.emission, beam, (*tx, ground_m, level, beam.peak_gain_dbi, *rx[:2])
        noise = screening.noise_dbw(
            bandwidth_mhz=s.bandwidth_mhz, noise_figure_db=s.noise_figure_db
        )
        level = float(noise) + self._settings.in_db + s.rx_feeder_loss_db
        beam = beams.receiving(self._scene, aimed)
        ground_m = s.rx_ground_m if "rx_ground_m" in stated else None
        return s.reception, beam, (*rx, ground_m, level, beam.peak_gain_dbi, *tx[:2])

    def _permitted_dbw(self, radio: Any) -> float:
        ratio_db = self._settings.protection_ratio_db
        return _permitted_dbw(radio.sensitivity_dbm, ratio_db) + radio.feeder_loss_db

    def _pattern(self, id: str, beam: Beam | None) -> tuple[int, Beam | None, tuple[float, float]]:
        """Return a beam's number, the beam that stands for it, and its aim if it is a dish."""
        aim = np.nan, np.nan
        if beam is None or beam.antenna.pattern == "omni":
            return 0, None, aim
        self.warnings += [(id, text) for text in beam.warnings]
        antenna = beam.antenna
        key: Any = len(self._antennas)
        if antenna.pattern in _DISHES and beam.azimuth_deg is not None:
            key = antenna.pattern, antenna.gain_dbi, antenna.diameter_m, beam.frequency_mhz
            aim = beam.azimuth_deg, beam.elevation_deg
            beam = replace(beam, azimuth_deg=0.0, elevation_deg=0.0)
        if key not in self._antennas:
            try:
                beam.gain_dbi(azimuth_deg=0.0)
                self._antennas[key] = len(self._antennas) + 1, beam, ""
            except ValueError as error:  # one odd antenna must not stop a whole register
                text = f"Screened at its peak gain all round, since its pattern fails: {error}."
                self._antennas[key] = 0, None, text
        number, shared, text = self._antennas[key]
        self.warnings += [(id, text)] if text else []
        return number, shared, aim

    def _heights_m(self, lat: Floats, lon: Floats, mast_m: Floats, ground_m: Floats) -> Floats:
        """Return heights above the sea, or above a lake near by that lies lower still."""
        level_m = np.zeros(len(lat))
        if self._terrain and len(lat):
            ground_m = np.where(np.isnan(ground_m), self._terrain.heights_m(lat, lon), ground_m)
        for lake in () if np.isnan(ground_m).all() else self._water.lakes:
            if lake.level_m is not None and lake.level_m < 0:
                box = shapely.box(*lake.outline.bounds).buffer(_LAKESIDE_DEG)
                level_m = np.minimum(level_m, shapely.intersects_xy(box, lon, lat) * lake.level_m)
        return mast_m + np.fmax(ground_m - level_m, 0)


@lru_cache(maxsize=256)
def _permitted_dbw(sensitivity_dbm: float, protection_ratio_db: float) -> float:
    dbm = annex1.permitted_interference_dbm(
        sensitivity_dbm=sensitivity_dbm, protection_ratio_db=protection_ratio_db
    )
    return float(dbm) - 30
