"""Marks the events on a dot plot, with a colour and a shape for each kind."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fragchain.tables import events as kinds
from fragchain.tables.events import Events
from fragchain.writers.plot.panels import Panel

COLOURS = {
    kinds.INVERSION: "#cc3311",
    kinds.MOVE: "#009988",
    kinds.INVERTED_MOVE: "#ee3377",
    kinds.DUPLICATION: "#ee7733",
    kinds.INSERTION: "#332288",
    kinds.DELETION: "#000000",
    kinds.REPLACEMENT: "#999933",
}
#: The kinds differ in matplotlib's marker too, so that they can be told apart when printed in grey.
_SHAPES = {
    kinds.INVERSION: "o",
    kinds.MOVE: "s",
    kinds.INVERTED_MOVE: "D",
    kinds.DUPLICATION: "P",
    kinds.INSERTION: "^",
    kinds.DELETION: "v",
    kinds.REPLACEMENT: "X",
}
#: These kinds are drawn boldly. The others are many, so they are small, faint and underneath.
REARRANGEMENTS = (kinds.INVERSION, kinds.MOVE, kinds.INVERTED_MOVE, kinds.DUPLICATION)
_BOLD: Any = {"linewidths": 1.4, "zorder": 4}
_FAINT: Any = {"linewidths": 0.5, "zorder": 3, "alpha": 0.45}
#: Up to this length in bases a bold mark has this area in square points, and a faint one a third.
_SHORT_LENGTH, _LEAST_AREA = 100, 6
#: The longest events of these kinds get their length written beside them: at most this many, and
#: only from this many bases on.
_LABELLED_KINDS = (kinds.INVERSION, kinds.MOVE, kinds.INVERTED_MOVE)
_MOST_LABELS, _LEAST_LABELLED = 8, 5000


def mark_events(axes: Axes, panel: Panel, events: Events) -> list[Line2D]:
    """Draw a mark on the middle of each event, and return a legend's entry for each kind drawn."""
    on_target, on_query = (events.tstart + events.tend) / 2, (events.qstart + events.qend) / 2
    x, y = panel.x.place(events.target, on_target), panel.y.place(events.query, on_query)
    is_shown = panel.x.shows(events.target, on_target) & panel.y.shows(events.query, on_query)
    # A mark is twice as wide for 1 kb as for 100 bases, three times as wide for 10 kb, and so on.
    width = np.log10(np.maximum(events.length, _SHORT_LENGTH) / (_SHORT_LENGTH / 10))
    areas = _LEAST_AREA * width**2
    entries = []
    for kind, colour in COLOURS.items():
        rows = np.flatnonzero(is_shown & (events.event == kind))
        if not len(rows):
            continue
        area, style = (areas[rows], _BOLD) if kind in REARRANGEMENTS else (areas[rows] / 3, _FAINT)
        shape, label = _SHAPES[kind], f"{kinds.EVENTS[kind]} ({len(rows):,})"
        axes.scatter(
            x[rows], y[rows], area, marker=shape, facecolors="none", edgecolors=colour, **style
        )
        entries.append(
            Line2D([], [], linestyle="", marker=shape, color=colour, fillstyle="none", label=label)
        )

    is_labelled = np.isin(events.event, _LABELLED_KINDS) & (events.length >= _LEAST_LABELLED)
    rows = np.flatnonzero(is_shown & is_labelled)
    for row in rows[np.argsort(-events.length[rows])][:_MOST_LABELS].tolist():
        axes.annotate(
            f"{events.length[row] / 1000:,.0f} kb",
            (float(x[row]), float(y[row])),
            xytext=(9, 3),
            textcoords="offset points",
            color=COLOURS[int(events.event[row])],
            zorder=5,
        )
    return entries
