"""Marks events on a dot plot, by kind."""

import numpy as np
from matplotlib.axes import Axes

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


def mark(axes: Axes, panel: Panel, events: Events) -> None:
    """A mark stands on the middle of its event, and grows with the logarithm of its length."""
    x = panel.x.origin[events.target] + (events.tstart + events.tend) / 2
    y = panel.y.origin[events.query] + (events.qstart + events.qend) / 2
    size = 6 * np.log10(np.maximum(events.length, 100) / 10) ** 2
    for kind, (colour, shape) in STYLES.items():
        if (is_kind := events.event == kind).any():
            axes.scatter(
                x[is_kind],
                y[is_kind],
                size[is_kind],
                marker=shape,
                facecolors="none",
                edgecolors=colour,
                linewidths=0.8,
                label=f"{kinds.EVENTS[kind]} ({is_kind.sum():,})",
                zorder=3,
            )
