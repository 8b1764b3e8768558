"""Lays a genome's sequences end to end along an axis, some of them reversed or cut to a region.

Sequence a, of 100 bases, followed by bases 20 to 70 of b in reverse, gives:

    position in the sequence   0 ──── a ────▶ 100│70 ◀── b ── 20
    position on the axis       0              100            150
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fragchain.errors import UsageError
from fragchain.model.plot import Region
from fragchain.native.arrays import NONE, Bools, Codes, Floats, Ints, find_largest_ends

#: A sequence must take these shares of its axis to get a grid line, and to get its name shown.
_SHARE_FOR_LINE, _SHARE_FOR_NAME = 1 / 400, 1 / 60
#: Names above a plot stand upright if two are closer than this share of the axis.
_CROWDED_SHARE = 1 / 5
#: An axis of this many bases or more counts in Mb, and a shorter one in kb.
_LEAST_FOR_MB = 100_000
#: A name with more characters than this loses its middle.
_LONGEST_NAME = 40


class Spans(NamedTuple):
    """Holds spans on the sequences of one genome."""

    seq: Codes  #: This is an index into the genome's names.
    start: Codes
    end: Codes

    def take(self, rows: Codes | Bools | slice) -> "Spans":
        """Return the spans of the given rows."""
        return Spans._make(column[rows] for column in self)


class Matches(NamedTuple):
    """Holds pairs of spans that match, one on the x axis and one on the y axis."""

    x: Spans
    y: Spans
    reverse: Bools

    def take(self, rows: Codes | Bools | slice) -> "Matches":
        """Return the matches of the given rows."""
        return Matches(self.x.take(rows), self.y.take(rows), self.reverse[rows])


class Ruler:
    """Maps positions in a genome's sequences to positions on an axis.

    `low`, `high` and `is_turned` have a value for each sequence of the genome. The axis shows it
    from `low` to `high`, which are -1 if it is not shown, and in reverse if it `is_turned`.
    `names` lists the sequences that are shown, in order, and `borders` has where each starts on
    the axis, and where the last ends.
    """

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
        """Show the `regions`, or if there are none, every sequence that one of the `spans` is on.

        Regions keep their order. Whole sequences are sorted by `key`, if that is given. A sequence
        that is shown alone is never turned, and keeps its own coordinates.
        """
        largest_end = find_largest_ends(spans.seq, spans.end, len(names))
        order = np.arange(len(names)) if key is None else np.argsort(key, kind="stable")
        order = order[largest_end[order] > 0]
        self.title = title
        self.low = np.zeros(len(names))
        self.high = np.where(lengths == NONE, largest_end, lengths).astype(np.float64)
        if regions:
            order = self._cut_to_regions(regions, {names[code]: code for code in order.tolist()})
        is_shown = np.bincount(order, minlength=len(names)) > 0
        self.high[~is_shown] = self.low[~is_shown] = -1
        is_alone = len(order) == 1
        self.is_turned = (
            np.zeros_like(is_shown) if is_turned is None or is_alone else is_shown & is_turned
        )

        self.start = self.low[order[0]] if is_alone else 0
        self.borders = self.start + np.append(0, np.cumsum((self.high - self.low)[order]))
        self.size = max(self.borders[-1] - self.start, 1)
        self._origin = np.zeros(len(names))
        self._origin[order] = self.borders[:-1]
        self.names = [label_sequence(names[code], self.is_turned[code]) for code in order.tolist()]

    def _cut_to_regions(self, regions: Sequence[Region], code_of: dict[str, int]) -> Ints:
        """Set `low` and `high` to the regions, and return the regions' sequences in order.

        `code_of` gives the index of each sequence that has an anchor. A region with no end reaches
        to the end of its sequence.
        """
        for name, start, end in regions:
            if name not in code_of:
                raise UsageError(
                    f"the plot cannot show {name}: no anchor lies on such a {self.title}"
                )
            code = code_of[name]
            self.low[code], self.high[code] = start, end or self.high[code]
        return np.array([code_of[region.name] for region in regions])

    def place(self, seq: Codes, position: Floats | Codes) -> Floats:
        """Return where on the axis some positions in the sequences `seq` lie."""
        offset = np.where(self.is_turned[seq], self.high[seq] - position, position - self.low[seq])
        return self._origin[seq] + offset

    def shows(self, seq: Codes, position: Floats) -> Bools:
        """Flag the positions in the sequences `seq` that are on the axis."""
        return (position >= self.low[seq]) & (position <= self.high[seq])

    def format_ticks(self, axis: Axis) -> str:
        """Make the ticks of a matplotlib axis count in kb or Mb, and return the unit's name."""
        unit, bases = ("Mb", 1e6) if self.size >= _LEAST_FOR_MB else ("kb", 1e3)
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / bases:.9g}"))
        return unit

    def describe(self) -> str:
        """Return a caption such as "query chr1" or "query: 12 sequences, end to end, 3 turned"."""
        if len(self.names) <= 1:
            return " ".join([self.title, *self.names])
        turned = f", {self.is_turned.sum():,} turned" if self.is_turned.any() else ""
        return f"{self.title}: {len(self.names):,} sequences, end to end{turned}"

    def find_grid_lines(self) -> Floats:
        """Return the borders between sequences that have a long sequence on at least one side."""
        is_long = np.diff(self.borders) / self.size >= _SHARE_FOR_LINE
        return self.borders[np.flatnonzero(is_long[1:] | is_long[:-1]) + 1]

    def label(self, axes: Axes, axis: Axis) -> None:
        """Give one axis of a dot plot its ticks and caption, and its sequences' lines and names."""
        axis.set_major_locator(MaxNLocator(nbins=8, steps=[1, 2, 5, 10]))
        unit = self.format_ticks(axis)
        axis.set_label_text(f"{self.describe()} ({unit})")
        if len(self.names) <= 1:
            return
        is_x = axis is axes.xaxis
        draw_lines = axes.vlines if is_x else axes.hlines
        across = axes.get_xaxis_transform() if is_x else axes.get_yaxis_transform()
        draw_lines(
            self.find_grid_lines(),
            0,
            1,
            transform=across,
            colors="#b8c4d0",
            linewidths=0.4,
            zorder=1,
        )

        # The names of the long sequences stand on the opposite side, each at its middle.
        named = np.flatnonzero(np.diff(self.borders) / self.size >= _SHARE_FOR_NAME)
        middles = (self.borders[named] + self.borders[named + 1]) / 2
        is_crowded = (np.diff(middles) < _CROWDED_SHARE * self.size).any()
        opposite = axes.secondary_xaxis("top") if is_x else axes.secondary_yaxis("right")
        names = [self.names[index] for index in named.tolist()]
        opposite.set_ticks(middles, names, fontsize=7, rotation=90 if is_x and is_crowded else 0)
        opposite.tick_params(length=0)


def project_matches(matches: Matches, x: Ruler, y: Ruler) -> tuple[Floats, Bools]:
    """Return the matches as line segments on the two axes, and flag the matches that have one.

    A segment is a row of x0, y0, x1 and y1, and is cut to what the rulers show. A match is taken
    as a line that runs from 0 to 1. Each ruler shows some interval of that, and the segment is what
    the two intervals have in common. This is the line clipping of Liang and Barsky.
    """
    on_x, on_y, reverse = matches
    y_from = np.where(reverse, on_y.end, on_y.start)
    y_to = np.where(reverse, on_y.start, on_y.end)
    sides = (x, on_x.seq, on_x.start, on_x.end), (y, on_y.seq, y_from, y_to)
    enters, leaves = np.zeros(len(reverse)), np.ones(len(reverse))
    for ruler, seq, start, end in sides:
        at_low = (ruler.low[seq] - start) / (end - start)
        at_high = (ruler.high[seq] - start) / (end - start)
        enters = np.maximum(enters, np.minimum(at_low, at_high))
        leaves = np.minimum(leaves, np.maximum(at_low, at_high))
    coordinates = [
        ruler.place(seq, start + share * (end - start))
        for share in (enters, leaves)
        for ruler, seq, start, end in sides
    ]
    is_shown = enters < leaves
    return np.column_stack(coordinates)[is_shown], is_shown


def label_sequence(name: str, is_turned: bool) -> str:
    """Return a sequence's name as it is drawn: printable, short, and marked if it is reversed."""
    name = "".join(char if char.isprintable() else "\N{REPLACEMENT CHARACTER}" for char in name)
    if len(name) > _LONGEST_NAME:
        half = _LONGEST_NAME // 2
        name = f"{name[: half - 1]}\N{HORIZONTAL ELLIPSIS}{name[-half:]}"
    return f"{name} (turned)" if is_turned else name
