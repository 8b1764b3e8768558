"""Works out what a plot shows of each pair of genomes: two axes, all anchors, and the chains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.model.plot import Plot
from fragchain.native.arrays import NONE, Bools, Floats, Indexes, Ints
from fragchain.tables.anchors import Anchors
from fragchain.tables.chains import ChainTable
from fragchain.tables.events import Events
from fragchain.tables.members import split_at_gaps
from fragchain.tables.multi_chains import MultiChainTable
from fragchain.tables.summary import Summary
from fragchain.writers.plot.rulers import Matches, Ruler, Spans, label_sequence
from fragchain.writers.plot.strokes import LONG_INDEL, Strokes, join_into_strokes

#: At most this many genomes are drawn after the first, which fills a grid of 6 by 6.
MAX_PANELS = 36


class Panel(NamedTuple):
    """Holds what is drawn of two genomes. The target runs along x, and the query along y."""

    x: Ruler
    y: Ruler
    anchors: Matches  #: These are all the anchors, chained or not.
    strokes: Strokes  #: These are the chains.

    def orient_strokes(self) -> Strokes:
        """Return the strokes with their strands as drawn, on sequences that may be turned."""
        on_x, on_y, reverse = self.strokes.matches
        as_drawn = reverse ^ self.x.is_turned[on_x.seq] ^ self.y.is_turned[on_y.seq]
        return self.strokes._replace(matches=Matches(on_x, on_y, as_drawn))


def make_pairwise_panel(
    chains: ChainTable, plot: Plot, summary: Summary | None, x: Ruler | None = None
) -> Panel:
    """Return the panel of chains between two genomes.

    The queries are ordered and oriented by their backbones in `summary`, or else by their chains.
    Unless a ruler `x` is given, it shows the targets that have an anchor.
    """
    table, rows = chains.anchors, chains.members.anchor
    if table.alignments is not None and len(table.alignments.size):
        _, anchors = _split_at_indels(table, np.arange(len(table), dtype=np.int32))
    else:
        qstart, qend, tstart, tend = table.positions
        on_target, on_query = Spans(table.target, tstart, tend), Spans(table.query, qstart, qend)
        anchors = Matches(on_target, on_query, table.reverse)

    member, chained = _split_at_indels(table, rows)
    block = np.arange(len(chains.block_offsets) - 1).repeat(np.diff(chains.block_offsets))
    identity = table.identity[rows]
    strokes = join_into_strokes(chained, block[member], chains.numbers()[member], identity[member])

    x = x or Ruler("target", table.target_names, table.target_lengths, anchors.x, plot.targets)
    guides = strokes.matches
    if summary is not None and len(table.query_names) > 1:
        guides = _list_backbones(summary, table.query_names)
    arrangement = _arrange_queries(guides, x, len(table.query_names))
    y = Ruler(
        "query", table.query_names, table.query_lengths, anchors.y, plot.queries, *arrangement
    )
    return Panel(x, y, anchors, strokes)


def make_genome_panel(
    chains: ChainTable, name: str, plot: Plot, events: Events, summary: Summary
) -> Panel:
    """Return the panel of one genome among several. They all get the same ruler of the target."""
    names, lengths = chains.anchors.target_names, chains.anchors.target_lengths
    whole = Spans(np.arange(len(names)), np.zeros_like(lengths), lengths)
    x = Ruler("target", names, lengths, whole, plot.targets)
    panel = make_pairwise_panel(chains, plot, summary, x)
    panel.y.title = label_sequence(name, is_turned=False)
    return panel._replace(strokes=panel.strokes.drop_inserted(events))


def make_k_way_panels(chains: MultiChainTable, plot: Plot) -> list[Panel]:
    """Return a panel for each genome after the first.

    A dot plot sets each genome against the first, and ribbons set it against the one before.
    """
    table, rows, chain = chains.anchors, chains.members.anchor, chains.numbers()
    identity = table.matches[rows] / (table.end - table.start)[rows].max(axis=1, initial=1)
    spans = [
        Spans(table.seq[:, genome], table.start[:, genome], table.end[:, genome])
        for genome in range(min(table.genomes, MAX_PANELS + 1))
    ]
    rulers = [Ruler("genome 1", table.names, table.lengths, spans[0], plot.targets)]
    panels = []
    for genome in range(1, len(spans)):
        other = genome - 1 if plot.style == "ribbons" else 0
        reverse = table.reverse[:, genome] != table.reverse[:, other]
        anchors = Matches(spans[other], spans[genome], reverse)
        chained = anchors.take(rows)
        own_names = {table.names[code] for code in np.unique(anchors.y.seq).tolist()}
        regions = [region for region in plot.queries if region.name in own_names]
        arrangement = _arrange_queries(chained, rulers[other], len(table.names))
        title = f"genome {genome + 1}"
        rulers.append(Ruler(title, table.names, table.lengths, anchors.y, regions, *arrangement))
        # A K-way chain is colinear, so it is a single block.
        strokes = join_into_strokes(chained, block=chain, chain=chain, identity=identity)
        panels.append(Panel(rulers[other], rulers[genome], anchors, strokes))
    return panels


def _split_at_indels(anchors: Anchors, rows: Indexes) -> tuple[Ints, Matches]:
    """Split some anchors at long indels. Return each part's index into `rows`, and the parts."""
    owner, on_query, on_target = split_at_gaps(anchors, rows, LONG_INDEL)
    anchor = rows[owner]
    x, y = Spans(anchors.target[anchor], *on_target), Spans(anchors.query[anchor], *on_query)
    return owner, Matches(x, y, anchors.reverse[anchor])


def _list_backbones(summary: Summary, query_names: Sequence[str]) -> Matches:
    """Return one match for each query that the summary places, to arrange the queries by.

    The match lies at the middle of that place on the target, and is as long on the query as the
    query's aligned bases.
    """
    code_of = {name: code for code, name in enumerate(query_names)}
    rows = np.flatnonzero(summary.target != NONE)
    query = np.array([code_of[summary.query[row]] for row in rows.tolist()], np.int64)
    middle = (summary.tstart + summary.tend)[rows] // 2
    on_target = Spans(summary.target[rows], middle, middle)
    on_query = Spans(query, np.zeros_like(middle), summary.covered[rows])
    return Matches(on_target, on_query, summary.reverse[rows] > 0)


def _arrange_queries(matches: Matches, x: Ruler, count: int) -> tuple[Floats, Bools]:
    """Return a sort key for each of `count` queries, and whether to draw it reversed.

    Together they put the matches near the main diagonal. The key is the mean position of the
    query's matches along `x`, weighted by length, and is infinite if it has none. A query is
    reversed if most of its matched bases run against `x`.
    """
    query = matches.y.seq
    length = (matches.y.end - matches.y.start).astype(np.float64)
    runs_against = matches.reverse != x.is_turned[matches.x.seq]
    bases = np.bincount(query, length, count)
    bases_against = np.bincount(query, np.where(runs_against, length, 0), count)
    position_sum = np.bincount(query, length * x.place(matches.x.seq, matches.x.start), count)
    mean_position = np.divide(position_sum, bases, out=np.full(count, np.inf), where=bases > 0)
    return mean_position, bases_against > bases / 2
