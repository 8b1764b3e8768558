"""States the model of chains of K genomes, and the join, from their definitions in docs/model.md.

Only the conversions to and from the package's tables and options use the package.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import fragchain
from tests.twins import colinear


class Span(NamedTuple):
    """A span is the place of an anchor in one genome. It is 0-based and half-open."""

    seq: str
    start: int
    end: int
    strand: str


class Anchor(NamedTuple):
    """An anchor has a span in each genome. The first is on the plus strand."""

    spans: tuple[Span, ...]
    score: float

    @property
    def group(self):
        """Return what all anchors of one chain must share."""
        return tuple([(span.seq, span.strand) for span in self.spans])


@dataclass(frozen=True)
class Rules:
    """The rules are those for two genomes, and the way to price a link in more than two."""

    two_way: colinear.Rules
    gap_model: str = "sum-of-pairs"

    def options(self):
        """Return the keywords that give these rules to `fragchain.chain_multi`."""
        options = self.two_way.options()
        return {"gap": options["gap"], "max_gap": options["max_gap"], "gap_model": self.gap_model}

    def cost(self, before, after):
        """Return the cost of a link, or None if `after` cannot follow `before`."""
        gaps = []
        for one, other in zip(before.spans, after.spans, strict=True):
            gap = other.start - one.end if other.strand == "+" else one.start - other.end
            if gap < 0 or one.seq != other.seq or one.strand != other.strand:
                return None
            gaps.append(gap)
        if self.two_way.max_gap is not None and max(gaps) > self.two_way.max_gap:
            return None
        if self.gap_model == "consensus":
            return self.two_way.indel * sum(gaps)
        if self.gap_model == "column":
            return self.two_way.indel * max(gaps)
        costs = [self.two_way.cost(*pair) for pair in combinations(gaps, 2)]
        return sum(costs) / len(costs) if self.gap_model == "mean-of-pairs" else sum(costs)


def best_ending_in(anchors, rules):
    """Return, for each anchor, the best score of a chain that ends in it."""
    best = _find_best_scores(frozenset(anchors), rules)
    return [best[anchor] for anchor in anchors]


@cache  # Many tests give the same instances to several engines.
def _find_best_scores(anchors, rules):
    """Map each anchor to the best score of a chain that ends in it, by trying every pair."""
    best, earlier = {}, defaultdict(list)
    for anchor in sorted(anchors, key=lambda anchor: anchor.spans[0].end):
        candidates = [0]
        for before in earlier[anchor.group]:
            if (cost := rules.cost(before, anchor)) is not None:
                candidates.append(best[before] - cost)
        best[anchor] = anchor.score + max(candidates)
        earlier[anchor.group].append(anchor)
    return best


def contest(anchor, per):
    """Return what an anchor shares with those that compete with it under `--per`."""
    target, *queries = (span.seq for span in anchor.spans)
    return {"query": tuple(queries), "pair": (target, *queries), "strand": anchor.group}[per]


def table(anchors):
    """Return a list of `Anchor` as the package's table."""
    columns = {
        name: [[getattr(span, name) for span in anchor.spans] for anchor in anchors]
        for name in Span._fields
    }
    return fragchain.MultiAnchors.from_arrays(**columns, score=[anchor.score for anchor in anchors])


def rows(anchors):
    """Return the package's table as a list of `Anchor`."""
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
    """Yield an `Anchor` for each choice of one alignment from every file that share target bases.

    A file is a list of pairs: a pairwise anchor, and a dictionary from each of its aligned target
    positions to the query position. The result spans the shared target bases, and scores for each
    of them as the weakest of the chosen alignments does.
    """
    for choice in product(*files):
        anchors, pairings = zip(*choice, strict=True)
        start = max(anchor.tstart for anchor in anchors)
        end = min(anchor.tend for anchor in anchors)
        targets = {anchor.target for anchor in anchors}
        on_queries = [[pairs[at] for at in range(start, end) if at in pairs] for pairs in pairings]
        if len(targets) == 1 and all(on_queries):
            spans = [
                Span(anchor.query, min(positions), max(positions) + 1, anchor.strand)
                for anchor, positions in zip(anchors, on_queries, strict=True)
            ]
            density = min(anchor.score / (anchor.tend - anchor.tstart) for anchor in anchors)
            yield Anchor((Span(targets.pop(), start, end, "+"), *spans), (end - start) * density)
