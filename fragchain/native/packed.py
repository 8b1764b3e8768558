"""Holds DNA in half a byte for each base, and lets kernels read both of its strands.

    place     0 1 2 3 │ 4 5 6 7        Only the plus strand is stored. A *place* from `half` on is
    base      A A C G │ C G T T        on the minus strand, and is read from the mirrored place of
              stored  │ worked out     the plus strand, complemented.

A, C, G and T have the codes 0 to 3, so flipping the two low bits complements a base. The codes from
4 to 15 stand for all else. They stay at 4 or more on the minus strand, but only on plus do they
tell which letter it was. Two bits for each base would need a separate list of the N. With four, one
read of memory gives all that is needed.

The intrinsics are written as `intrinsics.py` explains. They check no bounds, so the sequence needs
`WIDTH` codes of filler at both ends.
"""

from typing import Any, NamedTuple

from llvmlite import ir
from numpy import int64, uint64

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.intrinsics import WIDTH, address, load, spread
from fragchain.native.jit import helper, intrinsic, kernel

_CODE_BITS, _CODE_MASK, _COMPLEMENT = 4, 15, 3
_BYTE, _PAIR, _INT32, _INT64 = (ir.IntType(bits) for bits in (8, 16, 32, 64))
_CODES = ir.VectorType(_BYTE, WIDTH)


class Packed(NamedTuple):
    """Holds the plus strand. The code at an even place is in the low half of its byte."""

    data: Bytes
    half: int  #: This is the length of one strand.


def emit_read(
    context: Any, builder: Any, packed_type: Any, packed: Any, place: Any, count: int, turn: Any
) -> Any:
    """Emit a read of `count` codes from `place` on, and return them as a vector of bytes.

    `turn` is a truth value of LLVM. If it is true, the vector has the codes in reverse order.
    """
    data, half = (builder.extract_value(packed, field) for field in range(2))
    is_minus = builder.icmp_signed(">=", place, half)
    mirrored = builder.sub(builder.add(half, half), builder.add(place, _INT64(count)))
    first = builder.select(is_minus, mirrored, place)

    # Each lane of 16 bits gets a pair of codes: one from `first` on, and one from the next place.
    bytes_type, pairs_type = ir.VectorType(_BYTE, count // 2), ir.VectorType(_PAIR, count // 2)
    pairs = pairs_type(None)
    for offset in range(2):
        start = builder.add(first, _INT64(offset))
        stored = load(
            context, builder, packed_type[0], data, builder.ashr(start, _INT64(1)), bytes_type
        )
        shift = builder.mul(builder.and_(builder.trunc(start, _PAIR), _PAIR(1)), _PAIR(_CODE_BITS))
        codes = builder.lshr(builder.zext(stored, pairs_type), spread(builder, shift, count // 2))
        codes = builder.and_(codes, pairs_type([_CODE_MASK] * (count // 2)))
        pairs = builder.or_(pairs, builder.shl(codes, pairs_type([8 * offset] * (count // 2))))
    codes = builder.bitcast(pairs, ir.VectorType(_BYTE, count))

    flip = builder.select(is_minus, _BYTE(_COMPLEMENT), _BYTE(0))
    codes = builder.xor(codes, spread(builder, flip, count))
    return builder.select(builder.xor(is_minus, turn), emit_reversal(builder, codes), codes)


def emit_reversal(builder: Any, vector: Any) -> Any:
    """Emit code that reverses the order of a vector's lanes, and return the result."""
    count = vector.type.count
    return builder.shuffle_vector(
        vector, vector, ir.VectorType(_INT32, count)([*range(count)][::-1])
    )


def _emit_full_read(context: Any, builder: Any, packed_type: Any, packed: Any, place: Any) -> Any:
    """Emit a read of `WIDTH` codes in their own order, and return them."""
    return emit_read(context, builder, packed_type, packed, place, WIDTH, ir.IntType(1)(0))


@intrinsic
def compare_bases(types: Any, codes: Any, at: Any, packed: Any, place: Any) -> Any:
    """Return a mask with bit i set if `codes[at + i]` is not the base at `place + i`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a comparison of `WIDTH` pairs of codes."""
        own = load(context, builder, codes, arguments[0], arguments[1], _CODES)
        other = _emit_full_read(context, builder, packed, arguments[2], arguments[3])
        return builder.bitcast(builder.icmp_unsigned("!=", own, other), _INT64)

    return types.int64(codes, types.int64, packed, types.int64), generate


@intrinsic
def mask_equal_bases(types: Any, packed: Any, place: Any, base: Any) -> Any:
    """Return a mask with bit i set if the code at `place + i` is `base`, for `WIDTH` places."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a comparison of the codes with a vector full of the wanted one."""
        found = _emit_full_read(context, builder, packed, arguments[0], arguments[1])
        is_equal = builder.icmp_unsigned("==", found, spread(builder, arguments[2], WIDTH))
        return builder.bitcast(is_equal, _INT64)

    return types.int64(packed, types.int64, types.uint8), generate


@intrinsic
def _unpack_vector(types: Any, packed: Any, place: Any, out: Any, at: Any) -> Any:
    """Write the `WIDTH` codes from `place` on to `out`, from `at` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit one read and one write."""
        codes = _emit_full_read(context, builder, packed, arguments[0], arguments[1])
        to = address(context, builder, out, arguments[2], arguments[3], _CODES)
        builder.store(codes, to, align=1)
        return context.get_dummy_value()

    return types.none(packed, types.int64, out, types.int64), generate


@helper
def unpack(packed: Packed, start: int, end: int, out: Bytes) -> None:
    """Write the codes from `start` up to `end` to `out`, which needs room for `WIDTH` more."""
    for done in range(0, end - start, WIDTH):
        _unpack_vector(packed, start + done, out, done)


@helper
def base_at(packed: Packed, place: int) -> int:
    """Return the code at one place."""
    is_minus = place >= packed.half
    stored = 2 * packed.half - 1 - place if is_minus else place
    code = (int64(packed.data[uint64(stored >> 1)]) >> (_CODE_BITS * (stored & 1))) & _CODE_MASK
    return int(code ^ _COMPLEMENT if is_minus else code)


@kernel
def unpack_places(packed: Packed, places: Ints, out: Bytes) -> None:
    """Write the code at each of the places to `out`."""
    for at in range(len(places)):
        out[at] = base_at(packed, places[at])


@kernel
def unpack_range(packed: Packed, start: int, end: int, out: Bytes) -> None:
    """Do as `unpack` does, for a caller in Python."""
    unpack(packed, start, end, out)


@kernel
def pack(codes: Bytes, short_code_of: Bytes, out: Bytes) -> None:
    """Fill `out` with twice as many codes as it has bytes, each looked up in `short_code_of`."""
    for at in range(len(out)):
        low, high = codes[uint64(2 * at)], codes[uint64(2 * at + 1)]
        out[uint64(at)] = short_code_of[low] | (short_code_of[high] << _CODE_BITS)
