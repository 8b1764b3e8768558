"""Reads a tandem array that grew or shrank as one site.

    target   ──────┤ a b c d e f ├──────       The units are so alike that an alignment may skip
    query    ──────┤ a   d c d   ├──────       some and repeat others. Only the net change is sure.

So a site that repeats the bases beside it takes in the next site, unless the segment between the
two has unique bases. That is done on backbones and in inversions, but not in moved pieces.
"""

from collections.abc import Callable, Iterator

from fragchain.differences import settings
from fragchain.differences.pieces import Piece
from fragchain.differences.segments import Segment
from fragchain.differences.sites import Site
from fragchain.differences.spans import Span


def find_array(site: Site) -> Span | None:
    """Return the source of a site's gain, if most of that repeats the bases beside the site."""
    beside = site.lost.widened(site.gain)
    copies = [
        piece
        for piece in site.contents
        if piece.first.is_turned == site.left.is_turned and piece.span().shared_with(beside)
    ]
    if (
        site.is_open
        or site.inversions
        or 2 * sum(piece.xend - piece.xstart for piece in copies) <= site.gain
    ):
        return None
    spans = [piece.span() for piece in copies]
    return Span(beside.sequence, min(s.start for s in spans), max(s.end for s in spans))


def list_near_arrays(sites: list[Site]) -> Iterator[Segment]:
    """Yield the segments that may lie inside an array, also those within inversions."""
    reach = settings.MOST_SITES_BESIDE_ARRAY
    arrays = [at for at, site in enumerate(sites) if find_array(site)]
    for at in sorted({at + step for at in arrays for step in range(-reach, reach)}):
        if 0 <= at < len(sites) - 1:
            yield sites[at].right
    for site in sites:
        for inner_sites in site.inversions.values():
            yield from list_near_arrays(inner_sites)


def merge_arrays(sites: list[Site], has_unique_bases: Callable[[int, int], bool]) -> None:
    """Make one site of all that lie in one array, in place, and also within inversions.

    `has_unique_bases` is asked about a start and an end on x.
    """
    merged: list[Site] = []
    for site in sites:
        for inner_sites in site.inversions.values():
            merge_arrays(inner_sites, has_unique_bases)
        while (
            merged
            and _share_array(merged[-1], site)
            and not has_unique_bases(site.left.xstart, site.left.xend)
        ):
            earlier = merged.pop()
            lost = site.left.on_target(earlier.left.yend, site.right.ystart)
            contents = [*earlier.contents, Piece.of(site.left), *site.contents]
            site = Site(
                earlier.left, site.right, earlier.xstart, site.xend, lost, contents, site.usual_gap
            )
        merged.append(site)
    sites[:] = merged


def _share_array(one: Site, other: Site) -> bool:
    """Tell whether one of two neighbouring sites is an array, and the other could be part of it."""
    are_plain = not any(site.is_open or site.inversions for site in (one, other))
    return are_plain and bool(find_array(one) or find_array(other))
