"""Marks events on a dot plot, by kind."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fragchain.tables import events as kinds
from fragchain.tables.events import Events
from fragchain.writers.plot.panels import Panel

#: Each kind differs in shape too, for print in grey.
STYLES = {
    kinds.INVERSION: ("#cc3311", "o"),
    kinds.MOVE: ("#009988", "s"),
    kinds.INVERTED_MOVE: ("#ee3377", "D"),
    kinds.DUPLICATION: ("#ee7733", "P"),
    kinds.INSERTION: ("#332288", "^"),
    kinds.DELETION: ("#000000", "v"),
    kinds.REPLACEMENT: ("#999933", "X"),
}
#: These kinds are drawn boldly. Indels are many, so they are drawn faintly, and underneath.
PIECES = (kinds.INVERSION, kinds.MOVE, kinds.INVERTED_MOVE, kinds.DUPLICATION)
_BOLD: Any = {"linewidths": 1.4, "zorder": 4}
_FAINT: Any = {"linewidths": 0.5, "zorder": 3, "alpha": 0.45}
#: The longest inversions and translocations get their length written beside them.
_MOST_LABELS, _LEAST_LABELLED = 8, 5000


def mark(axes: Axes, panel: Panel, events: Events) -> list[Any]:
    """A mark stands on the middle of its event, and grows with the logarithm of its length.

    Returns the entries for a legend.
    """
    sides = (
        (events.target, (events.tstart + events.tend) / 2),
        (events.query, (events.qstart + events.qend) / 2),
    )
    x, y = (ruler.place(*side) for ruler, side in zip(panel.rulers, sides, strict=True))
    is_shown = panel.rulers[0].shows(*sides[0]) & panel.rulers[1].shows(*sides[1])
    size, entries = 6 * np.log10(np.maximum(events.length, 100) / 10) ** 2, []
    for kind, (colour, shape) in STYLES.items():
        if (at := is_shown & (events.event == kind)).any():
            is_bold = kind in PIECES
            area, style = (size[at], _BOLD) if is_bold else (size[at] / 3, _FAINT)
            axes.scatter(
                x[at], y[at], area, marker=shape, facecolors="none", edgecolors=colour, **style
            )
            label = f"{kinds.EVENTS[kind]} ({at.sum():,})"
            entries.append(
                Line2D(
                    [], [], linestyle="", marker=shape, color=colour, fillstyle="none", label=label
                )
            )

    is_rearranged = np.isin(events.event, (kinds.INVERSION, kinds.MOVE, kinds.INVERTED_MOVE))
    rows = np.flatnonzero(is_shown & is_rearranged & (events.length >= _LEAST_LABELLED))
    for row in rows[np.argsort(-events.length[rows])][:_MOST_LABELS].tolist():
        text, colour = f"{events.length[row] / 1000:,.0f} kb", STYLES[int(events.event[row])][0]
        place = float(x[row]), float(y[row])
        axes.annotate(
            text, place, xytext=(9, 3), textcoords="offset points", color=colour, zorder=5
        )
    return entries
