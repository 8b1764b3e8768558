"""This tree finds the highest value of any key below a given one, without a branch to guess.

Keys are small integers, and values are 32-bit integers from 0 up. Each level of the tree is a row
of cells. On level 0 each key has a cell, and a cell on the next level holds the highest value of
sixteen "siblings", which fill one cache line. With four siblings in place of sixteen:

    level 1      5         7         4          The keys below 10 are covered by the earlier
    level 0   3 0 5 1   0 7 0 2   1 4 0 0       siblings of cell 10 on level 0, with 1 and 4, and
    key       0         4         8   10        by those of its parent, with 5 and 7.

An insertion raises one cell on each level, and a search reads one run of siblings on each level
with a vector instruction. The number of levels is fixed, so above the last one a search takes a
step for each million keys. The tree does not tell which key has the value.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numpy import uint64

from fragchain.native.arrays import Indexes2D, aligned_words
from fragchain.native.intrinsics import load, spread
from fragchain.native.jit import helper, intrinsic

_SIBLING_BITS = 4
_SIBLINGS = 1 << _SIBLING_BITS
#: This many levels are searched by runs of siblings. One more on top is searched cell by cell.
_LEVELS = 5
_RUN = ir.VectorType(ir.IntType(32), _SIBLINGS)


def allocate(highest_key: int) -> Indexes2D:
    """Return the cells of a tree with room for the keys from 0 to `highest_key`."""
    # With an odd number of cache lines in a row, the levels do not compete for the same cache sets.
    width = _SIBLINGS * ((highest_key // _SIBLINGS + 1) | 1)
    cells = aligned_words((_LEVELS + 1) * width // 2).view(np.int32)
    return cells.reshape(_LEVELS + 1, width)


@helper
def clear(cells: Indexes2D, highest_key: int) -> None:
    """Give the keys from 0 to `highest_key` the value 0."""
    for level in range(_LEVELS + 1):
        for cell in range((highest_key >> _SIBLING_BITS * level) + 1):
            cells[level, uint64(cell)] = 0


@helper
def insert(cells: Indexes2D, key: int, value: int) -> None:
    """Raise the value of a key to `value`, if that is higher."""
    for level in range(_LEVELS + 1):
        cell = uint64(key >> _SIBLING_BITS * level)
        cells[level, cell] = max(cells[level, cell], np.int32(value))


@helper
def find_highest_below(cells: Indexes2D, key: int) -> int:
    """Return the highest value of the keys below this one, or 0 if there is none."""
    highest = _find_highest_sibling(cells, cells.shape[1], key)
    cell = key >> _SIBLING_BITS * _LEVELS
    while cell > 0:
        cell -= 1
        highest = max(highest, cells[_LEVELS, uint64(cell)])
    return highest


@intrinsic
def _find_highest_sibling(types: Any, cells: Any, width: Any, key: Any) -> Any:
    """Return the highest earlier sibling of a key's cells on the first `_LEVELS` levels, or 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit a masked read of each level's run, and the maximum of all their lanes."""
        array, width, key = arguments
        number, highest = key.type, _RUN(None)
        for level in range(_LEVELS):
            cell = builder.lshr(key, number(_SIBLING_BITS * level))
            first = builder.and_(cell, number(-_SIBLINGS))
            at = builder.add(builder.mul(width, number(level)), first)
            run = load(context, builder, cells, array, at, _RUN)
            lanes = _RUN(list(range(_SIBLINGS)))
            own_lane = builder.trunc(builder.sub(cell, first), _RUN.element)
            is_earlier = builder.icmp_signed("<", lanes, spread(builder, own_lane, _SIBLINGS))
            greater = builder.select(builder.icmp_signed(">", run, highest), run, highest)
            highest = builder.select(is_earlier, greater, highest)
        reduce = builder.module.declare_intrinsic(
            f"llvm.vector.reduce.smax.v{_SIBLINGS}i32", fnty=ir.FunctionType(_RUN.element, [_RUN])
        )
        return builder.call(reduce, [highest])

    return types.int32(cells, types.int64, types.int64), generate
