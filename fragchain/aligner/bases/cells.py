"""Fills 32 cells of the alignment table at once, with vector instructions.

Cell (i, j) aligns i bases of the query with j of the target. By Gotoh's recurrence it has three
scores, for alignments that end in an insertion, in a deletion, or in anything:

    inserting(i, j) = max(best(i - 1, j) - open, inserting(i - 1, j)) - extend
    deleting(i, j)  = max(best(i, j - 1) - open, deleting(i, j - 1)) - extend
    best(i, j)      = max(best(i - 1, j - 1) + the pair's score, inserting(i, j), deleting(i, j))

The cells with the same i + j form an antidiagonal. They depend only on the two antidiagonals before
them, and not on each other, so each can take one *lane* of a vector.

numba cannot express this, so the code here writes LLVM instructions while a kernel is compiled. Its
variables stand for vectors that exist only when the kernel runs.
"""

from typing import Any, NamedTuple

from llvmlite import ir

from fragchain.aligner.bases.scores import Scores
from fragchain.native.intrinsics import address, load, spread
from fragchain.native.jit import intrinsic
from fragchain.native.packed import emit_read, emit_reversal

LANES = 32
#: This is the lowest score that a cell's 16 bits can hold. It marks a cell that cannot be reached.
LOWEST = -(2**15)
#: A cell's trace has four bits. The first two say that its best alignment ends in that kind of gap.
#: The other two say that a gap of that kind began before this cell.
INSERTS, DELETES, GOES_ON_INSERTING, GOES_ON_DELETING = 1, 2, 4, 8

#: The codes of A and G differ in this bit alone, and so do those of C and T.
_TRANSITION_BIT = 2
_SHORT, _BYTE = ir.IntType(16), ir.IntType(8)
_SHORTS, _BYTES = ir.VectorType(_SHORT, LANES), ir.VectorType(_BYTE, LANES)


class Rows(NamedTuple):
    """A row holds one kind of score for one antidiagonal, indexed by i.

    All rows lie in one array of cells, and each field says where a row starts in that array.
    """

    #: These three rows hold the best scores of this antidiagonal and of the two before it.
    best: int
    last_best: int
    earlier_best: int
    inserting: int
    last_inserting: int
    #: A deletion keeps its i, so this row is updated in place.
    deleting: int


class Lanes(NamedTuple):
    """The lanes are 32 neighbouring cells of one antidiagonal."""

    i: int  #: This is the i of the first lane.
    #: The lanes' bases start at these places. If the alignment goes right, the query's are in the
    #: order of the lanes and the target's in reverse. If it goes left, it is the other way round.
    query_start: int
    target_start: int
    goes_right: bool
    trace_index: int  #: The first lane's trace goes here.
    #: Any lanes after this one lie outside the table, and cannot hold the highest score.
    last_lane: int


@intrinsic
def fill_lanes(
    types: Any,
    cells: Any,
    rows: Any,
    lanes: Any,
    query: Any,
    target: Any,
    trace: Any,
    scores: Any,
) -> Any:
    """Write the lanes' scores and trace. Return the highest score times `LANES`, plus its lane.

    `rows` are `Rows` in the array `cells`, `lanes` are `Lanes`, and `scores` are `Scores`. `query`
    has a byte for each base, and `target` is packed.
    """

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        """Write the instructions. The arguments of `fill_lanes` are the types of `arguments`."""
        cells_data, row_starts, lane_fields, query_data, target_data, trace_data, costs = arguments

        def unpack(kind: Any, value: Any) -> Any:
            """Return the fields of a compiled named tuple, as a named tuple of that kind."""
            return kind._make(builder.extract_value(value, at) for at in range(len(kind._fields)))

        def in_all_lanes(number: Any) -> Any:
            """Return a vector that has this number in every lane."""
            return spread(builder, builder.trunc(number, _SHORT), LANES)

        def read_cells(start: Any, shift: int = 0) -> Any:
            """Return a vector of the cells from `start + shift` on."""
            start = builder.add(start, start.type(shift))
            return load(context, builder, cells, cells_data, start, _SHORTS)

        def call(name: str, result: Any, *values: Any) -> Any:
            """Return the result of one of LLVM's own functions on vectors of scores."""
            name = f"llvm.{name}.v{LANES}i16"
            kind = ir.FunctionType(result, [value.type for value in values])
            function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
            return builder.call(function, values)

        def take_better(one: Any, other: Any, bit: int) -> tuple[Any, Any]:
            """Return each lane's higher score, and a trace that has `bit` where `other` wins."""
            wins = builder.icmp_signed(">", other, one)
            bits = builder.select(wins, _BYTES([bit] * LANES), _BYTES(None))
            return call("smax", _SHORTS, one, other), bits

        def score_gap(best_before: Any, gap_before: Any, bit: int) -> tuple[Any, Any]:
            """Return the score of opening or extending a gap, and `bit` where extending wins."""
            opened = call("ssub.sat", _SHORTS, best_before, score_of.open)
            score, bits = take_better(opened, gap_before, bit)
            return call("ssub.sat", _SHORTS, score, score_of.extend), bits

        first = unpack(Lanes, lane_fields)
        row = unpack(Rows, row_starts)
        row = Rows._make(builder.add(start, first.i) for start in row)
        score_of: Any = Scores._make(map(in_all_lanes, unpack(Scores, costs)))

        # Score the pair of bases in each lane.
        query_bases = load(context, builder, query, query_data, first.query_start, _BYTES)
        query_bases = builder.select(
            first.goes_right, query_bases, emit_reversal(builder, query_bases)
        )
        target_bases = emit_read(
            context, builder, target, target_data, first.target_start, LANES, first.goes_right
        )
        change = builder.xor(query_bases, target_bases)
        is_same = builder.icmp_unsigned("==", change, _BYTES(None))
        is_transition = builder.icmp_unsigned("==", change, _BYTES([_TRANSITION_BIT] * LANES))
        mismatch = builder.select(is_transition, score_of.transition, score_of.transversion)
        gain = builder.select(is_same, score_of.match, mismatch)

        # Apply the recurrence. Sums saturate, so that an unreachable cell cannot wrap around.
        inserting, bits = score_gap(
            read_cells(row.last_best, -1), read_cells(row.last_inserting, -1), GOES_ON_INSERTING
        )
        deleting, goes_on_deleting = score_gap(
            read_cells(row.last_best), read_cells(row.deleting), GOES_ON_DELETING
        )
        best = call("sadd.sat", _SHORTS, read_cells(row.earlier_best, -1), gain)
        best, inserts = take_better(best, inserting, INSERTS)
        best, deletes = take_better(best, deleting, DELETES)
        bits = builder.or_(builder.or_(bits, goes_on_deleting), builder.or_(inserts, deletes))

        # Store the three scores and the trace.
        for at, vector in (row.best, best), (row.inserting, inserting), (row.deleting, deleting):
            builder.store(
                vector, address(context, builder, cells, cells_data, at, _SHORTS), align=1
            )
        trace_address = address(context, builder, trace, trace_data, first.trace_index, _BYTES)
        builder.store(bits, trace_address, align=1)

        # Find the highest score inside the table, and the first lane that has it.
        is_inside = builder.icmp_signed(
            "<=", _SHORTS([*range(LANES)]), in_all_lanes(first.last_lane)
        )
        best = builder.select(is_inside, best, _SHORTS([LOWEST] * LANES))
        top = call("vector.reduce.smax", _SHORT, best)
        is_top = builder.icmp_signed("==", best, spread(builder, top, LANES))
        top_lane = builder.cttz(builder.bitcast(is_top, ir.IntType(LANES)), ir.IntType(1)(1))
        scaled_top = builder.mul(builder.sext(top, first.i.type), first.i.type(LANES))
        return builder.add(scaled_top, builder.zext(top_lane, first.i.type))

    return types.int64(cells, rows, lanes, query, target, trace, scores), generate
