"""Queries whose history is known exactly: lists of pieces of a target, with events in and beside
one another. `rng` is a `random.Random`.

A *part* is a target's name and two positions, which fall if it is reversed; or the length of new
sequence.
"""

from itertools import accumulate

import fragchain
from tests.makers.dna import text
from tests.twins.aligner import turned

KINDS = ("inversion", "move", "inverted move", "copy", "array", "insertion", "deletion")


def size_of(part):
    return part if isinstance(part, int) else abs(part[2] - part[1])


def reverse(parts):
    """Return the parts as the other strand has them."""
    return [p if isinstance(p, int) else (p[0], p[2], p[1]) for p in reversed(parts)]


def split(parts, position):
    """Return the parts before and after a position of the query."""
    before, after = [], []
    for part, end in zip(parts, accumulate(map(size_of, parts)), strict=True):
        head = min(max(position - end + size_of(part), 0), size_of(part))
        if isinstance(part, int):
            halves = head, part - head
        else:
            cut = part[1] + (head if part[1] < part[2] else -head)
            halves = (part[0], part[1], cut), (part[0], cut, part[2])
        for side, half in zip((before, after), halves, strict=True):
            if size_of(half):
                side.append(half)
    return before, after


def rearrange(parts, count, rng, step=100, longest=40):
    """Return the parts after some events, each of up to `longest` steps.

    All breakpoints are multiples of `step`, so many events touch. The outer thirds have none.
    """
    margin = sum(map(size_of, parts)) // 3 // step * step
    head, rest = split(parts, margin)
    parts, tail = split(rest, margin)
    for kind in rng.choices(KINDS, k=count):
        steps = sum(map(size_of, parts)) // step
        before, rest = split(parts, step * rng.randint(0, steps))
        piece, after = split(rest, step * rng.randint(1, longest))
        here = {
            "inversion": reverse(piece),
            "copy": piece,
            "array": piece * rng.randint(2, 4),
            "insertion": [step * rng.randint(1, longest), *piece],
        }
        parts = before + here.get(kind, []) + after
        if kind in ("move", "inverted move", "copy"):
            before, after = split(parts, step * rng.randint(0, steps))
            parts = before + (reverse(piece) if kind == "inverted move" else piece) + after
    return head + parts + tail


def chain_parts(queries, target_lengths, **options):
    """Return the chains of queries, given by name, that have one anchor for each part."""
    rows = []
    for name, parts in queries.items():
        for part, end in zip(parts, accumulate(map(size_of, parts)), strict=True):
            if not isinstance(part, int):
                target, first, last = part
                strand = "+" if first < last else "-"
                rows.append((end - size_of(part), end, *sorted(part[1:]), strand, name, target))
    *spans, strand, query, target = zip(*rows, strict=True)
    anchors = fragchain.Anchors.from_arrays(
        *spans,
        strand=strand,
        query=query,
        target=target,
        query_lengths={name: sum(map(size_of, parts)) for name, parts in queries.items()},
        target_lengths=target_lengths,
    )
    return fragchain.chain(anchors, **{"algo": "tile", "overlap": True, **options})


def spell(parts, targets, rng):
    """Return the bases of the parts, given those of the targets by name."""

    def bases_of(part):
        if isinstance(part, int):
            return text(rng, part)
        target, first, last = part
        return targets[target][first:last] if first < last else turned(targets[target][last:first])

    return "".join(map(bases_of, parts))
