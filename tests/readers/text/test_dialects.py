import io
import itertools
import random
import shutil
import subprocess

import numpy as np
import pytest

import fragchain
from fragchain.readers.text import source, splitter
from tests.conftest import tabbed
from tests.makers import dialects, simulate
from tests.makers.dialects import DIALECTS, random_anchors
from tests.twins import colinear as plain

TSV = "query qstart qend target tstart tend score\n"


@pytest.mark.parametrize("name", DIALECTS)
def test_any_anchors_read_back_the_same(read, name):
    dialect = DIALECTS[name]
    for seed in range(12):
        rng = random.Random(seed)
        anchors = random_anchors(rng, name)
        clean = dialect.text(anchors)
        assert read(clean, **dialect.options) == anchors, seed
        saved = dialects.saved_by_a_spreadsheet(dialect.rows(anchors), rng)
        for text in (clean, saved):
            assert read(dialects.passed_around(text, rng), **dialect.options) == anchors, text


def test_names_pass_byte_for_byte(run, tmp_path):
    names = [b"caf\xe9", "染色体 1".encode(), b"[red]$a$", b'5"x', b"a,b;c"]
    rows = (name + b"\t9\t0\t5\t+\tt\t9\t0\t5\t5\t5\t60\n" for name in names)
    (tmp_path / "in.paf").write_bytes(b"".join(rows))
    assert run("-o", "out.paf", "in.paf").status == 0
    assert [
        row.split(b"\t")[0] for row in (tmp_path / "out.paf").read_bytes().splitlines()
    ] == names


def test_show_coords_with_tabs_holds_blanks_in_names(read):
    assert read(tabbed("1 9 1 9 9 9 99.00 my~target my~query"))[0].group[:2] == (
        "my query",
        "my target",
    )


def test_a_name_cannot_drive_the_terminal(run):
    outcome = run(stdin=tabbed("\x1b[2Jq 9 0 50 + t 99 0 50 5 5 60"))
    assert "\\x1b[2Jq" in outcome.err
    assert "\x1b" not in outcome.err


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [("1,234", "point", 1234), ("1.234", "comma", 1234), ("1.234.567", "auto", 1234567)],
)
def test_thousands(read, refused, text, mark, value):
    row = tabbed(f"{TSV}q 0 {text} t 0 5 {text}")
    (anchor,) = read(row, decimal_mark=mark)
    assert (anchor.qend, anchor.score) == (value, value)
    if mark != "auto":
        refused(row, 2, "--decimal-mark")


def test_a_decimal_comma_needs_evidence_where_it_may_part_thousands(read, refused):
    rows = tabbed(f"{TSV}q 0 5 t 0 5 1,234")
    refused(rows, 2, "--decimal-mark")
    assert read(rows, decimal_mark="comma")[0].score == 1.234
    assert read(rows.replace("\t", ";"))[0].score == 1.234
    assert read(rows + tabbed("q 0 5 t 0 5 0,5"), least_block=99)[0].score == 1.234


def test_exponents_titles_and_guessed_formats_are_noted(read, caplog):
    assert read("My hits\n1.2E+06 1200009 0 9 10\n")[0].tstart == 1_200_000
    for note in ("may have rounded", "skipped 1 title row", "--format gt"):
        assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("q,1,t,99.0,50,0,0,1,50,1,50,0,90\n", 1, "a comma in a name"),
        (
            "q,t,99.0,50,0,0,1,50,1,50,0,90\nq,t,1,100,50,0,0,1,50,1,50,0,90\n",
            2,
            "a comma in a name",
        ),
        ("q\t9\t0\t5\t+\tt\t9\t0\t5\t5\n", 1, "at least 12 fields"),
        ("q\t9\t0\t5\nq\t9\t0\t5\t+\tt\t9\t0\t5\t5\t5\t0\n", 1, "at least 12 fields"),
        ("[M::main] go\nq\t9\t0\t5\t+\tt\t9\t0\t5\t5\t5\t0\n", 1, "aligner's log"),
        ("1 9 1 9 9 9 99.00 my target q\n", 1, "names with blanks"),
        ('"a\nb"\tt\t99.0\t50\t0\t0\t1\t50\t1\t50\t0\t90\n', 1, "expected 12 fields"),
        ("> q\n1 1 5\n1 1 \x00\n", 3, "zero byte"),
        (f"> {'q' * 10_001}\n1 1 5\n", 1, "over 10,000 bytes"),
        (f"> q\n{'9' * 18} 1 5\n", 2, r"past 10\^18"),
    ],
    ids=range(10),
)
def test_what_could_be_misread_is_refused(refused, text, line, cause):
    refused(text, line, cause)


def test_columns_that_do_not_fit_the_standard_order_are_noted(read, caplog):
    read(tabbed("q t 99.0 5 0 0 1 5000 1 5000 0 90"))
    assert "give --columns" in caplog.text


class Endless(io.RawIOBase):
    def __init__(self, start, filler):
        self._pieces = itertools.chain([start], itertools.repeat(filler * 4096))
        self._rest = b""

    def read(self, size):
        self._rest = self._rest or next(self._pieces)
        data, self._rest = self._rest[:size], self._rest[size:]
        return data


@pytest.mark.parametrize(
    ("start", "filler", "cause"),
    [
        (b"\x01", b"\0", "binary"),
        (b"x", b"\x81\x07 junk\n", "unknown format"),
        (b"> q\n1 1 5\n", b"1", "line 3: the line is longer"),
        (b"t q\nNUCMER\n>t q 9 9\n1 5 1 5 0 0 0\n", b"1\n", "the record is longer"),
    ],
)
def test_endless_junk_is_refused(monkeypatch, start, filler, cause):
    monkeypatch.setattr(source, "MAX_LINE", 1 << 22)
    with pytest.raises(fragchain.DataError, match=cause):
        fragchain.read_anchors(Endless(start, filler))


def test_a_record_has_a_limit_on_its_fields(refused, monkeypatch):
    monkeypatch.setattr(splitter, "MAX_FIELDS", 1000)
    refused("> q\n1 1 5\n" + "1 " * 5000 + "\n", 3, "over 1,000 fields")


def test_a_cigar_of_many_megabytes():
    count = 5_000_000
    row = f"q\t{3 * count}\t0\t{3 * count}\t+\tt\t{2 * count}\t0\t{2 * count}\t9\t9\t60\tcg:Z:"
    stream = io.BytesIO(f"{row}{'2M1I' * count}\n".encode())
    assert len(fragchain.read_anchors(stream, alignments=True).alignments.size) == count


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("lastz target.fa query.fa --format=paf", None),
        ("lastz target.fa query.fa --format=blastn", None),
        ("lastdb db target.fa && lastal -f BlastTab db query.fa", None),
        ("lastdb db target.fa && lastal -f BlastTab+ db query.fa", None),
        ("lastz target.fa query.fa", "--format=paf"),
        ("lastz target.fa query.fa --format=general", "--format=paf"),
        ("lastz target.fa query.fa --format=maf", None),
        ("lastdb db target.fa && lastal db query.fa", None),
        ("lastdb db target.fa && lastal -f TAB db query.fa", "-f BlastTab"),
    ],
)
def test_lastz_and_last(tmp_path, command, remedy):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"needs {command.split()[0]}")
    ancestor = np.random.default_rng(1).integers(0, 4, 5000)
    simulate.write_pair(ancestor, simulate.copy_of(ancestor)[1000:3000].inverted(), tmp_path)
    done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, check=True)
    if remedy:
        with pytest.raises(fragchain.DataError, match=remedy):
            fragchain.read_anchors(io.BytesIO(done.stdout))
    else:
        found = plain.rows(fragchain.read_anchors(io.BytesIO(done.stdout)))
        assert found == [("query", 0, 2000, "-", "target", 1000, 3000, 2000)]
