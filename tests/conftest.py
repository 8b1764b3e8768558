"""Gives all tests their ways to run fragchain, to write inputs, and to call other programs.

Prefer `run` and `fragchain_run`, which work in the test's own process. A new process, from `python`
or `shell`, takes a hundred times as long to start.
"""

import gc
import io
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest

import fragchain
from fragchain import cli
from fragchain.api import read_anchors
from fragchain.native.jit.store import find_store
from fragchain.readers.text import source
from tests.twins import colinear as plain

EXAMPLES = Path(__file__).parent.parent / "examples"
COMMAND = [sys.executable, "-m", "fragchain"]

#: The tests in these folders make thousands of calls on tiny inputs.
_FOLDERS_ON_ONE_CORE = {"api", "chainers", "differences", "readers", "writers"}
#: The `read` fixture cuts its input into blocks of about this many bytes.
_LARGE_BLOCK, _TINY_BLOCK = 1 << 20, 23

# The tests make many small objects and few cycles, so the default of 700 collects far too often.
gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def one_core(request, monkeypatch):
    """Keep a test of tiny inputs on one core, unless it is marked `all_cores`.

    Every call of the package hands its work to a thread. For a tiny input, waking another core for
    that takes as long as the work. The package still sees all cores, so it starts as many threads.
    """
    folder, *_ = request.path.relative_to(Path(__file__).parent).parts
    wants_one = folder in _FOLDERS_ON_ONE_CORE and "all_cores" not in request.keywords
    if not wants_one or not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = sorted(os.sched_getaffinity(0))
    # pytest-xdist names its workers gw0, gw1 and so on. Each gets a core of its own.
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", str(os.getpid())).removeprefix("gw"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(cores))
    os.sched_setaffinity(0, [cores[worker % len(cores)]])
    yield
    os.sched_setaffinity(0, cores)


def tabbed(text):
    """Return the text with a tab for each run of spaces, a space for each `~`, and no indent."""
    lines = ("\t".join(line.split()).replace("~", " ") for line in text.strip().splitlines())
    return "".join(f"{line}\n" for line in lines)


@pytest.fixture(params=[_LARGE_BLOCK, _TINY_BLOCK], ids=["one block", "tiny blocks"])
def read(request, monkeypatch):
    """Return a function that reads text or bytes, and returns a list of `plain.Anchor`.

    Each test runs twice. The second time, tiny blocks cut the input at every kind of place.
    """
    # The lines from which the format is told are never cut, so there must be few of them.
    monkeypatch.setattr(source, "_HEAD_LINES", 8 if request.param == _TINY_BLOCK else 50)

    def read(data, least_block=0, **options):
        """Read the data with the keywords of `read_anchors`, in blocks of `least_block` or more."""
        monkeypatch.setattr(read_anchors, "BLOCK_SIZE", max(request.param, least_block))
        stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
        return plain.rows(fragchain.read_anchors(stream, **options))

    return read


@pytest.fixture
def refused(read):
    """Return a function that asserts that some input cannot be read."""

    def refused(data, line, cause, **options):
        """Assert that reading stops at this line, with a message that the pattern `cause` fits."""
        with pytest.raises(fragchain.DataError, match=cause) as raised:
            read(data, **options)
        assert (raised.value.file, raised.value.line) == ("stream", line)

    return refused


class Outcome(NamedTuple):
    """An outcome holds a command's exit status, standard output and standard error."""

    status: int
    out: str
    err: str

    @property
    def rows(self):
        """Return the output, which must be a table with a header, as a list of dictionaries."""
        header, *lines = (line.split("\t") for line in self.out.splitlines())
        return [dict(zip(header, line, strict=True)) for line in lines]


@pytest.fixture
def fragchain_run(capsys, tmp_path, monkeypatch):
    """Return a function that runs `fragchain` in this process, in the folder `tmp_path`."""
    monkeypatch.chdir(tmp_path)

    def run(*args, stdin=""):
        """Run the command with these arguments and this input, and return its `Outcome`."""
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        status = cli.run(list(map(str, args)))
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def run(fragchain_run):
    """Return a function that runs `fragchain chain` as `fragchain_run` does."""
    return partial(fragchain_run, "chain")


def python(code, *args, cwd=None, **env):
    """Run code in a new process, with more environment variables, and return its `Outcome`."""
    command = [sys.executable, "-c", code, *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=os.environ | env)
    return Outcome(done.returncode, done.stdout, done.stderr)


def needs(program):
    """Return a mark that skips a test if this program is not installed."""
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


def shell(command, cwd):
    """Run a line of bash, assert that it succeeds, and return its output.

    The programs of this Python environment, such as `fragchain`, come first on the path.
    """
    # An inner make must not take over the flags of the `make test` that started us.
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    arguments = ["bash", "-eo", "pipefail", "-c", command]
    done = subprocess.run(arguments, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Return a copy of the package with no stored kernel, which a run in `tmp_path` imports."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user-cache"))
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(fragchain.__file__).parent, tmp_path / "fragchain", ignore=ignore)


def copy_kernel_store(cache, without=()):
    """Copy the stored kernels to the folder `cache`, except those of the modules in `without`.

    A run of `install` that has this folder as its NUMBA_CACHE_DIR compiles only what was left out.
    """
    (cache / "fragchain").mkdir(parents=True)
    for path in (path for folder in find_store().folders for path in folder.glob("*.o")):
        module, _, _ = path.name.partition(".")
        if module not in without:
            shutil.copy(path, cache / "fragchain")
