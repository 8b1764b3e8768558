"""The kernel cache, on a copy of the decorator with a kernel that inlines from another file."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fragchain
from tests.conftest import python

CALL = """
import logging; logging.basicConfig(level="INFO")
from fragchain.outer import outer
print(outer(1))
"""
INNER = "from fragchain.jit import helper\n@helper\ndef inner(x):\n    return x + {}\n"
OUTER = """
from fragchain.inner import inner
from fragchain.jit import kernel
@kernel
def outer(x):
    return inner(x)
"""


@pytest.fixture
def call(tmp_path):
    package = tmp_path / "fragchain"
    package.mkdir()
    shutil.copy(Path(fragchain.__file__).with_name("jit.py"), package)
    for name, source in ("__init__", ""), ("inner", INNER.format(1)), ("outer", OUTER):
        (package / f"{name}.py").write_text(source)

    def call(**env):
        """The result, and the log."""
        env = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_BOUNDSCHECK": "0"} | env
        outcome = python(CALL, cwd=tmp_path, PYTHONDONTWRITEBYTECODE="1", **env)
        assert outcome.status == 0, outcome.err
        return int(outcome.out), outcome.err

    return call


def test_a_change_in_an_inlined_helper_is_seen(call, tmp_path):
    assert "compiling" in call()[1]
    assert call() == (2, "")
    (tmp_path / "fragchain/inner.py").write_text(INNER.format(5))
    assert call()[0] == 6


def test_of_processes_that_start_together_one_compiles(call):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: call(), range(4)))
    assert [value for value, _ in results] == [2] * 4
    assert sum("compiling" in log for _, log in results) == 1


def test_bounds_checks_get_their_own_entry(call):
    call()
    assert "compiling" in call(NUMBA_BOUNDSCHECK="1")[1]
    assert call() == (2, "")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_made_again(call, tmp_path, suffix):
    call()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    assert call()[0] == 2
    assert call() == (2, "")


def test_no_writable_folder(call, tmp_path):
    blocker = tmp_path / "fragchain/__pycache__"
    blocker.touch()  # a file in the way stops root too
    nowhere = str(blocker / "below")
    value, log = call(NUMBA_CACHE_DIR=nowhere, XDG_CACHE_HOME=nowhere, HOME=nowhere)
    assert value == 2
    assert "set NUMBA_CACHE_DIR" in log


def test_no_cached_kernel_needs_numba_s_runtime(run):
    """A process that only loads kernels never builds that runtime."""
    assert run(stdin="> q\n1 1 5\n").status == 0
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(fragchain.__file__).parent)
    cached = list(folder.rglob("*.nbc"))
    assert cached
    assert [path.name for path in cached if b"NRT_" in path.read_bytes()] == []
