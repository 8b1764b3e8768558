import logging
import threading

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches.forecast import Forecast, estimate_share_done
from fragchain.chainers.batches.trace import Trace
from fragchain.native import pace


def test_slow_work_gets_a_note_while_it_runs(monkeypatch, caplog):
    monkeypatch.setattr(pace, "PATIENCE", 0.01)
    caplog.set_level(pace.NOTE, logger="fragchain")
    noted = threading.Event()
    monkeypatch.setattr(logging.getLogger(pace.__name__), "filters", [lambda _: noted.set()])
    with pace.note_if_slow("sorting", "sort less", lambda: 0.001):
        assert noted.wait(60)


@pytest.mark.parametrize(("seconds", "said"), [(23, "20 s"), (290, "5 min"), (11_000, "3 h")])
def test_the_time_is_rounded(caplog, seconds, said):
    caplog.set_level(pace.NOTE, logger=fragchain.__name__)
    pace.note_slow("sorting", seconds, "sort less")
    assert caplog.messages == [f"sorting is slow, and may take another {said}; sort less"]


def test_the_forecast_follows_the_trace():
    done, running = Forecast(200, top=1), Forecast(200, top=1)
    done.finish()
    trace = Trace(np.ones(200), np.full(200, -1, np.int32))
    running.follow_trace(trace)
    trace.prev[99] = 3
    assert estimate_share_done([done, running]) == 0.75
