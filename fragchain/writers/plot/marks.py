"""Marks events on a dot plot, by kind."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fragchain.tables.events import Events, kinds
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
            axes.scatter(
                x[at],
                y[at],
                size[at],
                marker=shape,
                facecolors="none",
                edgecolors=colour,
                linewidths=0.7,
                zorder=3,
            )
            label = f"{kinds.EVENTS[kind]} ({at.sum():,})"
            entries.append(
                Line2D(
                    [], [], linestyle="", marker=shape, color=colour, fillstyle="none", label=label
                )
            )
    return entries
