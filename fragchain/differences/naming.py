"""Lists the events of each site.

An inversion, a move or a duplication is one event, and the sites inside the first two are read in
turn. What these leave of a site is named by its two sides:

    duplication    ── a a ┤ a ├───     more copies of its neighbour: one row, for the net gain
    replacement    ───┤ new ├───       unrelated bases, about as many as were lost
    insertion      any other gain, also a repeat that could have come from several places
    deletion       any other loss, unless those bases have moved
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fragchain.differences import settings
from fragchain.differences.arrays import find_array
from fragchain.differences.backbones import Backbone
from fragchain.differences.holders import Holders
from fragchain.differences.pieces import Piece
from fragchain.differences.segments import least_unrelated
from fragchain.differences.sites import Site
from fragchain.differences.spans import Span, SpanIndex
from fragchain.native.arrays import NONE, Ints
from fragchain.tables import events as kinds
from fragchain.tables.anchors import Anchors

#: What a site gained is kept as spans of x, which need no sequence.
_X = NONE


class Event(NamedTuple):
    """One event in a site, from `xstart` to `xend` of the query."""

    kind: int
    site: Site
    xstart: int
    xend: int
    on_target: Span
    piece: Piece | None = None  # the piece that it names, if any

    @property
    def length(self) -> int:
        return self.on_target.size if self.kind == kinds.DELETION else self.xend - self.xstart


class Namer:
    """Names sites whose inversions, moves and duplications are known."""

    def __init__(self, holders: Holders, anchors: Anchors) -> None:
        self._holders = holders
        self._query_unknown = _index_unknown(anchors.query_names, anchors.query_unknown)
        self._target_unknown = _index_unknown(anchors.target_names, anchors.target_unknown)

    def list_events(
        self, backbone: Backbone, sites: list[Site], host_size: float = math.inf
    ) -> Iterator[Event]:
        """Yield the events in some sites. Those lie in a piece of `host_size` target bases."""
        for site in sites:
            with_sites = site.inversions | site.moves
            for piece, inner_sites in with_sites.items():
                yield from self.list_events(backbone, inner_sites, piece.span().size)
            array = None if site.moves else find_array(site)
            named = [*with_sites, *([] if array else site.duplications)]
            for piece in named:
                xstart, xend = piece.xstart, piece.xend
                yield Event(_kind_of(site, piece), site, xstart, xend, piece.span(), piece)
            if not _has_origin(backbone, site):
                gained = _list_unexplained(site, named)
                deleted = self._list_deleted(backbone, site, host_size)
                gained, deleted = self._drop_unknown(backbone, gained, deleted)
                yield from _name_remainders(site, gained, deleted, array)

    def _list_deleted(self, backbone: Backbone, site: Site, host_size: float) -> list[Span]:
        """Return the bases that a site has lost, and that were neither turned nor moved."""
        lost = [] if site.is_open else site.lost.without(p.span() for p in site.inversions)
        query = backbone.query.number
        return [s for part in lost for s in self._holders.find_deleted(part, query, host_size)]

    def _drop_unknown(
        self, backbone: Backbone, gained: list[Span], deleted: list[Span]
    ) -> tuple[list[Span], list[Span]]:
        """Return what is certain of a site's gains and losses, given the runs of N in them.

        N may stand for any bases, so a site with N has neither. But long runs of like length on
        both sides are one stretch that both genomes lack, and then the other bases count.
        """
        on_query = [backbone.on_query(part.start, part.end) for part in gained]
        on_target = [backbone.on_target(part) for part in deleted]
        query_n = sum(self._query_unknown.count_bases(part) for part in on_query)
        target_n = sum(self._target_unknown.count_bases(part) for part in on_target)
        if not query_n and not target_n:
            return gained, deleted
        if min(query_n, target_n) < settings.LEAST_SIZED_GAP or not _are_alike(query_n, target_n):
            return [], []
        is_reverse = backbone.query.is_reverse
        return (
            _cut_out(self._query_unknown, gained, on_query, is_reverse),
            _cut_out(self._target_unknown, deleted, on_target, False),
        )


def _cut_out(
    runs: SpanIndex, parts: list[Span], twins: list[Span], is_mirrored: bool
) -> list[Span]:
    """Return the parts without some runs. A part's twin is the same span in real positions."""
    rests = []
    for part, twin in zip(parts, twins, strict=True):
        for rest in twin.without(runs.overlapping(twin)):
            offset = twin.end - rest.end if is_mirrored else rest.start - twin.start
            rests.append(Span(part.sequence, part.start + offset, part.start + offset + rest.size))
    return rests


def _has_origin(backbone: Backbone, site: Site) -> bool:
    """Tell whether a site holds the two loose ends of a query that is read as a circle."""
    origin = backbone.origin()
    if origin is None or not site.xstart <= origin <= site.xend:
        return False
    return not any(piece.xstart < origin < piece.xend for piece in site.contents)


def _are_alike(one: int, other: int) -> bool:
    return max(one, other) <= settings.REPLACEMENT_RATIO * min(one, other)


def _index_unknown(names: Sequence[str], runs: Mapping[str, Ints]) -> SpanIndex:
    numbered = ((number, runs[name]) for number, name in enumerate(names) if name in runs)
    return SpanIndex((Span(number, *run), NONE) for number, own in numbered for run in own.tolist())


def _kind_of(site: Site, piece: Piece) -> int:
    if piece in site.moves:
        return kinds.MOVE if piece.first.is_turned == site.left.is_turned else kinds.INVERTED_MOVE
    return kinds.INVERSION if piece in site.inversions else kinds.DUPLICATION


def _list_unexplained(site: Site, named: list[Piece]) -> list[Span]:
    """Return the stretches of x that no named piece takes, but for a query's loose end."""
    taken = [Span(_X, piece.xstart, piece.xend) for piece in named]
    stretches = Span(_X, site.xstart, site.xend).without(taken)
    if not site.is_open:
        return stretches
    loose_end = site.xstart if site.xend <= site.left.xstart else site.xend
    return [part for part in stretches if loose_end not in (part.start, part.end)]


def _name_remainders(
    site: Site, gained: list[Span], deleted: list[Span], array: Span | None
) -> Iterator[Event]:
    """Yield the events in the rest of a site. A gain and a loss beside one neighbour pair up."""
    is_whole = sum(part.size for part in gained + deleted) == site.gain + site.lost.size
    # Beside a breakpoint, a short stretch may merely lack anchors.
    least = 0 if is_whole else settings.USUAL_GAPS_AT_BREAKPOINT * site.usual_gap
    by_left = site.left.on_target(site.left.yend, site.left.yend).start
    by_right = site.right.on_target(site.right.ystart, site.right.ystart).start
    events = []
    for x, position in (site.xstart, by_left), (site.xend, by_right):
        gain, loss = _find_touching(gained, x), _find_touching(deleted, position)
        if gain and loss:
            gained.remove(gain)
            deleted.remove(loss)
            events += _name_pair(site, gain, loss, array)
    for gain in gained:
        events += _name_pair(site, gain, site.find_point(gain.start), array)
    for loss in deleted:
        is_by_right = _find_touching([loss], by_right) and not _find_touching([loss], by_left)
        x = site.xend if is_by_right else site.xstart
        events.append(Event(kinds.DELETION, site, x, x, loss))
    return (event for event in events if event.length >= least)


def _find_touching(spans: list[Span], point: int) -> Span | None:
    """Return the span that starts or ends at a point, if any."""
    return next((span for span in spans if point in (span.start, span.end)), None)


def _name_pair(site: Site, gain: Span, loss: Span, array: Span | None) -> list[Event]:
    """Return the events of a gain that stands in place of a loss. Either may be empty."""
    shared = min(gain.size, loss.size)
    if array and gain.size > loss.size:
        return [Event(kinds.DUPLICATION, site, gain.start + shared, gain.end, array)]
    if array or shared < least_unrelated(site.usual_gap):
        # What both sides have may merely lack anchors. The difference is put in the middle.
        x, position = gain.start + shared // 2, loss.start + shared // 2
        kind = kinds.INSERTION if gain.size > shared else kinds.DELETION
        on_target = Span(loss.sequence, position, position + loss.size - shared)
        return [Event(kind, site, x, x + gain.size - shared, on_target)]
    if _are_alike(gain.size, loss.size):
        return [Event(kinds.REPLACEMENT, site, gain.start, gain.end, loss)]
    return [
        Event(kinds.INSERTION, site, gain.start, gain.end, site.find_point(gain.start)),
        Event(kinds.DELETION, site, gain.start, gain.start, loss),
    ]
