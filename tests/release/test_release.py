"""Release 0.1.0 wrote `promises.tsv` and the files in `files/`. Never make those again."""

import json
from pathlib import Path

import pytest

import fragchain
from tests.release.surface import FILES, promises


def test_no_name_keyword_flag_column_or_tag_has_gone_or_moved():
    lines = Path(__file__).with_name("promises.tsv").read_text().splitlines()
    released = {key: json.loads(value) for key, value in (line.split("\t") for line in lines)}
    now = promises()
    kept = {
        key: now.get(key, [])[: len(value)] if isinstance(value, list) else now.get(key)
        for key, value in released.items()
    }
    assert len(released) > 400
    assert kept == released


def cells(name):
    return [line.split("\t") for line in (FILES / name).read_text().splitlines()]


def places(anchors):
    a = anchors
    names = [a.query_names[q] for q in a.query], [a.target_names[t] for t in a.target]
    strands = ["+-"[int(reverse)] for reverse in a.reverse]
    rows = zip(names[0], a.qstart, a.qend, strands, names[1], a.tstart, a.tend, strict=True)
    return [list(map(str, row)) for row in rows]


def test_its_tsv_opens_whole():
    anchors, rows = fragchain.read_anchors(FILES / "anchors.tsv"), cells("anchors.tsv")[1:]
    assert places(anchors) == [row[1:8] for row in rows]
    assert list(anchors.score) == pytest.approx([float(row[8]) for row in rows])


def test_its_paf_opens_whole():
    anchors = fragchain.read_anchors(FILES / "blocks.paf", alignments=True)
    rows = cells("blocks.paf")
    assert places(anchors) == [[row[at] for at in (0, 2, 3, 4, 5, 7, 8)] for row in rows]
    assert list(anchors.score) == [int(row[9]) for row in rows]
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
