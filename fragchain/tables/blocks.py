"""The colinear blocks of chains, and the event that leads into each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bools, Codes, Floats, Ints
from fragchain.native.ranks import row_ranks
from fragchain.tables.anchors import Anchors
from fragchain.tables.axes import axes
from fragchain.tables.members import Members

EVENTS = ("start", "another sequence", "translocation", "inversion", "inverted translocation")


class Blocks(NamedTuple):
    """Block i has the members from `offsets[i]` up to `offsets[i + 1]`."""

    offsets: Ints
    chain: Ints  #: the index of its chain
    score: Floats  #: its anchors less the links between them
    event: Codes  #: an index into `EVENTS`


def blocks_of(
    anchors: Anchors,
    members: Members,
    chains: Ints,
    offsets: Ints,
    along: str | None,
    scores: Floats,
) -> Blocks:
    first = offsets[:-1]
    chain = np.searchsorted(chains, first, "right") - 1
    if len(first) == len(scores):
        return Blocks(offsets, chain, scores, np.zeros(len(first), np.int8))
    score = np.add.reduceat(members.score - members.gap, first) + members.gap[first]

    rows = members.anchor[first]
    seq = axes(anchors, along or "query")[1].seq[rows]
    reverse = anchors.reverse[rows]
    start, end = members.tstart, members.tend
    if along == "target":
        start, end = members.qstart, members.qend
    extents = np.minimum.reduceat(start, first), np.maximum.reduceat(end, first)
    place = _places(row_ranks([chain, seq]), *extents)
    differs = [np.diff(column, prepend=-1) != 0 for column in (chain, seq, reverse)]
    is_event = [differs[0], differs[1], ~differs[2], _turns_in_place(place, reverse)]
    return Blocks(offsets, chain, score, np.select(is_event, range(4), 4))


def _places(line: Ints, start: Ints, end: Ints) -> Ints:
    """Numbers that differ by 1 for neighbours on a Y sequence, and by more for all other blocks.

    A block that lies within another, as a second copy of a repeat does, is nobody's neighbour.
    """
    order = np.lexsort((-end, start, line))
    reach = row_ranks([line, end])[order]
    sticks_out = np.diff(np.maximum.accumulate(reach), prepend=-1) > 0
    counted = np.cumsum(sticks_out) + 2 * np.cumsum(np.diff(line[order], prepend=-1) > 0)
    place = np.empty(len(line), np.int64)
    place[order] = np.where(sticks_out, counted, -2 * np.arange(len(line)))
    return place


def _turns_in_place(place: Ints, reverse: Bools) -> Bools:
    """Whether each block opens a stretch that lies on Y next to the stretch before it.

    A stretch is a run of blocks that follow one another on Y too, parted by indels alone. One that
    interrupts two such blocks came from elsewhere, even if that is next door.
    """
    step = np.where(reverse, -1, 1)

    def follows(later: Ints, earlier: Ints) -> Bools:
        return (reverse[later] == reverse[earlier]) & (place[later] - place[earlier] == step[later])

    index = np.arange(len(place))
    first = np.flatnonzero(~follows(index, index - 1) | (index == 0))
    last = np.append(first[1:], len(place)) - 1
    low, high = np.minimum(place[first], place[last]), np.maximum(place[first], place[last])
    interrupts = np.zeros(len(first), np.bool_)
    interrupts[1:-1] = follows(first[2:], last[:-2])
    adjoins = (low[1:] == high[:-1] + 1) | (high[1:] == low[:-1] - 1)
    turns = np.zeros(len(place), np.bool_)
    turns[first[1:]] = adjoins & ~interrupts[1:] & ~interrupts[:-1]
    return turns
