"""The colour of each stroke, and the legend that explains it."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fragchain.native.arrays import Bools, Floats, Ints
from fragchain.tables import events as kinds
from fragchain.tables.events import Events
from fragchain.writers.plot.marks import PIECES, STYLES
from fragchain.writers.plot.panels import Strokes

#: Paul Tol's vibrant scheme without its grey, which colour-blind readers can tell apart.
_VIBRANT = ("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee", "#ee3377")
#: In bases. Shorter rearrangements are mostly fragments of transposons.
_LEAST_OUTLINED = 2000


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
            "event": [("backbone", "#8899aa"), *((kinds.EVENTS[k], STYLES[k][0]) for k in PIECES)],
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

    def stands_out(self, strokes: Strokes) -> Bools:
        """Flag the strokes that are coloured as a rearrangement, and are more than a speck."""
        if self._by != "event":
            return np.zeros(len(strokes.chain), np.bool_)
        length = strokes.matches.y.end - strokes.matches.y.start
        return (self._event_keys(strokes) > 0) & (length >= _LEAST_OUTLINED)

    def _event_keys(self, strokes: Strokes) -> Ints:
        """Return the key of the shortest rearrangement that holds each stroke, or 0 for none."""
        assert self._events is not None
        kind = strokes.find_events(self._events, PIECES)
        return np.select([kind == each for each in PIECES], range(1, len(PIECES) + 1))

    def explain(self, figure: Figure, marks: list[Any]) -> None:
        if self._by == "identity":
            figure.colorbar(self._scale, ax=figure.axes, shrink=0.5, label="identity (%)")
        lines = [
            Line2D([], [], color=self._keys[key][1], linewidth=3, label=self._keys[key][0])
            for key in sorted(self._used)
        ]
        if lines or marks:
            figure.legend(handles=lines + marks, loc="outside lower center", ncols=4, frameon=False)
