"""Identifies the processor and the toolchain, and links object code into this process."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

#: A compiled kernel follows numba's calling convention. It takes pointers to room for the result,
#: to room for an exception, and to the packed arguments. It returns 0 if it succeeded.
_KernelFunction = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p
)
_lock = threading.Lock()


def checks_bounds() -> bool:
    """Return True if NUMBA_BOUNDSCHECK asks for kernels that check their array indexes."""
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


@cache
def _describe_processor() -> tuple[str, str]:
    """Return the name and the features of the processor to compile for, as LLVM spells them.

    As in numba, NUMBA_CPU_NAME and NUMBA_CPU_FEATURES override what is detected, and the name
    "generic" asks for code that runs on any processor of this architecture.
    """
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # On some systems LLVM cannot detect the features.
            features = ""
    return name or llvm.get_host_cpu_name(), features


def create_target() -> Any:
    """Return a new LLVM target machine, which generates optimised code for the processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = _describe_processor()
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
def describe_toolchain() -> bytes:
    """Return a description of all that a kernel's machine code depends on besides its own source.

    That covers the versions of the libraries, the processor, numba's settings, and the text of
    the files that decide how kernels are compiled and called.
    """
    versions = sys.version, np.__version__, llvmlite.__version__, _read_numba_version()
    processor = llvm.get_process_triple(), _describe_processor()
    settings = checks_bounds(), os.environ.get("NUMBA_OPT")
    files = ("compiler.py", "machine.py", "signatures.py")
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in files)
    return repr((versions, processor, settings)).encode() + sources


@cache
def _get_engine() -> Any:
    """Return the one LLVM execution engine that holds all loaded kernels, creating it at first."""
    empty_module = llvm.parse_assembly("", llvm.create_context())
    return llvm.create_mcjit_compiler(empty_module, create_target())


def link(code: bytes, symbol: str) -> Callable[..., int]:
    """Load object code into this process, and return its function `symbol` for Python to call."""
    with _lock:
        engine = _get_engine()
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return _KernelFunction(engine.get_function_address(symbol))
