"""Interference into fixed links: speed against the release and Skyfield, memory and workers.

To keep the topic short, the 100 links meet the release over 10 days.
"""

import time
from typing import Any

import numpy as np

import geocoord
from benchmarks.harness import Row, against_release, best_time, in_new_process, in_turn

LINKS, SATELLITES, STEP_S = 100, 66, 5
SHORT_DAYS, MONTH_DAYS, LONG_DAYS = 10, 30, 365
MES_LINKS = 5
POLAR = {
    "satellites": SATELLITES,
    "planes": 6,
    "altitude_km": 780,
    "inclination_deg": 86.4,
    "spread_deg": 180,
}
SHELL = {"satellites": 1584, "planes": 72, "altitude_km": 550, "inclination_deg": 53}


def links_in_europe(count: int) -> list[dict[str, Any]]:
    """Return hops of about 25 km, at random places and azimuths."""
    places = np.random.default_rng(0).uniform([38, -8, 0], [60, 25, 2 * np.pi], (count, 3))
    return [
        {
            "id": f"link-{number}",
            "rx_lat_deg": lat_deg,
            "rx_lon_deg": lon_deg,
            "tx_lat_deg": lat_deg + 0.25 * np.cos(turn),
            "tx_lon_deg": lon_deg + 0.35 * np.sin(turn),
            "rx_antenna": {"pattern": "f1245"},
        }
        for number, (lat_deg, lon_deg, turn) in enumerate(places.tolist())
    ]


def judged(links: int, source: dict[str, Any], workers: int = 1, **settings: Any) -> list[Any]:
    """Judge links by M.1474 against the interferer "it"; return the ranked table."""
    analysis = {"id": "a", "method": "m1474.baseband", "interferer": "it", "azimuth_step_deg": 0}
    data = {"fs_link": links_in_europe(links), "analysis": [analysis | settings], **source}
    result = geocoord.run(geocoord.Study.from_data(data), workers=workers)["a"]
    return list(result.table("links").rows)


def simulate(days: float, workers: int = 1) -> list[Any]:
    """Judge 100 links under a polar constellation."""
    source = {"constellation": [{"id": "it", "walker": POLAR}]}
    return judged(LINKS, source, workers, duration_days=days, step_s=STEP_S)


def under_shell(days: float) -> list[Any]:
    """Judge 10 links under 1584 satellites."""
    source = {"constellation": [{"id": "it", "walker": SHELL}]}
    return judged(10, source, duration_days=days, step_s=3)


def among_terminals(links: int, *, stated: bool) -> list[Any]:
    """Judge links that pass among MES. Unless area and air are `stated`, bad ends are tried too."""
    crowd: dict[str, Any] = {"id": "it", "eirp_dbw": -20}
    if not stated:
        return judged(links, {"mes_population": [crowd]})
    source = {"mes_population": [crowd | {"service_area_km2": 12e6}]}
    return judged(links, source, propagation={"model": "p452", "delta_n": 45, "n0": 325})


def cpu_s() -> list[float]:
    """Return the processor time of each case that meets the release, after a first small run."""
    simulate(0.01)
    among_terminals(1, stated=True)
    # A second run of the MES would find their coasts ready, so theirs is a first run.
    jobs = (
        (lambda: among_terminals(MES_LINKS, stated=True), 1),
        (lambda: among_terminals(MES_LINKS, stated=False), 1),
        (lambda: under_shell(3), 3),
        (lambda: simulate(SHORT_DAYS), 1),
    )
    return [best_time(job, repeats, time.process_time) for job, repeats in jobs]


def timed(days: float, workers: int) -> tuple[list[Any], float]:
    """Return the table and its seconds, once this process has loaded what it needs."""
    simulate(0.01, 1)
    started = time.perf_counter()
    return simulate(days, workers), time.perf_counter() - started


def share_in_view() -> float:
    """Return the share of the link × satellite × time samples that is above the level."""
    from geocoord.geo import orbits

    fleet = orbits.walker(phasing=1, **POLAR)  # type: ignore[arg-type]
    positions_km = fleet.positions_km(fleet.epoch, np.linspace(0, SHORT_DAYS * 86400, 307))
    places = [(link["rx_lat_deg"], link["rx_lon_deg"]) for link in links_in_europe(LINKS)]
    return float(np.mean([orbits.look_angles(positions_km, *place)[1] > 0 for place in places]))


def skyfield_rate() -> float:
    """Return Skyfield's alt-az samples a second, for one satellite and a long array of times.

    The times are made once, with their precession and nutation, as all links would share them.
    """
    from sgp4.api import WGS72, Satrec
    from skyfield.api import EarthSatellite, load, wgs84

    scale, record = load.timescale(), Satrec()
    record.sgp4init(WGS72, "i", 1, 27760.0, 0, 0, 0, 1e-4, 0, np.radians(86.4), 0, 0.0626, 0)
    sight = EarthSatellite.from_satrec(record, scale) - wgs84.latlon(45, 2)
    times = scale.utc(2026, 1, 1, 0, 0, STEP_S * np.arange(10_000))
    return len(times) / best_time(lambda: sight.at(times).altaz(), clock=time.process_time)


def measure() -> list[Row]:
    ours, theirs = in_turn(lambda release: in_new_process(__name__, "cpu_s", release=release)[0])
    stated, assumed, shell, polar = zip(ours, theirs, strict=True)
    in_view = share_in_view() * LINKS * SATELLITES * SHORT_DAYS * 86400 / STEP_S
    rate, peer = in_view / polar[0], skyfield_rate()
    _, month_s, month_mb = in_new_process(__name__, "simulate", MONTH_DAYS, 1)
    (one, one_s), _, long_mb = in_new_process(__name__, "timed", LONG_DAYS, 1)
    (two, two_s), _, _ = in_new_process(__name__, "timed", LONG_DAYS, 2)
    bad_ends = against_release(
        "The same with area and air assumed: three simulations against one", *assumed, wanted=1
    )
    return [
        against_release(f"MES into {MES_LINKS} fixed links (M.1474)", *stated, wanted=5),
        Row(bad_ends.what, bad_ends.measured),
        against_release("1584 satellites, 10 links, 3 days at 3 s", *shell, wanted=4),
        against_release(f"100 links and 66 satellites for {SHORT_DAYS} days", *polar, wanted=0.8),
        Row(
            "Samples of a satellite in view a second, over that whole study, against Skyfield's "
            "alt-az with shared times",
            f"{rate:.2g} against {peer:.2g}: {rate / peer:.0f} times",
        ),
        Row(
            f"100 links, 66 satellites, {MONTH_DAYS} days at 5 s, start to verdict on one core",
            f"{month_s:.1f} s, {month_mb:.0f} MB",
            "120 s, 1 GB",
            month_s < 120 and month_mb < 1000,
        ),
        Row(
            f"Memory of the same for {LONG_DAYS} days",
            f"{long_mb:.0f} MB",
            "no growth (within 10 %)",
            long_mb < 1.1 * month_mb,
        ),
        Row(
            f"Two workers against one on those {LONG_DAYS} days, their start-up included",
            f"{two_s:.1f} s against {one_s:.1f} s: {one_s / two_s:.2f} times, "
            f"{'same' if one == two else 'different'} numbers",
            "1.7 times, same numbers",
            one_s >= 1.7 * two_s and one == two,
        ),
    ]
