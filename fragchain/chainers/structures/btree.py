"""A `staircase` whose keys may be any numbers, and whose steps hold their own scores.

It is a B+-tree. It needs no ranks, and takes memory only for the steps that stand, so it stays in
the processor's cache. A node is searched and changed with vector instructions, without a branch.

A leaf covers the keys from its first up to its limit. Its first step may just repeat the last of
the leaf before, so that a query never has to leave it. A leaf goes when a new step hides all of
it, and no nodes are merged: the height is then O(log k) for k additions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import NONE, Floats, Indexes, Ints, aligned_words
from fragchain.native.intrinsics import LANES, count_at_most, prefetch, splice
from fragchain.native.jit import helper

#: A node's parts, in words from its start: keys, scores, items of half a word, and a limit.
_SCORES, _ITEMS, _LIMIT, _NODE = LANES, 2 * LANES, 2 * LANES + LANES // 2, 3 * LANES
_HALF = LANES // 2
_LOWEST, _UNUSED = -(2**63), 2**63 - 1
_ROOT, _HEIGHT, _USED, _FREE, _PATH = range(5)
_MAX_HEIGHT = 16


class BTree(NamedTuple):
    """Three views of the same nodes. A node is named by its first word."""

    keys: Ints
    scores: Floats
    items: Indexes  # a leaf's anchors; an inner node's children, each over _NODE
    state: Ints  # _ROOT to _FREE, and then the nodes on the way to a leaf, from the leaf up


def allocate(additions: int) -> BTree:
    """Call `clear` before use. Room that is never used takes no memory."""
    words = aligned_words(_NODE * (int(additions) // (_HALF - 1) + _MAX_HEIGHT))
    state = np.empty(_PATH + _MAX_HEIGHT, np.int64)
    return BTree(words, words.view(np.float64), words.view(np.int32), state)


@helper
def _item(tree: BTree, node: int, lane: int) -> int:
    return tree.items[uint64(2 * (node + _ITEMS) + lane)] + 0


@helper
def _put(tree: BTree, node: int, low: int, high: int, key: int, score: float, item: int) -> None:
    splice(tree.keys, node, low, high, key, _UNUSED)
    splice(tree.scores, node + _SCORES, low, high, score, math.inf)
    splice(tree.items, 2 * (node + _ITEMS), low, high, item, NONE)


@helper
def _new_node(tree: BTree, key: int, score: float, item: int) -> int:
    node = tree.state[_FREE]
    if node == NONE:
        node = tree.state[_USED]
        tree.state[_USED] += _NODE
    else:
        tree.state[_FREE] = tree.keys[node]
    _put(tree, node, 0, LANES, key, score, item)
    tree.keys[node + _LIMIT] = _LOWEST
    return node


@helper
def clear(tree: BTree) -> None:
    tree.state[_HEIGHT], tree.state[_USED], tree.state[_FREE] = 0, _NODE, NONE
    root = tree.state[_ROOT] = _new_node(tree, _LOWEST, -math.inf, NONE)
    tree.keys[root + _LIMIT] = _UNUSED


@helper
def _lane(tree: BTree, node: int, key: int) -> int:
    return count_at_most(tree.keys, node, key) - 1


@helper
def _leaf(tree: BTree, key: int) -> int:
    node = tree.state[_ROOT]
    for _ in range(tree.state[_HEIGHT]):
        node = _NODE * _item(tree, node, _lane(tree, node, key))
    return node


@helper
def _note_path(tree: BTree, key: int) -> None:
    node = tree.state[_ROOT]
    for level in range(tree.state[_HEIGHT], -1, -1):
        tree.state[_PATH + level] = node
        node = _NODE * _item(tree, node, _lane(tree, node, key))


@helper
def find_leaves(tree: BTree, keys: Ints, leaves: Ints) -> None:
    """For many keys at once, so that the processor need not wait for one node after another."""
    for i in range(len(keys)):
        leaves[i] = tree.state[_ROOT]
    for _ in range(tree.state[_HEIGHT]):
        for i in range(len(keys)):
            leaves[i] = _NODE * _item(tree, leaves[i], _lane(tree, leaves[i], keys[i]))
    for i in range(len(keys)):
        for word in range(0, _NODE, 8):
            prefetch(tree.keys, leaves[i] + word)


@helper
def _confirmed(tree: BTree, key: int, guess: int) -> int:
    """The leaf of `key`. Only leaves in use have a limit above their first key."""
    is_right = (tree.keys[uint64(guess)] <= key) & (key < tree.keys[uint64(guess + _LIMIT)])
    return guess if is_right else _leaf(tree, key)


@helper
def best_at_most(tree: BTree, key: int, guess: int) -> tuple[float, int]:
    """The score and the anchor of the highest step at or below `key`; or -inf and NONE.

    `guess` is any result of `find_leaves` since the last `clear`. A wrong one only costs time.
    """
    leaf = _confirmed(tree, key, guess)
    lane = _lane(tree, leaf, key)
    return tree.scores[uint64(leaf + _SCORES + lane)], _item(tree, leaf, lane)


@helper
def _is_full(tree: BTree, node: int) -> bool:
    return tree.keys[uint64(node + LANES - 1)] != _UNUSED


@helper
def _split(tree: BTree, key: int) -> None:
    """Halve the full leaf of `key`, or else the full node that keeps it from being halved."""
    _note_path(tree, key)
    level, height = 0, tree.state[_HEIGHT]
    while level < height and _is_full(tree, tree.state[_PATH + level + 1]):
        level += 1
    node = tree.state[_PATH + level]
    if level == height:
        root = _new_node(tree, _LOWEST, 0.0, node // _NODE)
        tree.state[_ROOT] = tree.state[_PATH + level + 1] = root
        tree.state[_HEIGHT] += 1
    right = _new_node(tree, _UNUSED, math.inf, NONE)
    for lane in range(_HALF):
        left = node + _HALF + lane
        tree.items[2 * (right + _ITEMS) + lane] = _item(tree, node, _HALF + lane)
        tree.keys[right + lane], tree.keys[left] = tree.keys[left], _UNUSED
        tree.scores[right + _SCORES + lane] = tree.scores[left + _SCORES]
        tree.scores[left + _SCORES] = math.inf
    border = tree.keys[right]
    if level == 0:
        tree.keys[right + _LIMIT], tree.keys[node + _LIMIT] = tree.keys[node + _LIMIT], border
    parent = tree.state[_PATH + level + 1]
    lane = _lane(tree, parent, border) + 1
    _put(tree, parent, lane, lane, border, 0.0, right // _NODE)


@helper
def _drop(tree: BTree, key: int) -> None:
    """Remove the leaf that starts at `key`, and all nodes that it leaves empty."""
    _note_path(tree, key)
    level = 0
    while level == 0 or tree.keys[tree.state[_PATH + level] + 1] == _UNUSED:
        node = tree.state[_PATH + level]
        tree.keys[node], tree.state[_FREE] = tree.state[_FREE], node
        tree.keys[node + _LIMIT] = _LOWEST
        level += 1
    node = tree.state[_PATH + level]
    lane = _lane(tree, node, key)
    kept = lane - 1 if lane else 1
    low = min(lane, kept)
    _put(tree, node, low, low + 2, tree.keys[node + kept], 0.0, _item(tree, node, kept))
    while lane == 0:  # the node starts later now, which those above it must know
        level += 1
        parent = tree.state[_PATH + level]
        lane = _lane(tree, parent, key)
        tree.keys[parent + lane] = tree.keys[node]


@helper
def _hides_the_rest(tree: BTree, leaf: int, high: int) -> bool:
    return (high == LANES) | (tree.keys[uint64(leaf + high)] == _UNUSED)


@helper
def add(tree: BTree, key: int, score: float, anchor: int, guess: int) -> None:
    """It hides the steps from `key` up that score no more, unless a lower one scores more."""
    while True:
        leaf = _confirmed(tree, key, guess)
        below, high = _lane(tree, leaf, key), count_at_most(tree.scores, leaf + _SCORES, score)
        if high <= below:
            return
        low = below + (tree.keys[uint64(leaf + below)] < key)
        if not ((low == high) & _is_full(tree, leaf)):
            break
        _split(tree, key)
    goes_on = _hides_the_rest(tree, leaf, high)
    _put(tree, leaf, low, high, key, score, anchor)
    while goes_on and tree.keys[uint64(leaf + _LIMIT)] != _UNUSED:
        border = tree.keys[uint64(leaf + _LIMIT)]
        after = _leaf(tree, border)
        high = count_at_most(tree.scores, after + _SCORES, score)
        goes_on = _hides_the_rest(tree, after, high)
        if goes_on:
            tree.keys[leaf + _LIMIT] = tree.keys[after + _LIMIT]
            _drop(tree, border)
        elif high:
            _put(tree, after, 0, high, border, score, anchor)
