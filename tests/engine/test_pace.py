import pickle
from contextlib import closing
from types import SimpleNamespace

import pytest

from geocoord.engine import pace, workers
from geocoord.engine.pace import Pace, Stage
from geocoord.engine.workers import Work


def test_the_time_remaining_is_known_from_the_second_piece(monkeypatch):
    clock, heard = [0.0], []
    monkeypatch.setattr(workers, "time", SimpleNamespace(perf_counter=lambda: clock[0]))

    def piece(number):
        clock[0] += 2 if number else 20  # the first one compiles

    with closing(Work(workers=1, progress=lambda *told: heard.append(told))) as work:
        list(work.finish(piece, dict(enumerate(range(200))), "Contours"))
    assert heard == [("Contours", done, 200) for done in range(201)]
    assert [label.remaining_s for label, _, _ in heard] == [None, None, *range(396, -1, -2)]
    assert pace.notice(heard[2][0]) == "Contours: this will take about 7 minutes."
    assert not pace.notice(heard[150][0])


@pytest.mark.parametrize(
    ("pieces", "cores", "told"), [(900, 2, True), (900, 8, False), (90, 1, False)]
)
def test_a_large_job_says_so_before_its_first_piece(pieces, cores, told):
    class Heard(Exception):
        pass

    def progress(label, done, total):
        raise Heard(pace.notice(label), done)

    with pytest.raises(Heard) as first:
        next(Work(cores, None, progress).finish(pytest.fail, dict.fromkeys(range(pieces)), "Maps"))
    words = "Maps: this is a large job, and may take several minutes or more."
    assert first.value.args == (words * told, 0)


def test_workers_that_finish_together_give_their_common_pace():
    each = Pace(0.0)
    each.expect(4.0, 2)
    assert each.note(8.0, 2, 102) == 200
    each.hand_over(2)
    for number in range(40):
        left_s = each.note(15 + 4 * (number // 2) + 0.01 * (number % 2), 3 + number, 102)
        assert left_s == pytest.approx(2 * (99 - number))


def test_the_pace_follows_a_change():
    each = Pace(0.0)
    for done in range(1, 201):
        left_s = each.note(done + 4 * max(done - 100, 0), done, 300)
    assert left_s == pytest.approx(500)


@pytest.mark.parametrize(
    ("seconds", "words"), [(2.2, "3 s"), (43, "45 s"), (100, "2 minutes"), (11_000, "3 hours")]
)
def test_a_time_has_only_the_digits_that_it_can_bear(seconds, words):
    assert pace.left(pickle.loads(pickle.dumps(Stage("x", seconds)))) == f"about {words} left"
    assert pace.left("x") == pace.left(Stage("x")) == ""
