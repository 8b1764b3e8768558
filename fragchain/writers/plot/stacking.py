"""Links each genome to the one above it, for ribbons of genomes that were aligned to one target.

    target     ━━━━━━━━━━━━━━━━━━━━━━━
    genome a     ├──── stroke ────┤           Where a stroke of each genome covers the same bases of
    genome b            ├──── stroke ────┤    the target, those parts of the two strokes are linked.
    linked              ├─────────┤

So two genomes get no ribbon for sequence that they share, but that the target lacks.
"""

from itertools import pairwise

import numpy as np

from fragchain.native.arrays import Ints, spread_out
from fragchain.writers.plot.panels import Panel
from fragchain.writers.plot.rulers import Matches, Spans
from fragchain.writers.plot.strokes import Strokes


def stack_panels(panels: list[Panel]) -> list[Panel]:
    """Return the first panel, and then one between each two genomes that follow each other."""
    return [panels[0], *(_link(upper, lower) for upper, lower in pairwise(panels))]


def _link(upper: Panel, lower: Panel) -> Panel:
    """Return the panel between two genomes. A link has the identity of the lower stroke."""
    rows, shared = _find_shared(upper.strokes.matches.x, lower.strokes.matches.x)
    above, below = upper.strokes.matches.take(rows[0]), lower.strokes.matches.take(rows[1])
    is_reverse = above.reverse != below.reverse
    links = Matches(_cut_query(above, shared), _cut_query(below, shared), is_reverse)
    strokes = Strokes(links, lower.strokes.chain[rows[1]], lower.strokes.identity[rows[1]])
    return Panel(upper.y, lower.y, links, strokes)


def _find_shared(upper: Spans, lower: Spans) -> tuple[tuple[Ints, Ints], Spans]:
    """Return the two rows of each pair of spans that overlap, and the span that they share."""
    # Lay the sequences of the target end to end, so that a position is one number.
    room = max(upper.end.max(initial=0), lower.end.max(initial=0))
    upper_origin, lower_origin = (room * spans.seq.astype(np.int64) for spans in (upper, lower))
    order = np.argsort(lower_origin + lower.start)
    reach = np.maximum.accumulate((lower_origin + lower.end)[order])
    first = np.searchsorted(reach, upper_origin + upper.start, "right")
    stop = np.searchsorted((lower_origin + lower.start)[order], upper_origin + upper.end)
    above, rank = spread_out(np.maximum(stop - first, 0))
    below = order[first[above] + rank]

    start = np.maximum(upper.start[above], lower.start[below])
    end = np.minimum(upper.end[above], lower.end[below])
    overlaps = (start < end) & (upper.seq[above] == lower.seq[below])
    return (above[overlaps], below[overlaps]), Spans(upper.seq[above], start, end).take(overlaps)


def _cut_query(matches: Matches, part: Spans) -> Spans:
    """Return the part of each match's query span that lies opposite a part of its target span."""
    on_target, on_query, reverse = matches
    scale = (on_query.end - on_query.start) / (on_target.end - on_target.start)
    cuts = np.array([part.start - on_target.start, on_target.end - part.end]) * scale
    head, tail = np.where(reverse, cuts[::-1], cuts).astype(np.int64)
    return Spans(on_query.seq, on_query.start + head, on_query.end - tail)
