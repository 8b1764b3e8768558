"""The whole command on a bad day. `test_process.py` has the signals that can be caught."""

import os
import resource
import signal
import subprocess
import time

import pytest

from tests.conftest import COMMAND, EXAMPLES, copy_kernel_store

CHAIN = [*COMMAND, "chain", EXAMPLES / "contigs.paf.gz"]


def start(*args, command=CHAIN, cwd=None, limit=None, **env):
    def set_limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    return subprocess.Popen(
        [*command, *args],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in env.items()},
        preexec_fn=set_limit if limit else None,
    )


def finish(process):
    out, err = process.communicate()
    return process.returncode, out, err


@pytest.fixture
def right(run):
    return 0, run(*CHAIN[4:]).out, ""


def test_eight_first_runs_at_once_and_then_a_damaged_cache(tmp_path, install, right, monkeypatch):
    monkeypatch.chdir(install.parent)
    cache = tmp_path / "cache"
    copy_kernel_store(cache, without=["render", "trace"])
    assert list(map(finish, [start(NUMBA_CACHE_DIR=cache) for _ in range(8)])) == [right] * 8

    code = max(cache.rglob("render.*.o"), key=lambda path: path.stat().st_size)
    data = bytearray(code.read_bytes())
    data[200:400] = b"\xcc" * 200  # inside the machine code
    code.write_bytes(data)
    for other in cache.rglob("trace.*.o"):
        other.write_bytes(b"")
    assert finish(start(NUMBA_CACHE_DIR=cache)) == right
    assert code.read_bytes() != data


def test_a_read_only_install_with_no_home(install, fragchain_run):
    """Permissions would not stop root, but a file in the way of each folder does."""
    for module in list(install.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    nowhere = install / "__pycache__/below"
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], nowhere)
    args = "filter", "-l", "1000", EXAMPLES / "contigs.paf.gz"  # It has few kernels to compile.
    status, out, err = finish(start(*args, command=COMMAND, cwd=install.parent, **places))
    assert out
    assert (status, out) == (0, fragchain_run(*args).out)
    assert err.count("set NUMBA_CACHE_DIR") == 1


def test_an_upgrade_over_an_old_cache(install, right):
    """The old release differs in a helper, which is inlined into a kernel of another file."""
    source = install / "chainers/structures/btree.py"
    new, stamp = source.read_text(), source.stat()
    source.write_text(new.replace("if high <= below:", "if high <= 99999:"))
    env = {"NUMBA_CACHE_DIR": install.parent / "cache", "PYTHONDONTWRITEBYTECODE": 1}
    copy_kernel_store(env["NUMBA_CACHE_DIR"])
    assert finish(start(cwd=install.parent, **env)) != right
    source.write_text(new)
    os.utime(source, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert finish(start(cwd=install.parent, **env)) == right


@pytest.mark.parametrize("name", ["out.tsv", "out.tsv.gz"])
def test_a_full_disk_leaves_the_old_output(tmp_path, right, name):
    """A limit on file size fails a write part of the way through, as a full disk does."""
    (tmp_path / name).write_text("old")
    status, _, err = finish(start("-o", name, "--stats", "s.json", cwd=tmp_path, limit=1500))
    assert (status, err) == (1, f"fragchain: error: {name}: cannot write it: File too large\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_sigkill_while_writing_leaves_nothing_under_the_name(tmp_path):
    many = [EXAMPLES / "hpylori.mums.gz"] * 60
    with start(*many, "--emit", "backtrace", "-o", "out.tsv.xz", cwd=tmp_path) as process:
        while not any(path.stat().st_size for path in tmp_path.iterdir()):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert [path.suffix for path in tmp_path.iterdir()] == [".tmp"]


def test_compile_with_nowhere_to_write(install):
    (install / "__pycache__").touch()
    places = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], f"{install}/__pycache__/a"
    )
    done = subprocess.run(
        [*COMMAND, "compile"], cwd=install.parent, env=os.environ | places, capture_output=True
    )
    assert done.returncode == 1
    assert b"set NUMBA_CACHE_DIR" in done.stderr
