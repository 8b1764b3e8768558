"""Makes a valid input for every reader, and damages it at random. `rng` is a `random.Random`."""

import gzip

from tests.conftest import tabbed
from tests.makers import alignments
from tests.makers.dialects import DIALECTS, random_anchors

K_WAY = {
    "K-way": tabbed("seq1 start1 end1 seq2 start2 end2 strand2\na 0 9 b 20 29 -\na 9 12 b 2 5 -"),
    "mumemto": tabbed("5 1,2,3 +,-,+\n7 10,20,30 +,+,+ 1\n3 ,5,6 ,+,+"),
    "K-way MAF": "##maf\n"
    + "a\ns a.1 0 4 + 9 AC-GT\ns b.1 2 5 - 9 ACCGT\ns c.1 1 3 + 9 A--GT\n\n" * 2,
}
GENOMES = {
    "FASTA": ">a one\nACGTTGCAAGGCTTAACCGT\nnnacgtRY\n>b\nGGCTTAACCGTACGU\n",
    "GenBank": "LOCUS       a    20 bp    DNA\nVERSION     a.1\nORIGIN\n"
    "        1 acgttgcaag gcttaaccgt\n//\n",
}
TREES = {
    "Newick": "((a:1,'b c':[&x]2e-1)90/7:1,(d,e)f)g;\n(a,b);\n",
    "NEXUS": "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b c';\ntree one = [&R] (1:1,(2,d));\nend;\n",
    "dot-bracket": ">a\nGGGAUACCC\n(((...))) ( -1.20)\n((.....)) -2.0\n>b\n((..))..\n",
    "Stockholm": "# STOCKHOLM 1.0\n#\na GG-AUCC\nb GGAAUCC\n#=GC SS_cons <<...>>\n//\n",
}
SIDE_TABLES = {
    "genome list": "# Any path that exists will do.\n/dev/null\nnamed\t/dev/null\n",
    "sizes": "name\tlength\nq\t400\nt\t400\n",
    "seeds": tabbed("seed score pairs\none 2.5 0:0\ntwo 1 1:1,2:2"),
    "costs": tabbed("case open mismatch indel\n+R+ 1 0.5 1\n-L- 1 0.5 1\njump 9 0 0"),
}
_FIXED = K_WAY | GENOMES | TREES | SIDE_TABLES
_GAPPED = {f"gapped {format}": format for format in alignments.FORMATS}
#: These are the names of all kinds of input.
KINDS = (*DIALECTS, *_GAPPED, *_FIXED)
#: Damage often puts in one of these: nothing, a huge number, or a mark of some format's syntax.
_PIECES = [b"", b"9" * 17, b"e9", *(bytes([mark]) for mark in b"\t\n ,\"-0#>*():;['")]


def sample(kind, rng):
    """Return the text of a valid input of one of `KINDS`."""
    if kind in DIALECTS:
        return DIALECTS[kind].text(random_anchors(rng, kind))
    if kind in _GAPPED:
        found = [alignments.random_alignment(rng, targets="tu") for _ in range(rng.randint(1, 4))]
        return alignments.written(_GAPPED[kind], found)
    return _FIXED[kind]


def damaged(kind, rng):
    """Return the bytes of a sample with up to five places overwritten. A few are gzipped first."""
    data = sample(kind, rng).encode()
    data = bytearray(gzip.compress(data, mtime=0) if rng.random() < 0.03 else data)
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        any_byte = rng.randbytes(1)
        repeat = data[rng.randrange(start + 1) : start]
        replacement = rng.choice([*_PIECES, any_byte, repeat])
        data[start : start + rng.choice([0, 1, 1, 3, 20])] = replacement
    return bytes(data)
