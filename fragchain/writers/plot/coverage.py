"""Draws a row for each of many genomes, which shows where it covers the target.

target     0 ─────────────────────────── 4.6 Mb
genome a   ██████████  ████████▒▒▒███████         A gap is a stretch that the genome lacks. The
genome b   ████████████████████▒▒▒████  █         second colour is a stretch that it has turned.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from fragchain.writers.plot.colours import Palette
from fragchain.writers.plot.panels import Panel
from fragchain.writers.plot.rulers import project_matches

#: With more genomes than this, the rows touch each other and have numbers in place of names.
MOST_NAMED = 150
#: A row with a name takes this share of the distance between two rows.
_NAMED_HEIGHT = 0.8


def draw_coverage(axes: Axes, panels: list[Panel], palette: Palette) -> None:
    """Draw a row for each panel, from the top down. All panels have the same x ruler."""
    is_named, target = len(panels) <= MOST_NAMED, panels[0].x
    half_height = (_NAMED_HEIGHT if is_named else 1) / 2
    boxes, colours = [], []
    for row, panel in enumerate(panels, 1):
        segments, is_shown = project_matches(panel.strokes.matches, panel.x, panel.y)
        # The corners of a box come in the order left, right, right, left.
        x = segments[:, [0, 2, 2, 0]]
        y = np.broadcast_to(row + half_height * np.array([-1, -1, 1, 1]), x.shape)
        boxes.append(np.stack([x, y], axis=2))
        colours.append(palette.colour_strokes(panel.orient_strokes())[is_shown])
    collection = PolyCollection(
        np.concatenate(boxes),  # type: ignore[arg-type]
        facecolors=np.concatenate(colours),
        linewidths=0,
        antialiased=False,  # Smoothed edges would leave a pale line wherever two boxes meet.
        rasterized=True,
    )
    axes.add_collection(collection, autolim=False)
    axes.set(xlim=(target.start, target.start + target.size), ylim=(len(panels) + 0.6, 0.4))
    target.label(axes, axes.xaxis)
    if is_named:
        axes.set_yticks(range(1, len(panels) + 1), [p.y.title for p in panels], fontsize=7)
        axes.tick_params(axis="y", length=0)
    else:
        axes.set_ylabel("genome, in the order given")
