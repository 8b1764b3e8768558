"""Machine instructions that numba has no word for. LLVM picks each processor's own.

None checks bounds. The wide reads may overshoot, so a block of text has `PADDING` on both sides.
"""

from typing import Any

from llvmlite import ir

from fragchain.native.jit import intrinsic

WIDTH = 64
PADDING = b"\n" * WIDTH
#: The elements of a short run, which is searched or changed all at once.
LANES = 16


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
def count_at_most(types: Any, array: Any, at: Any, value: Any) -> Any:
    """How many of the `LANES` elements from `at` on are at most `value`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        limit = spread(builder, arguments[2], LANES)
        found = load(context, builder, array, arguments[0], arguments[1], limit.type)
        compare = builder.fcmp_ordered if array.dtype == types.float64 else builder.icmp_signed
        bits = builder.bitcast(compare("<=", found, limit), ir.IntType(LANES))
        return builder.ctpop(builder.zext(bits, ir.IntType(64)))

    return types.int64(array, types.int64, array.dtype), generate


@intrinsic
def splice(types: Any, array: Any, at: Any, low: Any, high: Any, value: Any, filler: Any) -> Any:
    """Among the `LANES` elements from `at` on, replace those from `low` up to `high` by one.

    The rest move to fit, and `filler` follows them. It reads up to `LANES` elements beyond.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, first, start, stop, new, blank = arguments
        new, blank = spread(builder, new, LANES), spread(builder, blank, LANES)
        shift = builder.sub(builder.sub(stop, start), start.type(1))
        lane = ir.VectorType(ir.IntType(32), LANES)(list(range(LANES)))

        def lanes(test: str, bound: Any) -> Any:
            narrow = builder.trunc(bound, ir.IntType(32))
            return builder.icmp_signed(test, lane, spread(builder, narrow, LANES))

        moved = load(context, builder, array, data, builder.add(first, shift), new.type)
        result = builder.select(lanes("<", builder.sub(shift.type(LANES), shift)), moved, blank)
        result = builder.select(lanes("==", start), new, result)
        old = load(context, builder, array, data, first, new.type)
        result = builder.select(lanes("<", start), old, result)
        builder.store(result, address(context, builder, array, data, first, new.type), align=1)

    return types.void(array, *[types.int64] * 3, array.dtype, array.dtype), generate


def _two_runs(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    kind, array = ir.VectorType(ir.DoubleType(), LANES), signature.args[0]
    one, other = (
        load(context, builder, array, arguments[i], arguments[i + 1], kind) for i in (0, 2)
    )
    return one, other


@intrinsic
def lags(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """A bit for each of the `LANES` pairs of doubles from there on, set where `one` is lower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_lower = builder.fcmp_ordered("<", *_two_runs(context, builder, signature, arguments))
        return builder.zext(builder.bitcast(is_lower, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(one, types.int64, other, types.int64), generate


@intrinsic
def least_lead(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """The least of `one` - `other`, over the `LANES` pairs of doubles from there on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lead = builder.fsub(*_two_runs(context, builder, signature, arguments))
        while half := lead.type.count // 2:
            low, high = (
                builder.shuffle_vector(
                    lead, lead, ir.VectorType(ir.IntType(32), half)(list(range(i, i + half)))
                )
                for i in (0, half)
            )
            lead = builder.select(builder.fcmp_ordered("<", low, high), low, high)
        return builder.extract_element(lead, ir.IntType(32)(0))

    return types.float64(one, types.int64, other, types.int64), generate


@intrinsic
def raise_to(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """Raise `LANES` doubles of `one` to those of `other`. Returns whether any rose."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old, new = _two_runs(context, builder, signature, arguments)
        rises = builder.fcmp_ordered("<", old, new)
        place = address(context, builder, one, arguments[0], arguments[1], old.type)
        builder.store(builder.select(rises, new, old), place, align=1)
        bits = builder.bitcast(rises, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(one, types.int64, other, types.int64), generate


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
