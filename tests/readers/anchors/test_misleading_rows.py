"""Columns that do not mean what they seem to, and lines that are no data."""

import pytest

from tests.conftest import tabbed

HIT = "q t 95.0 200 10 0 1 200 301 500 1e-50 300"
ANCHOR = ("q", 0, 200, "+", "t", 300, 500, 190)
MAPPING = "q 900 0 800 + t 900 0 800 120 800 60 tp:A:P cm:i:9"


def test_a_zero_nident_yields_to_the_identity(read):
    columns = "query target fident alnlen nident qstart qend tstart tend"
    assert read(tabbed("q t 0.950 200 0 1 200 301 500"), columns=columns) == [ANCHOR]


def test_a_zero_gapopen_of_mmseqs2_is_no_alignment(run):
    outcome = run("--to", "paf", stdin=tabbed(HIT.replace("95.0", "0.950")))
    assert "\t190\t200\t" in outcome.out
    assert "cg:Z" not in outcome.out


def test_a_mapping_is_filtered_by_its_divergence(fragchain_run):
    rows = tabbed(f"{MAPPING} dv:f:0.01\n{MAPPING} dv:f:0.2")
    assert fragchain_run("filter", "-i", "90", stdin=rows).out == tabbed(f"{MAPPING} dv:f:0.01")
    assert "run minimap2 with -c" in fragchain_run("filter", "-i", "90", stdin=tabbed(MAPPING)).err


def test_the_stand_in_positions_of_vsearch_get_a_warning(read, caplog):
    read(tabbed(HIT.replace("1e-50 300", "-1 0")))
    assert "qilo+qihi" in caplog.text


def test_miniprot_has_no_gap_costs(run):
    row = tabbed("p 90 0 50 + t 9000 0 950 120 150 0 fs:i:0 st:i:0 cg:Z:20M800N30M")
    assert len(run(stdin=row).rows) == 1
    assert "residues" in run("--gap", "distant", stdin=row).err


@pytest.mark.parametrize(
    "text",
    [
        tabbed(f"{HIT}\n\nSearch~has~CONVERGED!"),
        tabbed(f"{HIT}\nlost * -1 -1 -1 -1 -1 -1 -1 -1 -1 -1"),
        tabbed(
            "#~Fields:~Subject~Seq~-~id,~Query~Seq~-~id,~Start~of~alignment~in~query,~"
            "End~of~alignment~in~query,~Start~of~alignment~in~subject,~"
            "End~of~alignment~in~subject,~Number~of~identical~matches\nt q 1 200 301 500 190"
        ),
        "> q\n\xa0\xa0t\xa0 301\xa0\xa0 1 \xa0200\n",
    ],
    ids=["a remark", "no hit", "fields in words", "non-breaking spaces"],
)
def test_lines_among_the_data(read, text):
    assert [anchor[:7] for anchor in read(text)] == [ANCHOR[:7]]


def test_a_header_in_another_order_is_no_title(run):
    header = "subject query ident len mm gaps s_from s_to q_from q_to e bits"
    outcome = run(stdin=tabbed(f"{header}\nt q 95.0 200 10 0 301 500 1 200 1e-50 300"))
    assert outcome.status == 1 or (outcome.rows[0]["query"], outcome.rows[0]["qend"]) == (
        "q",
        "200",
    )


@pytest.mark.parametrize(
    ("sizes", "args", "said"),
    [
        ("My genome\nq\t15195\n", [], "skipped the title"),
        ("q 15 195\n", [], "'15 195' is in parts"),
        ("q\t15.195\n", ["--decimal-mark", "comma"], "q\t15195\t"),
    ],
)
def test_sizes_that_were_typed(run, tmp_path, sizes, args, said):
    (tmp_path / "q.sizes").write_text(sizes)
    outcome = run("--query-seqs", "q.sizes", "--to", "paf", *args, stdin="> q\n1 1 50\n")
    assert said in outcome.err + outcome.out


def test_a_stray_quote_in_web_blast_is_refused(refused):
    refused(tabbed(HIT.replace("95.0", '95.0" 96.0')), 1, "the identity")
