from bisect import bisect_right
from random import Random

import pytest

from fragchain.chainers.structures import bitset
from fragchain.native.arrays import Ints
from fragchain.native.jit import kernel


@kernel
def toggle_and_look(words: Ints, key: int, present: bool, probe: int) -> tuple[int, int]:
    if present:
        bitset.remove(words, key)
    else:
        bitset.add(words, key)
    higher = bitset.above(words, probe)
    return bitset.at_most(words, probe), -1 if higher == bitset.top(words) else higher


@pytest.mark.parametrize("highest", [1, 62, 63, 64, 4094, 4095, 4096, 300_000, 20_000_000])
def test_acts_as_a_sorted_list(highest):
    rng = Random(highest)
    pool = [1, highest, *(rng.randint(1, highest) for _ in range(30))]
    words, keys = bitset.allocate(highest), set()
    for _ in range(1000):
        key, probe = rng.choice(pool), rng.choice(pool) - rng.randrange(2)
        found = toggle_and_look(words, key, key in keys, probe)
        keys ^= {key}
        ordered = [0, *sorted(keys)]
        at = bisect_right(ordered, probe)
        assert found == (ordered[at - 1], [*ordered, -1][at])
