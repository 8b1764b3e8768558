"""What was released keeps working.

Each file in `promises/` is named after the commit that was released. It has what that release
added to the one before, without the members that its source marked as internal. Commit 55a38f2
wrote the outputs in `files/aligned/`, and aac4c5a those in `files/`. Never write any of them again.
"""

import json
from pathlib import Path

import pytest

import fragchain
from tests.makers.history import pairs_of
from tests.release.layout import list_shapes
from tests.release.surface import ALIGNED, FILES, list_promises

#: `fragchain align` wrote each of these files with these options.
ALIGN_OPTIONS = {
    "alignment.paf": "",
    "alignment.sam": "",
    "alignment.maf": "",
    "alignment.delta": "",
    "alignment.chain": "",
    "with-cs.paf": "--cs",
    "with-cs.sam": "--cs",
    "blocks.tsv": "--emit blocks",
    "blocks.bed": "--emit blocks",
    "events.tsv": "--emit events",
    "events.bed": "--emit events",
    "events.vcf": "--emit events",
    "summary.tsv": "--emit summary",
}
WITH_GAPS = [name for name in ALIGN_OPTIONS if name.startswith(("alignment.", "with-cs."))]


@pytest.mark.parametrize(("release", "count"), [("aac4c5a", 541), ("55a38f2", 253)])
def test_no_name_keyword_flag_column_or_tag_has_gone_or_moved(release, count):
    lines = Path(__file__).with_name("promises").joinpath(f"{release}.tsv").read_text().splitlines()
    released = {key: json.loads(value) for key, value in (line.split("\t") for line in lines)}
    now = list_promises()
    kept = {
        key: now.get(key, [])[: len(value)] if isinstance(value, list) else now.get(key)
        for key, value in released.items()
    }
    assert len(released) == count
    assert kept == released


def cells(name):
    return [line.split("\t") for line in (FILES / name).read_text().splitlines()]


def places(anchors):
    a = anchors
    names = [a.query_names[q] for q in a.query], [a.target_names[t] for t in a.target]
    strands = ["+-"[int(reverse)] for reverse in a.reverse]
    rows = zip(names[0], a.qstart, a.qend, strands, names[1], a.tstart, a.tend, strict=True)
    return [list(map(str, row)) for row in rows]


def places_in_paf(name):
    return [[row[at] for at in (0, 2, 3, 4, 5, 7, 8)] for row in cells(name)]


def test_its_tsv_opens_whole():
    anchors, rows = fragchain.read_anchors(FILES / "anchors.tsv"), cells("anchors.tsv")[1:]
    assert places(anchors) == [row[1:8] for row in rows]
    assert list(anchors.score) == pytest.approx([float(row[8]) for row in rows])


def test_its_paf_opens_whole():
    anchors = fragchain.read_anchors(FILES / "blocks.paf", alignments=True)
    assert places(anchors) == places_in_paf("blocks.paf")
    assert list(anchors.score) == [int(row[9]) for row in cells("blocks.paf")]
    assert anchors.alignments.is_known.all()


def test_its_k_way_tsv_opens_whole():
    anchors, rows = fragchain.read_multi_anchors(FILES / "k-way.tsv"), cells("k-way.tsv")[1:]
    assert [[anchors.names[code] for code in row] for row in anchors.seq] == [
        row[1:13:4] for row in rows
    ]
    assert anchors.start.tolist() == [list(map(int, row[2:13:4])) for row in rows]
    assert anchors.end.tolist() == [list(map(int, row[3:13:4])) for row in rows]
    assert anchors.reverse.tolist() == [[cell == "-" for cell in row[4:13:4]] for row in rows]
    assert list(anchors.score) == [float(row[13]) for row in rows]


def test_its_tables_of_costs_and_seeds_give_what_they_gave(fragchain_run):
    costs = "--glocal-costs", FILES / "costs.tsv", FILES / "anchors.tsv"
    seeds = "--seeds", FILES / "seeds.tsv", FILES / "rna.dbn", FILES / "rna.dbn"
    for name, args in ("chain", costs), ("tree", seeds):
        wanted = cells(f"{name}-result.tsv")
        got = fragchain_run(name, "--emit", "chains", *args).out.splitlines()
        assert [line.split("\t")[: len(wanted[0])] for line in got] == wanted


def aligned_pairs(paf):
    """Return each record's names and lists of positions, in an order that no format changes."""
    return sorted((r.query, r.target, q.tolist(), t.tolist()) for r, q, t in pairs_of(paf))


@pytest.mark.parametrize("name", WITH_GAPS)
def test_its_alignments_open_with_every_pair_of_bases(run, name):
    wanted = aligned_pairs((ALIGNED / "alignment.paf").read_text())
    assert len(wanted) == 4
    assert aligned_pairs(run("--top", "all", "--to", "paf", ALIGNED / name).out) == wanted


def test_its_table_of_blocks_opens_whole():
    anchors = fragchain.read_anchors(ALIGNED / "blocks.tsv")
    assert places(anchors) == places_in_paf("aligned/alignment.paf")


def extends(shape, released):
    """Tell whether a shape is a released one, or that with more fields at the right."""
    return shape[: len(released)] == released


@pytest.mark.parametrize("name", ALIGN_OPTIONS)
def test_align_keeps_the_layout_of_its_files(fragchain_run, name):
    genomes = ALIGNED / "target.fa", ALIGNED / "query.fa"
    assert fragchain_run("align", *genomes, *ALIGN_OPTIONS[name].split(), "-o", name).status == 0
    headers, records = list_shapes(name, Path(name).read_text())
    old_headers, old_records = list_shapes(name, (ALIGNED / name).read_text())
    for old in old_headers | old_records:
        assert any(extends(shape, old) for shape in headers | records), old
    # A header may gain lines, but a new kind of record would stop a reader of the old files.
    for shape in records:
        assert any(extends(shape, old) for old in old_records), shape
