"""Runs `--engine cases`, which is Myers and Miller's chaining of K sequences in an offline form.

A box is a K-way anchor, and a link skips Δ bases in each genome. A case is one order of the
genomes by their Δ, so there are K! cases:

    0 ≤ Δ[order[0]] ≤ Δ[order[1]] ≤ ... ≤ Δ[order[K - 1]] ≤ max_gap

Within a case, the cost of a link is linear. Give each point these keys: its position in the first
genome of the order, and then each further position less the one before it. Each inequality then
says that a key of the predecessor's end is at most that key of the box's start, and the cost is a
rate times the difference of each key. So the best predecessor in a case is a range maximum.

    genome 2
    10 ┤                   S      A box starts at S. In the case Δ1 ≤ Δ2, its keys are (10, 0).
     8 ┤   p           /          The end q has the keys (8, -4), and fits that case. With
     6 ┤           /              mismatch = 1 and indel = 2, its link costs 1 · 2 + 2 · 4 = 10.
     4 ┤       /       q          The end p has the keys (2, 6). It lies above the diagonal of S,
       └───┬───────────┬───┬──    and is found in the other case, Δ2 ≤ Δ1.
           2           8   10  genome 1

A pair of genomes pays `open` only if its two Δ differ. So `open` adds the cases in which some of
the inequalities are ties, that is, equations. A link that fits several cases pays too much in all
but one of them, which does no harm.

Myers and Miller (Chaining multiple-alignment fragments in sub-quadratic time) keep a range tree
for each case. We halve the boxes instead: chain the first half, let `dominance` answer all the
queries of the second half on it at once, and then chain the second half. A box is thus final
before it is offered to another. For k boxes that needs O(K k) memory, and for a fixed K it takes
k times a power of a logarithm.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import dominance
from fragchain.chainers.multi.dominance import FOUND, ITEM, KEYS, LEVEL, VALUE, Problem
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of, offer
from fragchain.native.arrays import NONE, Bools, Ints
from fragchain.native.jit import helper, kernel

#: Halving stops at blocks of this many boxes for each case. Below that, trying all pairs is faster.
_BLOCK_PER_CASE = 8
#: No group has more boxes than this, so no block needs to.
_LARGEST_BLOCK = 2**31
#: With more genomes than this, the cases far outnumber the boxes, and count as infinitely many.
_MOST_GENOMES_COUNTED = 20
#: This gap is longer than any sequence, and is still exact as a key.
_LONGEST_GAP = 2**50
#: The hash table has this many cells for each box, so that few cells are marked by chance.
_MARKS_PER_BOX = 8
#: The hash multiplies by 2^32 over the square of the golden ratio, which scatters nearby keys.
_HASH_FACTOR = 0x61C88647


class _Cases(NamedTuple):
    """Holds the state of the loop over the cases."""

    #: The genomes of the current case stand here in order of rising Δ.
    order: Ints
    #: If one case covers all links, its keys are simply the positions in the K genomes.
    is_single: bool
    #: Within a block of this many boxes, every pair is tried.
    block_size: int
    #: This hash table marks the tied keys that some query has. It is clear between two cases.
    marks: Bools


def chain(batch: MultiGroups, link: Link) -> Trace:
    """Return each box's best score and predecessor."""
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())
    finish(link, boxes, trace, boxes.bounds[:-1])
    return trace


def _has_single_case(link: Link) -> bool:
    """Return whether the order of the Δ does not matter, so that one case covers all links.

    That holds if a link pays only for the sum of its Δ. The other terms depend on the order:
    `longest_rate` and `max_gap` apply to the largest Δ, `shorter_rate` to the smaller Δ of each
    pair of genomes, and `shift_rate` and `open` to the difference within each pair.
    """
    order_terms = link.longest_rate + link.shorter_rate + link.shift_rate + link.open
    return order_terms == 0 and link.max_gap == UNLIMITED


def count(link: Link, genomes: int) -> float:
    """Return the number of cases: the orders of the genomes, with ties if `open` is charged."""
    if _has_single_case(link):
        return 1
    if genomes > _MOST_GENOMES_COUNTED:
        return math.inf
    if link.open == 0:
        return math.factorial(genomes)
    # These are the ordered Bell numbers: some genomes tie for first, and the rest follow.
    with_ties = [1]
    for size in range(1, genomes + 1):
        with_ties.append(sum(math.comb(size, rest) * with_ties[rest] for rest in range(size)))
    return with_ties[-1]


def finish(link: Link, boxes: Boxes, trace: Trace, reached: Ints) -> None:
    """Chain each group g in `trace` from its box `reached[g]` on. Earlier boxes must be final."""
    largest, genomes = int(np.diff(boxes.bounds).max()), boxes.end.shape[1]
    cases = _Cases(
        order=np.arange(genomes),
        is_single=_has_single_case(link),
        block_size=int(min(max(1, _BLOCK_PER_CASE * count(link, genomes)), _LARGEST_BLOCK)),
        marks=np.zeros(_MARKS_PER_BOX << largest.bit_length(), np.bool_),
    )
    # `max_gap` takes one more key, whose rate stays 0.
    problem = dominance.allocate(largest, genomes if link.max_gap == UNLIMITED else genomes + 1)
    for place in range(genomes):
        # A unit of this key lengthens the Δ of the genomes from this place of the order on. Each
        # pair with one of those gains a base of shift, and each with two a base of its smaller Δ.
        longer = genomes - place
        pair_rate = link.shift_rate * place * longer + link.shorter_rate * math.comb(longer, 2)
        rate = link.sum_rate * longer + link.longest_rate + pair_rate
        problem.rate[KEYS + place] = link.sum_rate if cases.is_single else rate
    _chain_by_halving(link, boxes, trace, cases, problem, reached)


@helper
def _advance_order(order: Ints) -> bool:
    """Change `order` to the next permutation in lexicographic order, and return True.

    After the last permutation, change it back to the first and return False.
    """
    # The longest falling tail is reversed. The element before it is the pivot, and is then
    # swapped with the next larger element of the tail.
    pivot = len(order) - 2
    while pivot >= 0 and order[pivot] > order[pivot + 1]:
        pivot -= 1
    for i in range((len(order) - 1 - pivot) // 2):
        order[pivot + 1 + i], order[-1 - i] = order[-1 - i], order[pivot + 1 + i]
    if pivot < 0:
        return False
    larger = pivot + 1
    while order[larger] < order[pivot]:
        larger += 1
    order[pivot], order[larger] = order[larger], order[pivot]
    return True


@helper
def _advance_ties(order: Ints, is_tie: Bools) -> bool:
    """Change `is_tie` to the next set of ties for this order, and return True.

    `is_tie[place]` says that the Δ at this place of the order equals the one before it. The sets
    are counted through in binary. After the last, all ties are cleared and the result is False.
    Only genomes that stand in rising order are tied, so that no case comes up twice.
    """
    for place in range(1, len(order)):
        if order[place - 1] < order[place]:
            is_tie[place] = not is_tie[place]
            if is_tie[place]:
                return True
    return False


@helper
def _count_untied_pairs(is_tie: Bools, genomes: int) -> int:
    """Return the number of pairs of genomes that the case does not tie, each of which pays `open`.

    `is_tie[place]` says that the Δ at this place of the order equals the one before it.
    """
    pairs = untied_before = 0
    for place in range(1, genomes):
        untied_before = untied_before if is_tie[place] else place
        pairs += untied_before
    return pairs


@helper
def _hash_tied_keys(order: Ints, is_tie: Bools, point: Ints, size: int) -> int:
    """Return a number below `size` that is the same for points whose tied keys are equal."""
    digest = 0
    for place in range(1, len(point)):
        if is_tie[place]:
            key = point[order[place]] - point[order[place - 1]]
            digest = ((digest + key) & 0xFFFFFFFF) * _HASH_FACTOR >> 16
    return (digest & 0xFFFFFFFF) % size


@helper
def _fill_row(
    cases: _Cases, problem: Problem, row: int, box: int, point: Ints, origin: Ints
) -> None:
    """Write the keys of a box's start or end, `point`, into a row whose VALUE is already set.

    The row's LEVEL becomes its value plus each key times its rate. Positions are measured from
    `origin`, which keeps the levels small and so precise.
    """
    cells, weighted_keys, position = problem.rows[row], 0.0, 0
    for place in range(len(point)):
        previous = 0 if cases.is_single else position
        position = point[cases.order[place]] - origin[cases.order[place]]
        cells[KEYS + place] = position - previous
        weighted_keys += problem.rate[KEYS + place] * (position - previous)
    # The key for `max_gap` is minus the position in the genome that has the largest Δ.
    if KEYS + len(point) < len(cells):
        cells[-1] = -position
    cells[LEVEL], cells[ITEM], cells[FOUND] = cells[VALUE] + weighted_keys, box, NONE


@helper
def _solve_case(
    link: Link,
    boxes: Boxes,
    trace: Trace,
    cases: _Cases,
    problem: Problem,
    earlier: range,
    later: range,
) -> None:
    """Offer each of the `later` boxes its best predecessor among the `earlier`, in one case.

    The ends of the earlier boxes become the sources of a `dominance` problem, and the starts of
    the later boxes become its queries.
    """
    rows, is_tie, origin = problem.rows, problem.must_equal[KEYS:], boxes.start[later.start]
    genomes = len(origin)
    untied_pairs = _count_untied_pairs(is_tie, genomes)
    has_ties = 2 * untied_pairs < genomes * (genomes - 1)

    # A tie holds only between boxes on one diagonal, and few share one. So mark the diagonals of
    # the queries in a hash table, which turns most sources away.
    table_size = _MARKS_PER_BOX * len(later)
    if has_ties:
        for box in later:
            cases.marks[_hash_tied_keys(cases.order, is_tie, boxes.start[box], table_size)] = True

    # A source is worth its chain's score, less what the case pays for `open`.
    source_count = 0
    for box in earlier:
        rows[source_count, VALUE] = trace.best[box] - link.open * untied_pairs
        if rows[source_count, VALUE] > 0 and (
            not has_ties
            or cases.marks[_hash_tied_keys(cases.order, is_tie, boxes.end[box], table_size)]
        ):
            _fill_row(cases, problem, source_count, box, boxes.end[box], origin)
            source_count += 1
    if has_ties:
        cases.marks[:table_size] = False
    if source_count == 0:
        return

    # A query asks for more than the box gets from its present predecessor.
    for box in later:
        row = source_count + box - later.start
        rows[row, VALUE] = trace.best[box] - boxes.score[box]
        _fill_row(cases, problem, row, box, boxes.start[box], origin)
        if link.max_gap != UNLIMITED:
            rows[row, -1] += min(link.max_gap, _LONGEST_GAP)

    queries = range(source_count, source_count + len(later))
    dominance.solve(problem, range(source_count), queries)
    for row in queries:
        if rows[row, FOUND] != NONE:
            offer(link, boxes, trace, int(rows[row, ITEM]), int(rows[row, FOUND]))


@kernel
def _chain_by_halving(
    link: Link, boxes: Boxes, trace: Trace, cases: _Cases, problem: Problem, reached: Ints
) -> None:
    """Chain each group g from its box `reached[g]` on, with the recursion written as a loop.

    The boxes are cut into blocks. In the recursion, block i is the first of a second half whose
    length in blocks is the lowest set bit of i. So at block 1, block 0 is offered to block 1; at
    block 2, blocks 0 and 1 are offered to blocks 2 and 3; at block 3, block 2 is offered to 3.
    """
    for group in range(len(reached)):
        begin, stop = reached[group], boxes.bounds[group + 1]
        for middle in range(begin, stop, cases.block_size):
            block = (middle - begin) // cases.block_size
            half = (block & -block) * cases.block_size
            earlier, later = range(middle - half, middle), range(middle, min(middle + half, stop))
            if block == 0:  # Offer the boxes that were final from the outset to all the rest.
                earlier, later = range(boxes.bounds[group], middle), range(middle, stop)

            # Go through every set of ties of every order. Both end up as they began.
            has_case = len(earlier) > 0
            while has_case:
                _solve_case(link, boxes, trace, cases, problem, earlier, later)
                has_case = link.open > 0 and _advance_ties(cases.order, problem.must_equal[KEYS:])
                has_case = has_case or (not cases.is_single and _advance_order(cases.order))

            # All earlier blocks have been offered to this one. Finish it by trying its own pairs.
            for box in range(middle, min(middle + cases.block_size, stop)):
                for before in range(box - 1, middle - 1, -1):
                    offer(link, boxes, trace, box, before)
