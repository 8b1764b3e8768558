"""Chooses the colour of each stroke, and draws the legend that explains it.

A stroke is a stretch of a chain that keeps to one diagonal, and is drawn as one line or ribbon.
"""

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.tables.events import EVENTS, Events
from fragchain.writers.plot.marks import COLOURS, REARRANGEMENTS
from fragchain.writers.plot.strokes import Strokes

#: This is Paul Tol's vibrant scheme without its grey. Colour-blind readers can tell these apart.
_VIBRANT = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee", "#ee3377")
#: Each value of --plot-colour but "identity" sorts strokes into classes, with a label and a colour.
_CLASSES = {
    "chain": [
        *((f"chain {number}", colour) for number, colour in enumerate(_VIBRANT[:-1], 1)),
        ("further chains", _VIBRANT[-1]),
    ],
    "strand": [("same strand", _VIBRANT[0]), ("opposite strand", _VIBRANT[1])],
    "event": [("backbone", "#8899aa"), *((EVENTS[kind], COLOURS[kind]) for kind in REARRANGEMENTS)],
}
#: The scale of identity starts at this quantile, so that a few poor strokes do not stretch it, and
#: never above this identity.
_LOW_QUANTILE, _HIGHEST_START = 0.02, 0.99
#: A rearrangement of fewer bases than this gets no outline. Most are fragments of transposons.
_LEAST_OUTLINED = 2000


class Palette:
    """Colours the strokes of all panels alike, and remembers the colours used for the legend."""

    def __init__(self, by: str, strokes: list[Strokes], events: Events | None) -> None:
        """Prepare to colour all these strokes `by` "chain", "strand", "identity" or "event"."""
        self._by, self._events = by, events
        self._used_classes: set[int] = set()
        identity = np.concatenate([each.identity for each in strokes])
        lowest = min(np.quantile(identity, _LOW_QUANTILE), _HIGHEST_START) if len(identity) else 0
        self._scale = ScalarMappable(
            Normalize(100 * lowest, 100), matplotlib.colormaps["viridis_r"]
        )

    def colour_strokes(self, strokes: Strokes) -> Floats:
        """Return a row of red, green, blue and alpha for each stroke."""
        if self._by == "identity":
            return self._scale.to_rgba(100 * strokes.identity)
        classes = self._classify(strokes)
        self._used_classes.update(np.unique(classes).tolist())
        return to_rgba_array([colour for _, colour in _CLASSES[self._by]])[classes]

    def flag_rearranged(self, strokes: Strokes) -> Bools:
        """Flag the strokes that are coloured as a rearrangement and are long enough to outline."""
        if self._by != "event":
            return np.zeros(len(strokes.chain), np.bool_)
        length = strokes.matches.y.end - strokes.matches.y.start
        return (self._classify(strokes) > 0) & (length >= _LEAST_OUTLINED)

    def _classify(self, strokes: Strokes) -> Ints:
        """Return each stroke's index into `_CLASSES`. By event, 0 means in no rearrangement."""
        if self._by == "chain":
            return np.minimum(strokes.chain, len(_VIBRANT)) - 1
        if self._by == "strand":
            return strokes.matches.reverse.astype(np.int64)
        assert self._events is not None
        kind = strokes.find_events(self._events, REARRANGEMENTS)
        is_of_kind = [kind == each for each in REARRANGEMENTS]
        return np.select(is_of_kind, range(1, len(REARRANGEMENTS) + 1), default=0)

    def draw_legend(self, figure: Figure, marks: list[Line2D]) -> None:
        """Add the colour bar or the colours used so far to the figure, and the entries `marks`."""
        if self._by == "identity":
            figure.colorbar(self._scale, ax=figure.axes, shrink=0.5, label="identity (%)")
        used = (_CLASSES[self._by][index] for index in sorted(self._used_classes))
        lines = [Line2D([], [], color=colour, linewidth=3, label=label) for label, colour in used]
        if lines or marks:
            figure.legend(handles=lines + marks, loc="outside lower center", ncols=4, frameon=False)
