"""Myers and Miller's chaining of K sequences, in its offline form.

A case is an order of the genomes by their Δ:

    0 ≤ Δ[order[0]] ≤ Δ[order[1]] ≤ ... ≤ Δ[order[K - 1]] ≤ max_gap

Each of those inequalities compares a key of the predecessor's end with that key of the box's
start, and the cost is linear in the differences. So a case is a range-maximum query, and there are
K! cases. `open` adds the cases in which some of the inequalities are equations. A link that fits
several cases pays too much in all but one of them, which does no harm.

They keep a range tree for each case. We halve the boxes instead: chain the first half, answer all
the second half's queries on it at once (`dominance`), and chain the second half. That needs
O(K k) memory, and for a fixed K it takes k times a power of a logarithm.
"""

import math
from typing import NamedTuple

import numpy as np

from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi import dominance
from fragchain.chainers.multi.dominance import FOUND, ITEM, KEYS, LEVEL, WORTH, Problem
from fragchain.chainers.multi.groups import MultiGroups
from fragchain.chainers.multi.link import Boxes, Link, boxes_of, offer
from fragchain.native.arrays import NONE, Bools, Ints
from fragchain.native.jit import helper, kernel

#: Halving stops at this many boxes for each case, below which trying every pair is faster.
_BLOCK_PER_CASE = 8
_LONGEST_GAP = 2**50  # longer than any sequence, and exact as a key


class Cases(NamedTuple):
    order: Ints
    is_single: bool  # the cost is one linear function, and the keys are the positions themselves
    block: int
    marks: Bools  # a hash table of the keys that must be equal


def chain(batch: MultiGroups, link: Link) -> Trace:
    boxes = boxes_of(batch, link)
    trace = batch.start_trace(boxes.score.copy())
    finish(link, boxes, trace, boxes.bounds[:-1])
    return trace


def _is_single(link: Link) -> bool:
    return link.longest + link.shorter + link.shift + link.open == 0 and link.max_gap == UNLIMITED


def count(link: Link, genomes: int) -> float:
    """How many cases there are: orders of the genomes, with ties if `open` is charged."""
    if _is_single(link):
        return 1
    if genomes > 20:
        return math.inf
    if link.open == 0:
        return math.factorial(genomes)
    with_ties = [1]
    for size in range(1, genomes + 1):
        with_ties.append(sum(math.comb(size, rest) * with_ties[rest] for rest in range(size)))
    return with_ties[-1]


def finish(link: Link, boxes: Boxes, trace: Trace, reached: Ints) -> None:
    """Chain each group from its box `reached` on. Those before it are done."""
    largest, genomes = int(np.diff(boxes.bounds).max()), boxes.end.shape[1]
    block = int(min(max(1, _BLOCK_PER_CASE * count(link, genomes)), 2**31))
    cases = Cases(
        np.arange(genomes), _is_single(link), block, np.zeros(8 << largest.bit_length(), np.bool_)
    )
    problem = dominance.allocate(largest, genomes + (link.max_gap != UNLIMITED))
    for place in range(genomes):
        above = genomes - place  # a step up at this place lengthens the Δ of so many genomes
        pairs = link.shift * place * above + link.shorter * (above * (above - 1) // 2)
        step = link.total * above + link.longest + pairs
        problem.rate[KEYS + place] = link.total if cases.is_single else step
    _halve(link, boxes, trace, cases, problem, reached)


@helper
def _next_order(order: Ints) -> bool:
    """Step to the next permutation. After the last, return to the first and say so."""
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
def _next_ties(order: Ints, is_tie: Bools) -> bool:
    """Step to the next set of equations, likewise. Tied genomes appear in rising order only."""
    for place in range(1, len(order)):
        if order[place - 1] < order[place]:
            is_tie[place] = not is_tie[place]
            if is_tie[place]:
                return True
    return False


@helper
def _unequal_pairs(order: Ints, is_tie: Bools) -> int:
    pairs = below = 0
    for place in range(1, len(order)):
        below = below if is_tie[place] else place
        pairs += below
    return pairs


@helper
def _mark_of(cases: Cases, is_tie: Bools, point: Ints, size: int) -> int:
    digest = 0
    for place in range(1, len(point)):
        if is_tie[place]:
            key = point[cases.order[place]] - point[cases.order[place - 1]]
            digest = ((digest + key) & 0xFFFFFFFF) * 0x61C88647 >> 16
    return (digest & 0xFFFFFFFF) % size


@helper
def _load(cases: Cases, problem: Problem, row: int, box: int, point: Ints, origin: Ints) -> None:
    """Fill in a row whose worth is set. Keys count from `origin`, which keeps levels precise."""
    cells, level, position = problem.rows[row], 0.0, 0
    for place in range(len(point)):
        below = 0 if cases.is_single else position
        position = point[cases.order[place]] - origin[cases.order[place]]
        cells[KEYS + place] = position - below
        level += problem.rate[KEYS + place] * (position - below)
    if KEYS + len(point) < len(cells):
        cells[-1] = -position
    cells[LEVEL], cells[ITEM], cells[FOUND] = cells[WORTH] + level, box, NONE


@helper
def _solve_case(
    link: Link, boxes: Boxes, trace: Trace, cases: Cases, problem: Problem, span: tuple[int, ...]
) -> None:
    first, middle, stop = span
    rows, is_tie, origin = problem.rows, problem.is_exact[KEYS:], boxes.start[middle]
    pairs = _unequal_pairs(cases.order, is_tie)
    # Few boxes share a diagonal, so a hash table turns most of them away from an equation.
    has_ties = 2 * pairs < len(origin) * (len(origin) - 1)
    size = 8 * (stop - middle)
    for box in range(middle, stop if has_ties else middle):
        cases.marks[_mark_of(cases, is_tie, boxes.start[box], size)] = True
    sources = 0
    for box in range(first, middle):
        rows[sources, WORTH] = trace.best[box] - link.open * pairs
        if rows[sources, WORTH] > 0 and (
            not has_ties or cases.marks[_mark_of(cases, is_tie, boxes.end[box], size)]
        ):
            _load(cases, problem, sources, box, boxes.end[box], origin)
            sources += 1
    for mark in range(size if has_ties else 0):
        cases.marks[mark] = False
    if sources == 0:
        return

    for box in range(middle, stop):
        row = sources + box - middle
        rows[row, WORTH] = trace.best[box] - boxes.score[box]
        _load(cases, problem, row, box, boxes.start[box], origin)
        if link.max_gap != UNLIMITED:
            rows[row, -1] += min(link.max_gap, _LONGEST_GAP)
    dominance.solve(problem, sources, sources + stop - middle)
    for row in range(sources, sources + stop - middle):
        if rows[row, FOUND] != NONE:
            offer(link, boxes, trace, int(rows[row, ITEM]), int(rows[row, FOUND]))


@kernel
def _halve(
    link: Link, boxes: Boxes, trace: Trace, cases: Cases, problem: Problem, reached: Ints
) -> None:
    """The recursion as a loop: block i begins a second half of i & -i blocks."""
    for group in range(len(reached)):
        begin, stop = reached[group], boxes.bounds[group + 1]
        for middle in range(begin, stop, cases.block):
            blocks = (middle - begin) // cases.block
            half = (blocks & -blocks) * cases.block
            span = (middle - half, middle, min(middle + half, stop))
            if blocks == 0:
                span = (boxes.bounds[group], middle, stop)
            more = span[0] < middle
            while more:
                _solve_case(link, boxes, trace, cases, problem, span)
                more = link.open > 0 and _next_ties(cases.order, problem.is_exact[KEYS:])
                more = more or (not cases.is_single and _next_order(cases.order))
            for box in range(middle, min(middle + cases.block, stop)):
                for before in range(box - 1, middle - 1, -1):
                    offer(link, boxes, trace, box, before)
