"""Genomes as bars, one below the other, and a ribbon between the two places of each stroke."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter

from fragchain.writers.plot.colours import Palette
from fragchain.writers.plot.dots import MAX_VECTORS
from fragchain.writers.plot.panels import Panel
from fragchain.writers.plot.rulers import segments

_STEPS = np.linspace(0, 1, 13)
_EASED = (1 - np.cos(np.pi * _STEPS)) / 2
#: Between two bars there is a height of 1, of which this much on each side is left for them.
_MARGIN = 0.06
#: In points. A rearrangement gets an outline, so that even a short one shows.
_OUTLINE = 0.9


def draw_ribbons(axes: Axes, panels: list[Panel], palette: Palette) -> None:
    rulers = [panels[0].rulers[0], *(panel.rulers[1] for panel in panels)]
    for level, panel in enumerate(panels):
        found, is_shown = segments(panel.rulers, *panel.strokes.matches)
        found -= np.tile([ruler.borders[0] for ruler in panel.rulers], 2)
        edges = [found[:, [at]] + _EASED * (found[:, [at + 1]] - found[:, [at]]) for at in (0, 2)]
        heights = level + _MARGIN + _STEPS * (1 - 2 * _MARGIN)
        outline = np.broadcast_arrays(
            np.hstack([edges[0], edges[1][:, ::-1]]), np.append(heights, heights[::-1])
        )
        order = np.argsort(-np.abs(found[:, 2] - found[:, 0]))  # the narrow on top
        colours = palette.colours(panel.strokes)[is_shown][order]
        ribbons = PolyCollection(
            list(np.stack(outline, axis=2)[order]),
            facecolors=colours,
            edgecolors=colours,
            linewidths=_OUTLINE * palette.stands_out(panel.strokes)[is_shown][order],
            alpha=0.65,
            rasterized=len(found) > MAX_VECTORS / 10,
        )
        axes.add_collection(ribbons, autolim=False)
    for level, ruler in enumerate(rulers):
        start = ruler.borders[0]
        axes.plot(
            [0, ruler.size], [level, level], color="#333333", linewidth=5, solid_capstyle="butt"
        )
        axes.vlines(
            ruler.lines() - start,
            level - _MARGIN,
            level + _MARGIN,
            "white",
            linewidths=0.8,
            zorder=3,
        )
    widest = max(rulers, key=lambda ruler: ruler.size)
    unit, bases = widest.unit()
    captions = [
        r.caption().replace(": ", "\n").replace(", end to end", "")
        + f"\nfrom {r.borders[0]:,.0f}" * bool(r.borders[0])
        for r in rulers
    ]
    axes.set(xlim=(0, widest.size), ylim=(len(panels) + 0.15, -0.15), xlabel=unit)
    axes.set_yticks(range(len(rulers)), captions)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / bases:.9g}"))
    axes.spines[["left", "top", "right"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
