"""Random gapped alignments, as the aligners write them and as pairs of bases."""

from itertools import groupby
from typing import NamedTuple

from tests.twins.colinear import Anchor

LENGTH = 400  # of every sequence


class Alignment(NamedTuple):
    anchor: Anchor
    columns: str  # M, I (query only) or D (target only) for each, along the target

    @property
    def pairs(self):
        """The query base of each aligned target base."""
        a, pairs, q, t = self.anchor, {}, 0, 0
        for column in self.columns:
            if column == "M":
                pairs[a.tstart + t] = a.qstart + q if a.strand == "+" else a.qend - 1 - q
            q, t = q + (column != "D"), t + (column != "I")
        return pairs

    def as_paf(self):
        a = self.anchor
        cigar = "".join(f"{len(list(run))}{kind}" for kind, run in groupby(self.columns))
        fields = [a.query, LENGTH, a.qstart, a.qend, a.strand, a.target, LENGTH, a.tstart, a.tend]
        return "\t".join(map(str, [*fields, a.score, len(self.columns), 60, f"cg:Z:{cigar}\n"]))

    def as_delta(self):
        a, errors = self.anchor, len(self.columns) - self.anchor.score
        ends = (a.qstart + 1, a.qend)[:: 1 if a.strand == "+" else -1]
        lines = [
            f">{a.target} {a.query} {LENGTH} {LENGTH}",
            f"{a.tstart + 1} {a.tend} {ends[0]} {ends[1]} {errors} {errors} 0",
        ]
        last = -1
        for at, column in enumerate(self.columns):
            if column != "M":
                lines.append(str((at - last) * (1 if column == "D" else -1)))
                last = at
        return "\n".join([*lines, "0\n"])


def random_alignment(rng, query="q", targets="t", strands="+-", reach=60):
    middle = rng.choices("MID", [6, 1, 1], k=rng.randint(0, 30))
    columns = "".join(["M", *middle, "M"])
    q, t = rng.randrange(reach), rng.randrange(reach)
    qend, tend = (at + len(columns) - columns.count(gap) for at, gap in ((q, "D"), (t, "I")))
    strand, target, matches = rng.choice(strands), rng.choice(targets), columns.count("M")
    return Alignment(
        Anchor(query, q, qend, strand, target, t, tend, rng.randint(matches // 2, matches)), columns
    )


def as_paf(alignments):
    return "".join(alignment.as_paf() for alignment in alignments)


def as_delta(alignments):
    return "t.fa q.fa\nNUCMER\n" + "".join(alignment.as_delta() for alignment in alignments)
