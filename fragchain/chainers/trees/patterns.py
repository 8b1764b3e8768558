"""Finds seeds: the maximal exact patterns that two trees share.

Two nodes with one label match. So do their children, from the first on for as long as the labels
agree, and from the last back likewise. In RNA those are the bases that the backbone joins to the
closing pair. A pattern is all that matches below two nodes which their own parents do not match.
Any two nodes are in at most one pattern, so finding all takes O(|Q| |T|).
"""

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from fragchain.chainers.trees.sweep import OWNER, XEND, XSTART, YEND, YSTART
from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.pace import watched
from fragchain.tables.trees import Nodes, Trees

#: For one pair of trees. So many take about a gigabyte.
MAX_SEEDS = 5_000_000
#: Fewer pairs of nodes with one label take well under a second.
_MANY_PAIRS = 10**7
_SLOW = "finding seeds among so many nodes with one label", "name the nodes, or give --seeds"


class Matcher(NamedTuple):
    """One query, and all targets."""

    query: Nodes
    target: Nodes
    query_label: Ints  # in the targets' codes, or NONE
    target_label: Ints
    weight: Ints  # of the targets' nodes
    by_label: Ints  # the query's nodes
    first_of_label: Ints


class Patterns(NamedTuple):
    """As in an `Instance`."""

    boxes: Ints2D
    score: Ints
    areas: Ints2D


def shared_labels(queries: Trees, targets: Trees) -> Ints:
    """The labels of the queries' nodes in the targets' codes."""
    if len(queries) and len(targets) and (queries.bases is None) != (targets.bases is None):
        raise UsageError("RNA and Newick trees share no labels to find seeds by; give --seeds")
    exact = {name: code for code, name in enumerate(targets.label_names)}
    loose = {name.replace("_", " "): code for name, code in exact.items()}  # as Newick has it
    codes = [exact.get(n, loose.get(n.replace("_", " "), NONE)) for n in queries.label_names]
    return np.array(codes, np.int64)[queries.label]


def matcher(queries: Trees, index: int, labels: Ints, targets: Trees) -> Matcher:
    first, stop = queries.offsets[index : index + 2]
    by_label = first + np.argsort(labels[first:stop], kind="stable")
    first_of_label = np.searchsorted(labels[by_label], np.arange(len(targets.label_names) + 1))
    return Matcher(
        queries.nodes,
        targets.nodes,
        labels,
        np.ascontiguousarray(targets.label, np.int64),
        targets.weight,
        by_label,
        first_of_label,
    )


def find(m: Matcher, first: int, stop: int, min_size: int) -> Patterns | None:
    """The patterns in the targets' nodes `first` up to `stop`, or None if there are too many."""
    queue = np.empty((len(m.by_label), 2), np.int64)
    seeds = areas = min(len(queue) * (stop - first) // 16, 1 << 18)
    done, pairs = (
        np.zeros(1, np.int64),
        int(np.diff(m.first_of_label)[m.target_label[first:stop]].sum()),
    )
    while True:
        room = Patterns(*(np.empty(n, np.int64) for n in ((seeds, 4), seeds, (areas, 5))))
        done[0] = 0
        with watched(*_SLOW, lambda: done[0] / pairs) if pairs > _MANY_PAIRS else nullcontext():
            seeds, areas = _find(m, first, stop, min_size, MAX_SEEDS, queue, room, done)
        if seeds > MAX_SEEDS or areas > 2 * MAX_SEEDS:
            return None
        if seeds <= len(room.score) and areas <= len(room.areas):
            return Patterns(room.boxes[:seeds], room.score[:seeds], room.areas[:areas])


def pairs_of(m: Matcher, query_root: int, target_root: int) -> Ints:
    """The matched nodes of one pattern, in postorder."""
    queue = np.empty((query_root - m.query.leftmost[query_root] + 1, 2), np.int64)
    pairs = queue[: _list_pairs(m, query_root, target_root, queue, np.empty((0, 5), np.int64))]
    return np.sort(pairs, axis=0)


@helper
def _agreeing(m: Matcher, q: int, t: int) -> tuple[int, int]:
    """How many children of two nodes match at the front, and how many more at the back."""
    ours = m.query.children[m.query.first_child[q] : m.query.first_child[q + 1]]
    theirs = m.target.children[m.target.first_child[t] : m.target.first_child[t + 1]]
    most, front, back = min(len(ours), len(theirs)), 0, 0
    while front < most and m.query_label[ours[front]] == m.target_label[theirs[front]]:
        front += 1
    while front + back < most and m.query_label[ours[~back]] == m.target_label[theirs[~back]]:
        back += 1
    return front, back


@helper
def _parents_match_them(m: Matcher, q: int, t: int) -> bool:
    over_q, over_t = m.query.parent[q], m.target.parent[t]
    if over_q == NONE or over_t == NONE or m.query_label[over_q] != m.target_label[over_t]:
        return False
    from_front = m.query.place[q] - m.query.first_child[over_q]
    from_back = m.query.first_child[over_q + 1] - m.query.place[q]
    level_in_front = from_front == m.target.place[t] - m.target.first_child[over_t]
    level_at_back = from_back == m.target.first_child[over_t + 1] - m.target.place[t]
    if not (level_in_front or level_at_back):
        return False
    front, back = _agreeing(m, over_q, over_t)
    return (level_in_front and from_front < front) or (level_at_back and from_back <= back)


@helper
def _grow(m: Matcher, queue: Ints2D, areas: Ints, area: int, seed: int) -> tuple[int, int, int]:
    """Match all below the pair in `queue[0]`. Returns the size, the score and the next area."""
    done, size, score = 0, 1, 0
    while done < size:
        q, t = queue[done, 0], queue[done, 1]
        done += 1
        score += m.weight[t]
        front, back = _agreeing(m, q, t)
        q0, q1 = m.query.first_child[q], m.query.first_child[q + 1]
        t0, t1 = m.target.first_child[t], m.target.first_child[t + 1]
        for i in range(-back, front):
            queue[size, 0] = m.query.children[(q1 if i < 0 else q0) + i]
            queue[size, 1] = m.target.children[(t1 if i < 0 else t0) + i]
            size += 1
        if front + back < min(q1 - q0, t1 - t0):
            if area < len(areas):
                areas[area, XSTART] = m.query.leftmost[m.query.children[q0 + front]]
                areas[area, XEND] = m.query.children[q1 - 1 - back] + 1
                areas[area, YSTART] = m.target.leftmost[m.target.children[t0 + front]]
                areas[area, YEND] = m.target.children[t1 - 1 - back] + 1
                areas[area, OWNER] = seed
            area += 1
    return size, score, area


@kernel
def _find(
    m: Matcher,
    first: int,
    stop: int,
    min_size: int,
    most: int,
    queue: Ints2D,
    room: Patterns,
    done: Ints,
) -> tuple[int, int]:
    """Counts the seeds and their areas, and keeps those that there is room for.

    `done` counts the pairs of nodes that it has looked at.
    """
    seeds = areas = 0
    for t in range(first, stop):
        label = m.target_label[t]
        done[0] += m.first_of_label[label + 1] - m.first_of_label[label]
        if t - m.target.leftmost[t] + 1 < min_size or seeds > most:
            continue
        for q in m.by_label[m.first_of_label[label] : m.first_of_label[label + 1]]:
            if q - m.query.leftmost[q] + 1 < min_size or _parents_match_them(m, q, t):
                continue
            queue[0, 0], queue[0, 1] = q, t
            size, score, next_area = _grow(m, queue, room.areas, areas, seeds)
            if size >= min_size and score > 0:
                if seeds < len(room.score):
                    box, room.score[seeds] = room.boxes[seeds], score
                    box[XSTART], box[XEND] = m.query.leftmost[q], q + 1
                    box[YSTART], box[YEND] = m.target.leftmost[t], t + 1
                seeds, areas = seeds + 1, next_area
    return seeds, areas


@kernel
def _list_pairs(m: Matcher, q: int, t: int, queue: Ints2D, no_areas: Ints2D) -> int:
    queue[0, 0], queue[0, 1] = q, t
    return _grow(m, queue, no_areas, 0, 0)[0]
