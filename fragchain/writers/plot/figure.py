"""Puts the panels, the marks and the legend together into the file of `--plot`."""

import io
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from fragchain.errors import UsageError
from fragchain.model.plot import Plot
from fragchain.tables.chains import ChainTable
from fragchain.tables.events import Events
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.summary import Summary
from fragchain.writers.plot.colours import Palette
from fragchain.writers.plot.coverage import MOST_NAMED, draw_coverage
from fragchain.writers.plot.dots import draw_dots
from fragchain.writers.plot.marks import mark_events
from fragchain.writers.plot.panels import MAX_PANELS, Panel, make_k_way_panels, make_pairwise_panel
from fragchain.writers.plot.ribbons import draw_ribbons
from fragchain.writers.plot.stacking import stack_panels

#: A lone dot plot is this many inches a side, and each of several is smaller.
_LONE_INCHES, _GRID_INCHES = 7.5, 4.5
#: The image of a lone dot plot's anchors has this many pixels a side.
_LONE_PIXELS = 700
#: The legend adds this many inches to the height of dot plots.
_LEGEND_INCHES = 0.4
#: Ribbons are this many inches wide. Their height is a margin, and a share for each panel.
_RIBBONS_WIDTH, _RIBBONS_MARGIN, _RIBBONS_HEIGHT = 10, 1.4, 1.5
#: A row of coverage is this many inches high, which fits a name.
_COVERAGE_HEIGHT = 0.13
#: Unless a style is given, up to this many genomes are drawn as ribbons, and more as coverage.
_MOST_STACKED = 8
#: Names are drawn as they are, never as TeX. The fixed salt gives an SVG the same ids in every run.
_STYLE: Any = {"font.size": 9, "text.parse_math": False, "text.usetex": False, "svg.hashsalt": "0"}
#: This metadata leaves the date out, so that the same input gives the same file.
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

_log = logging.getLogger(__name__)


def draw(
    chains: ChainTable | MultiChainTable,
    plot: Plot,
    events: Events | None = None,
    summary: Summary | None = None,
) -> bytes:
    """Return the bytes of the picture's file, as PNG, SVG or PDF.

    Glocal and tile chains come with their events, which get marks, and with their summary, which
    orders the queries.
    """
    if isinstance(chains, MultiChainTable) and chains.anchors.genomes - 1 > MAX_PANELS:
        _log.warning("the plot shows only the first %d genomes", MAX_PANELS + 1)
    if plot.colour == "event" and events is None:
        raise UsageError("--plot-colour event needs --algo glocal, or fragchain align")
    if isinstance(chains, MultiChainTable):
        panels = make_k_way_panels(chains, plot)
    else:
        panels = [make_pairwise_panel(chains, plot, summary)]
    if events is not None:
        panels = [panel._replace(strokes=panel.strokes.drop_inserted(events)) for panel in panels]
    colour_by = plot.colour or ("chain" if events is None else "strand")
    palette = Palette(colour_by, [panel.strokes for panel in panels], events)
    with _using_style():
        if plot.style == "ribbons":
            return _save(_draw_ribbons(panels, palette), plot)
        return _save(_draw_dot_plots(panels, palette, events), plot)


def draw_genomes(panels: list[Panel], plot: Plot) -> bytes:
    """Return the bytes of a picture of several genomes, given the panel of each with the target."""
    style = plot.style or ("ribbons" if len(panels) <= _MOST_STACKED else "coverage")
    if style != "coverage" and len(panels) > MAX_PANELS:
        _log.warning("the plot shows only %d genomes; --plot-style coverage shows all", MAX_PANELS)
        panels = panels[:MAX_PANELS]
    palette = Palette(plot.colour or "strand", [panel.strokes for panel in panels], events=None)
    with _using_style():
        if style == "dots":
            return _save(_draw_dot_plots(panels, palette, events=None), plot)
        if style == "ribbons":
            return _save(_draw_ribbons(stack_panels(panels), palette, as_drawn=True), plot)
        height = _RIBBONS_MARGIN + _COVERAGE_HEIGHT * min(len(panels), MOST_NAMED)
        figure = Figure((_RIBBONS_WIDTH, height), layout="constrained")
        draw_coverage(figure.add_subplot(), panels, palette)
        palette.draw_legend(figure, marks=[])
        return _save(figure, plot)


@contextmanager
def _using_style() -> Iterator[None]:
    """Make matplotlib draw in our style during the block."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A name may have characters that the font lacks, which is no reason for a warning.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def _save(figure: Figure, plot: Plot) -> bytes:
    """Return the bytes of a figure's file."""
    stream = io.BytesIO()
    figure.savefig(stream, format=plot.kind, dpi=150, metadata=_UNDATED[plot.kind])
    return stream.getvalue()


def _draw_ribbons(panels: list[Panel], palette: Palette, as_drawn: bool = False) -> Figure:
    """Return a figure with the ribbons of all panels. `draw_ribbons` explains `as_drawn`."""
    height = _RIBBONS_MARGIN + _RIBBONS_HEIGHT * len(panels)
    figure = Figure((_RIBBONS_WIDTH, height), layout="constrained")
    draw_ribbons(figure.add_subplot(), panels, palette, as_drawn)
    palette.draw_legend(figure, marks=[])
    return figure


def _draw_dot_plots(panels: list[Panel], palette: Palette, events: Events | None) -> Figure:
    """Return a figure with a dot plot for each panel, in a grid that is about square."""
    columns = math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    inches = _LONE_INCHES if len(panels) == 1 else _GRID_INCHES
    figure = Figure((inches * columns, inches * rows + _LEGEND_INCHES), layout="constrained")
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        draw_dots(axes, panel, palette, int(_LONE_PIXELS * inches / _LONE_INCHES))
    # Only a pair of genomes has events, so then there is just this one panel.
    marks = [] if events is None else mark_events(axes, panel, events)
    palette.draw_legend(figure, marks)
    return figure
