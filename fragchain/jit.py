"""The two decorators that compile fragchain's loops, and the cache behind them.

A `kernel` is called from Python and cached on disk. A `helper` is called from compiled code
only and is inlined there. Neither may allocate: the caller passes every array in. That lets us
switch off numba's reference counting, which otherwise costs more than a small helper's work.
The hottest loops index with `uint64`, which spares them numba's test for a negative index.

numba's own `cache=True` does not suit a command-line tool, so `_Cache` mends four things:

- It watches only the file that defines a kernel. We watch the whole package.
- It takes no lock. Under `make -j` one process compiles while the others wait and then load.
- It would run damaged machine code. We keep a checksum, and compile again.
- It raises when no folder is writable. We warn and compile in memory.
"""

import fcntl
import hashlib
import logging
import os
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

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


class _Files(IndexDataCacheFile):  # type: ignore[misc]
    """Adds a checksum after each pickle, where unpickling does not look."""

    def _dump(self, contents: Any) -> bytes:
        data = super()._dump(contents)
        return data + zlib.crc32(data).to_bytes(4)

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()
        if zlib.crc32(data[:-4]).to_bytes(4) != data[-4:]:
            raise ValueError("the cached code is damaged")
        return pickle.loads(data)


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, _source_stamp())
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
        # numba would first import all that compiling needs, and build the runtime that we switch
        # off. That is a third of a small run's time.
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
    """A digest of every file that a kernel may take code or constants from."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted([*package.glob("*.py"), *package.glob("[!_]*/**/*.py")]):
        if path.parent.name != "cli":
            digest.update(path.read_bytes())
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
