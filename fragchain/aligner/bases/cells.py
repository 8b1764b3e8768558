"""The inner loop of alignment: 32 cells of one antidiagonal, in vector instructions.

No cell of an antidiagonal depends on another. LLVM picks each processor's own instructions.
"""

from typing import Any

from llvmlite import ir

from fragchain.native.intrinsics import address, load, spread
from fragchain.native.jit import intrinsic

LANES = 32
LOWEST = -(2**15)
#: The bits of a cell's trace: its best path ends in a gap of that kind; that gap is older.
INSERTS, DELETES, GOES_ON_INSERTING, GOES_ON_DELETING = 1, 2, 4, 8

_SHORT, _BYTE = ir.IntType(16), ir.IntType(8)
_SHORTS, _BYTES = ir.VectorType(_SHORT, LANES), ir.VectorType(_BYTE, LANES)


@intrinsic
def fill(
    types: Any,
    rows: Any,
    places: Any,
    lane: Any,
    rising: Any,
    falling: Any,
    trace: Any,
    scores: Any,
) -> Any:
    """Returns the highest score, times `LANES`, plus its lane.

    `places` are where rows start: this antidiagonal's best scores, the last one's and those before;
    this one's insertions and the last one's; and the deletions. `lane` is the first lane's place in
    a row, in `rising`, in `falling`, which is read backwards, and in `trace`; and the last lane.
    """

    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        cell, up, down, note, high = (builder.extract_value(given[2], at) for at in range(5))
        best, last, earlier, inserted, was_inserted, deleted = (
            builder.add(builder.extract_value(given[1], at), cell) for at in range(6)
        )

        def everywhere(value: Any) -> Any:
            return spread(builder, builder.trunc(value, _SHORT), LANES)

        def cells(at: Any, shift: int = 0) -> Any:
            return load(context, builder, rows, given[0], builder.add(at, at.type(shift)), _SHORTS)

        def call(name: str, result: Any, *values: Any) -> Any:
            name = f"llvm.{name}.v{LANES}i16"
            kind = ir.FunctionType(result, [value.type for value in values])
            function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
            return builder.call(function, values)

        def better(one: Any, other: Any, bit: int) -> tuple[Any, Any]:
            wins = builder.icmp_signed(">", other, one)
            return call("smax", _SHORTS, one, other), builder.select(
                wins, _BYTES([bit] * LANES), _BYTES(None)
            )

        match, transition, transversion, open_, extend = (
            everywhere(builder.extract_value(given[6], index)) for index in range(5)
        )
        one = load(context, builder, rising, given[3], up, _BYTES)
        other = load(
            context, builder, falling, given[4], builder.sub(down, down.type(LANES - 1)), _BYTES
        )
        turned = ir.VectorType(ir.IntType(32), LANES)([*range(LANES)][::-1])
        change = builder.xor(one, builder.shuffle_vector(other, other, turned))
        is_same, is_transition = (
            builder.icmp_unsigned("==", change, _BYTES([n] * LANES)) for n in (0, 2)
        )
        gain = builder.select(
            is_same, match, builder.select(is_transition, transition, transversion)
        )

        def gap(opened_from: Any, older: Any, bit: int) -> tuple[Any, Any]:
            score, bits = better(call("ssub.sat", _SHORTS, opened_from, open_), older, bit)
            return call("ssub.sat", _SHORTS, score, extend), bits

        insertion, bits = gap(cells(last, -1), cells(was_inserted, -1), GOES_ON_INSERTING)
        deletion, more = gap(cells(last), cells(deleted), GOES_ON_DELETING)
        score = call("sadd.sat", _SHORTS, cells(earlier, -1), gain)
        score, inserts = better(score, insertion, INSERTS)
        score, deletes = better(score, deletion, DELETES)
        bits = builder.or_(builder.or_(bits, more), builder.or_(inserts, deletes))
        for at, value in (best, score), (inserted, insertion), (deleted, deletion):
            builder.store(value, address(context, builder, rows, given[0], at, _SHORTS), align=1)
        builder.store(bits, address(context, builder, trace, given[5], note, _BYTES), align=1)

        counts = builder.icmp_signed("<=", _SHORTS([*range(LANES)]), everywhere(high))
        score = builder.select(counts, score, _SHORTS([LOWEST] * LANES))
        top = call("vector.reduce.smax", _SHORT, score)
        is_top = builder.bitcast(
            builder.icmp_signed("==", score, spread(builder, top, LANES)), ir.IntType(LANES)
        )
        first = builder.zext(builder.cttz(is_top, ir.IntType(1)(1)), cell.type)
        return builder.add(builder.mul(builder.sext(top, cell.type), cell.type(LANES)), first)

    return types.int64(rows, places, lane, rising, falling, trace, scores), generate
