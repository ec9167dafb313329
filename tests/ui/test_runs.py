from threading import Event

from geocoord.analyses import pfd
from geocoord.ui import editing, runs


def edit(bench, kind, id, **values):
    bench.put(kind, id, bench.contents.items[kind][id].to_data() | values)


def follow(bench, shown=None):
    bench.runs.follow(bench.contents, shown)
    bench.runs.wait(120)
    return bench.runs.stale(bench.contents)


def test_quick_analyses_follow_an_edit_and_slow_ones_wait(sharing):
    sharing.begin("analysis", editing.new_analysis(sharing.contents, "contour"))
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
    sharing.run()
    assert follow(sharing) == []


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
    sharing.run()
    assert halfway.wait(60)
    (job,) = sharing.runs.jobs
    assert job.progress == ("Pieces", 1, 2)
    sharing.runs.cancel()
    assert not sharing.runs.running("pfd")
    go_on.set()
    job.wait(60)
    assert not ended
    assert sharing.runs.last(sharing.analysis) is not None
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
    sharing.run()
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
