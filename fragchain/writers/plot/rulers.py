"""Lays a genome's sequences end to end along an axis, some of them turned or cut."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fragchain.errors import UsageError
from fragchain.model.plot import Region
from fragchain.native.arrays import NONE, Bools, Codes, Floats, Ints

#: A sequence gets a grid line, and a name, if it takes this share of its axis.
_LINED, _NAMED = 1 / 400, 1 / 60


class Spans(NamedTuple):
    seq: Codes
    start: Codes
    end: Codes

    def take(self, rows: Codes | Bools | slice) -> "Spans":
        return Spans._make(column[rows] for column in self)


class Ruler:
    """Shows the sequences that have anchors, by rising `key`, or else the `regions`."""

    def __init__(
        self,
        title: str,
        names: Sequence[str],
        lengths: Ints,
        spans: Spans,
        regions: Sequence[Region],
        key: Floats | None = None,
        is_turned: Bools | None = None,
    ) -> None:
        reach = np.zeros(len(names), spans.end.dtype)
        np.maximum.at(reach, spans.seq, spans.end)
        order = np.arange(len(names)) if key is None else np.argsort(key, kind="stable")
        order = order[reach[order] > 0]
        self.low, self.high = (
            np.zeros(len(names)),
            np.where(lengths == NONE, reach, lengths).astype(np.float64),
        )
        if regions:
            code_of = {names[code]: code for code in order.tolist()}
            if lost := [region.name for region in regions if region.name not in code_of]:
                raise UsageError(
                    f"the plot cannot show {lost[0]}: no anchor lies on such a {title}"
                )
            order = np.array([code_of[region.name] for region in regions])
            for code, region in zip(order, regions, strict=True):
                self.low[code], self.high[code] = region.start, region.end or self.high[code]
        is_shown = np.bincount(order, minlength=len(names)) > 0
        self.high[~is_shown] = self.low[~is_shown] = -1
        self.is_turned = is_shown & (len(order) > 1) & (False if is_turned is None else is_turned)
        start = self.low[order[0]] if len(order) == 1 else 0  # a lone region keeps its coordinates
        self.borders = start + np.append(0, np.cumsum((self.high - self.low)[order]))
        self._origin = np.zeros(len(names))
        self._origin[order] = self.borders[:-1]
        self.title, self.size = title, max(self.borders[-1] - start, 1)
        self.names = [
            _short(names[code]) + " (turned)" * int(self.is_turned[code]) for code in order.tolist()
        ]

    def place(self, seq: Codes, at: Floats | Codes) -> Floats:
        return self._origin[seq] + np.where(
            self.is_turned[seq], self.high[seq] - at, at - self.low[seq]
        )

    def shows(self, seq: Codes, at: Floats) -> Bools:
        return (at >= self.low[seq]) & (at <= self.high[seq])

    def unit(self) -> tuple[str, float]:
        return ("Mb", 1e6) if self.size >= 1e5 else ("kb", 1e3)

    def caption(self) -> str:
        if len(self.names) <= 1:
            return " ".join([self.title, *self.names])
        turned = f", {self.is_turned.sum():,} turned" * bool(self.is_turned.any())
        return f"{self.title}: {len(self.names):,} sequences, end to end{turned}"

    def named(self) -> tuple[list[float], list[str]]:
        """The middles and names of the longer sequences."""
        named = np.flatnonzero(np.diff(self.borders) / self.size >= _NAMED).tolist()
        return [self.borders[at : at + 2].mean() for at in named], [self.names[at] for at in named]

    def lines(self) -> Floats:
        is_long = np.diff(self.borders) / self.size >= _LINED
        return self.borders[np.flatnonzero(is_long[1:] | is_long[:-1]) + 1]

    def label(self, axes: Axes, axis: Axis) -> None:
        (unit, bases), is_x = self.unit(), axis is axes.xaxis
        axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / bases:.9g}"))
        axis.set_label_text(f"{self.caption()} ({unit})")
        if len(self.names) <= 1:
            return
        across = axes.get_xaxis_transform() if is_x else axes.get_yaxis_transform()
        (axes.vlines if is_x else axes.hlines)(
            self.lines(), 0, 1, transform=across, colors="#b8c4d0", linewidths=0.4, zorder=1
        )
        other = axes.secondary_xaxis("top") if is_x else axes.secondary_yaxis("right")
        middles, names = self.named()
        is_crowded = min(np.diff(middles), default=self.size) < self.size / 5
        other.set_ticks(middles, names, fontsize=7, rotation=90 * (is_x and is_crowded))
        other.tick_params(length=0)


def segments(
    rulers: tuple[Ruler, Ruler], x: Spans, y: Spans, reverse: Bools
) -> tuple[Floats, Bools]:
    """Rows of x0, y0, x1 and y1, cut to what the rulers show, and which matches those are."""
    ends = (x.start, x.end), (np.where(reverse, y.end, y.start), np.where(reverse, y.start, y.end))
    first, last = np.zeros(len(reverse)), np.ones(len(reverse))
    sides = list(zip(rulers, (x.seq, y.seq), ends, strict=True))
    for ruler, seq, (start, end) in sides:
        shares = [(bound[seq] - start) / (end - start) for bound in (ruler.low, ruler.high)]
        first, last = np.maximum(first, np.minimum(*shares)), np.minimum(last, np.maximum(*shares))
    points = [
        ruler.place(seq, start + share * (end - start))
        for share in (first, last)
        for ruler, seq, (start, end) in sides
    ]
    return np.column_stack(points)[first < last], first < last


def _short(name: str) -> str:
    name = "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in name)
    return name if len(name) <= 40 else f"{name[:19]}\N{HORIZONTAL ELLIPSIS}{name[-20:]}"
