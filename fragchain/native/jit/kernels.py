"""Defines the decorators that mark a function for compiling, and runs compiled kernels.

A kernel whose arrays may have several element types is compiled once for each combination of
them. Each such combination is called a variant. The *portable* store is the one that a wheel
carries. It has code for each *level*, which is a set of instructions that many processors share.
"""

import os
import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeVar, cast

from fragchain.native.jit.machine import Processor, describe_libraries, find_level, find_processor
from fragchain.native.jit.signatures import ResultBuffer, Signature, Variant
from fragchain.native.jit.sources import Helper, Intrinsic, compute_fingerprint
from fragchain.native.jit.store import PORTABLE_STORE, Entry, find_store
from fragchain.native.pace import pause_clocks

Function = TypeVar("Function", bound=Callable[..., Any])

#: This lists the kernels of all modules that have been imported so far.
KERNELS: list["Kernel"] = []

#: One thread at a time loads or compiles a kernel. A fork waits for that to end, or else the child
#: would inherit locks that no thread of its own will release.
_loading = threading.Lock()
os.register_at_fork(
    before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release
)


class Kernel:
    """Stands in for a Python function, and runs its machine code when it is called."""

    def __init__(self, function: Callable[..., Any], types: dict[str, Any]) -> None:
        """Register the function without compiling it. `types` override its annotations."""
        self.function = function
        self._types = types
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        #: This holds the machine code of each variant that has been called.
        self.loaded: dict[Variant, Callable[..., int]] = {}
        KERNELS.append(self)

    @cached_property
    def signature(self) -> Signature:
        """Return the kernel's types. They are read on first use, which keeps imports fast."""
        return Signature(self.function, self._types)

    def make_entry(self, variant: Variant) -> Entry:
        """Return the store's entry for one variant of this kernel, which may not be stored yet."""
        processor, fingerprint = find_processor(), compute_fingerprint(self.function)
        key = f"{fingerprint} {self.signature} {variant} {processor} {describe_libraries()}"
        return Entry(find_store(), self._name, key, partial(self._build, variant, processor))

    def make_portable_entry(self, variant: Variant, level: Processor) -> Entry:
        """Return the portable store's entry for one variant and one level of processor."""
        fingerprint = compute_fingerprint(self.function, portable=True)
        key = f"{fingerprint} {self.signature} {variant} {level} {os.uname().machine}"
        return Entry(PORTABLE_STORE, self._name, key, partial(self._build, variant, level))

    def choose_entry(self, variant: Variant) -> Entry:
        """Return the entry that a run loads: the portable one if that is stored, else its own."""
        if PORTABLE_STORE.folders[0].is_dir():
            portable = self.make_portable_entry(variant, find_level())
            if portable.read() is not None:
                return portable
        return self.make_entry(variant)

    def _build(self, variant: Variant, processor: Processor, symbol: str) -> bytes:
        """Import numba, and return the variant's object code under the name `symbol`."""
        from fragchain.native.jit.compiler import compile_kernel

        return compile_kernel(self.function, self.signature, variant, processor, symbol)

    def __call__(self, *arguments: Any) -> Any:
        """Run the variant that fits the arguments, loading it if need be, and return its result."""
        variant, frame = self.signature.pack_arguments(arguments)
        if variant not in self.loaded:
            with pause_clocks(), _loading:
                if variant not in self.loaded:  # Another thread may have loaded it meanwhile.
                    self.loaded[variant] = self.choose_entry(variant).load()
        result, exception = ResultBuffer(), ResultBuffer()
        # A status other than 0 means an exception, which only NUMBA_BOUNDSCHECK=1 can cause.
        if self.loaded[variant](result, exception, frame):
            raise IndexError(f"the kernel {self._name} failed a check of its bounds")
        return self.signature.unpack_result(result)


def kernel(function: Function, **types: Any) -> Function:
    """Return a compiled version of the function, for Python to call. It runs without the GIL.

    The annotations give the types to compile for. `types` overrides them by parameter name, so
    that one function can serve as several kernels. Pass all arguments by position.
    """
    return cast(Function, Kernel(function, types))


def helper(function: Function) -> Function:
    """Return the function marked for inlining into the kernels that call it.

    There, its integer arguments are widened to 64 bits. Called from Python, it runs as Python.
    """
    return cast(Function, Helper(function))


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function for kernels to call, whose `definition` emits LLVM instructions.

    This works like `numba.extending.intrinsic`, but the definition's first argument is the module
    `numba.types`, so that its own module need not import numba.
    """
    return Intrinsic(definition)
