"""Reads a tandem array that grew or shrank as one site.

    target   ──────┤ a b c d e f ├──────       The units are so alike that an alignment may skip
    query    ──────┤ a   d c d   ├──────       some and repeat others. Only the net change is sure.

So a site that repeats the bases beside it takes in the next site, unless the segment between the
two has unique bases. That is done on backbones and in inversions, but not in moved pieces.
"""

from collections.abc import Callable, Iterator
from functools import partial

from fragchain.differences import settings
from fragchain.differences.backbones import Backbone
from fragchain.differences.copies import Copies
from fragchain.differences.pieces import Piece
from fragchain.differences.segments import Segment
from fragchain.differences.sites import Site
from fragchain.differences.spans import Span


def find_array(site: Site) -> Span | None:
    """Return the span of the target that a site repeats, or None if it is no tandem array.

    A site is an array if over half of its query bases copy the target at or beside the site, on the
    strand of its flanks. "Beside" means no further away than the site has lost and gained bases.
    """
    if site.is_open or site.inversions or not site.contents:
        return None
    beside = site.lost.widened(site.gain + site.lost.size)
    copies = [
        piece
        for piece in site.contents
        if piece.first.is_turned == site.left.is_turned and piece.span().shared_with(beside)
    ]
    if 2 * sum(piece.xend - piece.xstart for piece in copies) <= site.gain:
        return None
    spans = [piece.span() for piece in copies]
    return Span(beside.sequence, min(s.start for s in spans), max(s.end for s in spans))


def merge_arrays(backbones: list[Backbone], copies: Copies) -> None:
    """Merge the sites that lie in one tandem array, in the backbones' own lists of sites.

    Each round probes the segments near the arrays, to learn which are repeats, and merges across
    those. Only the arrays that grew go on to the next round, which looks further.
    """
    # A level is one list of neighbouring sites: that of a backbone, or that of an inversion.
    levels = [(b, sites) for b in backbones for sites in _list_levels(b.sites)]
    growing = {site for _, sites in levels for site in sites if find_array(site)}
    for reach in settings.SITES_BESIDE_ARRAY:
        levels = [(backbone, sites) for backbone, sites in levels if not growing.isdisjoint(sites)]
        near = (
            (b, segment) for b, sites in levels for segment in _list_near(sites, growing, reach)
        )
        copies.probe((backbone, segment.xstart, segment.xend, []) for backbone, segment in near)
        before = set(growing)
        for backbone, sites in levels:
            _merge(sites, growing, partial(copies.has_unique_bases, backbone))
        growing -= before


def _list_levels(sites: list[Site]) -> Iterator[list[Site]]:
    """Yield the list `sites` itself, and then the list inside each inversion, at any depth."""
    yield sites
    for site in sites:
        for inner_sites in site.inversions.values():
            yield from _list_levels(inner_sites)


def _list_near(sites: list[Site], arrays: set[Site], reach: int) -> list[Segment]:
    """Return the segments within `reach` sites of an array that are short enough to be in it."""
    indexes = [at for at, site in enumerate(sites) if site in arrays]
    near = {at + step for at in indexes for step in range(-reach, reach)}
    segments = []
    for at in sorted(near & set(range(len(sites) - 1))):
        segment, beside = sites[at].right, sites[at : at + 2]
        changed = sum(site.gain + site.lost.size for site in beside)
        if segment.xend - segment.xstart <= settings.MOST_SEGMENT_PER_CHANGE * changed:
            segments.append(segment)
    return segments


def _merge(
    sites: list[Site], arrays: set[Site], has_unique_bases: Callable[[int, int], bool]
) -> None:
    """Merge each array in `sites` with its neighbours, in place, and add the results to `arrays`.

    Two sites merge if neither is open or has an inversion, and the segment between them is all
    repeat. `has_unique_bases` is asked about that segment, by its start and end on x.
    """
    merged: list[Site] = []
    for site in sites:
        while merged and (site in arrays or merged[-1] in arrays):
            earlier, between = merged[-1], site.left
            are_plain = not any(each.is_open or each.inversions for each in (earlier, site))
            if not are_plain or has_unique_bases(between.xstart, between.xend):
                break
            merged.pop()
            lost = between.on_target(earlier.left.yend, site.right.ystart)
            contents = [*earlier.contents, Piece.of(between), *site.contents]
            site = Site(
                earlier.left, site.right, earlier.xstart, site.xend, lost, contents, site.usual_gap
            )
            site.is_merged = True
            arrays.add(site)
        merged.append(site)
    sites[:] = merged
