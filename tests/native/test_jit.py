"""The kernel store, on a copy of `native` with a kernel that inlines from another file."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import fragchain
from fragchain.native import first_run
from fragchain.native.arrays import Coordinates, Floats2D
from fragchain.native.jit import kernel
from fragchain.native.jit.kernels import KERNELS
from fragchain.native.jit.sources import compute_fingerprint
from tests.conftest import python

CALL = """
import logging, sys; logging.basicConfig(level="INFO")
import numpy
from fragchain.outer import apart, first, outer
print({})
print("numba imported" * ("numba" in sys.modules), end="", file=sys.stderr)
"""
INNER = """
from fragchain.native.jit import helper
STEP = 1
@helper
def inner(x):
    "Adds."
    return x + STEP
"""
OUTER = """
from fragchain import inner
from fragchain.native.arrays import Ints
from fragchain.native.jit import kernel
@kernel
def outer(x: int) -> int:
    return inner.inner(x)
@kernel
def apart(x: float) -> float:
    return 2 * x
@kernel
def first(values: Ints) -> int:
    return values[0]
"""


@pytest.fixture
def call(tmp_path):
    package, source = tmp_path / "fragchain", Path(fragchain.__file__).parent
    shutil.copytree(source / "native", package / "native")
    shutil.copy(source / "errors.py", package)
    for name, text in ("__init__", ""), ("inner", INNER), ("outer", OUTER):
        (package / f"{name}.py").write_text(text)

    def call(expression="outer(1)", status=0, **env):
        """The result, and the log."""
        stores = {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "XDG_CACHE_HOME": str(tmp_path / "my"),
        }
        env = stores | {"NUMBA_BOUNDSCHECK": "0"} | env
        outcome = python(CALL.format(expression), cwd=tmp_path, PYTHONDONTWRITEBYTECODE="1", **env)
        assert outcome.status == status, outcome.err
        return outcome.out.strip(), outcome.err

    return call


def test_an_edit_compiles_only_what_it_can_affect(call, tmp_path):
    assert "compiling" in call("outer(1), apart(1)")[1]
    inner = tmp_path / "fragchain/inner.py"
    inner.write_text("# A comment.\n" + INNER.replace("Adds.", "It adds."))
    assert call() == ("2", "")
    for old, new, result in ("STEP = 1", "STEP = 5", "6"), ("x + STEP", "x - STEP", "0"):
        inner.write_text(INNER.replace(old, new))
        assert call("apart(1)") == ("2.0", "")
        assert call()[0] == result


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x[1:3]", "x[1:4]"),
        ("x in {1, 2}", "x in {1, 3}"),
        ("x + 0.0", "x + -0.0"),
        ("x + 1", "x + True"),
        ("x + TABLE[0]", "x + TABLE[1]"),
    ],
)
def test_functions_that_differ_in_a_literal_have_different_hashes(old, new):
    def hash_of(expression):
        return compute_fingerprint(eval(f"lambda x: {expression}", {"TABLE": (1, 2)}))

    assert hash_of(old) == hash_of(old) != hash_of(new)


def test_a_value_that_cannot_be_hashed_in_full_is_refused():
    with pytest.raises(TypeError, match="unnoticed"):
        compute_fingerprint(eval("lambda: THING", {"THING": object()}))


def test_every_store_is_read_and_the_first_is_written(call, tmp_path):
    assert "compiling" in call(NUMBA_CACHE_DIR="")[1]
    assert call() == ("2", "")
    call("apart(1)")
    stored = {path.name.partition("-")[0]: path.parent for path in tmp_path.rglob("*.o")}
    assert stored == {
        "outer.outer": tmp_path / "fragchain/__pycache__/kernels",
        "outer.apart": tmp_path / "cache/fragchain",
    }


def test_each_module_of_the_forecast_has_a_kernel():
    for name in {name for names in first_run.LATER_MODULES.values() for name in names}:
        module = import_module(f"fragchain.{name}")
        assert module.__name__ in {each.function.__module__ for each in KERNELS}


def test_of_processes_that_start_together_one_compiles(call):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: call(), range(4)))
    assert [value for value, _ in results] == ["2"] * 4
    assert sum("compiling" in log for _, log in results) == 1


@pytest.mark.parametrize("setting", [{"NUMBA_BOUNDSCHECK": "1"}, {"NUMBA_CPU_NAME": "generic"}])
def test_other_settings_and_processors_get_their_own_code(call, setting):
    call()
    assert "compiling" in call(**setting)[1]
    assert call() == call(**setting) == ("2", "")


def test_stored_code_checks_bounds_if_asked(call):
    for _ in range(2):
        log = call("first(numpy.zeros(0, int))", status=1, NUMBA_BOUNDSCHECK="1")[1]
        assert "IndexError: the kernel outer.first" in log
    assert "compiling" not in log


def test_damaged_code_is_made_again(call, tmp_path):
    call()
    (path,) = tmp_path.rglob("*.o")
    path.write_bytes(path.read_bytes()[:40])
    assert call()[0] == "2"
    assert call() == ("2", "")


def test_no_writable_folder(call, tmp_path):
    blocker = tmp_path / "fragchain/__pycache__"
    blocker.touch()  # a file in the way stops root too
    nowhere = str(blocker / "below")
    value, log = call(NUMBA_CACHE_DIR=nowhere, XDG_CACHE_HOME=nowhere, HOME=nowhere)
    assert value == "2"
    assert "set NUMBA_CACHE_DIR" in log


class Spans(NamedTuple):
    start: Coordinates
    end: Coordinates


@kernel
def weighed(spans: Spans, table: Floats2D, row: int) -> tuple[float, bool]:
    return table[row, 1] * (spans.end[0] - spans.start[0]), len(table) > 2


NARROW, WIDE, TABLE = np.array([3, 0], np.int32), np.array([2**40, 0]), np.arange(6.0).reshape(2, 3)


def test_each_width_has_its_code():
    assert weighed(Spans(NARROW, 2 * NARROW), TABLE, 1) == (12, False)
    assert weighed(Spans(WIDE, 2 * WIDE), TABLE, np.int32(0)) == (2**40, False)


@pytest.mark.parametrize(
    "arguments",
    [
        (Spans(NARROW, WIDE), TABLE, 0),
        (Spans(WIDE, WIDE.astype(">i8")), TABLE, 0),
        (Spans(WIDE, WIDE[::-1]), TABLE, 0),
        (Spans(WIDE, np.zeros(17, np.uint8)[1:].view(np.int64)), TABLE, 0),
        (Spans(WIDE, [1, 2]), TABLE, 0),
        ((WIDE, WIDE), TABLE, 0),
        (Spans(WIDE, WIDE), TABLE.T, 0),
        (Spans(WIDE, WIDE), TABLE[0], 0),
        (Spans(WIDE, WIDE), TABLE.astype(np.float32), 0),
        (Spans(WIDE, WIDE), TABLE, 0.5),
        (Spans(WIDE, WIDE), TABLE),
    ],
)
def test_a_wrong_type_or_layout_is_an_error(arguments):
    with pytest.raises(TypeError, match="a kernel"):
        weighed(*arguments)
