"""Draws a dot plot: the anchors in grey, and the chains in colour on top.

The anchors become an image of their density, so the file's size does not grow with their number.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fragchain.native.arrays import Floats, Floats2D, Ints
from fragchain.native.jit import kernel
from fragchain.writers.plot.colours import Palette
from fragchain.writers.plot.panels import Panel
from fragchain.writers.plot.rulers import project_matches

#: The anchors are drawn this many at a time, which bounds the memory.
_ANCHORS_PER_BATCH = 1 << 18
#: With more strokes than this, an SVG or PDF file embeds them as an image.
_MOST_VECTORS = 20_000
#: From white at 0 to black at 1, these are the darkness of a lone anchor and of the densest pixel.
_LONE_DARKNESS, _MOST_DARKNESS = 0.3, 0.7
#: A pixel needs this logarithm of its density, about 20 times the median, to be fully dark.
_FULL_LEVEL = 3


def draw_dots(axes: Axes, panel: Panel, palette: Palette, pixels: int) -> None:
    """Draw one panel as a square of this many pixels a side."""
    x, y = panel.x, panel.y
    ink = np.zeros((pixels, pixels))
    for first in range(0, len(panel.anchors.reverse), _ANCHORS_PER_BATCH):
        batch = panel.anchors.take(slice(first, first + _ANCHORS_PER_BATCH))
        segments, _ = project_matches(batch, x, y)
        _add_ink(_scale_to_grid(segments, panel, pixels).clip(0, pixels), ink)
    axes.imshow(
        _shade(ink),
        cmap="gray",
        vmin=0,
        vmax=1,
        origin="lower",
        extent=(x.start, x.start + x.size, y.start, y.start + y.size),
        aspect="auto",
        interpolation="nearest",
    )
    axes.set_autoscale_on(False)

    segments, is_shown = project_matches(panel.strokes.matches, x, y)
    drawn = _choose_distinct(segments, panel, pixels)[::-1]  # The first chain ends up on top.
    lines = LineCollection(
        list(segments[drawn].reshape(-1, 2, 2)),
        colors=palette.colour_strokes(panel.strokes)[is_shown][drawn],
        linewidths=1.6,
        capstyle="round",
        rasterized=len(drawn) > _MOST_VECTORS,
    )
    axes.add_collection(lines, autolim=False)
    x.label(axes, axes.xaxis)
    y.label(axes, axes.yaxis)
    if not len(panel.anchors.reverse):
        axes.text(0.5, 0.5, "no anchors", transform=axes.transAxes, ha="center")


def _scale_to_grid(segments: Floats, panel: Panel, cells: int) -> Floats:
    """Return rows of x0, y0, x1 and y1 rescaled so that both axes run from 0 to `cells`."""
    corner = np.tile([panel.x.start, panel.y.start], 2)
    size = np.tile([panel.x.size, panel.y.size], 2)
    return (segments - corner) * (cells / size)


def _choose_distinct(segments: Floats, panel: Panel, pixels: int) -> Ints:
    """Return the indexes of the segments to draw. Of those that would look alike, one is enough.

    Segments look alike if their ends fall in the same cells of a grid of half pixels.
    """
    cells = 2 * pixels
    ends = _scale_to_grid(segments, panel, cells).astype(np.int64)
    keys = ends @ (cells + 1) ** np.arange(4)  # The four ends are the digits of one number.
    _, first_with_key = np.unique(keys, return_index=True)
    return np.sort(first_with_key)


@kernel
def _add_ink(segments: Floats2D, ink: Floats2D) -> None:
    """Add each segment's length to the pixels `ink[y, x]` that it crosses, in even steps.

    A segment is a row of x0, y0, x1 and y1, in pixels. One far shorter than a pixel adds little.
    """
    for segment in segments:
        x0, y0, x1, y1 = segment[0], segment[1], segment[2], segment[3]
        length = max(abs(x1 - x0), abs(y1 - y0))
        steps = int(length) + 1
        for step in range(steps):
            x = x0 + (x1 - x0) * (step + 0.5) / steps
            y = y0 + (y1 - y0) * (step + 0.5) / steps
            ink[min(int(y), len(ink) - 1), min(int(x), len(ink) - 1)] += length / steps


def _shade(ink: Floats) -> Floats:
    """Return each pixel's brightness, from 1 for no ink down to dark grey, by the ink's logarithm.

    In a sparse plot even the least ink shows clearly. The more pixels have ink, the fainter the
    least of it is drawn, so that a background of chance matches fades.
    """
    has_ink = ink > 0
    if not has_ink.any():
        return np.ones_like(ink)
    level = np.log1p(ink / np.median(ink[has_ink]))
    least = _LONE_DARKNESS * (1 - has_ink.mean()) ** 4
    darkness = least + (_MOST_DARKNESS - least) * level / max(level.max(), _FULL_LEVEL)
    return np.where(has_ink, 1 - darkness, 1)
