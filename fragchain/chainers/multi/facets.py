"""Chains crowded repeats, in which thousands of chains come close to the best, by an exact search.

A box is a K-way anchor, and a link skips Δ bases in each genome. Where mismatch < 2 · indel, a
link's cost without `open` is the largest of K! linear functions of its Δ, one for each order of
the genomes. These functions are the flat faces of the cost's graph, and are called its facets.
With two genomes, mismatch = 1 and indel = 2, there are two facets. For Δ1 = 4 they look like this:

    cost
    12 ┤                 •
     8 ┤ •           •          left facet:  2·Δ1 - Δ2
     6 ┤     •                  right facet: 2·Δ2 - Δ1
     4 ┤         •
       └─┬───┬───┬───┬───┬── Δ2
         0   2   4   6   8

A facet f is linear, so a chain's score after a link is at most (best + f(end)) - f(start). The
part in brackets depends on the chain alone. Each node of a k-d tree keeps the maximum of that part
for every facet, and calls it the peak. The least of peak - f(start) over the facets then bounds
what the node can offer a box. Each peak takes its score and its place from one and the same chain,
so the bound stays tight in a large node. The bound of `kdtree` does not.

A node also keeps the peaks of some more linear functions of the ends, which are called tests. A
test fails if its peak is below its value at the box's start. Then, for every chain of the node:

    -position in genome g           the chain ends after the box starts, so no link is allowed
    position in genome g            the chain ends over `max_gap` back, so no link is allowed
    position in g - position in h   Δg exceeds Δh, so that pair of genomes pays `open`

A node holds over K! numbers, so this serves a few genomes only. A search may at worst open every
node, which is why it works on a budget.
"""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi.layout import index_slots, lay_out
from fragchain.chainers.multi.link import Boxes, Link, link_cost
from fragchain.chainers.structures.kdtree import (
    Stack,
    leaf_count,
    new_stack,
    put_higher_bound_on_top,
)
from fragchain.native.arrays import (
    NONE,
    Bools,
    Floats,
    Floats2D,
    Indexes,
    Ints,
    Ints2D,
    aligned_words,
)
from fragchain.native.intrinsics import LANES, count_bits, mask_lower, min_difference, raise_to
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import argsort_within

#: Five genomes have 120 facets, and six would have 720.
_MOST_GENOMES = 5
#: A leaf has this many slots, each for one box.
_LEAF_SIZE = 8
#: Floats hold all multiples of a half up to this size exactly, with room left to add a few.
_LARGEST_EXACT = 2.0**50


class _Functions(NamedTuple):
    """Lists the linear functions: first the facets, and then the tests.

    The kernels handle `LANES` functions at a time, so each part is padded to a multiple of that
    with functions that are 0 everywhere.
    """

    #: `slope[genome, function]` is what one base in that genome adds to the function.
    slope: Floats2D
    #: Each function has this added at a box's start: -max_gap for the tests of that, and else 0.
    start_constant: Floats
    #: This many functions are facets, counting their padding.
    facet_count: int
    #: Bit i is set if a failure of test i forbids the link.
    forbidding_tests: int


class _Tree(NamedTuple):
    """Holds the k-d tree of one group. Node 1 is the root; node n has children 2n and 2n + 1."""

    functions: _Functions
    #: These are the values of all functions at the start or end that is being worked on.
    values: Floats
    #: Positions are measured from this point, which keeps the values small and exact.
    origin: Ints
    #: Node n has its peak of function f at `n * len(values) + f`, once it is active.
    peaks: Floats
    #: A node is active once it holds a box that may serve as a predecessor.
    is_active: Bools
    #: Each slot has its box, that box's end, and its chain's score, or -inf while it is inactive.
    box_at: Indexes
    end_at: Ints2D
    best_at: Floats
    #: Each box has its slot here.
    slot_of: Indexes
    #: The stack holds the nodes that a search has yet to open.
    stack: Stack


def can_handle(link: Link, genomes: int) -> bool:
    """Return whether this search works for the gap cost and the number of genomes.

    The cost must be the largest of its facets, and its rates must be multiples of a half, so that
    the peaks are free of rounding.
    """
    is_exact = (2 * link.sum_rate).is_integer() and (2 * link.shift_rate).is_integer()
    return link.shift_rate > 0 and link.log == 0 and is_exact and genomes <= _MOST_GENOMES


def resume(link: Link, boxes: Boxes, trace: Trace, done: int, budget: tuple[float, float]) -> int:
    """Go on chaining a single group whose first `done` boxes are linked, and return the new count.

    `budget` gives the number of nodes that a box may open on average, and the number that the
    search may save up. The search stops early if it overspends. It does not start at all on a
    group that is too wide for exact sums.
    """
    count, genomes = boxes.end.shape
    functions, nodes = _list_functions(link, genomes), 2 * leaf_count(count, _LEAF_SIZE)
    width = float((boxes.end.max(axis=0) - boxes.start.min(axis=0)).max())
    steepest = np.abs(functions.slope).sum(axis=0).max()
    if width * steepest + np.abs(boxes.score).sum() > _LARGEST_EXACT:
        return done
    tree = _Tree(
        functions=functions,
        values=aligned_words(len(functions.start_constant)).view(np.float64),
        origin=boxes.end[0],
        peaks=aligned_words(nodes * len(functions.start_constant)).view(np.float64),
        is_active=np.zeros(nodes, np.bool_),
        box_at=np.empty(count, np.int32),
        end_at=np.empty((count, genomes), np.int64),
        best_at=np.full(count + _LEAF_SIZE, -np.inf),
        slot_of=np.empty(count, np.int32),
        stack=new_stack(),
    )
    by_start = done + argsort_within(boxes.start[done:, 0], np.array([0, count - done]))
    return _sweep(link, boxes, by_start, tree, trace, *budget)


def _list_functions(link: Link, genomes: int) -> _Functions:
    """Return the facets and the tests for this gap cost."""
    # If the genomes are ranked by their Δ, the one of rank r has the larger Δ in r pairs and the
    # smaller in K - 1 - r. So its Δ counts 2r - K + 1 times in the sum of the pairs' differences.
    rank = np.array(list(permutations(range(genomes))))
    facets = link.sum_rate + link.shift_rate * (2 * rank - genomes + 1)

    position = np.eye(genomes)
    forbidding = [*-position, *(position if link.max_gap != UNLIMITED else [])]
    tests = forbidding + [one - other for one, other in permutations(position, 2)]

    facets, padded_tests = (
        np.pad(part, ((0, -len(part) % LANES), (0, 0))) for part in (facets, tests)
    )
    start_constant = np.zeros(len(facets) + len(padded_tests))
    start_constant[len(facets) + genomes : len(facets) + len(forbidding)] = -link.max_gap
    return _Functions(
        slope=np.vstack([facets, padded_tests]).T.copy(),
        start_constant=start_constant,
        facet_count=len(facets),
        forbidding_tests=(1 << len(forbidding)) - 1,
    )


@helper
def _add_values_at(tree: _Tree, point: Ints) -> None:
    """Add each function's value at this point to `tree.values`."""
    values = tree.values
    for genome in range(len(point)):
        position, slope = point[genome] - tree.origin[genome], tree.functions.slope[genome]
        for function in range(len(values)):
            values[function] += slope[function] * position


@helper
def _activate(tree: _Tree, slot: int, best: float) -> None:
    """Offer the box in this slot, whose best chain scores `best`, to later searches."""
    tree.best_at[slot] = best
    # The facets include the score. Rounding it up keeps every sum exact and every bound valid.
    values = tree.values
    for function in range(len(values)):
        values[function] = np.ceil(best) if function < tree.functions.facet_count else 0.0
    _add_values_at(tree, tree.end_at[slot])

    # Raise the peaks from the leaf upwards, until a node already has them all as high.
    node = len(tree.is_active) // 2 + slot // _LEAF_SIZE
    while node > 0:
        if not tree.is_active[node]:
            tree.is_active[node] = True
            for function in range(len(values)):
                tree.peaks[uint64(node * len(values) + function)] = -math.inf
        has_risen = False
        for function in range(0, len(values), LANES):
            has_risen |= raise_to(tree.peaks, node * len(values) + function, values, function)
        node = node >> 1 if has_risen else 0


@helper
def _bound_node(tree: _Tree, link: Link, node: int) -> float:
    """Return an upper bound on what a chain of the node scores after a link to a box's start.

    `tree.values` must hold the functions at that start. The result is -inf if no link is allowed.
    """
    if not tree.is_active[uint64(node)]:
        return -math.inf
    row, facet_count = node * len(tree.values), tree.functions.facet_count
    # Take the least of peak - value over the facets, and set a bit for each test that fails.
    bound, failed = math.inf, 0
    for facet in range(0, facet_count, LANES):
        bound = min(bound, min_difference(tree.peaks, row + facet, tree.values, facet))
    for test in range(facet_count, len(tree.values), LANES):
        failed |= mask_lower(tree.peaks, row + test, tree.values, test) << (test - facet_count)
    is_forbidden = failed & tree.functions.forbidding_tests
    return -math.inf if is_forbidden else bound - link.open * count_bits(failed)


@helper
def _search(tree: _Tree, link: Link, start: Ints, gain: float) -> tuple[float, int, int]:
    """Find the active chain that scores most after a link to `start`, if that exceeds `gain`.

    Return that score, the chain's last box, and the number of nodes opened. If no chain exceeds
    `gain`, the first two are `gain` and NONE.
    """
    for function in range(len(tree.values)):
        tree.values[function] = tree.functions.start_constant[function]
    _add_values_at(tree, start)

    # Search depth first from the root, into the more promising child first.
    stack, leaves = tree.stack, len(tree.is_active) // 2
    stack.node[0], stack.bound[0] = 1, _bound_node(tree, link, 1)
    depth, opened, before = 1, 0, NONE
    while depth > 0:
        depth -= 1
        node = stack.node[uint64(depth)]
        if stack.bound[uint64(depth)] <= gain:
            continue
        opened += 1
        if node >= leaves:
            for slot in range((node - leaves) * _LEAF_SIZE, (node - leaves + 1) * _LEAF_SIZE):
                if tree.best_at[uint64(slot)] > gain:
                    value = tree.best_at[slot] - link_cost(link, start, tree.end_at[slot])
                    if value > gain:
                        gain, before = value, tree.box_at[slot]
        else:
            for side in range(2):
                stack.node[uint64(depth + side)] = 2 * node + side
                stack.bound[uint64(depth + side)] = _bound_node(tree, link, 2 * node + side)
            depth = put_higher_bound_on_top(stack, depth)
    return gain, before, opened


@kernel
def _sweep(
    link: Link,
    boxes: Boxes,
    by_start: Indexes,
    tree: _Tree,
    trace: Trace,
    allowance: float,
    most_credit: float,
) -> int:
    """Link the boxes of `by_start` in a sweep along genome 1, until the credit runs out.

    Each box earns `allowance` and pays for the nodes that it opens. Return the number of boxes,
    counted from the group's first, whose scores are final.
    """
    lay_out(tree.box_at, boxes.end, 0, _LEAF_SIZE)
    index_slots(tree.box_at, boxes.end, tree.slot_of, tree.end_at)
    count = len(tree.box_at)
    ended, credit, latest = 0, most_credit, NONE
    for box in by_start:
        # A box joins the tree when the sweep passes its end. The boxes are numbered in that order.
        start = boxes.start[box]
        while boxes.end[ended, 0] <= start[0]:
            if trace.best[ended] > 0:
                _activate(tree, tree.slot_of[ended], trace.best[ended])
            ended += 1
        if credit <= 0:
            return max(ended, count - len(by_start))

        # The predecessor that was found latest is a good guess, which spares many nodes.
        guess = 0.0
        if latest != NONE:
            guess = trace.best[latest] - link_cost(link, start, boxes.end[latest])
        gain, before, opened = _search(tree, link, start, max(guess, 0.0))
        latest = latest if before == NONE else before
        trace.best[box] = gain + boxes.score[box]
        trace.prev[box] = latest if gain > 0 else NONE
        credit = min(credit + allowance, most_credit) - opened
    return count
