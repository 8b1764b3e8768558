"""Machine instructions that numba has no word for. LLVM picks each processor's own.

None checks bounds. The wide reads may overshoot, so a block of text has `PADDING` on both sides.
"""

from typing import Any

from llvmlite import ir

from fragchain.native.jit import intrinsic

WIDTH = 64
PADDING = b"\n" * WIDTH


def _load(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    address = builder.gep(array.data, [arguments[1]])
    if not getattr(address.type, "is_opaque", False):
        address = builder.bitcast(address, kind.as_pointer())
    return builder.load(address, typ=kind, align=1)


@intrinsic
def word_at(types: Any, data: Any, at: Any) -> Any:
    """The eight bytes from `at` on, the first of them lowest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _load(context, builder, signature, arguments, ir.IntType(64))

    return types.int64(data, types.int64), generate


@intrinsic
def places_of(types: Any, data: Any, at: Any, byte: Any) -> Any:
    """A bit for each of the `WIDTH` bytes from `at` on, set where that equals `byte`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, lanes = ir.VectorType(ir.IntType(8), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
        one = builder.insert_element(vector(None), arguments[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(one, one, lanes(None))
        found = _load(context, builder, signature, arguments, vector)
        return builder.bitcast(builder.icmp_unsigned("==", found, wanted), ir.IntType(WIDTH))

    return types.int64(data, types.int64, types.uint8), generate


@intrinsic
def count_bits(types: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


@intrinsic
def leading_zeros(types: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, given: builder.ctlz(*given, ir.IntType(1)(0))


@intrinsic
def trailing_zeros(types: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, given: builder.cttz(*given, ir.IntType(1)(0))


@intrinsic
def prefetch(types: Any, array: Any, index: Any) -> Any:
    """Ask the processor for an element's cache line. The index need not be valid."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[ir.IntType(32)] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *map(ir.IntType(32), (0, 3, 1))])  # read, keep, data

    return types.void(array, types.int64), generate
