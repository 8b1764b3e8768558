"""Makes the benchmarks' inputs from Debian's genomes and tools, and keeps them in .bench/.

Most functions are named after an input, and return its path. They make it only if it is missing.
"""

import gzip
import lzma
import shutil
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np

from fragchain.tables.frames import Column
from fragchain.writers.render import Sheet, render
from tests.makers.simulate import BASES

ROOT = Path(__file__).parents[2]
WORK = ROOT / ".bench"
#: These Debian packages have the programs and genomes.
PACKAGES = (
    "mummer genometools ragout-examples kleborate-examples smalt-examples minimap2 last-align "
    "samtools bcftools lastz parsnp iqtree time"
)
_PROGRAMS = "mummer nucmer gt minimap2 lastal lastz bcftools parsnp iqtree2 time"

#: These are strains of Helicobacter pylori and of Staphylococcus aureus.
PYLORI = ("G27", "ELS37", "Gambia94_24", "Puno120", "SJM180")
AUREUS = ("N315", "COL", "RF122", "JKD6008", "USA300_FPR3757")

_RAGOUT = Path("/usr/share/doc/ragout/examples")
_GENOMES = {
    "ecoli": _RAGOUT / "E.Coli/references/MG1655-K12.fasta.gz",
    "klebsiella": Path("/usr/share/doc/kleborate/examples/data/NTUH-K2044.fna.xz"),
    "MGH78578": Path("/usr/share/doc/kleborate/examples/data/MGH78578.fna.xz"),
    "humanX": Path("/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz"),
    **{name: _RAGOUT / f"H.Pylori/references/{name}.fasta.gz" for name in PYLORI},
    **{name: _RAGOUT / f"S.Aureus/references/{name}.fasta.gz" for name in AUREUS},
}

#: This awk program writes a file for each section of a `mummer -c -L` list. chain2dim needs the
#: query mirrored on the minus strand, and its ends are inclusive.
_TO_CHAIN2DIM = """
/^>/ { reverse = ($3 == "Reverse"); total = $NF; out = dir "/" $2 (reverse ? "-" : "+"); next }
{ q = reverse ? total - $3 : $3 - 1; print $2 - 1, $2 + $4 - 2, q, q + $4 - 1, $4 > out }
"""
#: The tandem arrays repeat a unit of this many bases, as human centromeres do.
_UNIT = 171


def require_tools():
    """Stop with advice if a program or a genome is missing."""
    missing = [program for program in _PROGRAMS.split() if not shutil.which(program)]
    missing += [str(path) for path in _GENOMES.values() if not path.exists()]
    if missing:
        sys.exit(f"missing {', '.join(missing)}\non Debian: apt-get install {PACKAGES}")


def once(name, make):
    """Return the path of an input, after `make(path)` if it is missing. No half file is kept."""
    path = WORK / name
    if not path.exists():
        WORK.mkdir(exist_ok=True)
        unfinished = WORK / f"{name}.part"
        make(unfinished)
        unfinished.rename(path)
    return path


def genome(name):
    """Return the FASTA file of a real genome."""
    source = _GENOMES[name]
    unpack = lzma.decompress if source.suffix == ".xz" else gzip.decompress
    return once(f"{name}.fa", lambda path: path.write_bytes(unpack(source.read_bytes())))


def sequences_of(path):
    """Return a FASTA file's sequences by name, as arrays of 0 to 3, with 4 for other letters."""
    code = np.full(256, 4, np.int8)
    code[BASES] = range(4)
    sequences = {}
    for record in path.read_bytes().split(b">")[1:]:
        header, _, lines = record.partition(b"\n")
        letters = np.frombuffer(lines.replace(b"\n", b"").upper(), np.uint8)
        sequences[header.split()[0].decode()] = code[letters]
    return sequences


def bases_of(path):
    """Return the first sequence of a FASTA file, without its unknown bases."""
    bases = next(iter(sequences_of(path).values()))
    return bases[bases < 4]


def fasta(name, sequences):
    """Return a FASTA file of the sequences.

    Its name has a checksum, so that the saved anchors of other sequences are never reused for it.
    """
    text = b"".join(
        b">%s\n%s\n" % (title.encode(), BASES[bases].tobytes())
        for title, bases in sequences.items()
    )
    return once(f"{name}_{zlib.crc32(text):08x}.fa", lambda path: path.write_bytes(text))


def mummer_command(target, query, length):
    """Return the command that finds all maximal exact matches on both strands."""
    return ["mummer", "-maxmatch", "-b", "-c", "-F", "-L", "-l", str(length), target, query]


def matches(target, query, length):
    """Return mummer's file of the matches of `length` bases or more between two FASTA files."""

    def run(path):
        """Write mummer's output."""
        command = mummer_command(target, query, length)
        with path.open("wb") as out:
            subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)

    return once(f"{target.stem}-{query.stem}-{length}.mums", run)


def enterobacteria(length):
    """Return the matches of `length` bases or more between E. coli and Klebsiella."""
    return matches(genome("ecoli"), genome("klebsiella"), length)


def tandem_repeat(copies):
    """Return the matches between two tandem arrays."""
    return matches(*tandem_arrays(copies), 14)


def tandem_arrays(copies):
    """Return two FASTA files of tandem arrays, in which each copy is 2% off the unit."""
    rng = np.random.default_rng(1)
    perfect = np.tile(rng.integers(0, 4, _UNIT), copies)
    arrays = []
    for side in ("target", "query"):
        arrays.append(fasta(f"tandem{copies}{side}", {side: _substitute(perfect, 0.02, rng)}))
    return arrays


def _substitute(bases, rate, rng):
    """Return a copy in which each base has, with this chance, become one of the other three."""
    is_changed = rng.random(len(bases)) < rate
    return np.where(is_changed, (bases + rng.integers(1, 4, len(bases))) % 4, bases)


def pieces(name, count, length, changed):
    """Return a FASTA file of random pieces of a genome, every other one reversed.

    In each piece, the share `changed` of the bases is substituted.
    """
    rng, bases, found = np.random.default_rng(1), bases_of(genome(name)), {}
    for number, at in enumerate(rng.integers(0, len(bases) - length, count)):
        piece = _substitute(bases[at : at + length], changed, rng)
        found[f"piece{number}"] = 3 - piece[::-1] if number % 2 else piece
    return fasta(f"{name}{count}pieces", found)


def head_of(name, length):
    """Return a FASTA file of the first `length` bases of a genome."""
    return fasta(f"{name}{length}", {name: bases_of(genome(name))[:length]})


def backbone(genomes, count):
    """Return K-way anchors, one for each 20 bases. A fifth lie near the diagonal."""

    def write(path):
        """Write the anchors in a random order."""
        rng = np.random.default_rng(genomes)
        start = rng.integers(0, 20 * count, (count, genomes))
        length = rng.integers(20, 60, count)
        near = slice(count // 5)
        start[near] = start[near, :1] + rng.integers(0, 20, (count // 5, genomes))
        columns = [column for at in start.T for column in (at, at + length)]
        numbers = range(1, genomes + 1)
        np.savetxt(
            path,
            rng.permutation(np.column_stack(columns)),
            fmt="\t".join(f"g{n}\t%d\t%d\t+" for n in numbers),
            header="\t".join(f"seq{n}\tstart{n}\tend{n}\tstrand{n}" for n in numbers),
            comments="",
        )

    return once(f"backbone-{genomes}-{count}.tsv", write)


def chain2dim_groups(mums):
    """Return chain2dim's input file for each query and strand of a mummer file."""

    def convert(folder):
        """Write the files into a folder."""
        folder.mkdir(exist_ok=True)
        subprocess.run(["awk", "-v", f"dir={folder}", _TO_CHAIN2DIM, mums], check=True)

    folder = once(f"{mums.stem}.groups", convert)
    return {(path.name[:-1], path.name[-1]): path for path in sorted(folder.iterdir())}


def _run_nucmer(*arguments):
    """Run nucmer, and return the path of its delta file, which the next run overwrites."""
    subprocess.run(["nucmer", "-p", WORK / "nucmer", *arguments], capture_output=True, check=True)
    return WORK / "nucmer.delta"


def one_to_one_delta(target, query):
    """Return nucmer's alignments of two FASTA files, after `delta-filter -1`."""

    def align(path):
        """Write the filtered alignments."""
        with path.open("wb") as out:
            subprocess.run(
                ["delta-filter", "-1", _run_nucmer(target, query)], stdout=out, check=True
            )

    return once(f"{target.stem}-{query.stem}.delta", align)


def delta(target, query):
    """Return all alignments that `nucmer --maxmatch` finds between two FASTA files."""
    name = f"{target.stem}-{query.stem}-all.delta"
    return once(name, lambda path: _run_nucmer("--maxmatch", target, query).rename(path))


def save(name, text):
    """Write a text into the folder of inputs, and return its path."""
    WORK.mkdir(exist_ok=True)
    (WORK / name).write_text(text)
    return WORK / name


def repeats_delta():
    """Return alignments of two Klebsiellas, down to chance ones. That takes about four minutes."""
    arguments = "--maxmatch", "-l", "12", "-c", "16", genome("klebsiella"), genome("MGH78578")
    return once("repeats.delta", lambda path: _run_nucmer(*arguments).rename(path))


def _table(name, blocks):
    """Return a file of the rows that `blocks()` yields. fragchain's renderer is fast enough."""

    def write(path):
        """Write all blocks."""
        with path.open("wb") as out:
            for columns in blocks():
                out.writelines(render(Sheet(columns)))

    return once(name, write)


def _paf_block(query, qlength, qstart, tlength, tstart, span, matches=None):
    """Return the columns of PAF for gapless anchors on chr1. By default all bases match."""

    def same(text):
        """Return a column that has this text in every row."""
        return Column(np.zeros(len(span), int), [str(text)])

    on_query = [query, same(qlength), Column(qstart), Column(qstart + span), same("+")]
    on_target = [same("chr1"), same(tlength), Column(tstart), Column(tstart + span)]
    return [
        *on_query,
        *on_target,
        Column(span if matches is None else matches),
        Column(span),
        same(60),
    ]


def reads(count, each=10):
    """Return PAF for `count` reads. Four in five of a read's anchors lie near its diagonal."""

    def blocks():
        """Yield the columns of the file, a block of rows at a time."""
        rng = np.random.default_rng(1)
        for first in range(0, count, 100_000):
            read = np.arange(100_000).repeat(each)
            qstart = np.sort(rng.integers(0, 9000, (100_000, each))).ravel()
            tstart = rng.integers(0, 10**8, 100_000)[read] + qstart + rng.integers(0, 50, len(read))
            stray = rng.random(len(read)) < 0.2
            tstart[stray] = rng.integers(0, 10**8, stray.sum())
            names = Column(read, [f"read{first + n}" for n in range(100_000)])
            yield _paf_block(
                names, 10_000, qstart, 2 * 10**8, tstart, rng.integers(15, 400, len(read))
            )

    return _table(f"reads-{count}.paf", blocks)


def one_group(count):
    """Return PAF for `count` anchors, in whole millions, that are all chained as one group.

    They lie on one strand of two sequences of about 2 · `count` bases. One in a hundred lies on the
    diagonal, and the others are scattered at random.
    """

    def blocks():
        """Yield the columns of the file, a block of rows at a time."""
        rng = np.random.default_rng(1)
        for first in range(0, count, 10**6):
            qstart = np.sort(rng.integers(first, first + 10**6, 10**6)) * 2
            tstart = np.where(rng.random(10**6) < 0.01, qstart, rng.integers(0, 2 * count, 10**6))
            name, length = Column(np.zeros(10**6, int), ["contig1"]), 2 * count + 100
            yield _paf_block(name, length, qstart, length, tstart, rng.integers(12, 40, 10**6))

    return _table(f"one-group-{count}.paf", blocks)


def dense(copies=2000):
    """Return PAF for a tandem array, in which each copy matches every other, and lone copies.

    The array crowds the columns of the plane, which suits dp. The lone copies suit the sweep.
    """

    def blocks():
        """Yield the columns of the file, a block of rows at a time."""
        rng = np.random.default_rng(1)
        # Positions count in units. The query has lone copies, the array, and lone copies again.
        lone = 50 * copies
        query, target = np.divmod(np.arange(copies**2), copies)
        query = np.concatenate([np.arange(lone), lone + query, lone + copies + np.arange(lone)])
        target = np.concatenate(
            [rng.integers(0, copies, lone), target, rng.integers(0, copies, lone)]
        )
        name, span = Column(np.zeros(len(query), int), ["array"]), np.full(len(query), _UNIT)
        qlength, tlength = _UNIT * (query[-1] + 1), _UNIT * copies
        matches = rng.integers(140, _UNIT + 1, len(span))
        yield _paf_block(name, qlength, _UNIT * query, tlength, _UNIT * target, span, matches)

    return _table(f"dense-{copies}.paf", blocks)
