import gzip
import subprocess
from pathlib import Path

import pytest

import fragchain
from fragchain.readers.collecting import originals
from tests.conftest import COMMAND, EXAMPLES, needs, tabbed

DELTA = gzip.decompress((EXAMPLES / "hpylori.delta.gz").read_bytes()).decode()
needs_mummer = needs("delta-filter")


@pytest.fixture(params=[1 << 20, 7], ids=["one block", "tiny blocks"])
def copy_in_blocks(request, monkeypatch):
    monkeypatch.setattr(originals, "BLOCK_SIZE", request.param)


def alignments(delta):
    return {line for line in delta.splitlines() if line.count(" ") == 6}


@needs_mummer
@pytest.mark.parametrize(
    "flags",
    ["-g", "-r", "-q", "-1", "-m", "-i 93", "-l 900", "-u 60", "-q -o 20", "-r -q -i 88 -u 5"],
)
def test_beside_delta_filter(fragchain_run, flags):
    """It breaks ties at random, so we compare what it keeps with those few left aside."""
    Path("in.delta").write_text(DELTA)
    command = ["delta-filter", *flags.split(), "in.delta"]
    theirs = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    ours = fragchain_run("filter", *flags.split(), "in.delta").out
    assert 20 < len(alignments(ours)) < len(alignments(DELTA))
    assert len(alignments(ours) ^ alignments(theirs)) <= 0.02 * len(alignments(theirs))
    if flags[1] in "ilu":
        assert ours == theirs


@needs_mummer
def test_show_coords_reads_the_result(fragchain_run):
    fragchain_run("filter", "-1", "--output", "kept.delta", EXAMPLES / "hpylori.delta.gz")
    table = subprocess.run(["show-coords", "-TH", "kept.delta"], capture_output=True, check=True)
    assert table.stdout.count(b"\n") == len(alignments(Path("kept.delta").read_text())) > 20


@pytest.mark.usefixtures("copy_in_blocks")
@pytest.mark.parametrize(
    "text",
    [
        """a b.fa q.fa
        NUCMER
        ?>t p 99 99
        ?1 5 1 5 0 0 0
        ?0
        >t q 99 99
        ?1 4 1 5 1 1 0
        ?-2
        ?0
        11 40 11 39 1 1 0
        3
        0
        ?>u q 99 99""",
        """q 99 0 30 + t 99 0 30 30 30 60 tp:A:P
        ?r 99 0 0 * * 0 0 0 0 0 0
        ?q 99 0 5 + t 99 0 5 5 5 60
        q 99 40 90 - t 99 0 50 50 50 60""",
        """#~BLASTN~2.12.0+
        #~2~hits~found
        ?q t 100.0 5 0 0 1 5 1 5 1e-3 9
        q t 96.67 30 1 0 1 30 60 31 1e-9 50
        #~BLAST~processed~1~queries""",
        """?>~p
        ?1 1 5
        >~q
        1 1 30
        ?50 50 5""",
        """query qstart qend target tstart tend note
        ?q 0 5 t 0 5 no
        q 0 50 t 0 50 yes""",
    ],
    ids=["delta", "paf", "blast", "mummer", "tsv"],
)
def test_records_pass_unchanged_under_their_headers(fragchain_run, text):
    """A question mark shows a line that must go."""
    lines = tabbed(text).splitlines(keepends=True)
    given = "".join(lines).replace("?", "")
    wanted = "".join(line for line in lines if not line.startswith("?"))
    Path("in.gz").write_bytes(gzip.compress(given.encode()))
    assert fragchain_run("filter", "-l", "10", "in.gz").out == wanted
    assert fragchain_run("filter", "-l", "10", stdin=given.rstrip("\n")).out == wanted


def test_a_compressed_pipe_is_read_twice():
    packed = (EXAMPLES / "hpylori.delta.gz").read_bytes()
    for name in ("-", "/dev/stdin"):
        done = subprocess.run([*COMMAND, "filter", name], input=packed, capture_output=True)
        assert done.stdout.decode() == DELTA


def test_the_stated_identity_decides(fragchain_run):
    rows = [f"1 15 1 15 15 15 {identity} t q" for identity in ("89.99", "90.00")]
    assert fragchain_run("filter", "-i", "90", stdin=tabbed("\n".join(rows))).out == tabbed(rows[1])


def test_a_file_that_changes_between_the_readings_is_an_error(fragchain_run, monkeypatch):
    Path("in.delta").write_text(DELTA)
    decide = fragchain.filter_anchors

    def meddle(anchors, **rules):
        Path("in.delta").write_text(DELTA[:500])
        return decide(anchors, **rules)

    monkeypatch.setattr(fragchain, "filter_anchors", meddle, raising=False)
    outcome = fragchain_run("filter", "-1", "--output", "out.delta", "in.delta")
    assert (outcome.status, Path("out.delta").exists()) == (1, False)
    assert "changed while" in outcome.err


@pytest.mark.parametrize("flags", ["-i 101", "-u nan", "-l -1", "-o out.delta"])
def test_bad_flags(fragchain_run, flags):
    assert fragchain_run("filter", *flags.split(), stdin=DELTA)[:2] == (2, "")
