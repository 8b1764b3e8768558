"""Keeps most chance matches out of glocal's search structures, by two tests that lose no chain.

glocal sweeps along x. It has structures for each of its eight cases, which are the kinds of link:
the predecessor's strand, the side on y, and the box's strand. For links to the left, y is negated,
so that every link leads upwards. A link costs at least its case's lower rate, mismatch or indel,
for each base of its longer side. It matters only if it does better than a jump from the best chain.

The window test asks whether a chain that ends needs to enter a case. The sweep counts the boxes
that start in a window just ahead of it (see `lookahead`). The chain is a dead end if it cannot pay
for a link that leaves the window, and no box that the case leads to starts near it in the window.

The band test asks whether a box that starts needs to search a case. Beyond some distance on y, the
case's reach, a jump is cheaper. The y axis is cut into bands at least that wide, so every useful
predecessor ends in the box's band or in the one below. Each band remembers its champion, which is
the chain whose score, after paying for the distance along x, is highest. The box skips the case
unless one of the two champions could improve it. With jump = 400, open = 100 and a rate of 0.05,
the reach is 6,000, and the bands are 8,192 wide:

        y
    24,576 ┼────────────────
           │             S      A box starts at y = 20,000.
    16,384 ┼─────────────╎──
           │             ╵      Its reach goes down to y = 14,000.
     8,192 ┼──────────────── x

Both tests take constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.rearranged.groups import Boxes
from fragchain.chainers.rearranged.link import INDEL, LEFT, MISMATCH, OPEN, RIGHT, Link
from fragchain.chainers.structures import lookahead
from fragchain.chainers.structures.lookahead import Window
from fragchain.native.arrays import NONE, Floats, Indexes, Indexes2D, Ints
from fragchain.native.jit import helper

#: Each case has room for this many champions. Bands share the places, which can only raise a bound.
_BANDS = 1 << 12
#: A band this wide covers the whole y axis.
_WIDEST_BAND = 2.0**61
#: There is a window for each side and strand that a link may lead to.
_WINDOWS = 4
#: A square as wide as the window holds about this many starts. That is twice as many as for
#: colinear chains, because each window counts only one strand.
_STARTS_PER_SQUARE = 0.1


class Pruning(NamedTuple):
    """Holds the state of both tests."""

    #: Each case has the lower of its mismatch and indel rates here.
    rate: Floats
    #: The bands of a case are 2 to the power of this wide.
    band_bits: Ints
    #: `champion[case, band % _BANDS]` is the last box of that band's champion, or NONE.
    champion: Indexes2D
    #: Row `2 * side + strand` holds the counters of the window for that side and strand.
    window_starts: Indexes2D
    #: The windows move together, so they share their width and their progress.
    window_state: Ints


def allocate(link: Link) -> Pruning:
    """Return the state of both tests before a sweep, with bands that fit the costs."""
    rates = np.minimum(link.terms[:, MISMATCH], link.terms[:, INDEL])
    reaches = (
        max(link.jump - open_, 0) / rate if rate else math.inf
        for rate, open_ in zip(rates.tolist(), link.terms[:, OPEN].tolist(), strict=True)
    )
    starts, state = lookahead.allocate()
    return Pruning(
        rate=rates,
        band_bits=np.array([int(min(reach + 1, _WIDEST_BAND)).bit_length() for reach in reaches]),
        champion=np.full((len(rates), _BANDS), NONE, np.int32),
        window_starts=np.tile(starts, (_WINDOWS, 1)),
        window_state=state,
    )


@helper
def _window_of(pruning: Pruning, side: int, strand: int) -> Window:
    """Return the window that counts the boxes of this strand, as links to this side meet them."""
    return Window(pruning.window_starts[2 * side + strand], pruning.window_state)


@helper
def start_group(pruning: Pruning, boxes: Boxes, first: int, stop: int) -> None:
    """Fit the width of the windows to the group of boxes from `first` up to `stop`."""
    any_window = Window(pruning.window_starts[0], pruning.window_state)
    lookahead.open_on(any_window, boxes, first, stop, _STARTS_PER_SQUARE)


@helper
def count_start(pruning: Pruning, boxes: Boxes, box: int, change: int) -> None:
    """Count a box into the windows of its strand if `change` is 1, or out of them if it is -1."""
    strand = int(boxes.reverse[box])
    lookahead.count(_window_of(pruning, RIGHT, strand), boxes.ystart[box], change)
    lookahead.count(_window_of(pruning, LEFT, strand), -boxes.yend[box], change)


@helper
def advance_windows(pruning: Pruning, boxes: Boxes, by_start: Indexes, stop: int, x: int) -> None:
    """Move the windows on to `x`, and count the boxes whose starts come into view.

    `by_start` lists the boxes in order of x start, and the group's part of it ends at `stop`.
    """
    any_window = Window(pruning.window_starts[0], pruning.window_state)
    while True:
        box = lookahead.next_start(any_window, boxes, by_start, stop, x)
        if box == NONE:
            return
        count_start(pruning, boxes, box, 1)


@helper
def is_dead_end(pruning: Pruning, case: int, surplus: float, yend: int) -> bool:
    """Return True if no box can gain by following, in this case, a chain that ends at `yend`.

    The chain ends on the sweep line. `surplus` is what it can spend on the length of a link and
    still do better than a jump.
    """
    # The two low bits of a case are its side and the strand that it leads to.
    window = _window_of(pruning, case >> 1 & 1, case & 1)
    return lookahead.is_dead_end(window, pruning.rate[case], surplus, yend)


@helper
def _score_champion(
    pruning: Pruning, boxes: Boxes, best: Floats, case: int, band: int, x: int, first: int
) -> float:
    """Return the score of a band's champion, less the least that a link as far as `x` costs.

    The result is -inf if the band has none. The current group starts at the box `first`, so a
    champion before that is left over from an earlier group and does not count.
    """
    box = pruning.champion[case, band & (_BANDS - 1)]
    return best[box] - pruning.rate[case] * (x - boxes.xend[box]) if box >= first else -math.inf


@helper
def challenge_champion(
    pruning: Pruning, boxes: Boxes, best: Floats, case: int, box: int, y: int, first: int
) -> None:
    """Make the chain that ends in `box`, at height `y`, its band's champion if it is better."""
    band = y >> pruning.band_bits[case]
    if best[box] > _score_champion(pruning, boxes, best, case, band, boxes.xend[box], first):
        pruning.champion[case, band & (_BANDS - 1)] = box


@helper
def bound_case(
    pruning: Pruning, boxes: Boxes, best: Floats, case: int, x: int, y: int, first: int
) -> float:
    """Return an upper bound on what a chain scores after a link of this case to (x, y).

    The bound covers the chains within the case's reach, and leaves out the cost of `open`.
    """
    band = y >> pruning.band_bits[case]
    return max(
        _score_champion(pruning, boxes, best, case, band, x, first),
        _score_champion(pruning, boxes, best, case, band - 1, x, first),
    )
