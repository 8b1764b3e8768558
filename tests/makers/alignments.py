"""Random gapped alignments, as the aligners write them and as pairs of bases."""

from itertools import groupby, pairwise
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

    @property
    def runs(self):
        return [(len(list(run)), kind) for kind, run in groupby(self.columns)]

    @property
    def cigar(self):
        return "".join(f"{size}{kind}" for size, kind in self.runs)

    @property
    def head(self):
        """The query's bases before the alignment, along the target."""
        return self.anchor.qstart if self.anchor.strand == "+" else LENGTH - self.anchor.qend

    @property
    def blocks(self):
        """The size, query start and target start of each run without gaps, along the target."""
        found, q, t = [], self.head, self.anchor.tstart
        for size, kind in self.runs:
            found += [(size, q, t)] * (kind == "M")
            q, t = q + size * (kind != "D"), t + size * (kind != "I")
        return found

    def letters(self):
        """Both rows, of which the last pairs are the matches."""
        wrong = self.columns.count("M") - self.anchor.score
        query = self.columns.replace("M", "C", wrong).translate(str.maketrans("MID", "aG-"))
        return self.columns.translate(str.maketrans("MID", "A-T")), query

    def as_cs(self):
        text = ""
        for (upper, lower), run in groupby(zip(*self.letters(), strict=True)):
            size = len(list(run))
            kinds = {"Aa": f":{size}", "AC": "*ac" * size, "-G": "+" + "g" * size}
            text += kinds.get(upper + lower, "-" + "t" * size)
        return self.as_paf().replace(f"cg:Z:{self.cigar}", f"cs:Z:{text}")

    def as_sam(self):
        a, clip = self.anchor, "SH"[self.anchor.tstart % 2]
        tail = LENGTH - self.head - (a.qend - a.qstart)
        before, after = (f"{size}{clip}" * (size > 0) for size in (self.head, tail))
        fields = [a.query, 16 * (a.strand == "-"), a.target, a.tstart + 1, 60]
        edits = f"NM:i:{len(self.columns) - a.score}\n"
        return "\t".join(map(str, [*fields, before + self.cigar + after, *"*00**", edits]))

    def as_maf(self):
        a, (upper, lower) = self.anchor, self.letters()
        return (
            f"a score=9\ns {a.target} {a.tstart} {a.tend - a.tstart} + {LENGTH} {upper}\n"
            f"s {a.query} {self.head} {a.qend - a.qstart} {a.strand} {LENGTH} {lower}\n\n"
        )

    def as_psl(self):
        a, blocks = self.anchor, self.blocks
        counts = [a.score, self.columns.count("M") - a.score, *[0] * 6, a.strand]
        spans = [a.query, LENGTH, a.qstart, a.qend, a.target, LENGTH, a.tstart, a.tend, len(blocks)]
        lists = ("".join(f"{x}," for x in column) for column in zip(*blocks, strict=True))
        return "\t".join(map(str, [*counts, *spans, *lists])) + "\n"

    def as_chain(self):
        a, blocks = self.anchor, self.blocks
        lines = [
            f"chain 9 {a.target} {LENGTH} + {a.tstart} {a.tend} {a.query} {LENGTH} {a.strand} "
            f"{self.head} {self.head + a.qend - a.qstart} 1"
        ]
        for (size, q, t), (_, next_q, next_t) in pairwise(blocks):
            lines.append(f"{size}\t{next_t - t - size}\t{next_q - q - size}")
        return "\n".join([*lines, f"{blocks[-1][0]}\n\n"])

    def as_paf(self):
        a, cigar = self.anchor, self.cigar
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
    return written("paf", alignments)


def as_delta(alignments):
    return written("delta", alignments)


_HEADS = {
    "paf": "",
    "cs": "",
    "delta": "t.fa q.fa\nNUCMER\n",
    "sam": "@HD\tVN:1.6\n" + "".join(f"@SQ\tSN:{name}\tLN:{LENGTH}\n" for name in "tu"),
    "maf": "##maf version=1\n",
    "psl": "psLayout version 3\n\nmatch\tmis-\n     \tmatch\n----------\n",
    "chain": "",
}
FORMATS = tuple(_HEADS)


def written(format, alignments):
    return _HEADS[format] + "".join(getattr(each, f"as_{format}")() for each in alignments)
