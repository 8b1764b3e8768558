"""The colour of each stroke, and the legend that explains it."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fragchain.native.arrays import Floats, Ints
from fragchain.tables.events import Events, kinds
from fragchain.writers.plot.marks import STYLES
from fragchain.writers.plot.panels import Strokes

#: Paul Tol's vibrant scheme without its grey, which colour-blind readers can tell apart.
_VIBRANT = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee", "#ee3377")
_PIECES = (kinds.INVERSION, kinds.MOVE, kinds.INVERTED_MOVE, kinds.DUPLICATION)


class Palette:
    def __init__(self, by: str, strokes: list[Strokes], events: Events | None) -> None:
        self._by, self._events = by, events
        self._used: set[int] = set()
        identity = np.concatenate([each.identity for each in strokes])
        lowest = min(np.quantile(identity, 0.02), 0.99) if len(identity) else 0
        self._scale = ScalarMappable(
            Normalize(100 * lowest, 100), matplotlib.colormaps["viridis_r"]
        )
        self._keys = {
            "strand": [("same strand", _VIBRANT[0]), ("opposite strand", _VIBRANT[1])],
            "event": [("backbone", "#8899aa"), *((kinds.EVENTS[k], STYLES[k][0]) for k in _PIECES)],
        }.get(
            by,
            [(f"chain {n}", colour) for n, colour in enumerate(_VIBRANT[:-1], 1)]
            + [("further chains", _VIBRANT[-1])],
        )

    def colours(self, strokes: Strokes) -> Floats:
        if self._by == "identity":
            return self._scale.to_rgba(100 * strokes.identity)
        key: Ints = np.minimum(strokes.chain, len(_VIBRANT)) - 1
        if self._by != "chain":
            key = (
                self._event_keys(strokes)
                if self._by == "event"
                else strokes.matches.reverse.astype(np.int64)
            )
        self._used |= set(np.unique(key).tolist())
        return to_rgba_array([colour for _, colour in self._keys])[key]

    def _event_keys(self, strokes: Strokes) -> Ints:
        """That of the shortest event that holds a stroke's middle."""
        e, y = self._events, strokes.matches.y
        assert e is not None
        middle = (y.start + y.end) / 2
        order, keys = np.lexsort((middle, y.seq)), np.zeros(len(middle), np.int64)
        seq, middle = y.seq[order], middle[order]
        pieces = np.flatnonzero(np.isin(e.event, _PIECES))
        for at in pieces[np.argsort(-e.length[pieces])].tolist():
            first, stop = np.searchsorted(seq, [e.query[at], e.query[at] + 1])
            low, high = first + np.searchsorted(middle[first:stop], [e.qstart[at], e.qend[at]])
            keys[order[low:high]] = 1 + _PIECES.index(e.event[at])
        return keys

    def explain(self, figure: Figure, marks: list[Any]) -> None:
        if self._by == "identity":
            figure.colorbar(self._scale, ax=figure.axes, shrink=0.5, label="identity (%)")
        lines = [
            Line2D([], [], color=self._keys[key][1], linewidth=3, label=self._keys[key][0])
            for key in sorted(self._used)
        ]
        if lines or marks:
            figure.legend(handles=lines + marks, loc="outside lower center", ncols=4, frameon=False)
