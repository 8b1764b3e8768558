"""What only a real process shows: imports, pipes, signals and terminals."""

import gzip
import os
import pty
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.conftest import COMMAND, EXAMPLES, copy_kernel_store, python

MUMS = EXAMPLES / "hpylori.mums.gz"
CHAIN = [*COMMAND, "chain"]


def imported_by(*args):
    code = "import sys; from fragchain.cli import run; run(sys.argv[1:]); print(*sys.modules)"
    modules = set(python(code, *args).out.splitlines()[-1].split())
    assert "click" in modules
    return modules


@pytest.mark.parametrize("args", ["--help", "--version", "chain --help", "chain x --gap bad"])
def test_help_and_usage_errors_import_nothing_heavy(args):
    assert imported_by(*args.split()).isdisjoint({"numba", "numpy", "rich", "Bio"})


def test_a_plain_run_imports_only_what_it_uses():
    unused = {
        "rich",
        "Bio",
        "fragchain.chainers.colinear.kdtree",
        "fragchain.readers.anchors.blast",
    }
    assert imported_by("chain", MUMS).isdisjoint(unused)


@pytest.mark.parametrize(("setting", "asked"), [(None, "False"), ("1", "True")])
def test_huge_pages_are_asked_for_only_if_the_user_says_so(monkeypatch, setting, asked):
    monkeypatch.delenv("NUMPY_MADVISE_HUGEPAGE", raising=False)
    if setting:
        monkeypatch.setenv("NUMPY_MADVISE_HUGEPAGE", setting)
    code = (
        "import os; from fragchain.cli import main; os._exit = int; main(); "
        "import numpy; print(numpy._core.multiarray._get_madvise_hugepage())"
    )
    assert python(code, "chain", MUMS).out.splitlines()[-1] == asked


@pytest.mark.parametrize("args", [[], ["-"], ["/dev/stdin", "-o", "/dev/stdout"]])
def test_a_compressed_pipe(run, args):
    done = subprocess.run([*CHAIN, *args], input=MUMS.read_bytes(), capture_output=True)
    assert (done.returncode, done.stdout.decode(), done.stderr) == (0, run(MUMS).out, b"")


def test_a_closed_pipe_ends_the_run_silently():
    with subprocess.Popen(
        [*CHAIN, MUMS], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"chain\t")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*CHAIN, MUMS], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr == "fragchain: error: standard output: No space left on device\n"


@pytest.mark.parametrize(
    ("number", "ends_input"),
    [(signal.SIGINT, False), (signal.SIGINT, True), (signal.SIGTERM, True)],
)
def test_a_signal_stops_reading_or_chaining_and_leaves_no_file(tmp_path, number, ends_input):
    """naive needs many minutes for this input, so a prompt exit shows that nothing waits for it."""
    with subprocess.Popen(
        [*CHAIN, "-a", "naive", "-o", tmp_path / "out.tsv"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stdin.write(gzip.decompress(MUMS.read_bytes()) * 200)
            process.stdin.close() if ends_input else process.stdin.flush()
            time.sleep(1.5 * ends_input)
            assert len(os.listdir(tmp_path)) == 1
            process.send_signal(number)
            assert (process.wait(2), process.stderr.read()) == (128 + number, b"")
        finally:
            process.kill()
    assert os.listdir(tmp_path) == []


def on_a_terminal(*args, **env):
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm"} | env
    with subprocess.Popen([*CHAIN, *args], stdin=theirs, stderr=theirs, env=env):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how Linux reports the end
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    return shown.decode()


def test_a_terminal_shows_the_first_compile_progress_and_a_summary(tmp_path, install, monkeypatch):
    monkeypatch.chdir(install.parent)
    args = MUMS, "-o", tmp_path / "out.tsv"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    unneeded = {"dp", "naive", "linear", "search", "further"}
    copy_kernel_store(tmp_path / "cache", without={"sweep", *unneeded})
    first = on_a_terminal(*args, **cache)
    assert first.count("compiling") == 1
    assert "chaining" in first
    assert "1 chain using" in first
    compiled = {path.name.partition(".")[0] for path in Path(tmp_path).rglob("*.o")}
    assert "sweep" in compiled
    assert compiled.isdisjoint(unneeded)
    assert "compiling" not in on_a_terminal(*args, **cache)
    assert on_a_terminal(*args, "--quiet", **cache) == ""


def test_a_terminal_is_not_read_as_input():
    assert "Give a FILE" in on_a_terminal()


def test_shell_completion():
    env = {
        "_FRAGCHAIN_COMPLETE": "bash_complete",
        "COMP_WORDS": "fragchain chain -a g",
        "COMP_CWORD": "3",
    }
    done = subprocess.run(COMMAND, env=os.environ | env, capture_output=True, text=True)
    assert done.stdout.split() == ["plain,gapcost", "plain,glocal"]


def test_a_closed_pipe_does_not_cost_the_other_files(tmp_path):
    command = [*CHAIN, "--emit", "backtrace", "--stats", tmp_path / "stats.json", MUMS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert os.listdir(tmp_path) == ["stats.json"]
