"""States the models of glocal and tile chains from their definitions in docs/model.md.

Such a chain keeps the order of one sequence, called x, and may go anywhere on the other, called y.
`--along` says whether x is the query or the target.

A link of a glocal chain falls under one of eight *cases*. The name of a case is the strand of the
first anchor, the side on which the second lies on y (R for right, L for left), and the strand of
the second. A *jump* is a link to any place on any y, at a fixed cost.
"""

from dataclasses import dataclass
from typing import NamedTuple

import fragchain

CASES = [before + side + after for before in "+-" for side in "RL" for after in "+-"]
#: In these cases the second anchor goes on in the direction of the first.
COLINEAR_CASES = ("+R+", "-L-")
#: Two ways to link tie if their gains agree to this many decimals.
_DECIMALS = 9


class View(NamedTuple):
    """A view is an anchor whose two sequences are named by their roles."""

    x: str
    xstart: int
    xend: int
    y: str
    ystart: int
    yend: int
    strand: str
    score: float


class Link(NamedTuple):
    """A link tells what an anchor adds to a chain when it follows another."""

    #: The anchor loses this many bases at its head, so as not to overlap the one before.
    trim: int
    #: This is the score of what is left of the anchor.
    score: float
    cost: float
    is_jump: bool


def view(anchor, along):
    """Return the view of an anchor in which x is the query or the target, as `along` says."""
    query = anchor.query, anchor.qstart, anchor.qend
    target = anchor.target, anchor.tstart, anchor.tend
    x, y = (query, target) if along == "query" else (target, query)
    return View(*x, *y, anchor.strand, anchor.score)


def _measure_y_gap(before, side, ystart, yend):
    """Return how far a span of y lies to one side of an anchor. It is negative if it does not."""
    return ystart - before.yend if side == "R" else before.ystart - yend


def case_of(before, after):
    """Return the name of the case that links two views, or None if `after` is on neither side."""
    for side in "RL":
        if before.y == after.y and _measure_y_gap(before, side, after.ystart, after.yend) >= 0:
            return before.strand + side + after.strand
    return None


@dataclass(frozen=True)
class Glocal:
    """These are the rules of a glocal chain."""

    #: This maps each allowed case to the terms of its cost: open, mismatch and indel.
    terms: dict
    #: This is the cost of a jump, or None if jumps are forbidden.
    jump: float | None
    overlap: bool = False

    def options(self):
        """Return the keywords that give these rules to `fragchain.chain`."""
        cases = {
            case: fragchain.GapCost(mismatch, indel, open_)
            for case, (open_, mismatch, indel) in self.terms.items()
        }
        return {"glocal_costs": fragchain.GlocalCosts(cases, self.jump), "overlap": self.overlap}

    def link(self, before, after):
        """Return the best `Link` between two views, or None if `after` cannot follow `before`.

        A tie goes to side R if `after` is on the plus strand, and else to L. A jump wins no tie.
        """
        span = min(after.xend - after.xstart, after.yend - after.ystart)
        most_trim = span - 1 if self.overlap else 0
        x_overlap = max(0, before.xend - after.xstart)
        if before.x != after.x or x_overlap > most_trim:
            return None
        sides = "RL" if after.strand == "+" else "LR"
        ways = [self._link_on_side(before, after, side, x_overlap) for side in sides]
        if self.jump is not None:
            ways.append((x_overlap, self.jump, True))
        links = [
            Link(trim, after.score * (span - trim) / span, cost, is_jump)
            for trim, cost, is_jump in filter(None, ways)
            if trim <= most_trim
        ]
        return max(links, key=lambda link: round(link.score - link.cost, _DECIMALS), default=None)

    def _link_on_side(self, before, after, side, trim):
        """Return the trim, the cost and False (no jump) for one side, or None if it is forbidden.

        `trim` is what the overlap on x demands. In a colinear case, one on y may demand more.
        """
        case = before.strand + side + after.strand
        if before.y != after.y or case not in self.terms:
            return None
        ystart, yend = after.ystart, after.yend
        if case in COLINEAR_CASES:
            trim = max(trim, -_measure_y_gap(before, side, ystart, yend))
        if after.strand == "+":
            ystart += trim
        else:
            yend -= trim
        x_gap = after.xstart + trim - before.xend
        y_gap = _measure_y_gap(before, side, ystart, yend)
        if y_gap < 0:
            return None
        open_, mismatch, indel = self.terms[case]
        return trim, open_ + mismatch * min(x_gap, y_gap) + indel * abs(x_gap - y_gap), False


@dataclass(frozen=True)
class Tile:
    """These are the rules of a tile chain, whose links are free and look at x alone."""

    overlap: bool

    def options(self):
        """Return the keywords that give these rules to `fragchain.chain`."""
        return {"overlap": self.overlap}

    def link(self, before, after):
        """Return the `Link` between two views, or None if `after` cannot follow `before`."""
        trim, span = max(0, before.xend - after.xstart), after.xend - after.xstart
        if before.x != after.x or (trim and not self.overlap) or trim >= span:
            return None
        return Link(trim, after.score * (span - trim) / span, 0, False)


def best_ending_in(views, rules):
    """Return, for each view, the best score of a chain that ends in it, by trying every pair."""
    best = {}
    for after in sorted(views, key=lambda view: view.xend):
        candidates = [after.score]
        for before, score in best.items():
            if link := rules.link(before, after):
                candidates.append(score + link.score - link.cost)
        best[after] = max(candidates)
    return [best[view] for view in views]
