"""A dot plot. Anchors become a density image, so time and size hardly grow with them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from fragchain.native.arrays import Floats, Floats2D
from fragchain.native.jit import kernel
from fragchain.writers.plot.colours import Palette
from fragchain.writers.plot.panels import Panel
from fragchain.writers.plot.rulers import segments

_STEP = 1 << 18
#: Past this many strokes a vector file embeds them as an image.
MAX_VECTORS = 20_000


def draw_dots(axes: Axes, panel: Panel, palette: Palette, side: int) -> None:
    """`side` is in pixels."""
    (x, y), (on_x, on_y, reverse) = panel.rulers, panel.anchors
    corner, size = np.tile([x.borders[0], y.borders[0]], 2), np.tile([x.size, y.size], 2)
    ink = np.zeros((side, side))
    for first in range(0, len(reverse), _STEP):
        part = slice(first, first + _STEP)
        found = segments(panel.rulers, on_x.take(part), on_y.take(part), reverse[part])[0]
        _stroke(((found - corner) * (side / size)).clip(0, side), ink)
    extent = corner[0], corner[0] + size[0], corner[1], corner[1] + size[1]
    axes.imshow(
        _shades(ink),
        cmap="gray",
        vmin=0,
        vmax=1,
        origin="lower",
        extent=extent,
        aspect="auto",
        interpolation="nearest",
    )
    axes.set_autoscale_on(False)

    # Of strokes that fall on the same pixels, one is enough.
    found, is_shown = segments(panel.rulers, *panel.strokes.matches)
    cells = ((found - corner) * (2 * side / size)).astype(np.int64)
    shown = np.sort(np.unique(cells @ (2 * side + 1) ** np.arange(4), return_index=True)[1])[::-1]
    lines = LineCollection(
        list(found[shown].reshape(-1, 2, 2)),
        colors=palette.colours(panel.strokes)[is_shown][shown],
        linewidths=1.6,
        capstyle="round",
        rasterized=len(shown) > MAX_VECTORS,
    )
    axes.add_collection(lines, autolim=False)
    x.label(axes, axes.xaxis)
    y.label(axes, axes.yaxis)
    if not len(reverse):
        axes.text(0.5, 0.5, "no anchors", transform=axes.transAxes, ha="center")


@kernel
def _stroke(segments: Floats2D, ink: Floats2D) -> None:
    """Each segment leaves ink in proportion to its length."""
    for segment in segments:
        dx, dy = segment[2] - segment[0], segment[3] - segment[1]
        length = max(abs(dx), abs(dy))
        steps = int(length) + 1
        for step in range(steps):
            x, y = segment[0] + dx * (step + 0.5) / steps, segment[1] + dy * (step + 0.5) / steps
            ink[min(int(y), len(ink) - 1), min(int(x), len(ink) - 1)] += length / steps


def _shades(ink: Floats) -> Floats:
    """From white to dark grey, by the logarithm of the ink. Where ink is rare, all of it shows."""
    has_ink = ink > 0
    if not has_ink.any():
        return np.ones_like(ink)
    level = np.log1p(ink / np.median(ink[has_ink]))
    lightest = 0.3 * (1 - has_ink.mean()) ** 4
    return 1 - has_ink * (lightest + (0.7 - lightest) * level / max(level.max(), 3))
