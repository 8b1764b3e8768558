"""UCSC chains and CIGARs, read back by Biopython and compared base by base."""

import io
import random
import re
import shutil
import subprocess

import numpy as np
import pytest
from Bio import Align

from tests.conftest import tabbed
from tests.makers import alignments, simulate

WAYS = [
    "-a gapcost --gap none --overlap --top all",
    "-a tile --overlap",
    "-a glocal --along target",
]


def lifted(text):
    """For each chain of the file, the query base of each target base."""
    found = []
    for alignment in Align.parse(io.StringIO(text), "chain") if text else ():
        indices = alignment.indices
        found.append(dict(indices[:, (indices >= 0).all(axis=0)].T.tolist()))
    return found


def by_cigar(line):
    fields = line.split("\t")
    (q0, q1), (t0, t1) = map(int, fields[2:4]), map(int, fields[7:9])
    columns = "".join(int(n) * kind for n, kind in re.findall(r"(\d+)([MID])", fields[-4][5:]))
    assert len(columns) == int(fields[10]) >= columns.count("M") >= int(fields[9])
    assert [len(columns) - columns.count(gap) for gap in "DI"] == [q1 - q0, t1 - t0]
    anchor = alignments.Anchor("q", q0, q1, fields[4], "t", t0, t1, 0)
    return alignments.Alignment(anchor, columns).pairs


@pytest.mark.parametrize("write", [alignments.as_paf, alignments.as_delta])
def test_only_the_input_s_own_pairs_of_bases_come_out(run, write):
    trimmed = 0
    for seed in range(45):
        rng = random.Random(seed)
        given = [alignments.random_alignment(rng, reach=120) for _ in range(14)]
        args, text = WAYS[seed % 3].split(), write(given)
        members = []
        for row in run(*args, stdin=text).rows:
            whole = given[int(row["anchor"]) - 1].pairs
            q, t = (range(int(row[f"{side}start"]), int(row[f"{side}end"])) for side in "qt")
            members.append({at: base for at, base in whole.items() if at in t and base in q})
            trimmed += members[-1] != whole
        sizes = [int(row["anchors"]) for row in run(*args, "--emit", "blocks", stdin=text).rows]
        parts = iter(members)
        blocks = [{k: v for _ in range(size) for k, v in next(parts).items()} for size in sizes]

        assert lifted(run(*args, "--to", "chain", stdin=text).out) == list(filter(None, blocks))
        for emit, wanted in (("anchors", members), ("chains", blocks)):
            paf = run(*args, "--to", "paf", "--emit", emit, stdin=text).out
            assert list(map(by_cigar, paf.splitlines())) == wanted
    assert trimmed > 50


def test_the_text_of_a_chain(run):
    paf = tabbed("""
        q 100 60 80 - t 90 5 27 20 22 60 cg:Z:8M2D12M
        q 100 40 50 - t 90 30 40 10 10 60 cg:Z:4=1X5=
    """)
    assert run("--to", "chain", stdin=paf).out == (
        "chain 30 t 90 + 5 40 q 100 - 20 60 1\n8\t2\t0\n12\t3\t10\n10\n\n"
    )
    assert (
        run("--to", "paf", "--emit", "chains", stdin=paf).out.split()[-4] == "cg:Z:8M2D12M10I3D10M"
    )


def test_an_unknown_alignment_gives_no_cigar_and_a_counted_guess(run):
    paf = tabbed("q 100 0 20 + t 90 0 25 18 25 60\nq 100 40 50 + t 90 30 40 9 10 60 cg:Z:10M")
    assert "cg:Z" not in run("--to", "paf", "--emit", "chains", stdin=paf).out
    outcome = run("--to", "chain", stdin=paf)
    assert outcome.out.splitlines()[1:4] == ["10\t5\t0", "10\t5\t20", "10"]
    assert "1 chained anchors have no CIGAR" in outcome.err


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        ("a~b 9 0 5 + t 9 0 5 5 5 60", 1, "has a blank"),
        (">~q\n1 1 5", 2, "--query-seqs, and of target reference: give --target-seqs"),
        ("q t 99.0 50 0 0 1 50 1 150 0 90", 2, "translated"),
    ],
)
def test_what_a_chain_file_cannot_hold(run, tmp_path, text, status, cause):
    outcome = run("-o", "out.chain", stdin=tabbed(text))
    assert (outcome.status, list(tmp_path.iterdir())) == (status, [])
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("command", "args"),
    [
        ("minimap2 -cx asm20 -r 500,500 target.fa query.fa", "-a tile --overlap --along target"),
        ("nucmer target.fa query.fa && cat out.delta", "--gap close --overlap --top all"),
        ("mummer -maxmatch -b -c -F -L -l 14 target.fa query.fa", "-a glocal"),
    ],
)
def test_lifting_over_inversions(run, tmp_path, command, args):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"needs {command.split()[0]}")
    rng = np.random.default_rng(2)
    ancestor = rng.integers(0, 4, 300_000)
    query = simulate.with_planted_blocks(ancestor, rng, pieces=12)
    simulate.write_pair(ancestor, query, tmp_path)
    subprocess.run(f"({command}) > anchors", shell=True, capture_output=True, check=True)
    chains = run(*args.split(), "--to", "chain", "--target-seqs", "target.fa", "anchors").out
    t, q = np.array([pair for chain in lifted(chains) for pair in chain.items()]).T
    letters = np.where(query.reverse[q], 3 - query.bases[q], query.bases[q])
    shares = (
        len(set(t)) / len(ancestor),
        np.mean(query.origin[q] == t),
        np.mean(letters == ancestor[t]),
    )
    print("lifted, to the true place, to the same letter:", shares)
    assert query.reverse[q].mean() > 0.1
    assert shares[0] > 0.8
    assert min(shares[1:]) > 0.96
