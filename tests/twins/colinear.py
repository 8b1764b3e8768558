"""States the model of colinear chains from its definition in docs/model.md.

Only the conversions to and from the package's tables and options use the package.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple

import fragchain

#: With global ends, each target is this much longer than each query, so that a mix-up shows.
_TARGET_EXTRA = 7


class Anchor(NamedTuple):
    """An anchor has 0-based, half-open spans, both on the forward strands."""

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
        """Return what all anchors of one chain must share."""
        return self.query, self.target, self.strand


class Link(NamedTuple):
    """A link tells what an anchor adds to a chain when it follows another."""

    #: The anchor loses this many bases at its head, so as not to overlap the one before.
    trim: int
    #: This is the score of what is left of the anchor.
    score: float
    cost: float


@dataclass(frozen=True)
class Rules:
    """The rules are the four terms of a gap cost, and the options that bear on links and ends."""

    mismatch: float = 0
    indel: float = 0
    open: float = 0
    log: float = 0
    overlap: bool = False
    max_gap: int | None = None
    #: With global ends, this is the length of every query. None means local ends.
    length: int | None = None

    def options(self):
        """Return the keywords that give these rules to `fragchain.chain`."""
        return {
            "gap": fragchain.GapCost(self.mismatch, self.indel, self.open, self.log),
            "overlap": self.overlap,
            "max_gap": self.max_gap,
            "ends": "local" if self.length is None else "global",
        }

    def cost(self, target_gap, query_gap):
        """Return the cost of skipping so many bases of each sequence."""
        shift = abs(target_gap - query_gap)
        linear = self.mismatch * min(target_gap, query_gap) + self.indel * shift
        return linear + (self.open if shift > 0 else 0) + self.log * math.log2(1 + shift)

    def link(self, before, after):
        """Return the `Link` between two anchors, or None if `after` cannot follow `before`."""
        target_gap = after.tstart - before.tend
        query_gap = (
            after.qstart - before.qend if after.strand == "+" else before.qstart - after.qend
        )
        trim = max(0, -target_gap, -query_gap)
        if trim and not self.overlap:
            return None
        shorter = min(after.qend - after.qstart, after.tend - after.tstart)
        if trim >= shorter or before.group != after.group:
            return None
        if self.max_gap is not None and max(target_gap, query_gap) + trim > self.max_gap:
            return None
        score = after.score * (shorter - trim) / shorter
        return Link(trim, score, self.cost(target_gap + trim, query_gap + trim))

    def opening(self, first):
        """Return the cost of the gap from the start of the sequences to a chain's first anchor."""
        if self.length is None:
            return 0
        query_gap = first.qstart if first.strand == "+" else self.length - first.qend
        return self.cost(first.tstart, query_gap)

    def closing(self, last):
        """Return the cost of the gap from a chain's last anchor to the end of the sequences."""
        if self.length is None:
            return 0
        query_gap = self.length - last.qend if last.strand == "+" else last.qstart
        return self.cost(self.length + _TARGET_EXTRA - last.tend, query_gap)

    def chain_score(self, chain):
        """Return the score of a list of anchors, or None if they form no chain in that order."""
        links = [self.link(before, after) for before, after in pairwise(chain)]
        if None in links:
            return None
        ends = self.opening(chain[0]) + self.closing(chain[-1])
        return chain[0].score + sum(link.score - link.cost for link in links) - ends


def best_ending_in(anchors, rules):
    """Return, for each anchor, the best score of a chain that ends in it."""
    best = _find_best_scores(frozenset(anchors), rules)
    return [best[anchor] - rules.closing(anchor) for anchor in anchors]


@cache  # Many tests give the same instances to several algorithms.
def _find_best_scores(anchors, rules):
    """Map each anchor to the best score of a chain up to it, by trying every pair.

    An anchor can follow only one that ends earlier on the target, so they are taken in that order.
    """
    best, earlier = {}, defaultdict(list)
    for anchor in sorted(anchors, key=lambda anchor: anchor.tend):
        candidates = [anchor.score - rules.opening(anchor)]
        for before in earlier[anchor.group]:
            if link := rules.link(before, anchor):
                candidates.append(best[before] + link.score - link.cost)
        best[anchor] = max(candidates)
        earlier[anchor.group].append(anchor)
    return best


def best_by_enumeration(anchors, rules):
    """Return the best score of all orderings of all subsets. This suits a handful of anchors."""
    sizes = range(1, len(anchors) + 1)
    chains = (chain for size in sizes for chain in permutations(anchors, size))
    return max(score for score in map(rules.chain_score, chains) if score is not None)


def contests(anchors, per):
    """Group the indexes of the anchors by contest. Under `--per`, each contest has one winner."""
    found = defaultdict(list)
    for index, anchor in enumerate(anchors):
        keys = {
            "query": anchor.query,
            "pair": (anchor.query, anchor.target),
            "strand": anchor.group,
        }
        found[keys[per]].append(index)
    return found


def table(anchors, rules=None):
    """Return a list of `Anchor` as the package's table, with the lengths that the rules need."""
    columns = {name: [getattr(anchor, name) for anchor in anchors] for name in Anchor._fields}
    if rules and rules.length is not None:
        columns["query_lengths"] = dict.fromkeys(columns["query"], rules.length)
        columns["target_lengths"] = dict.fromkeys(columns["target"], rules.length + _TARGET_EXTRA)
    return fragchain.Anchors.from_arrays(**columns)


def rows(anchors):
    """Return the package's table as a list of `Anchor`."""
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
