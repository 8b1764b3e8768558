"""Lists the events of each site, which is the gap between two aligned segments.

An inversion, a move or a duplication is one event, and the sites inside the first two are read in
turn. What these leave of a site is named by its two sides. A *gain* is a stretch that only the
query has there, and a *loss* is one that only the target has:

    duplication    ── a a ┤ a ├───     more copies of its neighbour: one row, for the net gain
    replacement    ───┤ new ├───       unrelated bases, about as many as were lost
    insertion      any other gain, also a repeat that could have come from several places
    deletion       any other loss, unless those bases have moved

Gains are spans of x. That is the position on the query, negated if the query is mostly reversed.
A *piece* is a colinear series of segments. `__init__.py` defines the other words of this folder.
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

#: A span of x has this in the place of its sequence, since all of a site lies on one query.
_X = NONE


class Event(NamedTuple):
    """An event is one change that was found in a site."""

    #: This is one of the kinds in `tables/events.py`.
    kind: int
    site: Site
    #: The event takes this stretch of x, which is empty for a deletion.
    xstart: int
    xend: int
    #: These bases of the target are concerned. They are the source of a move or a duplication.
    on_target: Span
    #: This piece was inverted, moved or copied. Other events have None, as do tandem arrays.
    piece: Piece | None = None

    @property
    def length(self) -> int:
        """Return the event's length on the query, or for a deletion its length on the target."""
        return self.on_target.size if self.kind == kinds.DELETION else self.xend - self.xstart


class Namer:
    """A namer lists the events of sites whose inversions, moves and duplications are known."""

    def __init__(self, holders: Holders, anchors: Anchors) -> None:
        """Keep `holders`, which tells what was deleted, and index both genomes' runs of N."""
        self._holders = holders
        self._query_unknown = _index_unknown(anchors.query_names, anchors.query_unknown)
        self._target_unknown = _index_unknown(anchors.target_names, anchors.target_unknown)

    def list_events(
        self, backbone: Backbone, sites: list[Site], host_size: float = math.inf
    ) -> Iterator[Event]:
        """Yield the events in some sites of a query, and in the sites nested inside them.

        `host_size` is the length on the target of the inverted or moved piece that has these sites.
        It is infinite for the backbone's own sites.
        """
        for site in sites:
            with_sites = site.inversions | site.moves
            for piece, inner_sites in with_sites.items():
                yield from self.list_events(backbone, inner_sites, piece.span().size)
            # The copies in a tandem array get one event together, in the place of one each.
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
        """Return the spans of the target that a site lost, and that were not inverted or moved."""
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
    """Return what is left of the parts once the runs of N are cut out of them.

    The parts may be on x or on a second lap, while the runs have positions on their sequences. So
    `twins` gives each part in those positions. With `is_mirrored`, a part runs against its twin.
    """
    rests = []
    for part, twin in zip(parts, twins, strict=True):
        for rest in twin.without(runs.overlapping(twin)):
            offset = twin.end - rest.end if is_mirrored else rest.start - twin.start
            rests.append(Span(part.sequence, part.start + offset, part.start + offset + rest.size))
    return rests


def _has_origin(backbone: Backbone, site: Site) -> bool:
    """Tell whether the two ends of a circular query meet in a site, outside all its pieces.

    Bases may be missing or repeated where an assembly's ends meet, so gains and losses there are no
    events.
    """
    origin = backbone.origin()
    if origin is None or not site.xstart <= origin <= site.xend:
        return False
    return not any(piece.xstart < origin < piece.xend for piece in site.contents)


def _are_alike(one: int, other: int) -> bool:
    """Tell whether two lengths are as close as the two sides of a replacement must be."""
    return max(one, other) <= settings.REPLACEMENT_RATIO * min(one, other)


def _index_unknown(names: Sequence[str], runs: Mapping[str, Ints]) -> SpanIndex:
    """Return an index of one genome's runs of N, given as rows of start and end by name."""
    numbered = ((number, runs[name]) for number, name in enumerate(names) if name in runs)
    return SpanIndex((Span(number, *run), NONE) for number, own in numbered for run in own.tolist())


def _kind_of(site: Site, piece: Piece) -> int:
    """Return the kind of event of a piece that the site lists as moved, inverted or duplicated.

    A move is inverted if the piece lies on the other strand than the site's left flank.
    """
    if piece in site.moves:
        return kinds.MOVE if piece.first.is_turned == site.left.is_turned else kinds.INVERTED_MOVE
    return kinds.INVERSION if piece in site.inversions else kinds.DUPLICATION


def _list_unexplained(site: Site, named: list[Piece]) -> list[Span]:
    """Return the site's stretches of x outside the `named` pieces, which have their own events.

    An open site lies beyond an end of the backbone. A stretch that touches its outer end is left
    out, since the unaligned end of a contig is no insertion.
    """
    taken = [Span(_X, piece.xstart, piece.xend) for piece in named]
    stretches = Span(_X, site.xstart, site.xend).without(taken)
    if not site.is_open:
        return stretches
    loose_end = site.xstart if site.xend <= site.left.xstart else site.xend
    return [part for part in stretches if loose_end not in (part.start, part.end)]


def _name_remainders(
    site: Site, gained: list[Span], deleted: list[Span], array: Span | None
) -> Iterator[Event]:
    """Return the events of the gains and losses that no piece of a site explains.

    A gain and a loss that touch the same flank of the site are named together, and are removed from
    the two lists. `array` is the span that the site repeats, if it is a tandem array.
    """
    # A site is whole if nothing was taken out of its gain or its loss.
    is_whole = sum(part.size for part in gained + deleted) == site.gain + site.lost.size
    # Beside a breakpoint, a short stretch may merely lack anchors.
    least = 0 if is_whole else settings.USUAL_GAPS_AT_BREAKPOINT * site.usual_gap
    # The left flank ends, and the right one starts, at these positions on the target.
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
    """Return the events of a gain that stands in place of a loss, which may be empty.

    `array` is the span of the target that the site repeats, if it is a tandem array.
    """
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
