import logging
import threading

import numpy as np
import pytest

import fragchain
from fragchain.chainers.batches.forecast import Forecast
from fragchain.chainers.batches.trace import unlinked
from fragchain.model import Model
from fragchain.native import pace


def test_slow_work_gets_a_note_while_it_runs(monkeypatch, caplog):
    monkeypatch.setattr(pace, "PATIENCE", 0.01)
    caplog.set_level(pace.NOTE, logger="fragchain")
    noted = threading.Event()
    monkeypatch.setattr(logging.getLogger(pace.__name__), "filters", [lambda _: noted.set()])
    with pace.watched("sorting", "sort less", lambda: 0.001):
        assert noted.wait(60)


@pytest.mark.parametrize(("seconds", "said"), [(23, "20 s"), (290, "5 min"), (11_000, "3 h")])
def test_the_time_is_rounded(caplog, seconds, said):
    caplog.set_level(pace.NOTE, logger=fragchain.__name__)
    pace.note_slow("sorting", seconds, "sort less")
    assert caplog.messages == [f"sorting is slow, and may take another {said}; sort less"]


def test_the_forecast_follows_the_trace():
    forecast = Forecast(400, Model(k_way=False))
    forecast.begin(200)
    forecast.begin(200)
    trace = unlinked(np.ones(200))
    trace.prev[99] = 3
    assert forecast.share_done() == 0.75
