r"""Finds seeds by the nodes' labels: the maximal exact patterns that two trees share.

Two nodes with the same label match. Their children match too, from the first one on for as long as
the labels agree, and likewise from the last one back. In RNA, those children are the bases that the
backbone joins to the closing base pair. A pattern is two matching nodes, its roots, with all that
matches below them. It is maximal if the roots are not themselves matched as children in this way.

        query            target
          r                r             The pattern is r, a from the front, and d from the back.
       / / \ \           / | \           It leaves b and c free in the query, and x in the target.
      a  b  c  d        a  x  d          Those are its "area", where other seeds may be chained.

The children of a pair are matched in only one way, so each pair of nodes lies in at most one
maximal pattern. Finding them all thus takes O(|query| |target|) steps.

Nodes are numbered in postorder, on through all trees of their table. A seed's "box" is the two
intervals of numbers that the subtrees of its roots take up. sweep.py chains boxes and areas.
"""

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from fragchain.chainers.trees.sweep import (
    AREA_COLUMNS,
    BOX_COLUMNS,
    OWNER,
    QEND,
    QSTART,
    TEND,
    TSTART,
    Problem,
)
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.pace import note_if_slow
from fragchain.tables.trees import Nodes, Trees

#: Two trees may share this many seeds, and twice as many areas. They take about a gigabyte.
MAX_SEEDS = 5_000_000
#: Room is first made for one seed in so many pairs of nodes, but for no more than the limit.
_PAIRS_PER_SEED, _MAX_FIRST_ROOM = 16, 1 << 18
#: Two trees may have this many pairs of nodes that could be the roots of a pattern. Trying them
#: takes most of a minute, and more are refused.
MAX_ROOT_PAIRS = 5 * 10**9
#: With more pairs of equally labelled nodes than this, the user is told if the search is slow.
#: Fewer take well under a second.
_MANY_PAIRS = 10**7
_SLOW_WORK = "finding seeds among so many nodes with one label"
_SLOW_REMEDY = "name the nodes, or give --seeds"
#: These are the columns of a list of matched pairs of nodes.
_QUERY, _TARGET = range(2)


class Matcher(NamedTuple):
    """A matcher holds what is needed to match the nodes of one query with those of any target."""

    #: These describe all queries and all targets.
    query: Nodes
    target: Nodes
    #: Both use the targets' codes for labels. A query node has NONE if no target has its label.
    query_label: Ints
    target_label: Ints
    #: A match with a target node adds this much to the score of a seed.
    weight: Ints
    #: This lists the nodes of the one query by their label. Those with the label k lie from
    #: `first_of_label[k]` up to `first_of_label[k + 1]`.
    by_label: Ints
    first_of_label: Ints


def translate_labels(queries: Trees, targets: Trees) -> Ints:
    """Return the label of each query node as a code of the targets, or NONE if they lack it.

    Newick writes a blank as an underscore, so the two count as equal if nothing matches exactly.
    """
    if len(queries) and len(targets) and (queries.bases is None) != (targets.bases is None):
        raise UsageError("RNA and Newick trees share no labels to find seeds by; give --seeds")
    exact = {name: code for code, name in enumerate(targets.label_names)}
    loose = {name.replace("_", " "): code for name, code in exact.items()}
    codes = [
        exact.get(name, loose.get(name.replace("_", " "), NONE)) for name in queries.label_names
    ]
    return np.array(codes, np.int64)[queries.label]


def build_matcher(queries: Trees, query: int, labels: Ints, targets: Trees) -> Matcher:
    """Index the nodes of one of the queries by their `labels`, which `translate_labels` gives."""
    first, stop = queries.offsets[query : query + 2]
    by_label = first + np.argsort(labels[first:stop], kind="stable")
    return Matcher(
        query=queries.nodes,
        target=targets.nodes,
        query_label=labels,
        target_label=np.ascontiguousarray(targets.label, np.int64),
        weight=targets.weight,
        by_label=by_label,
        first_of_label=np.searchsorted(labels[by_label], np.arange(len(targets.label_names) + 1)),
    )


def count_root_pairs(matcher: Matcher, first: int, stop: int, min_size: int) -> int:
    """Return how many pairs of nodes `find_patterns` would try as roots, given these arguments.

    The two nodes of such a pair have the same label, and subtrees of `min_size` nodes or more.
    """
    query_nodes, target_nodes = matcher.by_label, np.arange(first, stop)
    query_roots = query_nodes[query_nodes - matcher.query.leftmost[query_nodes] + 1 >= min_size]
    target_roots = target_nodes[target_nodes - matcher.target.leftmost[first:stop] + 1 >= min_size]
    sorted_labels, wanted = matcher.query_label[query_roots], matcher.target_label[target_roots]
    partners_from = np.searchsorted(sorted_labels, wanted, "left")
    partners_up_to = np.searchsorted(sorted_labels, wanted, "right")
    return int((partners_up_to - partners_from).sum())


def find_patterns(matcher: Matcher, first: int, stop: int, min_size: int) -> Problem | None:
    """Return the patterns that the query shares with the target nodes from `first` up to `stop`.

    A pattern must have `min_size` pairs or more, and a score above 0. The patterns come in the
    order of their target roots. Return None if there are too many of them.
    """
    queue = np.empty((len(matcher.by_label), 2), np.int64)
    pair_count = int(np.diff(matcher.first_of_label)[matcher.target_label[first:stop]].sum())
    seeds = areas = min(len(queue) * (stop - first) // _PAIRS_PER_SEED, _MAX_FIRST_ROOM)
    pairs_done = np.zeros(1, np.int64)
    # The kernel cannot grow its arrays. If they prove too short, run it again with its counts.
    while True:
        room = Problem(
            boxes=np.empty((seeds, BOX_COLUMNS), np.int64),
            score=np.empty(seeds),
            areas=np.empty((areas, AREA_COLUMNS), np.int64),
        )
        pairs_done[0] = 0
        watch = note_if_slow(_SLOW_WORK, _SLOW_REMEDY, lambda: pairs_done[0] / pair_count)
        with watch if pair_count > _MANY_PAIRS else nullcontext():
            seeds, areas = _search(
                matcher, first, stop, min_size, MAX_SEEDS, queue, room, pairs_done
            )
        if seeds > MAX_SEEDS or areas > 2 * MAX_SEEDS:
            return None
        if seeds <= len(room.score) and areas <= len(room.areas):
            return Problem(room.boxes[:seeds], room.score[:seeds], room.areas[:areas])


def list_pairs(matcher: Matcher, query_root: int, target_root: int) -> Ints:
    """Return a row (query node, target node) for each pair of the pattern with these roots.

    The rows are in postorder. A pattern keeps the order of the nodes, so each column is sorted.
    """
    subtree_size = query_root - matcher.query.leftmost[query_root] + 1
    queue, no_areas = np.empty((subtree_size, 2), np.int64), np.empty((0, AREA_COLUMNS), np.int64)
    size = _queue_pairs(matcher, query_root, target_root, queue, no_areas)
    return np.sort(queue[:size], axis=0)


@helper
def _count_matching_children(matcher: Matcher, q: int, t: int) -> tuple[int, int]:
    """Return how many children of query node `q` and target node `t` match at the front and back.

    No child is counted twice: the front takes all that it can, and the back gets what is left.
    """
    query, target = matcher.query, matcher.target
    q_children = query.children[query.first_child[q] : query.first_child[q + 1]]
    t_children = target.children[target.first_child[t] : target.first_child[t + 1]]
    q_label, t_label = matcher.query_label, matcher.target_label
    most, front, back = min(len(q_children), len(t_children)), 0, 0
    while front < most and q_label[q_children[front]] == t_label[t_children[front]]:
        front += 1
    while front + back < most and q_label[q_children[-1 - back]] == t_label[t_children[-1 - back]]:
        back += 1
    return front, back


@helper
def _is_matched_from_above(matcher: Matcher, q: int, t: int) -> bool:
    """Tell whether query node `q` and target node `t` are matched as children of their parents.

    If so, they lie inside a larger pattern, and are not the roots of a maximal one.
    """
    query, target = matcher.query, matcher.target
    q_parent, t_parent = query.parent[q], target.parent[t]
    if q_parent == NONE or t_parent == NONE:
        return False
    if matcher.query_label[q_parent] != matcher.target_label[t_parent]:
        return False
    # The two must stand equally far from their first siblings, or from their last ones. A node's
    # `place` is its index in `children`, where its siblings start at the parent's `first_child`.
    siblings_before = query.place[q] - query.first_child[q_parent]
    siblings_from_here = query.first_child[q_parent + 1] - query.place[q]
    is_level_at_front = siblings_before == target.place[t] - target.first_child[t_parent]
    is_level_at_back = siblings_from_here == target.first_child[t_parent + 1] - target.place[t]
    if not (is_level_at_front or is_level_at_back):
        return False
    front, back = _count_matching_children(matcher, q_parent, t_parent)
    return (is_level_at_front and siblings_before < front) or (
        is_level_at_back and siblings_from_here <= back
    )


@helper
def _grow_pattern(
    matcher: Matcher, queue: Ints2D, areas: Ints2D, area: int, seed: int
) -> tuple[int, int, int]:
    """Match everything below the two roots in `queue[0]`, breadth first, and append it to `queue`.

    The pattern's areas are written from row `area` on, with `seed` as their owner. Those that do
    not fit are only counted. Return the count of pairs, the score, and the row after the last area.
    """
    query, target = matcher.query, matcher.target
    done, size, score = 0, 1, 0
    while done < size:
        q, t = queue[done, _QUERY], queue[done, _TARGET]
        done += 1
        score += matcher.weight[t]
        # Queue the matching children. A negative `child` counts from the back.
        front, back = _count_matching_children(matcher, q, t)
        q_first, q_stop = query.first_child[q], query.first_child[q + 1]
        t_first, t_stop = target.first_child[t], target.first_child[t + 1]
        for child in range(-back, front):
            queue[size, _QUERY] = query.children[(q_stop if child < 0 else q_first) + child]
            queue[size, _TARGET] = target.children[(t_stop if child < 0 else t_first) + child]
            size += 1
        # If both nodes have children left in the middle, their subtrees are an area.
        if front + back < min(q_stop - q_first, t_stop - t_first):
            if area < len(areas):
                areas[area, QSTART] = query.leftmost[query.children[q_first + front]]
                areas[area, QEND] = query.children[q_stop - 1 - back] + 1
                areas[area, TSTART] = target.leftmost[target.children[t_first + front]]
                areas[area, TEND] = target.children[t_stop - 1 - back] + 1
                areas[area, OWNER] = seed
            area += 1
    return size, score, area


@kernel
def _search(
    matcher: Matcher,
    first: int,
    stop: int,
    min_size: int,
    max_seeds: int,
    queue: Ints2D,
    room: Problem,
    pairs_done: Ints,
) -> tuple[int, int]:
    """Try each target node from `first` up to `stop` with each query node that has its label.

    Write the patterns into `room` as far as they fit. Return the counts of all seeds and of their
    areas, but stop counting soon after `max_seeds`. `pairs_done[0]` counts the pairs of nodes that
    were reached, for another thread that reports progress.
    """
    seeds = areas = 0
    for t in range(first, stop):
        label, t_leftmost = matcher.target_label[t], matcher.target.leftmost[t]
        partners = matcher.by_label[
            matcher.first_of_label[label] : matcher.first_of_label[label + 1]
        ]
        pairs_done[0] += len(partners)
        # A pattern is no larger than the subtree of either root, which runs from its leftmost leaf.
        if t - t_leftmost + 1 < min_size or seeds > max_seeds:
            continue
        for q in partners:
            q_leftmost = matcher.query.leftmost[q]
            if q - q_leftmost + 1 < min_size or _is_matched_from_above(matcher, q, t):
                continue
            queue[0, _QUERY], queue[0, _TARGET] = q, t
            size, score, next_area = _grow_pattern(matcher, queue, room.areas, areas, seeds)
            # The areas of a pattern that is not kept are overwritten by those of the next.
            if size >= min_size and score > 0:
                if seeds < len(room.score):
                    room.score[seeds] = score
                    room.boxes[seeds, QSTART], room.boxes[seeds, QEND] = q_leftmost, q + 1
                    room.boxes[seeds, TSTART], room.boxes[seeds, TEND] = t_leftmost, t + 1
                seeds, areas = seeds + 1, next_area
    return seeds, areas


@kernel
def _queue_pairs(matcher: Matcher, q: int, t: int, queue: Ints2D, no_areas: Ints2D) -> int:
    """Fill `queue` with the pairs of the pattern rooted at `q` and `t`, and return their count."""
    queue[0, _QUERY], queue[0, _TARGET] = q, t
    size, _, _ = _grow_pattern(matcher, queue, no_areas, 0, NONE)
    return size
