"""Progress bars, on a clock that the tests move."""

import io
import sys
import threading
from types import SimpleNamespace

import IPython
import pytest

from crmlib.base.progress import progress, progress_bar, progress_share


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.delenv("CRMLIB_BUILD", raising=False)
    monkeypatch.setattr("tqdm.std.time", lambda: now.seconds)
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("the browser has no threads"))
    return now


def written(monkeypatch, clock, stream, seconds_each):
    monkeypatch.setattr(sys, "stderr", stream)
    seen = []
    for item in progress("abc", "Solving"):
        seen.append(item)
        clock.seconds += seconds_each
    assert seen == list("abc")
    return stream.getvalue()


def test_a_slow_loop_shows_a_bar_and_wipes_it(monkeypatch, clock):
    text = written(monkeypatch, clock, Terminal(), 1.5)
    assert "Solving: 2 of 3" in text and "1 of 3" not in text
    *_, bar, wipe, rest = text.split("\r")
    assert wipe == " " * len(bar) and not rest and "\n" not in text


def test_a_share_of_the_work_is_shown_in_hundredths(monkeypatch, clock):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with progress_share("Simulating") as report:
        report(0.39)
        clock.seconds += 3
        report(0.4)
    assert "Simulating: 40 of 100" in sys.stderr.getvalue()


def test_a_quick_loop_a_pipe_and_the_build_are_silent(monkeypatch, clock):
    assert written(monkeypatch, clock, Terminal(), 0.5) == ""
    assert written(monkeypatch, clock, io.StringIO(), 9) == ""
    monkeypatch.setenv("CRMLIB_BUILD", "1")
    assert written(monkeypatch, clock, Terminal(), 9) == ""


def test_a_search_in_a_notebook_rewrites_one_output_and_empties_it_even_on_failure(monkeypatch, clock):
    opened, updates = [], []

    def display(bundle, **_):
        opened.append(bundle["text/plain"])
        return SimpleNamespace(update=lambda bundle, **_: updates.append(bundle["text/plain"]))

    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr("IPython.display.display", display)
    with pytest.raises(ValueError), progress_bar("Searching") as advance:
        for _ in range(2):
            clock.seconds += 3
            advance()
        raise ValueError
    assert opened == ["Searching: 1 done in 00:03"]
    assert updates[0] == "Searching: 2 done in 00:06" and updates[-1] == ""
