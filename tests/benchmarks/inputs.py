"""Makes the benchmarks' inputs from Debian's genomes and tools, and keeps them in .bench/."""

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
PACKAGES = (
    "mummer genometools ragout-examples kleborate-examples smalt-examples minimap2 last-align "
    "lastz time"
)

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

# One file for each section of a `mummer -c -L` list, mirrored as chain2dim needs: ends inclusive.
_TO_CHAIN2DIM = """
/^>/ { reverse = ($3 == "Reverse"); total = $NF; out = dir "/" $2 (reverse ? "-" : "+"); next }
{ q = reverse ? total - $3 : $3 - 1; print $2 - 1, $2 + $4 - 2, q, q + $4 - 1, $4 > out }
"""


def require_tools():
    missing = [
        tool
        for tool in ("mummer", "nucmer", "gt", "minimap2", "lastal", "lastz", "time")
        if not shutil.which(tool)
    ]
    missing += [str(path) for path in _GENOMES.values() if not path.exists()]
    if missing:
        sys.exit(f"missing {', '.join(missing)}\non Debian: apt-get install {PACKAGES}")


def once(name, make):
    """The path of an input. It takes its name only when `make` has finished."""
    path = WORK / name
    if not path.exists():
        WORK.mkdir(exist_ok=True)
        unfinished = WORK / f"{name}.part"
        make(unfinished)
        unfinished.rename(path)
    return path


def genome(name):
    source = _GENOMES[name]
    unpack = lzma.decompress if source.suffix == ".xz" else gzip.decompress
    return once(f"{name}.fa", lambda path: path.write_bytes(unpack(source.read_bytes())))


def sequences_of(path):
    """By name, as numbers from 0 to 3, and 4 for any other letter."""
    code = np.full(256, 4, np.int8)
    code[BASES] = code[BASES + 32] = range(4)
    records = (record.partition(b"\n") for record in path.read_bytes().split(b">")[1:])
    return {
        h.split()[0].decode(): code[np.frombuffer(b.replace(b"\n", b""), np.uint8)]
        for h, _, b in records
    }


def bases_of(path):
    """The known bases of the first sequence."""
    bases = next(iter(sequences_of(path).values()))
    return bases[bases < 4]


def fasta(name, sequences):
    """The file's name has a checksum, so that a changed simulation never meets old anchors."""
    text = b"".join(b">%s\n%s\n" % (n.encode(), BASES[s].tobytes()) for n, s in sequences.items())
    return once(f"{name}_{zlib.crc32(text):08x}.fa", lambda path: path.write_bytes(text))


def mummer(target, query, length):
    """The command for all maximal exact matches on both strands."""
    return ["mummer", "-maxmatch", "-b", "-c", "-F", "-L", "-l", str(length), target, query]


def matches(target, query, length):
    def run(path):
        command = mummer(target, query, length)
        with path.open("wb") as out:
            subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)

    return once(f"{target.stem}-{query.stem}-{length}.mums", run)


def enterobacteria(length):
    return matches(genome("ecoli"), genome("klebsiella"), length)


def tandem_repeat(copies):
    return matches(*tandem_arrays(copies), 14)


def tandem_arrays(copies):
    """Two arrays of a 171-base unit, each copy 2% off, so every copy matches every other."""
    rng = np.random.default_rng(1)
    perfect = np.tile(rng.integers(0, 4, 171), copies)
    arrays = []
    for side in ("target", "query"):
        changes = (rng.random(len(perfect)) < 0.02) * rng.integers(1, 4, len(perfect))
        arrays.append(fasta(f"tandem{copies}{side}", {side: (perfect + changes) % 4}))
    return arrays


def pieces(name, count, length, changed):
    """Random stretches of a genome, half of them reversed, with this share of bases changed."""
    rng, bases, found = np.random.default_rng(1), bases_of(genome(name)), {}
    for number, at in enumerate(rng.integers(0, len(bases) - length, count)):
        changes = (rng.random(length) < changed) * rng.integers(1, 4, length)
        piece = (bases[at : at + length] + changes) % 4
        found[f"piece{number}"] = 3 - piece[::-1] if number % 2 else piece
    return fasta(f"{name}{count}pieces", found)


def head_of(name, length):
    return fasta(f"{name}{length}", {name: bases_of(genome(name))[:length]})


def backbone(genomes, count):
    """K-way anchors on 20 bases each: a fifth lie near the diagonal, and the rest anywhere."""

    def write(path):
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
    """The peer's input file for each (query, strand)."""

    def convert(folder):
        folder.mkdir(exist_ok=True)
        subprocess.run(["awk", "-v", f"dir={folder}", _TO_CHAIN2DIM, mums], check=True)

    folder = once(f"{mums.stem}.groups", convert)
    return {(path.name[:-1], path.name[-1]): path for path in sorted(folder.iterdir())}


def one_to_one_delta(target, query):
    def align(path):
        prefix = WORK / "nucmer"
        subprocess.run(["nucmer", "-p", prefix, target, query], capture_output=True, check=True)
        with path.open("wb") as out:
            subprocess.run(["delta-filter", "-1", f"{prefix}.delta"], stdout=out, check=True)

    return once(f"{target.stem}-{query.stem}.delta", align)


def delta(target, query):
    def align(path):
        command = ["nucmer", "--maxmatch", "-p", WORK / "nucmer", target, query]
        subprocess.run(command, capture_output=True, check=True)
        (WORK / "nucmer.delta").rename(path)

    return once(f"{target.stem}-{query.stem}-all.delta", align)


def kept(name, text):
    """A peer's output, as a file."""
    (WORK / name).write_text(text)
    return WORK / name


def repeats_delta():
    """Two strains of Klebsiella, down to chance matches. It takes about four minutes."""

    def align(path):
        command = ["nucmer", "--maxmatch", "-l", "12", "-c", "16", "-p", WORK / "nucmer"]
        genomes = genome("klebsiella"), genome("MGH78578")
        subprocess.run([*command, *genomes], capture_output=True, check=True)
        (WORK / "nucmer.delta").rename(path)

    return once("repeats.delta", align)


def _table(name, header, blocks):
    """Writes blocks of columns. fragchain's renderer makes millions of rows bearable."""

    def write(path):
        with path.open("wb") as out:
            out.write(header)
            for columns in blocks():
                out.writelines(render(Sheet(columns)))

    return once(name, write)


def _paf_block(query, qlength, qstart, tlength, tstart, span):
    def same(text):
        return Column(np.zeros(len(span), int), [str(text)])

    on_query = [query, same(qlength), Column(qstart), Column(qstart + span), same("+")]
    on_target = [same("chr1"), same(tlength), Column(tstart), Column(tstart + span)]
    return [*on_query, *on_target, Column(span), Column(span), same(60)]


def reads(count, each=10):
    """PAF with one group for each read. Four in five anchors lie near the read's diagonal."""

    def blocks():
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

    return _table(f"reads-{count}.paf", b"", blocks)


def one_group(count):
    """PAF in query order, at a density that does not depend on `count`; 1% are on the diagonal."""

    def blocks():
        rng = np.random.default_rng(1)
        for first in range(0, count, 10**6):
            qstart = np.sort(rng.integers(first, first + 10**6, 10**6)) * 2
            tstart = np.where(rng.random(10**6) < 0.01, qstart, rng.integers(0, 2 * count, 10**6))
            name, length = Column(np.zeros(10**6, int), ["contig1"]), 2 * count + 100
            yield _paf_block(name, length, qstart, length, tstart, rng.integers(12, 40, 10**6))

    return _table(f"one-group-{count}.paf", b"", blocks)


def dense(copies=2000):
    """A tandem array, in which each copy matches every other, and lone matches into it.

    The array gives columns with a border at every row. The lone matches give sparse ones.
    """

    def blocks():
        rng = np.random.default_rng(1)
        lone = 50 * copies
        query, target = np.divmod(np.arange(copies**2), copies)
        query = np.concatenate([np.arange(lone), lone + query, lone + copies + np.arange(lone)])
        target = np.concatenate(
            [rng.integers(0, copies, lone), target, rng.integers(0, copies, lone)]
        )
        name, span = Column(np.zeros(len(query), int), ["array"]), np.full(len(query), 171)
        columns = _paf_block(
            name, 171 * (query[-1] + 1), 171 * query, 171 * copies, 171 * target, span
        )
        columns[9] = Column(rng.integers(140, 172, len(span)))
        yield columns

    return _table(f"dense-{copies}.paf", b"", blocks)
