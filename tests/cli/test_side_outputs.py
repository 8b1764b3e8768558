"""`--to input`, `--stats`, `--plot` and `--shard`."""

import gzip
import json
import random
from pathlib import Path

import pytest

import fragchain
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
