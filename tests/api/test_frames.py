"""`to_pandas` has the rows and columns of the commands."""

import io

import pandas as pd
import pytest

import fragchain
from tests.conftest import EXAMPLES

DELTA = EXAMPLES / "hpylori.delta.gz"


def assert_same(frame, text):
    wanted = pd.read_csv(io.StringIO(text), sep="\t", dtype=str, keep_default_na=False)
    assert len(wanted)
    assert list(frame.columns) == list(wanted.columns)
    for name in frame:
        if pd.api.types.is_numeric_dtype(frame[name]):
            numbers = pd.to_numeric(wanted[name], errors="coerce").fillna(-1).tolist()
            assert frame[name].fillna(-1).tolist() == pytest.approx(numbers, abs=1e-4), name
        else:
            assert frame[name].astype(object).fillna(".").tolist() == wanted[name].tolist(), name


@pytest.mark.parametrize("emit", ["anchors", "chains", "blocks", "backtrace", "events", "summary"])
def test_pairwise_results(run, emit):
    chains = fragchain.chain(DELTA, algo="glocal", overlap=True, backtrace=True)
    text = run("-a", "glocal", "--overlap", "--emit", emit, DELTA).out
    assert_same(chains.to_pandas(emit), text)
    if emit in ("blocks", "events", "summary"):
        assert_same(getattr(chains, emit)().to_pandas(), text)


def test_k_way_results(run):
    files = sorted((EXAMPLES / "strains").iterdir())[:2]
    chains = fragchain.chain_multi(files, gap="close")
    assert_same(chains.to_pandas(), run("-a", "multi-k", "--gap", "close", *files).out)


def test_trees(fragchain_run, tmp_path):
    (tmp_path / "a").write_text(">a\nGGGAUACCCAAGCGAAAGC\n(((...)))..((....))\n")
    trees = fragchain.read_trees("a")
    assert_same(
        next(fragchain.chain_trees(trees, trees)).to_pandas(), fragchain_run("tree", "a", "a").out
    )


def test_a_frame_of_anchors_chains_as_its_file_does():
    frame = fragchain.read_anchors(DELTA).to_pandas()
    assert fragchain.chain(frame).scores.tolist() == fragchain.chain(str(DELTA)).scores.tolist()
