"""The models of glocal and tile in plain Python, sharing no code with the package."""

from dataclasses import dataclass
from typing import NamedTuple

import fragchain

CASES = [p + side + a for p in "+-" for side in "RL" for a in "+-"]


class View(NamedTuple):
    x: str
    xstart: int
    xend: int
    y: str
    ystart: int
    yend: int
    strand: str
    score: float


def view(anchor, along):
    query, target = anchor[:3], anchor[4:7]
    x, y = (query, target) if along == "query" else (target, query)
    return View(*x, *y, anchor.strand, anchor.score)


def case_of(p, a):
    """The case's name and Δy, or None if `a` is on neither side."""
    for side, dy in (("R", a.ystart - p.yend), ("L", p.ystart - a.yend)):
        if dy >= 0 and p.y == a.y:
            return p.strand + side + a.strand, dy
    return None


def cut_head(a, cut):
    y = {"ystart": a.ystart + cut} if a.strand == "+" else {"yend": a.yend - cut}
    return a._replace(xstart=a.xstart + cut, **y)


@dataclass(frozen=True)
class Glocal:
    terms: dict  # by case: open, mismatch, indel
    jump: float | None
    overlap: bool = False

    def options(self):
        cases = {c: fragchain.GapCost(m, i, o) for c, (o, m, i) in self.terms.items()}
        return {"glocal_costs": fragchain.GlocalCosts(cases, self.jump), "overlap": self.overlap}

    def link(self, p, a):
        """(trim, score, cost, whether it jumps), or None if `a` cannot follow."""

        def skip(side, a):
            return a.ystart - p.yend if side == "R" else p.ystart - a.yend

        span, ways = min(a.xend - a.xstart, a.yend - a.ystart), []
        on_x = max(0, p.xend - a.xstart)
        for side in "RL" if a.strand == "+" else "LR":
            case = p.strand + side + a.strand
            cut = max(on_x, -skip(side, a)) if case in ("+R+", "-L-") else on_x
            dx, dy = a.xstart + cut - p.xend, skip(side, cut_head(a, cut))
            if case in self.terms and p.y == a.y and dy >= 0:
                open_, mismatch, indel = self.terms[case]
                ways.append((cut, open_ + mismatch * min(dx, dy) + indel * abs(dx - dy), False))
        if self.jump is not None:
            ways.append((on_x, self.jump, True))
        ways = [
            (cut, a.score * (span - cut) / span, cost, jumps)
            for cut, cost, jumps in ways
            if p.x == a.x and cut < (span if self.overlap else 1)
        ]
        return max(ways, key=lambda way: round(way[1] - way[2], 9), default=None)


@dataclass(frozen=True)
class Tile:
    overlap: bool

    def options(self):
        return {"overlap": self.overlap}

    def link(self, p, a):
        trim, span = max(0, p.xend - a.xstart), a.xend - a.xstart
        if p.x != a.x or (trim and not (self.overlap and trim < span)):
            return None
        return trim, a.score * (span - trim) / span, 0, False


def best_ending_in(views, rules):
    best = {}
    for a in sorted(views, key=lambda a: a.xend):
        links = ((p, rules.link(p, a)) for p in best)
        best[a] = max([a.score, *(best[p] + link[1] - link[2] for p, link in links if link)])
    return [best[a] for a in views]
