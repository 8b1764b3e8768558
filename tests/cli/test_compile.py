import pytest

from tests.conftest import EXAMPLES, python

RUN = """
import sys
from fragchain.cli import run
for command in sys.argv[1:]:
    assert run(command.split()) == 0, command
assert "numba" not in sys.modules
"""


@pytest.fixture(scope="module")
def compiled():
    assert python(RUN, "compile") == (0, "", "")


def test_after_compile_no_command_imports_numba(compiled, tmp_path):
    (tmp_path / "a.dbn").write_text("(((...)))\n")
    (tmp_path / "far.csv").write_text(f"query,qstart,qend,target,tstart,tend\nq,1,{2**40},t,0,9\n")
    commands = [
        *(f"chain -a {algo} hpylori.coords.gz" for algo in ("dp", "sweep", "naive", "tile")),
        "chain --gap indel=1,log=1 --top 3 hpylori.blast7.gz",
        f"chain -a glocal --to chain --plot {tmp_path}/a.png hpylori.delta.gz",
        "chain --emit support --to paf contigs.paf.gz",
        "chain -a multi-k --top 2 strains/ELS37.mums.gz strains/SJM180.mums.gz",
        f"chain --score count {tmp_path}/far.csv",
        "filter -g -1 hpylori.delta.gz",
        f"tree {tmp_path}/a.dbn {tmp_path}/a.dbn",
    ]
    outcome = python(RUN, *commands, cwd=EXAMPLES)
    assert outcome.status == 0, outcome.err
