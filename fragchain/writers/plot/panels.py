"""What a plot shows of each pair of genomes: all anchors, and the chains as strokes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.model.plot import Plot
from fragchain.native.arrays import NONE, Bools, Floats, Ints
from fragchain.tables.chains import ChainTable
from fragchain.tables.events import INSERTION, Events
from fragchain.tables.members import parts_between_gaps
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.summary import Summary
from fragchain.writers.plot.rulers import Ruler, Spans

#: The most genomes that are drawn, after the first.
MAX_PANELS = 36
#: A stroke breaks at an indel this long, and at a gap on both sides that is this long.
_INDEL, _GAP = 50, 500


class Matches(NamedTuple):
    x: Spans
    y: Spans
    reverse: Bools


class Strokes(NamedTuple):
    """Stretches of a block that keep to one diagonal."""

    matches: Matches
    chain: Ints
    identity: Floats

    def find_events(self, events: Events, wanted: Sequence[int]) -> Ints:
        """Return the kind of the shortest wanted event that holds each one's middle, or NONE."""
        on_query = self.matches.y
        middle = (on_query.start + on_query.end) / 2
        order, found = np.lexsort((middle, on_query.seq)), np.full(len(middle), NONE)
        query, middle = on_query.seq[order], middle[order]
        rows = np.flatnonzero(np.isin(events.event, wanted))
        for row in rows[np.argsort(-events.length[rows])].tolist():
            first, stop = np.searchsorted(query, [events.query[row], events.query[row] + 1])
            ends = events.qstart[row], events.qend[row]
            low, high = first + np.searchsorted(middle[first:stop], ends)
            found[order[low:high]] = events.event[row]
        return found

    def outside_insertions(self, events: Events) -> "Strokes":
        """Return the strokes that lie in no insertion, where they would show mere relatives."""
        rows = np.flatnonzero(self.find_events(events, [INSERTION]) == NONE)
        x, y, reverse = self.matches
        matches = Matches(x.take(rows), y.take(rows), reverse[rows])
        return Strokes(matches, self.chain[rows], self.identity[rows])


class Panel(NamedTuple):
    """The target runs along x."""

    rulers: tuple[Ruler, Ruler]
    anchors: Matches
    strokes: Strokes


def panels_of(
    chains: ChainTable | MultiChainTable, plot: Plot, summary: Summary | None
) -> list[Panel]:
    if isinstance(chains, MultiChainTable):
        return _k_way(chains, plot)
    return [_pairwise(chains, plot, summary)]


def _pairwise(chains: ChainTable, plot: Plot, summary: Summary | None) -> Panel:
    a, rows = chains.anchors, chains.members.anchor

    def parts(chosen: Ints) -> tuple[Ints, Matches]:
        owner, q, t = parts_between_gaps(a, chosen.astype(np.int32), _INDEL)
        at = chosen[owner]
        return owner, Matches(Spans(a.target[at], *t), Spans(a.query[at], *q), a.reverse[at])

    at = a.positions
    anchors = Matches(
        Spans(a.target, at.tstart, at.tend), Spans(a.query, at.qstart, at.qend), a.reverse
    )
    if a.alignments is not None and len(a.alignments.size):
        anchors = parts(np.arange(len(a)))[1]
    owner, chained = parts(rows.astype(np.int64))
    block = np.arange(len(chains.block_offsets) - 1).repeat(np.diff(chains.block_offsets))
    strokes = _strokes(chained, block[owner], chains.numbers()[owner], a.identity[rows][owner])
    x = Ruler("target", a.target_names, a.target_lengths, anchors.x, plot.targets)
    placed = strokes.matches
    if summary is not None and len(a.query_names) > 1:
        placed = _backbones(summary, a.query_names)
    y = Ruler(
        "query",
        a.query_names,
        a.query_lengths,
        anchors.y,
        plot.queries,
        *_order(placed, x, len(a.query_names)),
    )
    return Panel((x, y), anchors, strokes)


def _backbones(summary: Summary, query_names: Sequence[str]) -> Matches:
    """Return one match for each query that has a backbone, as long as its aligned bases."""
    number_of = {name: number for number, name in enumerate(query_names)}
    rows = np.flatnonzero(summary.target != NONE)
    query = np.array([number_of[summary.query[row]] for row in rows.tolist()], np.int64)
    middle = (summary.tstart + summary.tend)[rows] // 2
    on_target = Spans(summary.target[rows], middle, middle)
    return Matches(
        on_target, Spans(query, 0 * middle, summary.covered[rows]), summary.reverse[rows] > 0
    )


def _k_way(chains: MultiChainTable, plot: Plot) -> list[Panel]:
    """For ribbons, each genome is set against the one before. Else against the first."""
    k, rows, numbers = chains.anchors, chains.members.anchor, chains.numbers()
    spans = [
        Spans(k.seq[:, g], k.start[:, g], k.end[:, g])
        for g in range(min(k.genomes, MAX_PANELS + 1))
    ]
    rulers, panels = [Ruler("genome 1", k.names, k.lengths, spans[0], plot.targets)], []
    identity = k.matches[rows] / (k.end - k.start)[rows].max(axis=1, initial=1)
    for genome in range(1, len(spans)):
        other = genome - 1 if plot.style == "ribbons" else 0
        anchors = Matches(spans[other], spans[genome], k.reverse[:, genome] != k.reverse[:, other])
        chained = Matches(anchors.x.take(rows), anchors.y.take(rows), anchors.reverse[rows])
        own = {k.names[code] for code in np.unique(spans[genome].seq).tolist()}
        regions = [region for region in plot.queries if region.name in own]
        rulers.append(
            Ruler(
                f"genome {genome + 1}",
                k.names,
                k.lengths,
                spans[genome],
                regions,
                *_order(chained, rulers[other], len(k.names)),
            )
        )
        panels.append(
            Panel(
                (rulers[other], rulers[-1]), anchors, _strokes(chained, numbers, numbers, identity)
            )
        )
    return panels


def _order(placed: Matches, x: Ruler, count: int) -> tuple[Floats, Bools]:
    """Each query's middle along the targets, and whether it runs against them."""
    weight = (placed.y.end - placed.y.start).astype(np.float64)
    against = placed.reverse != x.is_turned[placed.x.seq]
    total, moment, turned = (
        np.bincount(placed.y.seq, weight * values, count)
        for values in (1, x.place(placed.x.seq, placed.x.start), against)
    )
    return np.divide(moment, total, out=np.full(count, np.inf), where=total > 0), 2 * turned > total


def _strokes(parts: Matches, block: Ints, chain: Ints, identity: Floats) -> Strokes:
    """Bases between anchors count as not matching."""
    order = np.lexsort((parts.x.start, block))
    x, y, reverse = parts.x.take(order), parts.y.take(order), parts.reverse[order]
    dx = x.start[1:] - x.end[:-1].astype(np.int64)
    dy = np.where(reverse[1:], y.start[:-1] - y.end[1:], y.start[1:] - y.end[:-1])
    opens = np.ones(len(order), np.bool_)
    opens[1:] = (np.diff(block[order]) != 0) | (np.abs(dx - dy) >= _INDEL) | (dx >= _GAP)
    first = np.flatnonzero(opens)
    on_x, on_y = (
        Spans(
            side.seq[first],
            np.minimum.reduceat(side.start, first),
            np.maximum.reduceat(side.end, first),
        )
        for side in (x, y)
    )
    matching = np.add.reduceat(identity[order] * (x.end - x.start), first)
    return Strokes(
        Matches(on_x, on_y, reverse[first]),
        chain[order[first]],
        np.minimum(matching / (on_x.end - on_x.start), 1),
    )
