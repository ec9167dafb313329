import threading
from unittest.mock import Mock

import pytest

import geocoord
from geocoord.ui import warm_up


@pytest.fixture(autouse=True)
def own_mark(monkeypatch, tmp_path):
    monkeypatch.setattr(warm_up, "_done_mark", lambda: tmp_path / "new.compiled")


def test_the_examples_are_run_once_for_each_version_of_the_code(monkeypatch, tmp_path):
    ran = []
    monkeypatch.setattr(geocoord, "run", lambda study, workers: ran.append(study))
    (tmp_path / "old.compiled").touch()
    warm_up.compile_all()
    warm_up.compile_all()
    assert len(ran) == len(warm_up.EXAMPLES)
    assert [each.name for each in tmp_path.glob("*.compiled")] == ["new.compiled"]


def test_it_begins_once_and_only_where_something_is_left_to_compile(monkeypatch):
    spawned, timers, timer = [], [], threading.Timer
    monkeypatch.setattr(warm_up, "_spawn", lambda: spawned.append(1) or Mock())
    monkeypatch.setattr(threading, "Timer", lambda *a: timers.append(timer(*a)) or timers[-1])
    for _ in range(2):
        warm_up.begin.cache_clear()
        warm_up.begin(0)
        warm_up.begin(0)
        timers[-1].join()
        warm_up._done_mark().touch()
    assert (len(timers), len(spawned)) == (2, 1)
