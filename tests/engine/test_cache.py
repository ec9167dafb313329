import gc
import os

import pytest

import geocoord
from geocoord.analyses.m1039.pfd import findings
from geocoord.io.inputs import read_contents


def study_of(count=2):
    stations = [{"id": f"s{n}", "lat_deg": 40 + n / 1000, "lon_deg": -100} for n in range(count)]
    analysis = {"method": "m1039.pfd", "interferer": "mes"}
    return geocoord.Study.from_data(
        {
            "base_station": stations,
            "mes_population": [{"id": "mes"}],
            "analysis": [analysis | {"id": "all"}, analysis | {"id": "one", "victims": ["s0"]}],
        }
    )


@pytest.mark.parametrize(
    ("key", "kept"),
    [
        ("base_station.s1.height_m", {"one"}),
        ("base_station.s0.height_m", set()),
        ("mes_population.mes.eirp_dbw", set()),
        ("analysis.one.transmitters", {"all"}),
    ],
)
def test_an_edit_reruns_only_what_read_it(key, kept):
    study, cache = study_of(), geocoord.Cache()
    before = geocoord.run(study, cache=cache)
    edited = geocoord.with_value(study, key, 7)
    assert {id for id in before if cache.fresh(read_contents(edited), id)} == kept
    after = geocoord.run(edited, cache=cache)
    assert {id for id in before if after[id] is before[id]} == kept
    assert after["all"].table("contours") == geocoord.run(edited)["all"].table("contours")


def test_deleting_one_of_many_stations_recomputes_one_batch(monkeypatch):
    study, cache, computed = study_of(2500), geocoord.Cache(), []
    geocoord.run(study, only=["all"], cache=cache, workers=1)
    outlines = findings.outlines
    monkeypatch.setattr(findings, "outlines", lambda s, r: computed.extend(s) or outlines(s, r))
    fewer = study.replace(base_station=study.base_station[:1] + study.base_station[2:])
    result = geocoord.run(fewer, only=["all"], cache=cache, workers=1)["all"]
    assert result.figure("stations").value == 2499
    assert 0 < len(computed) <= 1500


def test_a_cache_cuts_the_work_otherwise_and_changes_no_answer(rng):
    places = rng.uniform([45, 4], [51, 11], (400, 2)).tolist()
    stations = [{"id": f"s{n}", "lat_deg": a, "lon_deg": b} for n, (a, b) in enumerate(places)]
    study = study_of().replace(base_station=stations)
    plain, kept = (
        geocoord.run(study, only=["all"], cache=cache, workers=1)["all"]
        for cache in (None, geocoord.Cache())
    )
    assert (plain.verdict, plain.tables) == (kept.verdict, kept.tables)


def test_a_run_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    gc.set_threshold(701)
    try:
        geocoord.run(study_of(), workers=1)
        assert gc.get_threshold() == (701, *before[1:])
    finally:
        gc.set_threshold(*before)


def test_a_changed_file_makes_a_result_stale(tmp_path):
    table = tmp_path / "sites.csv"
    table.write_text("id,lat_deg,lon_deg,height_m\nx,40,-100,5\n")
    study, cache = study_of(1).replace(station_table=[{"file": str(table)}]), geocoord.Cache()
    before = geocoord.run(study, cache=cache)
    table.write_text("id,lat_deg,lon_deg,height_m\nx,40,-100,90\n")
    os.utime(table, (1, 1))
    after = geocoord.run(study, cache=cache)
    assert after["one"] is before["one"]
    assert (
        after["all"].figure("max_distance_km").value > before["all"].figure("max_distance_km").value
    )


def test_sweep_and_comparison_give_the_figures_of_single_runs():
    study = geocoord.with_value(study_of(1), "base_station.s0.height_m", 10 / 1.5)
    swept = geocoord.sweep(study, "all", "analysis.all.transmitters", [1, 2, 4])
    distances = [row["max_distance_km"] for row in swept.table("sweep").records()]
    assert distances == pytest.approx([19.972, 26.685, 33.905], abs=6e-4)
    assert len(swept.layers) == 3

    other = geocoord.with_value(study, "analysis.all.transmitters", 1)
    both = geocoord.compare(geocoord.run(study), geocoord.run(other))
    row = both.table("comparison").records()[0]
    assert (row["analysis"], row["change"]) == ("all", pytest.approx(19.972 - 33.905, abs=1e-3))
    assert [layer.dashed for layer in both.layers] == [True, True, False, False]
