"""Works out how the queries differ from the target, given their chains.

The result is called an *account*. The table of events, the event of each block and the summary are
all read from it. `__init__.py` defines segments, pieces, sites and backbones.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fragchain.differences import settings
from fragchain.differences.arrays import merge_arrays
from fragchain.differences.backbones import Backbone, find_backbone
from fragchain.differences.copies import Copies, Search
from fragchain.differences.holders import Holders, cover_twice
from fragchain.differences.leftovers import add_leftovers
from fragchain.differences.naming import Event, Namer
from fragchain.differences.segments import cut_segments
from fragchain.differences.sources import find_sources
from fragchain.differences.summary import summarise
from fragchain.native.arrays import NONE, Bools, Codes
from fragchain.tables import events as kinds
from fragchain.tables.axes import axes
from fragchain.tables.chains import ChainTable
from fragchain.tables.events import Events
from fragchain.tables.summary import Summary

#: For these kinds the target span is where the event is, and not where its bases came from.
_IN_PLACE = (kinds.INVERSION, kinds.INSERTION, kinds.DELETION, kinds.REPLACEMENT)


class _Row(NamedTuple):
    """A row holds one event's values for the columns of `Events`, which describes them."""

    event: int
    query: int
    qstart: int
    qend: int
    reverse: bool
    target: int
    tstart: int
    tend: int
    length: int
    site_target: int
    site: int
    copies: int


class Account:
    """An account holds each query's backbone and sites, and names their events when first asked."""

    def __init__(
        self, chains: ChainTable, min_event: int, search: Search, circles: bool = True
    ) -> None:
        """Cut the chains into segments, and find each query's backbone and its sites.

        Events of fewer than `min_event` bases are not reported. `search` finds the matches in the
        target of short stretches of the queries, and is called only when events are asked for.
        Without `circles`, each sequence is taken to end where its file ends it, as VCF needs.
        """
        self._anchors = anchors = chains.anchors
        self._min_event, self._copies = min_event, Copies(search)
        rows, sizes = chains.members.anchor, np.diff(chains.block_offsets)
        block = np.arange(len(sizes)).repeat(sizes)
        is_colinear = chains.along is None
        if is_colinear:  # Only each query's first chain counts, which is its best.
            query = anchors.query[rows[chains.offsets[:-1]]].astype(np.int64)
            is_best = (np.diff(query, prepend=NONE) != 0)[block]
            rows, block = rows[is_best], block[is_best]

        least_site = min(min_event, settings.LEAST_SITE)
        queries, self.coverage = cut_segments(anchors, rows, block, least_site)
        if len(rows) < len(anchors):
            add_leftovers(queries, anchors)
        # Where a sequence's length is not known, the furthest end of an anchor stands in.
        query_lengths, self._target_lengths = (
            np.where(side.lengths == NONE, side.reach(), side.lengths)
            for side in axes(anchors, "query")
        )
        #: Each query that has a segment has one backbone here.
        self.backbones = [
            find_backbone(query, int(query_lengths[query.number]), self._target_lengths, circles)
            for query in queries
        ]

    def summary(self) -> Summary:
        """Return where each query's backbone lies, and how much of the query is aligned."""
        return summarise(self._anchors, self.backbones, self.coverage)

    def totals(self) -> tuple[int, int, float]:
        """Return the aligned bases of all queries, their total length, and their identity.

        The total length is 0 if any length is unknown. The identity is the share of the alignment's
        columns, gaps included, that are matches.
        """
        lengths = self.summary().qlength
        _, bases, matches, columns = np.sum(self.coverage, axis=1)
        total = 0 if NONE in lengths else int(lengths.sum())
        return int(bases), total, min(matches / max(columns, 1), 1)

    def notes(self) -> Iterator[str]:
        """Yield the warnings that go with the events, about circular genomes and haplotypes."""
        reopened = [b.query.number for b in self.backbones if b.circle and b.circle.origin_differs]
        if reopened:
            name = self._anchors.query_names[reopened[0]]
            others = f" and {len(reopened) - 1} more" if len(reopened) > 1 else ""
            reading = "read as a circle opened elsewhere: no event"
            yield f"the origin differs for {name}{others}, {reading}"
        if cover_twice(self.backbones):
            yield "the queries cover the target twice, so each is read as a haplotype of its own"

    @cached_property
    def _events(self) -> list[tuple[Backbone, Event]]:
        """Return each event of `min_event` bases or more, with its query's backbone.

        The steps must keep this order, since each reads what the earlier ones wrote to the sites.
        """
        sites = ((backbone, site) for backbone in self.backbones for site in backbone.sites)
        self._copies.probe((b, site.xstart, site.xend, site.contents) for b, site in sites)
        merge_arrays(self.backbones, self._copies)
        holders = Holders(self.backbones, self._target_lengths)
        find_sources(self.backbones, holders, self._copies)
        namer = Namer(holders, self._anchors)
        found = ((b, event) for b in self.backbones for event in namer.list_events(b, b.sites))
        return [(b, event) for b, event in found if event.length >= self._min_event]

    @cached_property
    def events(self) -> Events:
        """Return the events in order along each query."""
        rows = [self._make_row(backbone, event) for backbone, event in self._events]
        rows.sort(key=lambda row: (row.query, row.qstart, -row.qend, row))
        table = np.array(rows, np.int64).reshape(-1, len(_Row._fields))
        columns: dict[str, Any] = dict(zip(_Row._fields, table.T.copy(), strict=True))
        columns["reverse"] = columns["reverse"].astype(np.bool_)
        anchors = self._anchors
        return Events(**columns, query_names=anchors.query_names, target_names=anchors.target_names)

    def _make_row(self, backbone: Backbone, event: Event) -> _Row:
        """Return an event's row, with its x and laps converted to positions on the sequences."""
        site = event.site
        on_query = backbone.on_query(event.xstart, event.xend)
        on_target = backbone.on_target(event.on_target)
        is_turned = (event.piece.first if event.piece else site.left).is_turned
        stands_at = on_target
        if event.kind not in _IN_PLACE:
            stands_at = backbone.on_target(site.find_point(event.xstart))
        # An event with a known source has at least that one copy, whatever the probes found.
        copies = NONE
        if event.kind != kinds.DELETION:
            has_source = event.kind not in (kinds.INSERTION, kinds.REPLACEMENT)
            copies = max(self._copies.count(backbone, event.xstart, event.xend), int(has_source))
        reverse = is_turned != backbone.query.is_reverse
        site_target, point, _ = stands_at
        return _Row(
            event.kind, *on_query, reverse, *on_target, event.length, site_target, point, copies
        )

    def events_of_blocks(self, opens_chain: Bools) -> Codes:
        """Return a kind of event for each block. `opens_chain` flags the first block of each chain.

        The first block of an inversion, a move or a duplication gets that kind, or `ELSEWHERE` for
        a move from another sequence. Any other block gets the longest event just before it, and
        failing that `START` or `NO_EVENT`.
        """
        found = np.where(opens_chain, kinds.START, kinds.NO_EVENT).astype(np.int8)
        events = [event for _, event in self._events]
        # Later events overwrite earlier ones, so one with a piece wins, and then a longer one.
        for event in sorted(events, key=lambda event: (event.piece is not None, event.length)):
            kind, left, right = event.kind, event.site.left, event.site.right
            if event.piece:
                blocks = [
                    segment.block for segment in event.piece.segments if segment.block != NONE
                ]
                if kind != kinds.DUPLICATION and event.piece.first.target != left.target:
                    kind = kinds.ELSEWHERE
                found[sorted(blocks)[:1]] = kind
            elif NONE not in (left.block, right.block) and left.block != right.block:
                found[min(left.block, right.block) + 1] = kind
        return found
