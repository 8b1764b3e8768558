"""Machine instructions that numba has no word for. LLVM picks each processor's own.

None checks bounds. The wide reads may overshoot, so a block of text has `PADDING` on both sides.
"""

from typing import Any

from llvmlite import ir

from fragchain.native.jit import intrinsic

WIDTH = 64
PADDING = b"\n" * WIDTH


def address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, kind: Any) -> Any:
    found = builder.gep(context.make_array(array_type)(context, builder, array).data, [at])
    return builder.bitcast(found, kind.as_pointer())


def load(context: Any, builder: Any, array_type: Any, array: Any, at: Any, kind: Any) -> Any:
    return builder.load(address(context, builder, array_type, array, at, kind), typ=kind, align=1)


def spread(builder: Any, value: Any, lanes: int) -> Any:
    one = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), lanes)(None))


@intrinsic
def word_at(types: Any, data: Any, at: Any) -> Any:
    """The eight bytes from `at` on, the first of them lowest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return load(context, builder, data, arguments[0], arguments[1], ir.IntType(64))

    return types.int64(data, types.int64), generate


@intrinsic
def places_of(types: Any, data: Any, at: Any, byte: Any) -> Any:
    """A bit for each of the `WIDTH` bytes from `at` on, set where that equals `byte`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, wanted = ir.VectorType(ir.IntType(8), WIDTH), spread(builder, arguments[2], WIDTH)
        found = load(context, builder, data, arguments[0], arguments[1], vector)
        return builder.bitcast(builder.icmp_unsigned("==", found, wanted), ir.IntType(WIDTH))

    return types.int64(data, types.int64, types.uint8), generate


@intrinsic
def differences(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """A bit for each of the `WIDTH` pairs of bytes from there on, set where the two differ."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), WIDTH)
        sides = (
            load(context, builder, one, arguments[i], arguments[i + 1], vector) for i in (0, 2)
        )
        return builder.bitcast(builder.icmp_unsigned("!=", *sides), ir.IntType(WIDTH))

    return types.int64(one, types.int64, other, types.int64), generate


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
