"""An ordered index of records by rank, which stays in the processor's cache.

Of millions of ranks, only thousands are in use at one time. A table with a place for each rank
would spread those over memory, and every search would wait for it. So the records form a linked
list, and the table has a place only for each bucket of ranks: that of its highest record.

A record has the fields of `LINKS`, and any others. Ranks are distinct, and count from 1.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.structures import bitset
from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.jit import helper

LINKS = [("rank", np.int32), ("lower", np.int32), ("higher", np.int32)]
#: There are up to 2^this buckets, unless one would then hold over 2^_MOST_SHIFT ranks.
_BUCKET_BITS = 15
_MOST_SHIFT = 7

Records = Any


class Buckets(NamedTuple):
    in_use: Ints  # a bitset
    highest: Indexes
    shift: int


def allocate(highest_rank: int, records: Records, bottom: int) -> Buckets:
    """The record `bottom` gets rank 0, and is never removed."""
    shift = min(max(int(highest_rank).bit_length() - _BUCKET_BITS, 0), _MOST_SHIFT)
    count = (int(highest_rank) >> shift) + 1
    buckets = Buckets(bitset.allocate(count), np.empty(count + 1, np.int32), shift)
    buckets.highest[0] = bottom
    records["rank"][bottom], records["higher"][bottom] = 0, NONE
    return buckets


@helper
def _bucket(buckets: Buckets, rank: int) -> int:
    """Rank 0 has a bucket to itself, which is the bitset's sentinel."""
    return ((rank - 1) >> buckets.shift) + 1


@helper
def at_most(buckets: Buckets, records: Records, rank: int) -> int:
    """The record with the highest rank that is at most `rank`."""
    at = buckets.highest[uint64(bitset.at_most(buckets.in_use, _bucket(buckets, rank)))]
    while records[uint64(at)]["rank"] > rank:
        at = records[uint64(at)]["lower"]
    return at + 0


@helper
def insert(buckets: Buckets, records: Records, lower: int, new: int, rank: int) -> None:
    """`lower` is what `at_most` gives for `rank`."""
    record, higher = records[uint64(new)], records[uint64(lower)]["higher"]
    record["rank"], record["lower"], record["higher"] = rank, lower, higher
    records[uint64(lower)]["higher"], bucket = new, _bucket(buckets, rank)
    if higher != NONE:
        records[uint64(higher)]["lower"] = new
    if higher == NONE or _bucket(buckets, records[uint64(higher)]["rank"]) != bucket:
        buckets.highest[uint64(bucket)] = new
        bitset.add(buckets.in_use, bucket)


@helper
def remove(buckets: Buckets, records: Records, old: int) -> None:
    record = records[uint64(old)]
    lower, higher, bucket = record["lower"], record["higher"], _bucket(buckets, record["rank"])
    records[uint64(lower)]["higher"] = higher
    if higher != NONE:
        records[uint64(higher)]["lower"] = lower
    if buckets.highest[uint64(bucket)] == old:
        buckets.highest[uint64(bucket)] = lower
        if _bucket(buckets, records[uint64(lower)]["rank"]) != bucket:
            bitset.remove(buckets.in_use, bucket)


def new_pool(reserved: int) -> Ints:
    """The first free record or NONE, and the count of records ever used."""
    return np.array([NONE, reserved])


@helper
def take(pool: Ints, records: Records) -> int:
    """A record to use. Those given back go first, as they are in the cache."""
    at = pool[0]
    if at == NONE:
        pool[1] += 1
        return pool[1] - 1
    pool[0] = records[uint64(at)]["lower"]
    return at


@helper
def give_back(pool: Ints, records: Records, at: int) -> None:
    records[uint64(at)]["lower"], pool[0] = pool[0], at
