"""States the rules of MUMmer's delta-filter, with no code of the package.

A *side* is "query" or "target".
"""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple


class Hit(NamedTuple):
    """A hit is one alignment. Its fields stand in the order in which they settle ties."""

    target: str
    query: str
    tstart: int
    qstart: int
    tend: int
    qend: int
    strand: str
    error_rate: Fraction
    #: This is the hit's row in the input.
    index: int

    def span(self, side):
        """Return the start and end on one side."""
        return (self.qstart, self.qend) if side == "query" else (self.tstart, self.tend)

    def start(self, side):
        """Return the start on one side."""
        start, _ = self.span(side)
        return start

    def length(self, side):
        """Return the length on one side."""
        start, end = self.span(side)
        return end - start

    def gain(self, length):
        """Return the score of so many bases: their count times the identity squared, truncated."""
        # A Fraction would be as right, but takes most of the time of the tests.
        errors, whole = self.error_rate.as_integer_ratio()
        return int(length * (whole - errors) ** 2 / whole**2)


class _Mirrored(Hit):
    """This hit has its query span negated, so that it runs forwards, but ties as it did before."""

    def span(self, side):
        """Return the start and end on one side, with the query mirrored."""
        return (-self.qend, -self.qstart) if side == "query" else (self.tstart, self.tend)


class _Way(NamedTuple):
    """A way is a chain that ends in some hit. Of two ways, the smaller tuple is the better."""

    negated_score: int
    #: This is the sum of `_measure_distance` over the links.
    distance: int
    #: This is the hit before the last, or () if the chain has only one.
    before: tuple


def _measure_overlap(before, after, side):
    """Return how far `before` reaches past the start of `after` on one side, or 0."""
    (_, end), (start, _) = before.span(side), after.span(side)
    return max(0, end - start)


def _measure_distance(one, other):
    """Return the sum, over both sides, of the distance from the first hit's end to the second."""
    total = 0
    for side in "query", "target":
        first, second = one.span(side), other.span(side)
        if other.start(side) <= one.start(side):
            first, second = second, first
        (_, end), (start, _) = first, second
        total += abs(end - 1 - start)  # delta-filter's ends are inclusive.
    return total


def _find_best_chain(hits, side, length_of, trim_of):
    """Return the set of hits in the best chain along one side, by trying every pair.

    `length_of(hit)` gives the bases that a hit scores for. `trim_of(before, hit, way)` gives how
    many of them it loses after `before`, whose best `_Way` is `way`, or None if it cannot follow.
    """
    best = {}
    for hit in sorted(hits, key=lambda hit: (hit.start(side), -hit.gain(hit.length(side)), hit)):
        length = length_of(hit)
        ways = [_Way(-hit.gain(length), 0, ())]
        for before, way in best.items():
            if (trim := trim_of(before, hit, way)) is not None:
                distance = way.distance + _measure_distance(before, hit)
                ways.append(_Way(way.negated_score - hit.gain(length - trim), distance, before))
        best[hit] = min(ways)
    hit = min(best, key=lambda hit: (best[hit].negated_score, best[hit].distance, hit))
    chain = set()
    while hit:
        chain.add(hit)
        hit = best[hit].before
    return chain


def _keep_best_chains(hits, group_of, side, length_of, trim_of):
    """Return the set of hits that are in the best chain of their group."""
    groups = defaultdict(list)
    for hit in hits:
        groups[group_of(hit)].append(hit)
    chains = (_find_best_chain(group, side, length_of, trim_of) for group in groups.values())
    return set().union(*chains)


def _keep_along(hits, side, max_overlap):
    """Return the hits that -q or -r keeps: the best chain along each sequence of one side."""

    def trim_of(before, hit, way):
        """Return the overlap, or None if it is too long or reaches the hit before `before`."""
        overlap = _measure_overlap(before, hit, side)
        is_too_long = 100 * overlap > max_overlap * min(before.length(side), hit.length(side))
        reaches_further = way.before and _measure_overlap(way.before, hit, side)
        return None if is_too_long or reaches_further else overlap

    return _keep_best_chains(
        hits, lambda hit: getattr(hit, side), side, lambda hit: hit.length(side), trim_of
    )


def _keep_colinear(hits):
    """Return the hits that -g keeps: the best chain on one strand for each pair of sequences."""

    def length_of(hit):
        """Return the shorter of the two lengths."""
        return min(hit.length("query"), hit.length("target"))

    def trim_of(before, hit, _):
        """Return the longer of the two overlaps, or None if the strands differ."""
        if before.strand != hit.strand:
            return None
        return max(_measure_overlap(before, hit, "query"), _measure_overlap(before, hit, "target"))

    forwards = [_Mirrored(*hit) if hit.strand == "-" else hit for hit in hits]
    chosen = _keep_best_chains(forwards, lambda h: (h.target, h.query), "query", length_of, trim_of)
    return set(map(Hit._make, chosen))


def _keep_unique(hits, side, least):
    """Return the hits of which `least` percent or more lie under no other hit on one side."""
    bases = {hit: [(getattr(hit, side), at) for at in range(*hit.span(side))] for hit in hits}
    depth = Counter(base for hit in hits for base in bases[hit])
    unique = {hit: sum(depth[base] == 1 for base in bases[hit]) for hit in hits}
    return {hit for hit in hits if 100 * unique[hit] >= least * hit.length(side)}


def kept(hits, min_identity=0, min_length=0, min_unique=0, max_overlap=100, **flags):
    """Return the sorted rows of the hits that stay. The keywords are those of `filter_anchors`."""
    hits = {hit for hit in hits if 100 * (1 - hit.error_rate) >= min_identity}
    hits = {hit for hit in hits if min(hit.length("query"), hit.length("target")) >= min_length}
    if min_unique:
        hits = _keep_unique(hits, "target", min_unique)
        hits = _keep_unique(hits, "query", min_unique)
    if flags.get("query"):
        hits = _keep_along(hits, "query", max_overlap)
    if flags.get("reference"):
        hits = _keep_along(hits, "target", max_overlap)
    if flags.get("colinear"):
        hits = _keep_colinear(hits)
    if flags.get("many_to_many"):
        hits = _keep_along(hits, "query", max_overlap) | _keep_along(hits, "target", max_overlap)
    if flags.get("one_to_one"):
        hits = _keep_along(hits, "query", max_overlap) & _keep_along(hits, "target", max_overlap)
    return sorted(hit.index for hit in hits)
