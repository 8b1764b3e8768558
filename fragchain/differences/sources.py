"""Tells which contents of the sites have a certain source, and whether they moved from there.

    target   ───┤ s ├──────────────────        target   ───┤ s ├──────────────────
    query    ───┤├────────────┤ s ├────        query    ───┤ s ├─────────┤ s ├────
    a move: its source has lost it             a duplication: its source has its own

If several pieces come from one place that has lost its bases, the heaviest is the move. A piece
that could have come from several places gets no source, and stays a part of its site's insertion.

A *site* is the gap between two aligned segments of a query. Its *contents* are the *pieces*, or
colinear alignments, that lie in it on the query. A piece's *weight* is its count of aligned bases.
"""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import pairwise

from fragchain.differences import settings
from fragchain.differences.backbones import Backbone
from fragchain.differences.copies import Copies
from fragchain.differences.holders import Holders
from fragchain.differences.pieces import Piece
from fragchain.differences.segments import least_unrelated
from fragchain.differences.sites import Site, list_sites


def find_sources(backbones: list[Backbone], holders: Holders, copies: Copies) -> None:
    """Fill in the moves and duplications of all sites, and tell `holders` of the moves.

    The pieces are judged from the heaviest down. Whatever is cut off a piece is queued again, and
    so are the pieces inside a move.

    `holders` knows which bases of the target are still aligned in their own place, and so whether a
    source is vacated. `copies` knows how many places of the target resemble a stretch of a query.
    """
    # Each entry of this heap starts with the key by which it is sorted.
    waiting: list[tuple[tuple[object, ...], Backbone, Site, Piece]] = []

    def put_in_line(backbone: Backbone, strays: Iterable[tuple[Site, Piece]]) -> None:
        """Queue pieces with their sites, the heaviest first.

        Ties go by position, so that the result does not hang on the order of the queries.
        """
        for site, piece in strays:
            rank = -piece.weight, piece.span(), site.lost, piece.xstart, backbone.query.number
            heappush(waiting, (rank, backbone, site, piece))

    for backbone in backbones:
        put_in_line(backbone, _list_strays(backbone.sites))
    while waiting:
        _, backbone, site, piece = heappop(waiting)
        is_long = piece.weight > settings.LONGEST_TRANSPOSON
        is_certain = is_long or copies.has_unique_bases(backbone, piece.xstart, piece.xend)
        if not is_certain or not _explains_gain(site, piece):
            continue
        vacated = holders.find_vacated(
            piece.span(), backbone.query.number, least_unrelated(site.usual_gap)
        )
        # The piece has moved if its source is vacated. If not, it is split, or is a duplication.
        if parts := site.cut_to(piece, vacated):
            core, *cut_off = parts
            site.moves[core] = inner_sites = list_sites(core, site.usual_gap)
            holders.note_move(backbone.query.number, core, inner_sites)
            put_in_line(backbone, _list_strays(inner_sites))
        elif (y := _find_long_site(piece)) is not None:
            cut_off = piece.split_at(y)
            site.replace(piece, cut_off)
        else:
            cut_off = []
            site.duplications.append(piece)
        put_in_line(backbone, ((site, part) for part in cut_off))


def _list_strays(sites: list[Site]) -> Iterator[tuple[Site, Piece]]:
    """Yield each *stray* with its site. A stray is a piece in a site that is no inversion.

    The strays inside inversions are yielded too, but not the units of a merged tandem array.
    """
    for site in sites:
        for piece in site.contents:
            if piece in site.inversions:
                yield from _list_strays(site.inversions[piece])
            elif not site.is_merged:
                yield site, piece


def _find_long_site(piece: Piece) -> int | None:
    """Return the y at which a piece's first long site starts, or None if it has no such site.

    No event is listed inside a duplication, so a copy is split there and judged in two parts.
    """
    for left, right in pairwise(piece.segments):
        if max(right.xstart - left.xend, right.ystart - left.yend) >= settings.LONGEST_SITE_IN_COPY:
            return left.yend
    return None


def _explains_gain(site: Site, piece: Piece) -> bool:
    """Tell whether a piece is enough of its site's gain to be more than a chance likeness."""
    if site.is_open:
        return piece.weight >= settings.LEAST_PART
    # A stretch that has merely diverged may look like a relative, but the site has gained nothing.
    may_be_related = site.lost.size < least_unrelated(site.usual_gap)
    if may_be_related and 2 * (site.gain - site.lost.size) < piece.weight:
        return False
    return piece.weight >= min(settings.LEAST_PART, site.gain / 2)
