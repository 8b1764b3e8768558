"""The two decorators that compile fragchain's loops, and the cache behind them.

A `kernel` is called from Python and cached on disk. A `helper` is called from compiled code
only and is inlined there. Neither may allocate: the caller passes every array in. That lets us
switch off numba's reference counting, which otherwise costs more than a small helper's work.
The hottest loops index with `uint64`, which spares them numba's test for a negative index.

numba's own `cache=True` does not suit a command-line tool, so `_Cache` mends three things:

- It watches only the file that defines a kernel. We watch every file with compiled code.
- It takes no lock. Under `make -j` one process compiles while the others wait and then load.
- It raises when no folder is writable. We warn and compile in memory.
"""

import fcntl
import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger(__name__)
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def helper(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python code must not call it."""
    dispatcher = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return function
    specialise = dispatcher.get_call_template

    def specialise_once(arguments: Any, keywords: Any) -> Any:
        """Widen integers, or numba compiles again for each mix of widths and each literal."""
        types = numba.types
        wide = [types.int64 if isinstance(a, types.Integer) else a for a in arguments]
        return specialise(tuple(map(types.unliteral, wide)), keywords)

    dispatcher.get_call_template = specialise_once
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, or load it from the cache. It runs without the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return function
    load_or_compile = dispatcher.compile

    def compile_under_lock(signature: Any) -> Any:
        try:
            store = _Cache(function)
        except (RuntimeError, OSError):
            _warn_uncached()
            return load_or_compile(signature)
        with store.locked():
            dispatcher._cache = store
            return load_or_compile(signature)

    dispatcher.compile = compile_under_lock
    return cast(Function, dispatcher)


@intrinsic  # type: ignore[untyped-decorator]
def count_bits(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_stamp()
        self._lock_path = os.path.join(self.cache_path, f"{function.__name__}.lock")

    @contextmanager
    def locked(self) -> Iterator[None]:
        with ExitStack() as stack:
            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(stack.enter_context(open(self._lock_path, "ab")), fcntl.LOCK_EX)
            yield

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), bool(numba.config.BOUNDSCHECK)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        # numba would first import all that compiling needs, a fifth of a small run's time.
        rtsys.initialize(target_context)
        try:
            loaded = self._load_overload(signature, target_context)
        except Exception:  # a damaged pickle can raise anything
            loaded = None
            with suppress(OSError):
                self.flush()
        if loaded is None:
            _announce_compiling()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            _warn_uncached()


@cache
def _source_stamp() -> bytes:
    """A digest of every file that has compiled code or constants for it."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if b"fragchain.jit" in source or b"@intrinsic" in source or path.name == "arrays.py":
            digest.update(source)
    return digest.digest()


@cache
def _announce_compiling() -> None:
    _log.info("compiling the kernels that this run needs; later runs load them from a cache")


@cache
def _warn_uncached() -> None:
    _log.warning(
        "cannot write the kernel cache, so every run compiles again; "
        "set NUMBA_CACHE_DIR to a writable folder"
    )
