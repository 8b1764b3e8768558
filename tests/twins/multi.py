"""The K-way model and the join in plain Python, sharing no code with the package."""

from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import fragchain
from tests.twins import colinear as plain


class Span(NamedTuple):
    seq: str
    start: int
    end: int
    strand: str


class Anchor(NamedTuple):
    spans: tuple[Span, ...]
    score: float

    @property
    def group(self):
        return tuple((span.seq, span.strand) for span in self.spans)


@dataclass(frozen=True)
class Rules:
    two_way: plain.Rules
    gap_model: str = "sum-of-pairs"

    def options(self):
        options = self.two_way.options()
        return {"gap": options["gap"], "max_gap": options["max_gap"], "gap_model": self.gap_model}

    def cost(self, p, a):
        """None if `a` cannot follow `p`."""
        if p.group != a.group:
            return None
        skips = [
            s.start - r.end if s.strand == "+" else r.start - s.end
            for r, s in zip(p.spans, a.spans, strict=True)
        ]
        max_gap = self.two_way.max_gap
        if min(skips) < 0 or (max_gap is not None and max(skips) > max_gap):
            return None
        if self.gap_model.endswith("-of-pairs"):
            costs = [self.two_way.cost(*pair) for pair in combinations(skips, 2)]
            return sum(costs) / (len(costs) if self.gap_model == "mean-of-pairs" else 1)
        return self.two_way.indel * (sum if self.gap_model == "consensus" else max)(skips)


def best_ending_in(anchors, rules):
    best = {}
    for a in sorted(anchors, key=lambda a: a.spans[0].end):
        costs = ((p, rules.cost(p, a)) for p in best)
        best[a] = a.score + max([0, *(best[p] - cost for p, cost in costs if cost is not None)])
    return [best[a] for a in anchors]


def contest(anchor, per):
    seqs = tuple(span.seq for span in anchor.spans)
    return {"query": seqs[1:], "pair": seqs, "strand": anchor.group}[per]


def table(anchors):
    seq, start, end, strand = (
        [[span[field] for span in a.spans] for a in anchors] for field in range(4)
    )
    scores = [a.score for a in anchors]
    return fragchain.MultiAnchors.from_arrays(start, end, scores, strand=strand, seq=seq)


def rows(anchors):
    """A table as a list of `Anchor`."""
    columns = (anchors.seq, anchors.start, anchors.end, anchors.reverse, anchors.score)
    return [
        Anchor(
            tuple(
                Span(anchors.names[seq], start, end, "-" if reverse else "+")
                for seq, start, end, reverse in zip(*spans, strict=True)
            ),
            score,
        )
        for *spans, score in zip(*(column.tolist() for column in columns), strict=True)
    ]


def join(files):
    """Each file lists (pairwise anchor, {target base: query base} of its aligned columns)."""
    for choice in product(*files):
        anchors = [anchor for anchor, _ in choice]
        low, high = max(a.tstart for a in anchors), min(a.tend for a in anchors)
        if low >= high or len({a.target for a in anchors}) > 1:
            continue
        bases = [[pairs[t] for t in range(low, high) if t in pairs] for _, pairs in choice]
        if all(bases):
            spans = [
                Span(a.query, min(found), max(found) + 1, a.strand)
                for a, found in zip(anchors, bases, strict=True)
            ]
            density = min(a.score / (a.tend - a.tstart) for a in anchors)
            yield Anchor((Span(anchors[0].target, low, high, "+"), *spans), (high - low) * density)
