"""delta-filter's rules in plain Python and exact fractions, sharing no code with the package."""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple


class Hit(NamedTuple):
    """The fields stand in the fixed order that settles ties. `index` is the row."""

    target: str
    query: str
    tstart: int
    qstart: int
    tend: int
    qend: int
    strand: str
    error_rate: Fraction
    index: int

    def span(self, side):
        return (self.qstart, self.qend) if side == "query" else (self.tstart, self.tend)

    def length(self, side):
        return self.span(side)[1] - self.span(side)[0]

    def gain(self, length):
        return int(length * (1 - self.error_rate) ** 2)


def _distance(p, a):
    spans = ((p.span(side), a.span(side)) for side in ("query", "target"))
    return sum(abs(j[1] - 1 - i[0]) if j[0] < i[0] else abs(i[1] - 1 - j[0]) for j, i in spans)


def _best_chain(hits, side, length, overlap):
    """`overlap(p, a, before p)` is None where the link is forbidden."""
    state = {}  # -score, distance, predecessor
    for a in sorted(hits, key=lambda a: (a.span(side)[0], -a.gain(a.length(side)), a)):
        ways = [(-a.gain(length(a)), 0, ())]
        for p, (loss, distance, before) in state.items():
            if (o := overlap(p, a, before)) is not None:
                ways.append((loss - a.gain(length(a) - o), distance + _distance(p, a), p))
        state[a] = min(ways)
    at, chain = min(state, key=lambda a: (*state[a][:2], a)), set()
    while at:
        chain.add(at)
        at = state[at][2]
    return chain


class _Mirrored(Hit):
    """A hit on the mirrored query, which keeps its place in the fixed order."""

    def span(self, side):
        return (-self.qend, -self.qstart) if side == "query" else super().span(side)


def _groups(hits, key):
    groups = defaultdict(list)
    for hit in hits:
        groups[key(hit)].append(hit)
    return groups.values()


def along(hits, side, max_overlap):
    def overlap(p, a, before):
        o = max(0, p.span(side)[1] - a.span(side)[0])
        too_far = 100 * o > max_overlap * min(p.length(side), a.length(side))
        return None if too_far or (before and before.span(side)[1] > a.span(side)[0]) else o

    groups = _groups(hits, lambda hit: getattr(hit, side))
    return {h for g in groups for h in _best_chain(g, side, lambda a: a.length(side), overlap)}


def colinear(hits):
    def overlap(p, a, _):
        overlaps = (p.span(side)[1] - a.span(side)[0] for side in ("query", "target"))
        return max(0, *overlaps) if p.strand == a.strand else None

    def shorter(a):
        return min(a.length("query"), a.length("target"))

    groups = _groups((_Mirrored(*h) if h.strand == "-" else h for h in hits), lambda h: h[:2])
    return {Hit(*h) for g in groups for h in _best_chain(g, "query", shorter, overlap)}


def unique(hits, side, least):
    def bases(hit):
        return [(getattr(hit, side), at) for at in range(*hit.span(side))]

    depth = Counter(base for hit in hits for base in bases(hit))
    return {h for h in hits if 100 * sum(depth[b] == 1 for b in bases(h)) >= least * h.length(side)}


def kept(hits, min_identity=0, min_length=0, min_unique=0, max_overlap=100, **flags):
    hits = {h for h in hits if 100 * (1 - h.error_rate) >= min_identity}
    hits = {h for h in hits if min(h.length("query"), h.length("target")) >= min_length}
    hits = unique(unique(hits, "target", min_unique), "query", min_unique)
    if flags.get("query"):
        hits = along(hits, "query", max_overlap)
    if flags.get("reference"):
        hits = along(hits, "target", max_overlap)
    if flags.get("colinear"):
        hits = colinear(hits)
    if flags.get("many_to_many"):
        hits = along(hits, "query", max_overlap) | along(hits, "target", max_overlap)
    if flags.get("one_to_one"):
        hits = along(hits, "query", max_overlap) & along(hits, "target", max_overlap)
    return sorted(hit.index for hit in hits)
