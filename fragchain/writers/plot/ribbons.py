r"""Draws genomes as bars, one below the other, and a ribbon between the two places of each stroke.

genome 1  ━━━━━━━━━━━━━━━━━━━━━      Bar i lies at height i, counted downwards.
           │   │    \   /            A ribbon on the minus strand crosses itself.
           │   │    /   \
genome 2  ━━━━━━━━━━━━━━━━━━━━━

A stroke is a stretch of a chain that keeps to one diagonal.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from fragchain.native.arrays import Bools, Floats
from fragchain.writers.plot.colours import Palette
from fragchain.writers.plot.panels import Panel
from fragchain.writers.plot.rulers import Ruler, project_matches

#: A ribbon's edge has a corner at each of these shares of its height.
_STEPS = np.linspace(0, 1, 13)
#: At those corners the edge has made these shares of its way sideways, which gives an S-curve.
_CURVE = (1 - np.cos(np.pi * _STEPS)) / 2
#: Two bars are 1 apart, and the ribbons leave this much free next to each.
_MARGIN = 0.06
#: A rearrangement gets an outline this many points wide, so that even a short one shows.
_OUTLINE = 0.9
#: With more ribbons than this in a panel, an SVG or PDF file embeds them as an image.
_MOST_VECTORS = 2000


def draw_ribbons(axes: Axes, panels: list[Panel], palette: Palette, as_drawn: bool) -> None:
    """Draw all panels on the same axes. Each panel's y genome is the next panel's x genome.

    If `as_drawn` is set, a stroke on a turned sequence is coloured as if its file had it turned.
    """
    rulers = [panels[0].x, *(panel.y for panel in panels)]
    for level, panel in enumerate(panels):
        colours = palette.colour_strokes(panel.orient_strokes() if as_drawn else panel.strokes)
        is_outlined = palette.flag_rearranged(panel.strokes)
        axes.add_collection(_make_ribbons(panel, level, colours, is_outlined), autolim=False)
    for level, ruler in enumerate(rulers):
        axes.plot(
            [0, ruler.size], [level, level], color="#333333", linewidth=5, solid_capstyle="butt"
        )
        borders = ruler.find_grid_lines() - ruler.start
        axes.vlines(borders, level - _MARGIN, level + _MARGIN, "white", linewidths=0.8, zorder=3)
    widest = max(rulers, key=lambda ruler: ruler.size)
    unit = widest.format_ticks(axes.xaxis)
    axes.set(xlim=(0, widest.size), ylim=(len(panels) + 0.15, -0.15), xlabel=unit)
    axes.set_yticks(range(len(rulers)), [_describe_bar(ruler) for ruler in rulers])
    axes.spines[["left", "top", "right"]].set_visible(False)
    axes.tick_params(axis="y", length=0)


def _make_ribbons(panel: Panel, level: int, colours: Floats, is_outlined: Bools) -> PolyCollection:
    """Return the polygons of a panel's strokes, between the bars at `level` and `level + 1`."""
    segments, is_shown = project_matches(panel.strokes.matches, panel.x, panel.y)
    segments -= np.tile([panel.x.start, panel.y.start], 2)  # Every bar starts at 0.
    top_start, bottom_start, top_end, bottom_end = segments.T
    # A polygon runs down the edge between the two starts, and back up between the two ends.
    down, up = _bend_edges(top_start, bottom_start), _bend_edges(top_end, bottom_end)[:, ::-1]
    heights = level + _MARGIN + _STEPS * (1 - 2 * _MARGIN)
    x, y = np.broadcast_arrays(np.hstack([down, up]), np.append(heights, heights[::-1]))
    order = np.argsort(-np.abs(top_end - top_start))  # Narrow ribbons are drawn last, on top.
    colours, is_outlined = colours[is_shown][order], is_outlined[is_shown][order]
    return PolyCollection(
        list(np.stack([x, y], axis=2)[order]),
        facecolors=colours,
        edgecolors=colours,
        linewidths=np.where(is_outlined, _OUTLINE, 0),
        alpha=0.65,
        rasterized=len(segments) > _MOST_VECTORS,
    )


def _bend_edges(top: Floats, bottom: Floats) -> Floats:
    """Return a row for each edge, with the x of its corners on the way from `top` to `bottom`."""
    return top[:, None] + _CURVE * (bottom - top)[:, None]


def _describe_bar(ruler: Ruler) -> str:
    """Return a bar's caption in short lines, with its first position if that is not 0."""
    caption = ruler.describe().replace(": ", "\n").replace(", end to end", "")
    return f"{caption}\nfrom {ruler.start:,.0f}" if ruler.start else caption
