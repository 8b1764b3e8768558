"""The decorators that turn fragchain's loops into machine code.

A `kernel` is called from Python. A `helper` or an `intrinsic` is called from compiled code only,
and is inlined there. None may allocate: the caller passes every array in. So the code needs
nothing of numba's runtime, and once it is stored, a run loads it without importing numba:

    annotations ─ signatures ─┐
                              ├─ key ─ store ─ (compiler, if it is not there) ─ machine code
    the code ─── sources ─────┘

The hottest loops index with `uint64`, which spares them numba's test for a negative index.
"""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from fragchain.native.jit import store
from fragchain.native.jit.signatures import Signature, Variant
from fragchain.native.jit.sources import Helper, Intrinsic, fingerprint
from fragchain.native.pace import excused

Function = TypeVar("Function", bound=Callable[..., Any])

#: Those of the modules imported so far.
KERNELS: list["Kernel"] = []


class Kernel:
    def __init__(self, function: Callable[..., Any], types: dict[str, Any]) -> None:
        self._function = function
        self._types = types
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._loaded: dict[Variant, Callable[..., int]] = {}
        self._loading = threading.Lock()
        KERNELS.append(self)

    @cached_property
    def signature(self) -> Signature:
        return Signature(self._function, self._types)

    def entry(self, variant: Variant) -> store.Entry:
        def build(symbol: str) -> bytes:
            from fragchain.native.jit.compiler import compile_kernel

            return compile_kernel(self._function, self.signature, variant, symbol)

        key = f"{fingerprint(self._function)} {self.signature} {variant}"
        return store.Entry(self._name, key, build)

    def __call__(self, *arguments: Any) -> Any:
        variant, frame = self.signature.pack(arguments)
        if variant not in self._loaded:
            with excused(), self._loading:
                if variant not in self._loaded:
                    self._loaded[variant] = self.entry(variant).load()
        result = self.signature.new_result()
        if self._loaded[variant](result, self.signature.new_result(), frame):
            raise IndexError(f"the kernel {self._name} failed a check of its bounds")
        return self.signature.unpack(result)


def kernel(function: Function, **types: Any) -> Function:
    """Compile for the annotated types, or for `types` in their place. It runs without the GIL."""
    return cast(Function, Kernel(function, types))


def helper(function: Function) -> Function:
    """Its integer arguments are widened to 64 bits. Python code that calls it runs it plainly."""
    return cast(Function, Helper(function))


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """As numba's, but the definition's first argument is `numba.types`."""
    return Intrinsic(definition)
