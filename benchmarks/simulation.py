"""M.1039 Annex 3: all of Table 5, and its rarest cell against plain trials."""

import time

import geocoord
from benchmarks.harness import ROOT, Row, best_time, in_new_process
from geocoord.core.m1039 import lms_interference

ERROR = 0.02
RAREST = {"channel_khz": 25, "data_rate_kbps": 2.4, "selection": "interstitial"}


def table_5() -> list[float]:
    """Return the relative standard error of each cell, from the example without its map."""
    study = geocoord.load(ROOT / "data" / "usa-sharing" / "study.toml")
    halves = [
        each.model_copy(update={"map_cells": 0})
        for each in study.analysis
        if each.method == "m1039.simulation"
    ]
    results = geocoord.run(study.model_copy(update={"analysis": tuple(halves)}))
    rows = [row for result in results.values() for row in result.table("all_plans").records()]
    return [row["standard_error"] / row["probability"] for row in rows]


def measure() -> list[Row]:
    errors, seconds, peak_mb = in_new_process(__name__, "table_5")

    fast = lms_interference(**RAREST, relative_error=ERROR)
    fast_s = best_time(
        lambda: lms_interference(**RAREST, relative_error=ERROR), clock=time.process_time
    )
    started = time.process_time()
    plain = lms_interference(**RAREST, estimator="literal", max_trials=100_000)
    rate = plain.trials / (time.process_time() - started)
    plain_s = (1 - fast.probability) / (fast.probability * ERROR**2) / rate

    return [
        Row(
            f"Table 5 for the contiguous USA, {len(errors)} cells, from a cold start",
            f"{seconds:.1f} s, worst standard error {100 * max(errors):.2f} %",
            "about 10 s, 2 %",
            seconds < 12 and max(errors) <= ERROR and len(errors) == 36,
        ),
        Row("Table 5, peak memory", f"{peak_mb:.0f} MB", "under 1 GB", peak_mb < 1000),
        Row("Plain trials of 128 MES, vectorised", f"{rate:,.0f} a second"),
        Row(
            f"The {fast.probability:.1e} cell to 2 %: plain trials (extrapolated) over ours",
            f"{plain_s / 3600:.1f} h / {fast_s:.3f} s = {plain_s / fast_s:,.0f} times",
            "1000 times",
            plain_s / fast_s >= 1000,
        ),
    ]
