"""A national register: from CSV to pfd contours, countries and GeoJSON."""

import csv
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import RELEASE, Row, in_new_process, in_turn

# Stations stand near towns, as real ones do, in a region full of borders and coasts.
COUNTRIES = ("AUT", "BEL", "CHE", "DEU", "DNK", "FRA", "ITA", "NLD")
CHANNELS = 2000
MOST_SLOWER_PERCENT = 25

STUDY = """format = 1
[[station_table]]
file = "register.csv"
[[mes_population]]
id = "mes"
[[analysis]]
id = "pfd"
method = "m1039.pfd"
interferer = "mes"
"""


def write_register(folder: Path, count: int, channels: int = CHANNELS, study: str = STUDY) -> Path:
    """Write a study of `count` invented base stations, and return its path."""
    from geocoord.geo import geodesy
    from geocoord.world.population import Population

    rng = np.random.default_rng(count)
    places = Population.bundled()
    towns = places.take(np.isin(places.countries, COUNTRIES))
    town = rng.integers(len(towns), size=count)
    lat, lon = geodesy.forward(
        towns.lat_deg[town],
        towns.lon_deg[town],
        rng.uniform(0, 360, count),
        rng.uniform(0, 5, count),
    )
    frequency_mhz = 146 + 0.0125 * rng.integers(channels, size=count)
    height_m = rng.choice([5, 10, 15, 20, 30, 40], size=count)
    with (folder / "register.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "lat_deg", "lon_deg", "frequency_mhz", "height_m", "channel_khz"])
        writer.writerows(
            (
                f"s{i}",
                f"{lat[i]:.5f}",
                f"{lon[i]:.5f}",
                f"{frequency_mhz[i]:.4f}",
                height_m[i],
                12.5,
            )
            for i in range(count)
        )
    (folder / "study.toml").write_text(study, encoding="utf-8")
    return folder / "study.toml"


def contours(study: str) -> int:
    """Write contours.geojson beside a study, and return the number of contours."""
    import geocoord
    from geocoord.io.export.geojson import exported_features, write_geojson

    results = geocoord.run(geocoord.load(study), only=["pfd"], workers=1)
    with Path(study).with_name("contours.geojson").open("wb") as stream:
        write_geojson(stream, exported_features(results), results.borders_note)
    return len(results["pfd"].layer("contours").features)


def _wall_s(study: str, *, release: bool) -> float:
    return in_new_process(__name__, "contours", study, release=release)[1]


def measure() -> list[Row]:
    """Time each size in a new process on one core, start-up included."""
    seconds, peak_mb = {}, {}
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            study = str(write_register(Path(folder), count))
            made, seconds[count], peak_mb[count] = in_new_process(__name__, "contours", study)
            if made != count:
                raise RuntimeError(f"{made} contours came from {count} stations")
            if count == 10_000:
                seconds[count], release_s = in_turn(partial(_wall_s, study))
    slower_percent = 100 * (seconds[10_000] / release_s - 1)
    ratio = seconds[100_000] / seconds[10_000]
    return [
        Row(
            "10 000 base stations from CSV to pfd contours, countries and GeoJSON",
            f"{seconds[10_000]:.1f} s",
            "about 10 s",
            seconds[10_000] <= 11,
        ),
        Row(
            "The same, against the release",
            f"{seconds[10_000]:.1f} s against {RELEASE}'s {release_s:.1f} s: "
            f"{slower_percent:+.0f} %",
            f"at most {MOST_SLOWER_PERCENT} % slower",
            slower_percent <= MOST_SLOWER_PERCENT,
        ),
        Row("100 000 base stations, against 10 000", f"{ratio:.1f}×", "at most 12×", ratio <= 12),
        Row(
            "100 000 base stations, peak memory",
            f"{peak_mb[100_000] / 1000:.2f} GB",
            "under 2 GB",
            peak_mb[100_000] < 2000,
        ),
    ]
