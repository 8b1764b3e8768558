"""Puts the panels, the marks and the legend together."""

import io
import logging
import math
import warnings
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
from fragchain.writers.plot.dots import draw_dots
from fragchain.writers.plot.marks import mark
from fragchain.writers.plot.panels import MAX_PANELS, panels_of
from fragchain.writers.plot.ribbons import draw_ribbons

_INCHES, _PIXELS = 7.5, 700
_STYLE: Any = {"font.size": 9, "text.parse_math": False, "text.usetex": False, "svg.hashsalt": "0"}
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

_log = logging.getLogger(__name__)


def draw(
    chains: ChainTable | MultiChainTable,
    plot: Plot,
    events: Events | None = None,
    summary: Summary | None = None,
) -> bytes:
    """Return the picture's file. Chains that may turn come with their events and their summary."""
    if isinstance(chains, MultiChainTable) and chains.anchors.genomes - 1 > MAX_PANELS:
        _log.warning("the plot shows only the first %d genomes", MAX_PANELS + 1)
    if plot.colour == "event" and events is None:
        raise UsageError("--plot-colour event needs --algo glocal, or fragchain align")
    panels = panels_of(chains, plot, summary)
    if events is not None:
        panels = [p._replace(strokes=p.strokes.outside_insertions(events)) for p in panels]
    by = plot.colour or ("chain" if events is None else "strand")
    palette, marks = Palette(by, [panel.strokes for panel in panels], events), []
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        if plot.style == "ribbons":
            figure = Figure((10, 1.4 + 1.5 * len(panels)), layout="constrained")
            draw_ribbons(figure.add_subplot(), panels, palette)
        else:
            columns = math.ceil(math.sqrt(len(panels)))
            rows, inches = math.ceil(len(panels) / columns), _INCHES if len(panels) == 1 else 4.5
            figure = Figure((inches * columns, inches * rows + 0.4), layout="constrained")
            for number, panel in enumerate(panels, 1):
                axes = figure.add_subplot(rows, columns, number)
                draw_dots(axes, panel, palette, int(_PIXELS * inches / _INCHES))
                marks = [] if events is None else mark(axes, panel, events)
        palette.explain(figure, marks)
        stream = io.BytesIO()
        figure.savefig(stream, format=plot.kind, dpi=150, metadata=_UNDATED[plot.kind])
    return stream.getvalue()
