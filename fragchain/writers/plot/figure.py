"""Draws the panels. Anchors become a density image, so time and size hardly grow with them."""

import io
import logging
import math
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from fragchain.native.arrays import Bools, Floats, Floats2D
from fragchain.native.jit import kernel
from fragchain.tables.chains import Chains
from fragchain.tables.multi_chains import MultiChains
from fragchain.writers.plot.marks import mark
from fragchain.writers.plot.panels import MAX_PANELS, Panel, Ruler, Spans, panels_of

#: Paul Tol's vibrant scheme without its grey, which colour-blind readers can tell apart.
_COLOURS = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee", "#ee3377")
_PIXELS = 700
_STEP = 1 << 18
#: Past this many segments a vector file embeds the chains as an image.
_MAX_VECTORS = 20_000
#: A sequence gets a grid line, and a name, if it takes this share of its axis.
_LINED, _NAMED = 1 / 400, 1 / 60
_STYLE: Any = {"font.size": 9, "text.parse_math": False, "text.usetex": False, "svg.hashsalt": "0"}
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

_log = logging.getLogger(__name__)


def draw(chains: Chains | MultiChains, kind: str, min_event: int) -> bytes:
    panels = panels_of(chains)
    if isinstance(chains, MultiChains) and chains.anchors.genomes - 1 > MAX_PANELS:
        _log.warning("the plot shows only the first %d genomes", MAX_PANELS + 1)
    columns = math.ceil(math.sqrt(len(panels)))
    rows, inches = math.ceil(len(panels) / columns), 7.5 if len(panels) == 1 else 4.5
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure((inches * columns, inches * rows), layout="constrained")
        for number, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number)
            _draw_panel(axes, panel, _PIXELS * inches / 7.5)
            if isinstance(chains, Chains) and chains.along:
                axes.set_autoscale_on(False)
                mark(axes, panel, chains.reading(min_event).events())
        if figure.axes[0].get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=4, frameon=False)
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, dpi=150, metadata=_UNDATED[kind])
    return stream.getvalue()


def _draw_panel(axes: Axes, panel: Panel, pixels: float) -> None:
    size = np.maximum([panel.x.borders[-1], panel.y.borders[-1]], 1)
    side = int(pixels)
    ink = np.zeros((side, side))
    on_x, on_y, reverse = panel.anchors
    for first in range(0, len(reverse), _STEP):
        part = slice(first, first + _STEP)
        x, y = (Spans._make(column[part] for column in spans) for spans in (on_x, on_y))
        _stroke((_segments(panel, x, y, reverse[part]) * (side / size)).reshape(-1, 4), ink)
    axes.imshow(
        _shades(ink),
        cmap="gray",
        vmin=0,
        vmax=1,
        origin="lower",
        extent=(0, size[0], 0, size[1]),
        aspect="auto",
        interpolation="nearest",
    )

    # Of segments that fall on the same pixels, one is enough.
    segments = _segments(panel, *panel.chained)
    cells = (segments * (2 * side / size)).astype(np.int64).reshape(-1, 4)
    shown = np.sort(np.unique(cells @ (2 * side + 1) ** np.arange(4), return_index=True)[1])[::-1]
    lines = LineCollection(
        list(segments[shown]),
        colors=np.array(matplotlib.colors.to_rgba_array(_COLOURS))[
            panel.colour[shown] % len(_COLOURS)
        ],
        linewidths=2,
        capstyle="round",
        rasterized=len(shown) > _MAX_VECTORS,
    )
    axes.add_collection(lines, autolim=False)
    _label(axes, axes.xaxis, panel.x)
    _label(axes, axes.yaxis, panel.y)
    if not len(reverse):
        axes.text(0.5, 0.5, "no anchors", transform=axes.transAxes, ha="center")


def _segments(panel: Panel, x: Spans, y: Spans, reverse: Bools) -> Floats:
    """For each anchor, two points (x, y)."""
    left, bottom = panel.x.origin[x.seq], panel.y.origin[y.seq]
    y0, y1 = np.where(reverse, y.end, y.start), np.where(reverse, y.start, y.end)
    return np.column_stack([left + x.start, bottom + y0, left + x.end, bottom + y1]).reshape(
        -1, 2, 2
    )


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


def _label(axes: Axes, axis: Axis, ruler: Ruler) -> None:
    total, is_x = max(ruler.borders[-1], 1), axis is axes.xaxis
    unit, bases = ("Mb", 1e6) if total >= 1e5 else ("kb", 1e3)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / bases:g}"))
    if len(ruler.names) <= 1:
        axis.set_label_text(f"{' '.join([ruler.title, *map(_short, ruler.names)])} ({unit})")
        return
    axis.set_label_text(f"{ruler.title}: {len(ruler.names):,} sequences, end to end ({unit})")
    share = np.diff(ruler.borders) / total
    lined = np.flatnonzero((share[1:] >= _LINED) | (share[:-1] >= _LINED)) + 1
    across = axes.get_xaxis_transform() if is_x else axes.get_yaxis_transform()
    (axes.vlines if is_x else axes.hlines)(
        ruler.borders[lined], 0, 1, transform=across, colors="#b8c4d0", linewidths=0.4, zorder=1
    )
    named = np.flatnonzero(share >= _NAMED).tolist()
    other = axes.secondary_xaxis("top") if is_x else axes.secondary_yaxis("right")
    other.set_ticks(
        [ruler.borders[at] + share[at] * total / 2 for at in named],
        [_short(ruler.names[at]) for at in named],
        fontsize=7,
        rotation=90 if is_x and min(share[named], default=1) < 0.2 else 0,
    )
    other.tick_params(length=0)


def _short(name: str) -> str:
    name = "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in name)
    return name if len(name) <= 40 else f"{name[:19]}\N{HORIZONTAL ELLIPSIS}{name[-20:]}"
