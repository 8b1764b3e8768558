"""Makes random gapped alignments, and writes them in each aligner's format."""

from itertools import groupby, pairwise
from typing import NamedTuple

from tests.twins.colinear import Anchor

#: Every sequence has this many bases.
LENGTH = 400
_SAM_REVERSE_FLAG = 16
_MAPQ = 60
#: A file of each format starts with this text. "cs" is PAF with a cs tag in place of the CIGAR.
_HEADERS = {
    "paf": "",
    "cs": "",
    "delta": "t.fa q.fa\nNUCMER\n",
    "sam": "@HD\tVN:1.6\n" + "".join(f"@SQ\tSN:{name}\tLN:{LENGTH}\n" for name in "tu"),
    "maf": "##maf version=1\n",
    "psl": "psLayout version 3\n\nmatch\tmis-\n     \tmatch\n----------\n",
    "chain": "",
}
FORMATS = tuple(_HEADERS)


class Block(NamedTuple):
    """A block is a run of aligned bases without a gap."""

    size: int
    #: On the minus strand, this counts along the reverse complement of the query.
    qstart: int
    tstart: int


class Alignment(NamedTuple):
    """An alignment is an anchor, whose score is its count of matches, with its columns."""

    anchor: Anchor
    #: Each column is M (two bases), I (query only) or D (target only), in the target's order.
    columns: str

    @property
    def pairs(self):
        """Return a dictionary from each aligned target position to its query position."""
        pairs = {}
        for block in self.blocks:
            for step in range(block.size):
                position = block.qstart + step
                is_reverse = self.anchor.strand == "-"
                pairs[block.tstart + step] = LENGTH - 1 - position if is_reverse else position
        return pairs

    @property
    def runs(self):
        """Return the size and letter of each run of equal columns."""
        return [(len(list(run)), kind) for kind, run in groupby(self.columns)]

    @property
    def cigar(self):
        """Return the columns as a CIGAR string."""
        return "".join(f"{size}{kind}" for size, kind in self.runs)

    @property
    def stranded_span(self):
        """Return the start and end on the query, counted along the strand that is aligned."""
        anchor = self.anchor
        if anchor.strand == "+":
            return anchor.qstart, anchor.qend
        return LENGTH - anchor.qend, LENGTH - anchor.qstart

    @property
    def blocks(self):
        """Return the blocks in the target's order."""
        blocks = []
        on_query, _ = self.stranded_span
        on_target = self.anchor.tstart
        for size, kind in self.runs:
            if kind == "M":
                blocks.append(Block(size, on_query, on_target))
            if kind != "D":
                on_query += size
            if kind != "I":
                on_target += size
        return blocks

    @property
    def mismatches(self):
        """Return how many of the M columns hold two different bases."""
        return self.columns.count("M") - self.anchor.score

    @property
    def edits(self):
        """Return how many columns are mismatches or gaps."""
        return len(self.columns) - self.anchor.score

    def spell_rows(self):
        """Return made-up letters for the target's row and the query's, with "-" in the gaps.

        The first M columns are the mismatches, A over C. The others are matches, A over a.
        """
        target_row = self.columns.translate(str.maketrans("MID", "A-T"))
        query_row = self.columns.replace("M", "C", self.mismatches)
        return target_row, query_row.translate(str.maketrans("MID", "aG-"))

    def as_paf(self):
        """Return a line of PAF with a CIGAR."""
        anchor = self.anchor
        on_query = anchor.query, LENGTH, anchor.qstart, anchor.qend
        on_target = anchor.target, LENGTH, anchor.tstart, anchor.tend
        counts = anchor.score, len(self.columns)
        return _line(*on_query, anchor.strand, *on_target, *counts, _MAPQ, f"cg:Z:{self.cigar}")

    def as_cs(self):
        """Return a line of PAF with minimap2's cs tag."""
        cs = ""
        for letters, run in groupby(zip(*self.spell_rows(), strict=True)):
            size = len(list(run))
            operations = {
                ("A", "a"): f":{size}",
                ("A", "C"): "*ac" * size,
                ("-", "G"): "+" + "g" * size,
                ("T", "-"): "-" + "t" * size,
            }
            cs += operations[letters]
        return self.as_paf().replace(f"cg:Z:{self.cigar}", f"cs:Z:{cs}")

    def as_sam(self):
        """Return a line of SAM. About half of the alignments get hard clips, and the rest soft."""
        anchor = self.anchor
        start, end = self.stranded_span
        clip = "H" if anchor.tstart % 2 else "S"
        before, after = (f"{size}{clip}" if size else "" for size in (start, LENGTH - end))
        flag = _SAM_REVERSE_FLAG if anchor.strand == "-" else 0
        place = anchor.query, flag, anchor.target, anchor.tstart + 1
        no_mate_or_bases = "*", 0, 0, "*", "*"
        cigar = before + self.cigar + after
        return _line(*place, _MAPQ, cigar, *no_mate_or_bases, f"NM:i:{self.edits}")

    def as_maf(self):
        """Return a block of MAF."""
        anchor = self.anchor
        start, end = self.stranded_span
        target_row, query_row = self.spell_rows()
        target_size = anchor.tend - anchor.tstart
        return (
            "a score=9\n"
            f"s {anchor.target} {anchor.tstart} {target_size} + {LENGTH} {target_row}\n"
            f"s {anchor.query} {start} {end - start} {anchor.strand} {LENGTH} {query_row}\n\n"
        )

    def as_psl(self):
        """Return a line of PSL. Its six counts of repeats, Ns and gaps are left at 0."""
        anchor, blocks = self.anchor, self.blocks
        counts = anchor.score, self.mismatches, *[0] * 6
        on_query = anchor.query, LENGTH, anchor.qstart, anchor.qend
        on_target = anchor.target, LENGTH, anchor.tstart, anchor.tend
        lists = ("".join(f"{value}," for value in field) for field in zip(*blocks, strict=True))
        return _line(*counts, anchor.strand, *on_query, *on_target, len(blocks), *lists)

    def as_chain(self):
        """Return a UCSC chain, which gives each block's size and the two gaps after it."""
        anchor, blocks = self.anchor, self.blocks
        start, end = self.stranded_span
        text = (
            f"chain 9 {anchor.target} {LENGTH} + {anchor.tstart} {anchor.tend} "
            f"{anchor.query} {LENGTH} {anchor.strand} {start} {end} 1\n"
        )
        for block, following in pairwise(blocks):
            target_gap = following.tstart - block.tstart - block.size
            query_gap = following.qstart - block.qstart - block.size
            text += _line(block.size, target_gap, query_gap)
        return f"{text}{blocks[-1].size}\n\n"

    def as_delta(self):
        """Return a record of MUMmer's delta format, with its heading.

        Each gap column is given by its distance from the one before, negative for an insertion.
        """
        anchor = self.anchor
        first, last = anchor.qstart + 1, anchor.qend
        if anchor.strand == "-":
            first, last = last, first
        text = (
            f">{anchor.target} {anchor.query} {LENGTH} {LENGTH}\n"
            f"{anchor.tstart + 1} {anchor.tend} {first} {last} {self.edits} {self.edits} 0\n"
        )
        last_gap = -1
        for index, column in enumerate(self.columns):
            if column != "M":
                distance = index - last_gap
                text += _line(distance if column == "D" else -distance)
                last_gap = index
        return text + "0\n"


def _line(*fields):
    """Return the fields as one line, separated by tabs."""
    return "\t".join(map(str, fields)) + "\n"


def random_alignment(rng, query="q", targets="t", strands="+-", reach=60):
    """Return an alignment of up to 32 columns that starts before `reach` on both sequences."""
    middle = rng.choices("MID", weights=[6, 1, 1], k=rng.randint(0, 30))
    columns = "".join(["M", *middle, "M"])
    qstart, tstart = rng.randrange(reach), rng.randrange(reach)
    qend = qstart + len(columns) - columns.count("D")
    tend = tstart + len(columns) - columns.count("I")
    strand, target = rng.choice(strands), rng.choice(targets)
    matches = rng.randint(columns.count("M") // 2, columns.count("M"))
    return Alignment(Anchor(query, qstart, qend, strand, target, tstart, tend, matches), columns)


def written(format, alignments):
    """Return the text of a file that holds the alignments in one of `FORMATS`."""
    records = (getattr(alignment, f"as_{format}")() for alignment in alignments)
    return _HEADERS[format] + "".join(records)


def as_paf(alignments):
    """Return the text of a PAF file."""
    return written("paf", alignments)


def as_delta(alignments):
    """Return the text of a delta file."""
    return written("delta", alignments)
