import subprocess
import sys
from threading import Event

from geocoord.analyses.m1039 import pfd
from geocoord.engine import runner
from geocoord.ui.state import actions, editing, runs


def edit(bench, kind, id, **values):
    actions.put(bench, kind, id, bench.contents.items[kind][id].to_data() | values)


def follow(bench, shown=None):
    bench.runs.follow(bench.contents, shown)
    bench.runs.wait(120)
    return bench.runs.stale(bench.contents)


def test_quick_analyses_follow_an_edit_and_slow_ones_wait(sharing):
    actions.begin(sharing, "analysis", editing.new_analysis(sharing.contents, "contour"))
    edit(sharing, "base_station", "base-1", height_m=5)
    assert sharing.runs.stale(sharing.contents) == ["pfd", "contour"]
    assert follow(sharing) == ["contour"]


def test_a_large_register_reruns_less_by_itself(sharing, monkeypatch):
    monkeypatch.setattr(runs, "MOST_STATIONS_FOR_ALL", 2)
    edit(sharing, "base_station", "base-1", height_m=6)
    assert follow(sharing) == ["pfd"]
    assert follow(sharing, shown="pfd") == []
    monkeypatch.setattr(runs, "MOST_STATIONS_FOR_ONE", 2)
    edit(sharing, "base_station", "base-1", height_m=5)
    assert follow(sharing, shown="pfd") == ["pfd"]
    actions.run(sharing)
    assert follow(sharing) == []


def test_an_edit_to_a_register_makes_few_contours_again(sharing, monkeypatch):
    monkeypatch.setattr(pfd.findings, "_MOST_PER_KEPT_PIECE", 4)
    first = sharing.study.base_station[0]
    many = [first.model_copy(update={"id": f"s{n}", "lon_deg": n / 4}) for n in range(60)]
    sharing.commit(sharing.study.replace(base_station=many), "import")
    follow(sharing)
    before = sharing.runs.last(sharing.selection.analysis).layers[0].features
    edit(sharing, "base_station", "s7", lat_deg=42.6)
    follow(sharing)
    result = sharing.runs.last(sharing.selection.analysis)
    after = result.layers[0].features
    assert 1 <= sum(old is not new for old, new in zip(before, after, strict=True)) <= 12
    afresh = runner.run(sharing.contents)["pfd"]
    assert after == afresh.layers[0].features
    assert result.countries == afresh.countries
    assert "ESP" in result.countries


def test_a_run_shows_progress_and_stops_when_cancelled(sharing, monkeypatch):
    halfway, go_on, ended = Event(), Event(), []

    def slow(settings, scene):
        scene.report("Pieces", 1, 2)
        halfway.set()
        go_on.wait(60)
        scene.report("Pieces", 2, 2)
        ended.append(True)

    monkeypatch.setattr(pfd, "run", slow)
    edit(sharing, "base_station", "base-1", height_m=5)
    actions.run(sharing)
    assert halfway.wait(60)
    (job,) = sharing.runs.jobs
    assert job.progress == ("Pieces", 1, 2)
    sharing.runs.cancel()
    assert not sharing.runs.running("pfd")
    go_on.set()
    job.wait(60)
    assert not ended
    assert sharing.runs.last(sharing.selection.analysis) is not None
    assert sharing.runs.error(sharing.contents, "pfd") == ""


def test_a_run_that_ends_late_does_not_replace_a_newer_result(sharing, monkeypatch):
    run, begun, go_on = pfd.run, Event(), Event()

    def slow_once(settings, scene):
        if not begun.is_set():
            begun.set()
            go_on.wait(60)
        return run(settings, scene)

    monkeypatch.setattr(pfd, "run", slow_once)
    edit(sharing, "base_station", "base-1", height_m=5)
    actions.run(sharing)
    assert begun.wait(60)
    edit(sharing, "base_station", "base-1", height_m=6)
    sharing.runs.follow(sharing.contents)
    sharing.runs.jobs[-1].wait(60)
    go_on.set()
    assert follow(sharing) == []


def test_a_fault_of_ours_is_a_sentence_on_the_page_and_a_traceback_in_the_log(
    sharing, monkeypatch, caplog
):
    monkeypatch.setattr(pfd, "run", lambda settings, scene: 1 / 0)
    edit(sharing, "base_station", "base-1", height_m=5)
    assert follow(sharing) == ["pfd"]
    assert "Your study is safe" in sharing.runs.error(sharing.contents, "pfd")
    assert "Traceback" in caplog.text
    sharing.undo()
    assert sharing.runs.error(sharing.contents, "pfd") == ""


def test_the_interpreter_waits_for_a_job_to_stop():
    script = """
from geocoord.ui.state.runs import Job

def task(job):
    job.cancel.wait()
    print("stopped")

Job(None, [], task)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "stopped\n")
