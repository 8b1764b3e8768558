"""Compiles a kernel to object code. This is the only way into the modules that import numba.

The object code defines one function, which takes a frame: the kernel's arguments, packed into
64-bit words as `signatures.py` describes. Helpers and intrinsics are inlined into it.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import count
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.np.numpy_support import as_dtype

from fragchain.errors import UsageError
from fragchain.native.arrays import Layout
from fragchain.native.jit.functions import compile_function, get_context
from fragchain.native.jit.inference import remember_call_types
from fragchain.native.jit.lowering import Convention
from fragchain.native.jit.machine import Processor
from fragchain.native.jit.objects import emit_object_code
from fragchain.native.jit.signatures import Kind, Signature, TupleLayout, Variant

_NUMBER_TYPES = {int: types.int64, float: types.float64, bool: types.boolean}
_WORD = ir.IntType(64)


def compile_kernel(
    function: Callable[..., Any],
    signature: Signature,
    variant: Variant,
    processor: Processor,
    symbol: str,
) -> bytes:
    """Return object code with a function called `symbol`, which runs `function` on a frame.

    `variant` picks the element type of each array for which the signature allows several.
    """
    if numba.config.DISABLE_JIT:
        raise UsageError("the kernels cannot be compiled while NUMBA_DISABLE_JIT is set")

    def to_numba_type(kind: Kind | None) -> Any:
        """Return numba's type for an array, a tuple, a number, or the result None."""
        if isinstance(kind, Layout):
            element = numba.from_dtype(signature.get_dtype(kind, variant))
            return types.Array(element, kind.dimensions, "C")
        if isinstance(kind, TupleLayout):
            return types.BaseTuple.from_types([*map(to_numba_type, kind.items)], kind.type)
        return _NUMBER_TYPES[kind] if kind else types.void

    arguments = tuple(map(to_numba_type, signature.arguments.items))
    with global_compiler_lock, remember_call_types():
        descriptor = compile_function(function, arguments, to_numba_type(signature.result))
        library = get_context().active_code_library
        library.add_function(_emit_entry(descriptor, symbol))
        return emit_object_code(library.join(symbol), processor)


def _emit_entry(descriptor: Any, symbol: str) -> Any:
    """Return an LLVM function `symbol`, which reads a frame and calls the described function."""
    context = get_context()
    convention = Convention(context)
    module = context.active_code_library.create_ir_module(symbol)
    kind = convention.get_function_type(descriptor.restype, [types.CPointer(types.int64)])
    entry = ir.Function(module, kind, symbol)
    result, exception, frame = entry.args
    result.add_attribute("noalias")
    exception.add_attribute("noalias")
    builder = ir.IRBuilder(entry.append_basic_block())
    words = (builder.load(builder.gep(frame, [_WORD(at)]), typ=_WORD) for at in count())
    arguments = [_read_value(context, builder, kind, words) for kind in descriptor.argtypes]
    body = convention.declare(module, descriptor)
    builder.ret(builder.call(body, [result, exception, *arguments]))
    return entry


def _read_value(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Emit code that builds a value of the numba type `kind` from the next words, and return it.

    A number takes one word. An array takes one for its address and one for each dimension.
    """
    if isinstance(kind, types.BaseTuple):
        items = [_read_value(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if kind == types.float64:
        return builder.bitcast(next(words), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    model = context.data_model_manager[kind]
    data = builder.inttoptr(next(words), context.get_data_type(kind.dtype).as_pointer())
    shape = [next(words) for _ in range(kind.ndim)]
    # The array is contiguous, so its strides follow from its shape, from the last axis backwards.
    item_size = _WORD(as_dtype(kind.dtype).itemsize)
    strides = [item_size]
    for size in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], size))
    fields = {
        "nitems": reduce(partial(builder.mul, flags=["nsw"]), shape),
        "itemsize": item_size,
        "data": data,
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }
    array = model.get_value_type()(None)
    for name, value in fields.items():
        array = model.set(builder, array, value, name)
    return array
