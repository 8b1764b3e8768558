"""This process's processor and toolchain, and the loading of object code into it."""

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

#: numba's calling convention: a status, from the places of the result and of an exception.
_Function = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
_lock = threading.Lock()


def checks_bounds() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


@cache
def _processor() -> tuple[str, str]:
    """Its name and features. As in numba, NUMBA_CPU_NAME=generic asks for code that runs on any."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every system
            features = ""
    return name or llvm.get_host_cpu_name(), features


def target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = _processor()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        name, features, opt=3, codemodel="jitdefault", jit=True
    )


def _numba_version() -> bytes:
    """Without importing numba, or the slow `importlib.metadata` if we can help it."""
    spec = find_spec("numba")
    try:
        return Path((spec and spec.origin) or "").with_name("_version.py").read_bytes()
    except (OSError, ValueError):
        from importlib.metadata import version

        return version("numba").encode()


@cache
def identity() -> bytes:
    """All that machine code depends on, beyond its own source."""
    versions = sys.version, np.__version__, llvmlite.__version__, _numba_version()
    settings = llvm.get_process_triple(), _processor(), checks_bounds(), os.environ.get("NUMBA_OPT")
    files = ("compiler.py", "machine.py", "signatures.py")
    ours = b"".join(Path(__file__).with_name(name).read_bytes() for name in files)
    return repr((versions, settings)).encode() + ours


@cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly("", llvm.create_context()), target())


def link(code: bytes, symbol: str) -> Callable[..., int]:
    with _lock:
        engine = _engine()
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return _Function(engine.get_function_address(symbol))
