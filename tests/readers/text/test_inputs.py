"""What all formats share: compression, encodings, detection, pooling and lengths."""

import gzip
import io

import pytest
from xopen import xopen

import fragchain
from fragchain.readers.sequences.lengths import read_lengths
from tests.conftest import tabbed
from tests.twins import colinear as plain

TEXT = tabbed("\n".join(f"qé 900 {i} {i + 9} + t 900 {i} {i + 9} 8 9 60" for i in range(300)))
ANCHORS = [plain.Anchor("qé", i, i + 9, "+", "t", i, i + 9, 8) for i in range(300)]
GENBANK = """\
LOCUS       X1                        12 bp    DNA     linear   BCT 01-JAN-2020
ACCESSION   X1
VERSION     X1.2
FEATURES             Location/Qualifiers
ORIGIN
        1 acgtacgtac gt
//
"""


def compressed(kind, text=TEXT):
    stream = io.BytesIO()
    with xopen(stream, "wb", format=kind, threads=0) as out:
        out.write(text.encode())
    return stream.getvalue()


@pytest.mark.parametrize("kind", ["gz", "bz2", "xz", "zst"])
class TestCompression:
    def test_whole_and_concatenated(self, read, kind):
        assert read(compressed(kind)) == ANCHORS
        assert read(compressed(kind) * 2) == ANCHORS * 2

    @pytest.mark.parametrize("lost", [1, 5, 200])
    def test_cut_off(self, read, kind, lost):
        with pytest.raises(fragchain.DataError, match=r"stream, line \d+: .*cut off"):
            read(compressed(kind)[:-lost])

    def test_damaged(self, read, kind):
        data = compressed(kind)
        with pytest.raises(fragchain.DataError):
            read(data[:30] + bytes(40) + data[70:])


def test_the_name_of_a_file_says_nothing(tmp_path):
    (tmp_path / "plain.blast.gz").write_text(TEXT)
    (tmp_path / "packed.txt").write_bytes(compressed("xz"))
    assert len(fragchain.read_anchors(sorted(tmp_path.iterdir()))) == 600


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, refused, encoding, newline):
    """These lines reach past those that tell the format, and tiny blocks cut them everywhere."""
    text = "".join(TEXT.splitlines(keepends=True)[:60])
    assert read(text.replace("\n", newline).encode(encoding)) == ANCHORS[:60]
    refused(f"{text}\nbad\n".replace("\n", newline).encode(encoding), 62, "found 1")


def test_a_long_preamble_does_not_hide_the_format(read):
    assert read("# a remark\n\n" * 200 + TEXT) == ANCHORS


def test_a_missing_last_newline_is_noted(read, caplog):
    assert read(TEXT.rstrip()) == ANCHORS
    assert "cut off?" in caplog.text


@pytest.mark.parametrize(
    "text", ["", "\n \n", "# nothing found\n", "> q\n", gzip.compress(b"", mtime=0)]
)
def test_no_anchors(read, text, caplog):
    assert read(text) == []
    assert "no anchors" in caplog.text


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("\n\nsome words\n", 3, "unknown format"),
        (b"\x00\x01\xfe\xff\x80 binary", 1, "binary data"),
        (b"PK\x03\x04\x14\x00", 1, "workbook"),
        ("#:lav\nd {\n", 1, "--format=paf"),
        (gzip.compress(b"BAM\x01\x10\x00\x00\x00", mtime=0), 1, "BAM"),
        (">chr1 a genome\n" + "ACGT" * 15 + "\n", 2, "this is a sequence"),
    ],
)
def test_what_is_not_anchors(refused, text, line, cause):
    refused(text, line, cause)


def test_pooled_formats_keep_their_order_and_their_scores():
    texts = ["> a\n1 1 20\n", tabbed("b 50 0 9 - t 50 0 9 7 9 60"), "> a\n5 5 30\n"]
    anchors = fragchain.read_anchors([io.BytesIO(text.encode()) for text in texts])
    assert [(a.query, a.score) for a in plain.rows(anchors)] == [("a", 20), ("b", 7), ("a", 30)]
    assert list(anchors.matches) == [-1, 7, -1]


def test_pooled_files_must_agree_on_lengths():
    with pytest.raises(fragchain.DataError, match="inputs disagree"):
        fragchain.read_anchors([io.BytesIO(b"> a\n1 1 20\n"), io.BytesIO(b"> a Len = 9\n1 1 5\n")])


def test_coordinates_outgrow_32_bits_in_the_middle_of_a_file(read):
    starts = [*range(20), 2**31 - 6, 2**31 - 5, 2**40, 7]
    anchors = read("> q\n" + "".join(f"{start + 1} 1 5\n" for start in starts))
    assert [(a.tstart, a.tend) for a in anchors] == [(start, start + 5) for start in starts]


def test_more_names_than_two_bytes_can_number():
    text = "".join(f"> r{i}\nt{i % 300} 1 1 5\n" for i in range(70_000))
    anchors = fragchain.read_anchors(io.BytesIO(text.encode()))
    assert list(anchors.query) == list(range(70_000))
    assert [anchors.target_names[code] for code in anchors.target[-2:]] == ["t98", "t99"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (">a first\nACGT\nAC\n>b\n\n>c\nNNN", {"a": 6, "b": 0, "c": 3}),
        ("a\t6\t9\t4\t5\n", {"a": 6}),
        ("a 6\n\nb 5000000000\n", {"a": 6, "b": 5 * 10**9}),
        (GENBANK, {"X1.2": 12}),
    ],
)
def test_lengths(text, wanted):
    assert read_lengths(io.BytesIO(text.encode())) == wanted
    assert read_lengths(io.BytesIO(compressed("gz", text))) == wanted


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "no sequences"), ("a 6\nb x\n", "line 2"), ("a 6\na 7\n", "two sequences")],
)
def test_bad_lengths(text, cause):
    with pytest.raises(fragchain.DataError, match=cause):
        read_lengths(io.BytesIO(text.encode()))


@pytest.mark.parametrize("length", [10**10 + 1, 2**63])
def test_a_genbank_record_of_an_absurd_length_is_refused(length):
    text = f"LOCUS       a   {length} bp    DNA\nVERSION     a.1\nORIGIN\n//\n"
    with pytest.raises(fragchain.DataError, match="too large"):
        read_lengths(io.BytesIO(text.encode()))


def test_a_name_missing_from_the_lengths_is_noted(read, caplog):
    read("> q\n1 1 5\n", query_seqs={"other": 9})
    assert "--query-seqs lacks 1 of the names in the input, such as q" in caplog.text
