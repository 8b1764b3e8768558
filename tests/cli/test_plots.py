from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from fragchain.model import plot
from tests.conftest import EXAMPLES, tabbed

CONTIGS = EXAMPLES / "contigs.paf.gz"
DELTA = EXAMPLES / "hpylori.delta.gz"


def inside_the_frame():
    """The pixels of p.png, from the bottom up."""
    pixels = imread("p.png")[::-1, :, :3]
    is_dark = pixels.max(axis=2) < 0.6
    rows, columns = (np.flatnonzero(is_dark.mean(axis=axis) > 0.5) for axis in (1, 0))
    return pixels[rows[0] + 3 : rows[-1] - 3, columns[0] + 3 : columns[-1] - 3]


def coloured():
    """The x and y of each coloured pixel, as shares of the frame."""
    pixels = inside_the_frame()
    y, x = np.nonzero(np.ptp(pixels, axis=2) > 0.5)
    return x / pixels.shape[1], y / pixels.shape[0]


def test_contigs_are_ordered_and_turned_into_a_diagonal(run):
    rows = "c 300 0 300 + t 900 600 900 300 300 60\na 600 0 600 - t 900 0 600 600 600 60"
    assert run("--plot", "p.png", stdin=tabbed(rows)).status == 0
    x, y = coloured()
    assert np.abs(x - y).max() < 0.02


def test_an_indel_is_a_break(run):
    row = "q 6000 0 6000 + t 9000 0 9000 6000 9000 60 cg:Z:3000M3000D3000M"
    run("--plot", "p.png", stdin=tabbed(row))
    x, _ = coloured()
    assert set((x * 3).astype(int)[np.abs(x * 3 - np.rint(x * 3)) > 0.05]) == {0, 2}


def test_a_region(run):
    row = "q 1000 0 1000 + t 1000 0 1000 999 1000 60"
    run("--plot", "p.png", "--plot-target", "t:500-1k", stdin=tabbed(row))
    x, y = coloured()
    assert np.abs(0.5 + x / 2 - y).max() < 0.02
    assert "nothing" in run("--plot", "p.png", "--plot-target", "nothing", stdin=tabbed(row)).err


@pytest.mark.parametrize("style", ["dots", "ribbons"])
@pytest.mark.parametrize(
    ("colour", "word"),
    [("chain", "chain 1"), ("strand", "opposite"), ("identity", "identity"), ("event", "backbone")],
)
def test_the_legend_tells_the_colours(run, style, colour, word):
    args = "--plot", "p.svg", "--plot-style", style, "--plot-colour", colour
    assert run("--emit", "events", *args, DELTA).status == 0
    assert word in Path("p.svg").read_text()


def test_a_plot_has_grey_anchors_and_a_coloured_chain_in_their_places(run):
    text = tabbed("q 1000 0 1000 + t 1000 0 1000 999 1000 60\nq 1000 0 500 - t 1000 0 500 9 500 60")
    assert run("--plot", "p.png", stdin=text).status == 0
    pixels = inside_the_frame()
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
