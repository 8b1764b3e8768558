"""An exact search for crowded repeats, in which thousands of chains come close to the best.

Where mismatch < 2 · indel, a link's linear cost is the largest of K! linear functions of its Δ,
one for each order of the genomes: the facets. Each node of a k-d tree keeps its best chain as each
facet values it, so its bound loses nothing by the node's size. `kdtree` takes a node's score from
one box and its place from another.

A node also keeps the maxima of some more linear functions, the tests. One that falls short of
its value at a box's start shows that no link is allowed, or that a pair of genomes pays `open`.

That is a long row for each node, and so it serves few genomes only.
"""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.batches.terms import UNLIMITED
from fragchain.chainers.batches.trace import Trace
from fragchain.chainers.multi.layout import lay_out
from fragchain.chainers.multi.link import Boxes, Link, link_cost
from fragchain.chainers.structures.kdtree import Stack, leaf_count, new_stack, promising_on_top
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
from fragchain.native.intrinsics import LANES, count_bits, lags, least_lead, raise_to
from fragchain.native.jit import helper, kernel
from fragchain.native.sorting import argsort_within

_MOST_GENOMES = 5
_LEAF = 8


class _Functions(NamedTuple):
    """The facets and then the tests, each part filled up with zeros to whole runs of `LANES`."""

    slope: Floats2D  # for each genome and function
    reach: Floats  # for each function, what a start adds to it
    facets: int
    vetoes: int  # a bit for each test that forbids a link


class _Tree(NamedTuple):
    functions: _Functions
    here: Floats  # the functions at the point in hand
    origin: Ints
    peaks: Floats  # for each node, a row like `here`
    is_active: Bools  # of each node
    item: Indexes  # for each slot, its box
    point: Ints2D  # for each slot, that box's end
    value: Floats  # for each slot, that box's best, or -inf
    slot: Indexes  # for each box
    stack: Stack


def serves(link: Link, genomes: int) -> bool:
    """Rates in whole halves add up without rounding."""
    is_whole = (2 * link.total).is_integer() and (2 * link.shift).is_integer()
    return link.shift > 0 and link.log == 0 and is_whole and genomes <= _MOST_GENOMES


def resume(
    link: Link, boxes: Boxes, trace: Trace, done: int, allowance: tuple[float, float]
) -> int:
    """Go on with a lone group from its box `done`. Returns the first box that is still not done.

    It stops if boxes keep opening more nodes each than the first of `allowance`, and it may save up
    the second. It does not start on a group that is too wide for exact sums.
    """
    count, genomes = boxes.end.shape
    functions, nodes = _functions(link, genomes), 2 * leaf_count(count, _LEAF)
    width = float((boxes.end.max(axis=0) - boxes.start.min(axis=0)).max())
    if width * np.abs(functions.slope).sum(axis=0).max() + np.abs(boxes.score).sum() > 2.0**50:
        return done
    tree = _Tree(
        functions=functions,
        here=aligned_words(len(functions.reach)).view(np.float64),
        origin=boxes.end[0],
        peaks=aligned_words(nodes * len(functions.reach)).view(np.float64),
        is_active=np.zeros(nodes, np.bool_),
        item=np.empty(count, np.int32),
        point=np.empty((count, genomes), np.int64),
        value=np.full(count + _LEAF, -np.inf),
        slot=np.empty(count, np.int32),
        stack=new_stack(),
    )
    by_start = done + argsort_within(boxes.start[done:, 0], np.array([0, count - done]))
    return _sweep(link, boxes, by_start, tree, trace, *allowance)


def _functions(link: Link, genomes: int) -> _Functions:
    rank, each = np.array(list(permutations(range(genomes)))), np.eye(genomes)
    facets = link.total + link.shift * (2 * rank - genomes + 1)
    vetoes = [*-each, *(each if link.max_gap != UNLIMITED else [])]
    pairs = [one - other for one, other in permutations(each, 2)]
    parts = [np.pad(part, ((0, -len(part) % LANES), (0, 0))) for part in (facets, vetoes + pairs)]
    reach = np.zeros(sum(map(len, parts)))
    reach[len(parts[0]) :][genomes : len(vetoes)] = -link.max_gap
    return _Functions(np.vstack(parts).T.copy(), reach, len(parts[0]), (1 << len(vetoes)) - 1)


@helper
def _evaluate(tree: _Tree, point: Ints) -> None:
    """Adds the functions at this point to `here`."""
    here = tree.here
    for genome in range(len(point)):
        place, slope = point[genome] - tree.origin[genome], tree.functions.slope[genome]
        for function in range(len(here)):
            here[function] += slope[function] * place


@helper
def _activate(tree: _Tree, slot: int, best: float) -> None:
    """Rounding the score up keeps every sum exact."""
    here, tree.value[slot] = tree.here, best
    for function in range(len(here)):
        here[function] = np.ceil(best) if function < tree.functions.facets else 0.0
    _evaluate(tree, tree.point[slot])
    node = len(tree.is_active) // 2 + slot // _LEAF
    while node > 0:
        rose = False
        for function in range(0 if tree.is_active[node] else len(here)):
            tree.peaks[uint64(node * len(here) + function)] = -math.inf
        tree.is_active[node] = True
        for run in range(0, len(here), LANES):
            rose |= raise_to(tree.peaks, node * len(here) + run, here, run)
        node = node >> 1 if rose else 0


@helper
def _bound(tree: _Tree, link: Link, node: int) -> float:
    """No chain in the node scores more than this after the link to the start in hand."""
    if not tree.is_active[uint64(node)]:
        return -math.inf
    row, facets, bound, failed = node * len(tree.here), tree.functions.facets, math.inf, 0
    for run in range(0, facets, LANES):
        bound = min(bound, least_lead(tree.peaks, row + run, tree.here, run))
    for run in range(facets, len(tree.here), LANES):
        failed |= lags(tree.peaks, row + run, tree.here, run) << (run - facets)
    return -math.inf if failed & tree.functions.vetoes else bound - link.open * count_bits(failed)


@helper
def _search(tree: _Tree, link: Link, start: Ints, gained: float) -> tuple[float, int, int]:
    """The best chain that gives more than `gained`: that amount, its box, and the nodes opened."""
    for function in range(len(tree.here)):
        tree.here[function] = tree.functions.reach[function]
    _evaluate(tree, start)
    stack, leaves = tree.stack, len(tree.is_active) // 2
    stack.node[0], stack.bound[0] = 1, _bound(tree, link, 1)
    depth, opened, before = 1, 0, NONE
    while depth > 0:
        depth -= 1
        node = stack.node[uint64(depth)]
        if stack.bound[uint64(depth)] <= gained:
            continue
        opened += 1
        if node >= leaves:
            for slot in range((node - leaves) * _LEAF, (node - leaves + 1) * _LEAF):
                if tree.value[uint64(slot)] > gained:
                    value = tree.value[slot] - link_cost(link, start, tree.point[slot])
                    if value > gained:
                        gained, before = value, tree.item[slot]
            continue
        for side in range(2):
            stack.node[uint64(depth + side)] = 2 * node + side
            stack.bound[uint64(depth + side)] = _bound(tree, link, 2 * node + side)
        depth = promising_on_top(stack, depth)
    return gained, before, opened


@kernel
def _sweep(
    link: Link,
    boxes: Boxes,
    by_start: Indexes,
    tree: _Tree,
    trace: Trace,
    allowance: float,
    savings: float,
) -> int:
    """A box joins the tree only when the sweep along genome 1 has passed it."""
    lay_out(tree.item, boxes.end, 0, _LEAF)
    for slot in range(len(tree.item)):
        tree.slot[tree.item[slot]] = slot
        for genome in range(boxes.end.shape[1]):
            tree.point[slot, genome] = boxes.end[tree.item[slot], genome]
    ended, credit, last = 0, savings, NONE
    for box in by_start:
        start = boxes.start[box]
        while boxes.end[ended, 0] <= start[0]:
            if trace.best[ended] > 0:
                _activate(tree, tree.slot[ended], trace.best[ended])
            ended += 1
        if credit <= 0:
            return max(ended, len(tree.item) - len(by_start))
        # The last box's predecessor is a good guess, which spares many nodes.
        guess = trace.best[last] - link_cost(link, start, boxes.end[last]) if last != NONE else 0.0
        gained, before, opened = _search(tree, link, start, max(guess, 0.0))
        last = last if before == NONE else before
        trace.best[box], trace.prev[box] = gained + boxes.score[box], last if gained > 0 else NONE
        credit = min(credit + allowance, savings) - opened
    return len(tree.item)
