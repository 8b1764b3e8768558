"""The model in plain Python, written from its definition and sharing no code with the package."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple

import fragchain


class Anchor(NamedTuple):
    query: str
    qstart: int
    qend: int
    strand: str
    target: str
    tstart: int
    tend: int
    score: float

    @property
    def group(self):
        return self.query, self.target, self.strand


@dataclass(frozen=True)
class Rules:
    mismatch: float = 0
    indel: float = 0
    open: float = 0
    log: float = 0
    overlap: bool = False
    max_gap: int | None = None
    length: int | None = None  # of every query, with global ends; targets are 7 longer

    def options(self):
        return {
            "gap": fragchain.GapCost(self.mismatch, self.indel, self.open, self.log),
            "overlap": self.overlap,
            "max_gap": self.max_gap,
            "ends": "local" if self.length is None else "global",
        }

    def cost(self, dt, dq):
        d = abs(dt - dq)
        linear = self.mismatch * min(dt, dq) + self.indel * d
        return linear + (self.open if d > 0 else 0) + self.log * math.log2(1 + d)

    def link(self, p, a):
        """(trim, score, cost) of `a` after `p`, or None if it cannot follow."""
        dt = a.tstart - p.tend
        dq = a.qstart - p.qend if a.strand == "+" else p.qstart - a.qend
        shorter = min(a.qend - a.qstart, a.tend - a.tstart)
        trim = max(0, -dt, -dq)
        if p.group != a.group or (trim and not (self.overlap and trim < shorter)):
            return None
        if self.max_gap is not None and max(dt, dq) + trim > self.max_gap:
            return None
        return trim, a.score * (shorter - trim) / shorter, self.cost(dt + trim, dq + trim)

    def opening(self, a):
        if self.length is None:
            return 0
        return self.cost(a.tstart, a.qstart if a.strand == "+" else self.length - a.qend)

    def closing(self, a):
        if self.length is None:
            return 0
        dq = self.length - a.qend if a.strand == "+" else a.qstart
        return self.cost(self.length + 7 - a.tend, dq)

    def chain_score(self, chain):
        """None if the anchors are no chain."""
        links = [self.link(p, a) for p, a in pairwise(chain)]
        if None in links:
            return None
        ends = self.opening(chain[0]) + self.closing(chain[-1])
        return chain[0].score + sum(score - cost for _, score, cost in links) - ends


def best_ending_in(anchors, rules):
    """For each anchor, the best score of a chain that ends in it."""

    @cache
    def best(a):
        links = ((p, rules.link(p, a)) for p in anchors)
        linked = (best(p) + link[1] - link[2] for p, link in links if link)
        return max([a.score - rules.opening(a), *linked])

    for a in sorted(anchors, key=lambda a: a.tend):  # keeps the recursion shallow
        best(a)
    return [best(a) - rules.closing(a) for a in anchors]


def best_by_enumeration(anchors, rules):
    """The best score of all orderings of all subsets. For a handful of anchors."""
    chains = (c for size in range(len(anchors)) for c in permutations(anchors, size + 1))
    return max(score for score in map(rules.chain_score, chains) if score is not None)


def contests(anchors, per):
    """The indexes of the anchors that compete, by contest."""
    found = defaultdict(list)
    for index, anchor in enumerate(anchors):
        found[anchor.group[: {"query": 1, "pair": 2, "strand": 3}[per]]].append(index)
    return found


def table(anchors, rules=None):
    columns = {name: [getattr(a, name) for a in anchors] for name in Anchor._fields}
    if rules and rules.length is not None:
        columns["query_lengths"] = dict.fromkeys(columns["query"], rules.length)
        columns["target_lengths"] = dict.fromkeys(columns["target"], rules.length + 7)
    return fragchain.Anchors.from_arrays(**columns)


def rows(anchors):
    """A table as a list of `Anchor`."""
    return [
        Anchor(
            anchors.query_names[anchors.query[i]],
            int(anchors.qstart[i]),
            int(anchors.qend[i]),
            "-" if anchors.reverse[i] else "+",
            anchors.target_names[anchors.target[i]],
            int(anchors.tstart[i]),
            int(anchors.tend[i]),
            float(anchors.score[i]),
        )
        for i in range(len(anchors))
    ]
