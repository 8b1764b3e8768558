"""This B+-tree finds the best anchor at or below a key, where keys may be any 64-bit integers.

It holds a staircase (`staircase.py` has a picture). Each "step" is a key, a score and an anchor,
and scores rise with keys. A new step "hides", and so removes, the steps at or above its key that
score no more. The tree takes memory only for the steps that remain, so it stays in the cache.

A node has 16 "lanes", each with a key, a score and an item, in order of key. Vector instructions
search or shift all lanes at once, without a branch. In a leaf, a lane is a step. In an inner node,
a lane has the first key of a child, and that child as its item.

                        keys   -inf    40                       an inner node
                                │      └────────────────┐
    keys     -inf  10  25       │             keys     40  52   two leaves
    scores   -inf   3   7   limit 40          scores    7   9   limit inf

A leaf covers the keys from its first key up to its "limit", where the next leaf starts. Its first
step may repeat the last step of the leaf before, as the score 7 does here, so that a search never
has to leave its leaf. A leaf is removed when all its steps are hidden, and nodes are never merged.
After k additions the height is O(log k), which is also the amortised cost of an operation.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import NONE, Floats, Indexes, Ints, aligned_words
from fragchain.native.intrinsics import LANES, count_at_most, prefetch, splice
from fragchain.native.jit import helper

#: A node is a run of 64-bit words, and is named by the index of its first word. Its keys come
#: first. Its scores, its items and its limit start at these offsets. An item takes half a word.
_SCORES, _ITEMS, _LIMIT = LANES, 2 * LANES, 2 * LANES + LANES // 2
#: A leaf names the next one in this word, unless it is the last.
_NEXT = _LIMIT + 1
_NODE_WORDS = 3 * LANES
_CACHE_LINE_WORDS = 8
_HALF = LANES // 2
#: These keys lie below and above all real ones. An unused lane has the higher, and scores inf.
_LOWEST_KEY, _UNUSED_KEY = -(2**63), 2**63 - 1
#: These are the elements of `BTree.state`. `_HEIGHT` is 0 when the root is a leaf. `_WORDS_USED`
#: is where the nodes that were never used begin. `_LAST_FREED` starts a list of freed nodes, which
#: runs through their first keys. From `_PATH` on there is room for a leaf and its ancestors.
_ROOT, _HEIGHT, _WORDS_USED, _LAST_FREED, _PATH = range(5)
_MAX_HEIGHT = 16


class BTree(NamedTuple):
    """The first three fields are views of the same memory, one for each type in a node."""

    keys: Ints
    scores: Floats
    #: A leaf's items are anchors. An inner node's items are children, divided by `_NODE_WORDS`.
    items: Indexes
    #: The elements are named by `_ROOT` and the constants beside it.
    state: Ints


def allocate(additions: int) -> BTree:
    """Return a tree with room for so many calls of `add`. Call `clear` before using it.

    The room is for the worst case. The system gives no memory to pages that are never touched.
    """
    words = aligned_words(_NODE_WORDS * (int(additions) // (_HALF - 1) + _MAX_HEIGHT))
    state = np.empty(_PATH + _MAX_HEIGHT, np.int64)
    return BTree(words, words.view(np.float64), words.view(np.int32), state)


@helper
def _get_item(tree: BTree, node: int, lane: int) -> int:
    """Return the item in a lane of a node. Adding 0 widens it to 64 bits."""
    return tree.items[uint64(2 * (node + _ITEMS) + lane)] + 0


@helper
def _replace_lanes(
    tree: BTree, node: int, low: int, high: int, key: int, score: float, item: int
) -> None:
    """Replace the lanes from `low` up to `high` by one new lane, and shift the rest to fit.

    If `low` equals `high`, this inserts a lane.
    """
    splice(tree.keys, node, low, high, key, _UNUSED_KEY)
    splice(tree.scores, node + _SCORES, low, high, score, math.inf)
    splice(tree.items, 2 * (node + _ITEMS), low, high, item, NONE)


@helper
def _make_node(tree: BTree, key: int, score: float, item: int) -> int:
    """Return a new node with one lane. Its limit is set so that it covers no key as a leaf."""
    node = tree.state[_LAST_FREED]
    if node == NONE:
        node = tree.state[_WORDS_USED]
        tree.state[_WORDS_USED] += _NODE_WORDS
    else:
        tree.state[_LAST_FREED] = tree.keys[node]
    _replace_lanes(tree, node, 0, LANES, key, score, item)
    tree.keys[node + _LIMIT] = _LOWEST_KEY
    return node


@helper
def clear(tree: BTree) -> int:
    """Reset the tree to one leaf, with a step that has no anchor, and return that leaf."""
    tree.state[_HEIGHT], tree.state[_WORDS_USED], tree.state[_LAST_FREED] = 0, _NODE_WORDS, NONE
    root = tree.state[_ROOT] = _make_node(tree, _LOWEST_KEY, -math.inf, NONE)
    tree.keys[root + _LIMIT] = _UNUSED_KEY
    return root


@helper
def _find_lane(tree: BTree, node: int, key: int) -> int:
    """Return the last lane of the node whose key is at most `key`."""
    return count_at_most(tree.keys, node, key) - 1


@helper
def _find_child(tree: BTree, node: int, key: int) -> int:
    """Return the child of an inner node that covers `key`."""
    return _NODE_WORDS * _get_item(tree, node, _find_lane(tree, node, key))


@helper
def _find_leaf(tree: BTree, key: int) -> int:
    """Return the leaf that covers `key`, by descending from the root."""
    node = tree.state[_ROOT]
    for _ in range(tree.state[_HEIGHT]):
        node = _find_child(tree, node, key)
    return node


@helper
def _record_path(tree: BTree, key: int) -> None:
    """Store the leaf that covers `key` in `state[_PATH]`, followed by its ancestors in order."""
    node = tree.state[_ROOT]
    for level in range(tree.state[_HEIGHT], -1, -1):
        tree.state[_PATH + level] = node
        node = _find_child(tree, node, key)


@helper
def find_leaves(tree: BTree, keys: Ints, leaves: Ints) -> None:
    """Fill `leaves` with the leaf that covers each key, and fetch those leaves into the cache.

    All keys descend together, one level at a time, so that their waits for memory overlap. The
    results serve as the `guess` of later calls to `add` and `best_at_most`.
    """
    for i in range(len(keys)):
        leaves[i] = tree.state[_ROOT]
    for _ in range(tree.state[_HEIGHT]):
        for i in range(len(keys)):
            leaves[i] = _find_child(tree, leaves[i], keys[i])
    for i in range(len(keys)):
        for word in range(0, _NODE_WORDS, _CACHE_LINE_WORDS):
            prefetch(tree.keys, leaves[i] + word)


@helper
def _confirm_leaf(tree: BTree, key: int, guess: int) -> int:
    """Return the leaf that covers `key`. That is `guess` if it does, and saves the descent.

    A node that has been freed, or reused as an inner node, has a limit that no key is below.
    """
    is_right = (tree.keys[uint64(guess)] <= key) & (key < tree.keys[uint64(guess + _LIMIT)])
    return guess if is_right else _find_leaf(tree, key)


@helper
def best_at_most(tree: BTree, key: int, guess: int) -> tuple[float, int]:
    """Return the score and the anchor of the highest step at or below `key`, or -inf and NONE.

    `guess` may be the result of the last `clear`, or any of `find_leaves` since. A wrong one only
    costs time.
    """
    leaf = _confirm_leaf(tree, key, guess)
    lane = _find_lane(tree, leaf, key)
    return tree.scores[uint64(leaf + _SCORES + lane)], _get_item(tree, leaf, lane)


@helper
def _is_full(tree: BTree, node: int) -> bool:
    """Return True if all lanes of the node are in use."""
    return tree.keys[uint64(node + LANES - 1)] != _UNUSED_KEY


@helper
def _split_node(tree: BTree, key: int) -> None:
    """Split one full node on the path to `key`, whose leaf must be full.

    A split needs a free lane in the parent. So this splits the lowest node whose parent has one,
    or else the root. The caller repeats it until the leaf itself has been split.
    """
    _record_path(tree, key)
    level, height = 0, tree.state[_HEIGHT]
    while level < height and _is_full(tree, tree.state[_PATH + level + 1]):
        level += 1
    node = tree.state[_PATH + level]
    # The root gets a new root as its parent.
    if level == height:
        root = _make_node(tree, _LOWEST_KEY, 0.0, node // _NODE_WORDS)
        tree.state[_ROOT] = tree.state[_PATH + level + 1] = root
        tree.state[_HEIGHT] += 1
    # Move the upper half of the lanes to a new node on the right.
    right = _make_node(tree, _UNUSED_KEY, math.inf, NONE)
    for lane in range(_HALF):
        source = node + _HALF + lane
        tree.items[2 * (right + _ITEMS) + lane] = _get_item(tree, node, _HALF + lane)
        tree.keys[right + lane], tree.keys[source] = tree.keys[source], _UNUSED_KEY
        tree.scores[right + _SCORES + lane] = tree.scores[source + _SCORES]
        tree.scores[source + _SCORES] = math.inf
    border = tree.keys[right]
    if level == 0:
        tree.keys[right + _LIMIT], tree.keys[node + _LIMIT] = tree.keys[node + _LIMIT], border
        tree.keys[right + _NEXT], tree.keys[node + _NEXT] = tree.keys[node + _NEXT], right
    # Insert the new node into the parent.
    parent = tree.state[_PATH + level + 1]
    lane = _find_lane(tree, parent, border) + 1
    _replace_lanes(tree, parent, lane, lane, border, 0.0, right // _NODE_WORDS)


@helper
def _remove_leaf(tree: BTree, key: int) -> None:
    """Remove the leaf whose first key is `key`. It must not be the leftmost leaf."""
    _record_path(tree, key)
    # Free the leaf, and each ancestor that has no second child.
    level = 0
    while level == 0 or tree.keys[tree.state[_PATH + level] + 1] == _UNUSED_KEY:
        node = tree.state[_PATH + level]
        tree.keys[node], tree.state[_LAST_FREED] = tree.state[_LAST_FREED], node
        tree.keys[node + _LIMIT] = _LOWEST_KEY
        level += 1
    # Delete the lane in the first ancestor that stays: replace it and a neighbour by the neighbour.
    node = tree.state[_PATH + level]
    lane = _find_lane(tree, node, key)
    kept = lane - 1 if lane else 1
    low = min(lane, kept)
    _replace_lanes(
        tree, node, low, low + 2, tree.keys[node + kept], 0.0, _get_item(tree, node, kept)
    )
    # A node that lost its first lane has a new first key, which its ancestors must learn.
    while lane == 0:
        level += 1
        parent = tree.state[_PATH + level]
        lane = _find_lane(tree, parent, key)
        tree.keys[parent + lane] = tree.keys[node]


@helper
def _is_past_last_step(tree: BTree, leaf: int, lane: int) -> bool:
    """Return True if the leaf has no step in `lane` or after it."""
    return (lane == LANES) | (tree.keys[uint64(leaf + lane)] == _UNUSED_KEY)


@helper
def add(tree: BTree, key: int, score: float, anchor: int, guess: int) -> None:
    """Add a step, unless one at or below `key` scores more, and remove the steps that it hides.

    `guess` is as for `best_at_most`.
    """
    # Find the lanes that the step replaces, from `low` up to `high`. If there are none and the
    # leaf is full, make room and look again.
    while True:
        leaf = _confirm_leaf(tree, key, guess)
        below = _find_lane(tree, leaf, key)
        high = count_at_most(tree.scores, leaf + _SCORES, score)
        if high <= below:  # The step at or below the key scores more.
            return
        # That step stays if its key is lower. Adding the flag avoids a branch.
        low = below + (tree.keys[uint64(leaf + below)] < key)
        if not ((low == high) & _is_full(tree, leaf)):
            break
        _split_node(tree, key)
    hides_to_end = _is_past_last_step(tree, leaf, high)
    _replace_lanes(tree, leaf, low, high, key, score, anchor)
    # A step that is the last of its leaf may hide steps of the following leaves too.
    while hides_to_end and tree.keys[uint64(leaf + _LIMIT)] != _UNUSED_KEY:
        border = tree.keys[uint64(leaf + _LIMIT)]
        next_leaf = tree.keys[uint64(leaf + _NEXT)]
        hidden = count_at_most(tree.scores, next_leaf + _SCORES, score)
        hides_to_end = _is_past_last_step(tree, next_leaf, hidden)
        if hides_to_end:
            tree.keys[leaf + _LIMIT] = tree.keys[next_leaf + _LIMIT]
            tree.keys[leaf + _NEXT] = tree.keys[next_leaf + _NEXT]
            _remove_leaf(tree, border)
        elif hidden:
            # The next leaf keeps its first key, and repeats the new step there.
            _replace_lanes(tree, next_leaf, 0, hidden, border, score, anchor)
