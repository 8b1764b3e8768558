"""Makes queries whose history is known exactly, with events inside and beside one another.

A query is a list of *parts*. A part is a piece of a target, or a number of new bases:

    ("t", 100, 400)    the bases 100 to 400 of the target t
    ("t", 400, 100)    their reverse complement
    250                250 bases that no target has

`rng` is a `random.Random`.
"""

from itertools import accumulate

import fragchain
from tests.makers.dna import text
from tests.twins.aligner import turned

KINDS = ("inversion", "move", "inverted move", "copy", "array", "insertion", "deletion")


def size_of(part):
    """Return how many bases a part has."""
    if isinstance(part, int):
        return part
    _, first, last = part
    return abs(last - first)


def reverse(parts):
    """Return the parts as the other strand has them."""
    return [_reverse_part(part) for part in reversed(parts)]


def _reverse_part(part):
    """Return one part as the other strand has it."""
    if isinstance(part, int):
        return part
    target, first, last = part
    return target, last, first


def split(parts, position):
    """Return the parts before and after a position of the query."""
    for index, part in enumerate(parts):
        if position <= 0:
            return parts[:index], parts[index:]
        if position < size_of(part):
            head, tail = _split_part(part, position)
            return [*parts[:index], head], [tail, *parts[index + 1 :]]
        position -= size_of(part)
    return list(parts), []


def _split_part(part, size):
    """Return the first `size` bases of a part, and the rest."""
    if isinstance(part, int):
        return size, part - size
    target, first, last = part
    cut = first + size if first < last else first - size
    return (target, first, cut), (target, cut, last)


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
        in_place = {
            "inversion": reverse(piece),
            "copy": piece,
            "array": piece * rng.randint(2, 4),
            "insertion": [step * rng.randint(1, longest), *piece],
        }
        parts = before + in_place.get(kind, []) + after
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
                rows.append(
                    (end - size_of(part), end, *sorted([first, last]), strand, name, target)
                )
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
        """Return the bases of one part. New bases are drawn at random."""
        if isinstance(part, int):
            return text(rng, part)
        target, first, last = part
        return targets[target][first:last] if first < last else turned(targets[target][last:first])

    return "".join(map(bases_of, parts))
