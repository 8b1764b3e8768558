"""Gives kernels the vector instructions and bit counts that numba does not offer.

An intrinsic looks like a function to the kernel that calls it, but its definition runs only at
compile time. The definition gets `numba.types` and the type of each argument. It returns the
signature of the call, and a function `generate` that emits LLVM instructions for the arguments'
values. LLVM then picks the best instructions of the processor at hand. The docstring of an
intrinsic describes the call as a kernel sees it, without the `types` argument.

No intrinsic checks bounds. A wide read may pass the end of the data, so a block of text must have
`PADDING` on both sides. In a mask of bits, the lowest bit stands for the first element.
"""

from typing import Any

from llvmlite import ir
from numpy import int64

from fragchain.native.jit import helper, intrinsic

#: The intrinsics for text compare this many bytes at once, one for each bit of a mask.
WIDTH = 64
PADDING = b"\n" * WIDTH
#: A mask has this many bits, so a kernel can screen this many items into one.
MASK_BITS = 64
#: The intrinsics for numbers work on this many elements at once. Each position is called a lane.
LANES = 16

_INT8, _INT32, _INT64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_BYTES = ir.VectorType(_INT8, WIDTH)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)


def address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, kind: Any) -> Any:
    """Emit code for the address of `array[at]`, and return it as a pointer to the LLVM type `kind`.

    `context` and `builder` are those that `generate` gets. `array_type` is the array's numba type.
    """
    element = builder.gep(context.make_array(array_type)(context, builder, array).data, [at])
    return builder.bitcast(element, kind.as_pointer())


def load(context: Any, builder: Any, array_type: Any, array: Any, at: Any, kind: Any) -> Any:
    """Emit an unaligned read of the LLVM type `kind` from `array[at]` on, and return its value."""
    return builder.load(address(context, builder, array_type, array, at, kind), typ=kind, align=1)


def spread(builder: Any, value: Any, lanes: int) -> Any:
    """Emit code that copies `value` into every lane of a vector, and return the vector."""
    in_first_lane = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, _INT32(0))
    return _pick_lanes(builder, in_first_lane, [0] * lanes)


def _pick_lanes(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """Emit code for `vector[lanes]`, and return that new vector."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT32, len(lanes))(lanes))


def _load_pair(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    """Emit reads for the arguments (one, at, other, other_at), and return the two vectors.

    Both arrays must have the same element type, and `kind` is the LLVM type of the vectors.
    """
    one, at, other, other_at = arguments
    return (
        load(context, builder, signature.args[0], one, at, kind),
        load(context, builder, signature.args[0], other, other_at, kind),
    )


def _to_mask(builder: Any, truths: Any) -> Any:
    """Emit code that turns a vector of truth values into a 64-bit mask, and return the mask."""
    return builder.zext(builder.bitcast(truths, ir.IntType(truths.type.count)), _INT64)


@intrinsic
def word_at(types: Any, data: Any, at: Any) -> Any:
    """Return the eight bytes from `data[at]` on as one integer, with the first byte lowest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit one unaligned read."""
        return load(context, builder, data, arguments[0], arguments[1], _INT64)

    return types.int64(data, types.int64), generate


@intrinsic
def mask_equal_bytes(types: Any, data: Any, at: Any, byte: Any) -> Any:
    """Return a mask of those of the `WIDTH` bytes from `data[at]` on that equal `byte`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a comparison of the bytes with a vector full of the wanted one."""
        text, start, wanted = arguments
        found = load(context, builder, data, text, start, _BYTES)
        is_equal = builder.icmp_unsigned("==", found, spread(builder, wanted, WIDTH))
        return _to_mask(builder, is_equal)

    return types.int64(data, types.int64, types.uint8), generate


@intrinsic
def differences(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """Return a mask with bit i set if `one[at + i] != other[other_at + i]`, for `WIDTH` bytes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a comparison of two vectors of bytes."""
        pair = _load_pair(context, builder, signature, arguments, _BYTES)
        return _to_mask(builder, builder.icmp_unsigned("!=", *pair))

    return types.int64(one, types.int64, other, types.int64), generate


@intrinsic
def count_at_most(types: Any, array: Any, at: Any, value: Any) -> Any:
    """Return how many of the `LANES` elements from `array[at]` on are at most `value`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a comparison of all lanes with the limit, and a count of the bits that it sets."""
        elements, start, limit = arguments
        limits = spread(builder, limit, LANES)
        found = load(context, builder, array, elements, start, limits.type)
        compare = builder.fcmp_ordered if array.dtype == types.float64 else builder.icmp_signed
        return builder.ctpop(_to_mask(builder, compare("<=", found, limits)))

    return types.int64(array, types.int64, array.dtype), generate


@intrinsic
def splice(types: Any, array: Any, at: Any, low: Any, high: Any, value: Any, filler: Any) -> Any:
    """Do `run[low:high] = [value]` in place, where `run` is the `LANES` elements from `array[at]`.

    The run keeps its length. If it would shrink, `filler` pads its end. If it would grow, which
    happens when `low` equals `high`, its last element is lost. With six lanes, and with x for the
    value and _ for the filler:

        a b c d e f  becomes  a x d e f _  for low 1 and high 3
        a b c d e f  becomes  a x b c d e  for low 1 and high 1

    This reads up to `LANES` elements past the run, and one element before it.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a second, shifted read of the run, and a choice among four sources for each lane."""
        data, first, start, stop, new, blank = arguments
        new, blank = spread(builder, new, LANES), spread(builder, blank, LANES)
        # The elements after the replaced ones move down by this many lanes.
        shift = builder.sub(builder.sub(stop, start), _INT64(1))
        lane_numbers = ir.VectorType(_INT32, LANES)(list(range(LANES)))

        def test_lanes(operator: str, bound: Any) -> Any:
            """Return a vector that says of each lane whether `number <operator> bound` holds."""
            bounds = spread(builder, builder.trunc(bound, _INT32), LANES)
            return builder.icmp_signed(operator, lane_numbers, bounds)

        # Start from the shifted run, with the filler wherever that has read past the run's end.
        moved = load(context, builder, array, data, builder.add(first, shift), new.type)
        result = builder.select(test_lanes("<", builder.sub(_INT64(LANES), shift)), moved, blank)
        # Put the value in its lane, and restore the lanes before it.
        result = builder.select(test_lanes("==", start), new, result)
        old = load(context, builder, array, data, first, new.type)
        result = builder.select(test_lanes("<", start), old, result)
        builder.store(result, address(context, builder, array, data, first, new.type), align=1)

    return types.void(array, *[types.int64] * 3, array.dtype, array.dtype), generate


@intrinsic
def mask_lower(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """Return a mask with bit i set if `one[at + i] < other[other_at + i]`, for `LANES` floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a comparison of two vectors of floats."""
        pair = _load_pair(context, builder, signature, arguments, _DOUBLES)
        return _to_mask(builder, builder.fcmp_ordered("<", *pair))

    return types.int64(one, types.int64, other, types.int64), generate


@intrinsic
def min_difference(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """Return the minimum of `one[at + i] - other[other_at + i]` over `LANES` floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the subtraction, and then fold the vector in half until one lane is left."""
        minima = builder.fsub(*_load_pair(context, builder, signature, arguments, _DOUBLES))
        while half := minima.type.count // 2:
            front = _pick_lanes(builder, minima, list(range(half)))
            back = _pick_lanes(builder, minima, list(range(half, 2 * half)))
            minima = builder.select(builder.fcmp_ordered("<", front, back), front, back)
        return builder.extract_element(minima, _INT32(0))

    return types.float64(one, types.int64, other, types.int64), generate


@intrinsic
def raise_to(types: Any, one: Any, at: Any, other: Any, other_at: Any) -> Any:
    """Set `one[at + i]` to `other[other_at + i]` wherever that is higher, for `LANES` floats.

    Return True if any element changed.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a store of the maximum of each lane, and a test of whether any lane rose."""
        old, new = _load_pair(context, builder, signature, arguments, _DOUBLES)
        rises = builder.fcmp_ordered("<", old, new)
        place = address(context, builder, one, arguments[0], arguments[1], _DOUBLES)
        builder.store(builder.select(rises, new, old), place, align=1)
        return builder.icmp_unsigned("!=", _to_mask(builder, rises), _INT64(0))

    return types.boolean(one, types.int64, other, types.int64), generate


@intrinsic
def count_bits(types: Any, word: Any) -> Any:
    """Return the number of bits that are set in `word`, as an integer of the same type."""
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


#: This flag tells LLVM that a count of zeros must be right even if no bit is set.
_ALLOW_ZERO = ir.IntType(1)(0)


@intrinsic
def leading_zeros(types: Any, word: Any) -> Any:
    """Return the number of zeros above the highest set bit, or the word's width if none is set."""
    return word(word), lambda context, builder, signature, arguments: builder.ctlz(
        *arguments, _ALLOW_ZERO
    )


@intrinsic
def trailing_zeros(types: Any, word: Any) -> Any:
    """Return the number of zeros below the lowest set bit, or the word's width if none is set."""
    return word(word), lambda context, builder, signature, arguments: builder.cttz(
        *arguments, _ALLOW_ZERO
    )


@intrinsic
def prefetch(types: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading `array[index]` into its cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a call of llvm.prefetch."""
        place = address(context, builder, array, arguments[0], arguments[1], _INT8)
        function_type = ir.FunctionType(ir.VoidType(), [place.type, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [place.type], function_type)
        # The flags ask for a read (0), kept in every level of cache (3), of data and not code (1).
        builder.call(function, [place, _INT32(0), _INT32(3), _INT32(1)])

    return types.void(array, types.int64), generate


@helper
def find_highest_bit(mask: Any) -> int:
    """Return the number of the highest set bit of a 64-bit mask, which must not be 0."""
    return MASK_BITS - 1 - int64(leading_zeros(mask))  # type: ignore[return-value]
