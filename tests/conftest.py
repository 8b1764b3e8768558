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
from fragchain.readers.text import source
from tests.twins import colinear as plain

EXAMPLES = Path(__file__).parent.parent / "examples"
COMMAND = [sys.executable, "-m", "fragchain"]


def tabbed(text):
    """Text for a test's input: a tab for each run of spaces, and a space for each `~`."""
    lines = ("\t".join(line.split()).replace("~", " ") for line in text.strip().splitlines())
    return "".join(f"{line}\n" for line in lines)


@pytest.fixture(params=[1 << 20, 23], ids=["one block", "tiny blocks"])
def read(request, monkeypatch):
    """Reads text or bytes as a list of `plain.Anchor`. Tiny blocks cut the input everywhere."""
    monkeypatch.setattr(source, "_HEAD_LINES", 50 if request.param > 100 else 8)

    def read(data, least_block=0, **options):
        monkeypatch.setattr(read_anchors, "BLOCK_SIZE", max(request.param, least_block))
        stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
        return plain.rows(fragchain.read_anchors(stream, **options))

    return read


@pytest.fixture
def refused(read):
    """Asserts that reading stops at a line, for a cause."""

    def refused(data, line, cause, **options):
        with pytest.raises(fragchain.DataError, match=cause) as raised:
            read(data, **options)
        assert (raised.value.file, raised.value.line) == ("stream", line)

    return refused


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        header, *lines = (line.split("\t") for line in self.out.splitlines())
        return [dict(zip(header, line, strict=True)) for line in lines]


@pytest.fixture
def fragchain_run(capsys, tmp_path, monkeypatch):
    """Runs `fragchain` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*args, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return Outcome(cli.run(list(map(str, args))), *capsys.readouterr())

    return run


@pytest.fixture
def run(fragchain_run):
    return partial(fragchain_run, "chain")


def python(code, *args, cwd=None, **env):
    """Runs code in a new process and returns what it wrote."""
    command = [sys.executable, "-c", code, *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=os.environ | env)
    return Outcome(done.returncode, done.stdout, done.stderr)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


def shell(command, cwd):
    """The output of a command that must succeed, with this environment's programs on the path."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    arguments = ["bash", "-eo", "pipefail", "-c", command]
    done = subprocess.run(
        arguments, cwd=cwd, env=env | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout
