"""`--to input`, `--stats`, `--plot` and `--shard`."""

import gzip
import json
import random
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import fragchain
from fragchain.model import plot
from tests.conftest import EXAMPLES, tabbed

CONTIGS = EXAMPLES / "contigs.paf.gz"


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.gz")))
def test_the_chosen_records_chain_alike(run, name):
    records = run("--to", "input", "--per", "strand", EXAMPLES / name).out
    lines = iter(gzip.decompress((EXAMPLES / name).read_bytes()).decode().splitlines())
    assert all(line in lines for line in records.splitlines())
    first = run("--per", "strand", EXAMPLES / name).rows
    again = run("--per", "strand", "--emit", "backtrace", stdin=records).rows
    columns = ["query", "qstart", "qend", "strand", "tstart", "tend"]
    assert sorted([r[c] for c in columns] for r in first) == sorted(
        [r[c] for c in columns] for r in again
    )


def test_pooled_delta_files_give_one(run):
    for name in "ab":
        Path(name).write_text(f"t.fa {name}.fa\nNUCMER\n>t {name} 9 9\n1 5 1 5 0 0 0\n0\n")
    assert run("--to", "input", "a", "b").out.count("NUCMER") == 1
    assert len(run(stdin=run("--to", "input", "a", "b").out).rows) == 2
    assert "delta and paf" in run("--to", "input", "a", CONTIGS).err


def test_stats(run):
    text = tabbed(
        "Title\nq 99 0 9 + t 99 0 9 9 9 60\nq 99 5 9 + t 99 0 4 4 4 60\nr 9 0 0 * * 0 0 0"
    )
    assert run("--stats", "stats.json", "--gap", "close", stdin=text).status == 0
    stats = json.loads(Path("stats.json").read_text())
    assert stats["version"] == fragchain.__version__
    skipped = {"title": 1, "unmapped": 1}
    assert stats["counts"] == {"read": 2, "skipped": skipped, "chained": 1, "chains": 1}
    assert [stats["options"][name] for name in ("algo", "gap")] == ["gapcost", "mismatch=1,indel=5"]
    assert list(stats["seconds"]) == ["start", "read", "chain", "write"]


@pytest.mark.parametrize(
    ("args", "stdin", "why"),
    [
        ("", "", "it is empty"),
        ("", "> q\n", "no rows that align"),
        ("--min-score 99", "> q\n1 1 5\n", "--min-score"),
        ("--shard 1/1000", "> q\n1 1 5\n", "other shards"),
    ],
)
def test_an_empty_result_says_why(run, args, stdin, why):
    outcome = run(*args.split(), "--stats", "s.json", "--plot", "p.png", stdin=stdin)
    assert (outcome.status, outcome.rows) == (0, [])
    assert why in outcome.err
    assert why in json.loads(Path("s.json").read_text())["warnings"][0]


def test_a_plot_has_grey_anchors_and_a_coloured_chain_in_their_places(run):
    text = tabbed("q 1000 0 1000 + t 1000 0 1000 999 1000 60\nq 1000 0 500 - t 1000 0 500 9 500 60")
    assert run("--plot", "p.png", stdin=text).status == 0
    pixels = imread("p.png")[::-1, :, :3]
    y, x = np.nonzero(np.ptp(pixels, axis=2) > 0.5)
    assert np.corrcoef(x, y)[0, 1] > 0.99
    inside = pixels[y.min() + 9 : y.max() - 9, x.min() + 9 : x.max() - 9]
    y, x = np.nonzero((np.ptp(inside, axis=2) == 0) & (inside[..., 0] < 0.9))
    assert np.corrcoef(x, y)[0, 1] < -0.99


def test_names_in_a_plot_are_plain_text(run):
    rows = (f"{name} 99 0 50 + t 99 0 50 9 50 60" for name in (r"$\frac{$", "染色体", "a\x07"))
    outcome = run("--plot", "p.svg", stdin=tabbed("\n".join(rows)))
    assert (outcome.status, outcome.err) == (0, "")
    assert r"$\frac{$" in Path("p.svg").read_text()


def test_a_plot_has_a_panel_for_each_other_genome(run):
    files = sorted(EXAMPLES.glob("strains/*"))[:3]
    assert run("-a", "multi-k", "--plot", "p.svg", *files).status == 0
    assert Path("p.svg").read_text().count("genome 1 G27 (Mb)") == 3
    assert run("--plot", "p.PDF", CONTIGS).status == 0
    assert Path("p.PDF").read_bytes().startswith(b"%PDF")


def test_without_matplotlib(run, monkeypatch):
    monkeypatch.setattr(plot, "find_spec", lambda name: None)
    outcome = run("--plot", "p.png", CONTIGS)
    assert (outcome.status, outcome.out) == (2, "")
    assert "matplotlib" in outcome.err


@pytest.mark.parametrize(
    "args",
    [
        "--plot p.gif",
        "--stats -",
        "-o x.png --plot x.png",
        "--to input --emit chains",
        "--shard 0/2",
        "--shard 3/2",
        "--shard 1/2 -a tile --along target",
        "--shard 1/2 -a multi-k",
    ],
)
def test_bad_usage_leaves_nothing(run, tmp_path, args):
    assert run(*args.split(), CONTIGS)[:2] == (2, "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "args", ["", "--emit backtrace", "-a glocal --emit blocks", "--gap close --overlap --top all"]
)
def test_the_shards_together_are_one_run(run, args):
    def rows(*more):
        found = run(*args.split(), *more, CONTIGS).rows
        return [{**row, "chain": row["chain"] == "."} for row in found]

    shards = [rows("--shard", f"{index}/3") for index in (1, 2, 3)]
    assert all(shards)
    assert sorted(map(str, sum(shards, []))) == sorted(map(str, rows()))  # noqa: RUF017


@pytest.mark.parametrize("name", ["contigs.paf.gz", "hpylori.delta.gz"])
@pytest.mark.parametrize("to", ["input", "chain"])
def test_shards_keep_records_and_alignments(run, name, to):
    def lines(*more):
        text = run("--to", to, *more, EXAMPLES / name).out.replace("G27.fa ELS37.fa\nNUCMER\n", "")
        return [line.rpartition(" ")[0] or line for line in text.splitlines()]

    assert sorted(lines("--shard", "1/2") + lines("--shard", "2/2")) == sorted(lines())


def test_a_query_s_shard_depends_on_its_name_alone(run):
    names = random.Random(1).sample(["a", "b", "c", "d", "e"], 5)
    text = "".join(f"> {name}\n1 1 5\n" for name in names)
    assert sorted(row["query"] for row in run("--shard", "1/2", stdin=text).rows) == ["d", "e"]
