"""Identifies the processor and the toolchain, and links object code into this process.

A level is a set of instructions that many processors have in common, such as x86-64-v3.
"""

import ctypes
import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

#: A compiled kernel follows numba's calling convention. It takes pointers to room for the result,
#: to room for an exception, and to the packed arguments. It returns 0 if it succeeded.
_KernelFunction = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p
)

#: Code for a level of x86-64 may use only the processor features in that level's set. They are
#: spelled as in LLVM.
_AVX2 = {"cx16", "sahf", "popcnt", "sse3", "ssse3", "sse4.1", "sse4.2"}
_AVX2 |= {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_AVX512 = _AVX2 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}
_X86_LEVELS = {"x86-64-v4": _AVX512, "x86-64-v3": _AVX2}
#: Code for this level runs on every processor of its architecture.
_LOWEST_LEVEL = "generic"


class Processor(NamedTuple):
    """Names a processor or a level, as LLVM spells it."""

    name: str
    #: This adds features to those that the name implies, or removes some, as in "+avx2,-fma".
    features: str = ""


def checks_bounds() -> bool:
    """Return True if NUMBA_BOUNDSCHECK asks for kernels that check their array indexes."""
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


def list_levels() -> list[Processor]:
    """Return the levels of this machine's architecture, from the highest to the lowest."""
    names = _X86_LEVELS if os.uname().machine == "x86_64" else ()
    return [Processor(name) for name in (*names, _LOWEST_LEVEL)]


@cache
def find_processor() -> Processor:
    """Return the processor to compile for.

    As in numba, NUMBA_CPU_NAME and NUMBA_CPU_FEATURES override what is detected. The name of a
    level stands for the features of that level alone.
    """
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        is_level = "NUMBA_CPU_NAME" in os.environ and Processor(name) in list_levels()
        features = "" if is_level else _detect_features()
    return Processor(name, features)


def _detect_features() -> str:
    """Return the features of this machine's processor, or none if LLVM cannot detect them."""
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return ""


@cache
def find_level() -> Processor:
    """Return the highest level whose code the processor can run."""
    processor, levels = find_processor(), list_levels()
    if processor in levels:
        return processor
    present = {flag[1:] for flag in processor.features.split(",") if flag.startswith("+")}
    return next(level for level in levels if _X86_LEVELS.get(level.name, set()) <= present)


def create_target(processor: Processor | None = None) -> Any:
    """Return a new LLVM target machine, for the given processor or else for this machine's."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = processor or find_processor()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        name, features, opt=3, codemodel="jitdefault", jit=True
    )


def _read_numba_version() -> bytes:
    """Return bytes that identify the installed version of numba, without importing numba.

    They are the whole of numba's version file, since `importlib.metadata` is slow to import.
    """
    spec = find_spec("numba")
    try:
        return Path((spec and spec.origin) or "").with_name("_version.py").read_bytes()
    except (OSError, ValueError):
        from importlib.metadata import version

        return version("numba").encode()


@cache
def describe_libraries() -> str:
    """Return the versions of Python and of the libraries that compile the kernels."""
    versions = sys.version, np.__version__, llvmlite.__version__, _read_numba_version()
    return repr((*versions, llvm.get_process_triple()))


@cache
def describe_compiler() -> str:
    """Return a hash of the files that decide how kernels are compiled and called."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()


@cache
def _get_engine() -> Any:
    """Return the one LLVM execution engine that holds all loaded kernels, creating it at first."""
    empty_module = llvm.parse_assembly("", llvm.create_context())
    return llvm.create_mcjit_compiler(empty_module, create_target())


def link(code: bytes, symbol: str) -> Callable[..., int]:
    """Load object code into this process, and return its function `symbol` for Python to call.

    Only one thread may do this at a time.
    """
    engine = _get_engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _KernelFunction(engine.get_function_address(symbol))
