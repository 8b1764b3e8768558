"""This index keeps records in order of rank, and is small enough for the processor's cache.

A rank is an integer key from 1 up, and no two records of an index share one. A sweep has millions
of ranks, but uses only thousands at one time. A table with a slot for each rank would spread those
over memory, and every search would wait for it. So the records form a linked list in order of
rank. The ranks are cut into buckets of equal width, and the table only points to the highest
record of each bucket. A search jumps there, and walks down the list within that bucket.

The caller owns the array of records. Each has the fields in `LINK_FIELDS`, and any others. A
record is named by its index in that array. A "pool" tracks which records are free, and several
indexes may share one array and its pool.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from fragchain.chainers.structures import bitset
from fragchain.native.arrays import NONE, Indexes, Ints
from fragchain.native.jit import helper

#: `lower` and `higher` are a record's neighbours in the list. The highest has NONE as `higher`.
LINK_FIELDS = [("rank", np.int32), ("lower", np.int32), ("higher", np.int32)]
#: There are up to 2^15 buckets, so that the table fits in the cache.
_BUCKET_BITS = 15
#: More buckets are made if one would span over 2^7 ranks, which bounds the walk of a search.
_MAX_SHIFT = 7
#: A pool has two elements. The first is the latest record that was freed, or NONE; the freed
#: records form a list through their field `lower`. The second counts the records ever used.
_LAST_FREED, _EVER_USED = range(2)

#: This is a structured array whose fields include `LINK_FIELDS`.
Records = Any


class Buckets(NamedTuple):
    """This is the table that leads from a rank into the list of records."""

    #: This is a bitset of the buckets that hold a record.
    in_use: Ints
    #: This is the record of highest rank in each bucket that is in use.
    highest: Indexes
    #: A bucket spans 2^shift ranks.
    shift: int


def allocate(highest_rank: int, records: Records, bottom: int) -> Buckets:
    """Return an index that holds only the record `bottom`, which gets rank 0 and always stays."""
    shift = min(max(int(highest_rank).bit_length() - _BUCKET_BITS, 0), _MAX_SHIFT)
    count = (int(highest_rank) >> shift) + 1
    buckets = Buckets(bitset.allocate(count), np.empty(count + 1, np.int32), shift)
    buckets.highest[0] = bottom
    records["rank"][bottom], records["higher"][bottom] = 0, NONE
    return buckets


def allocate_pool(reserved: int) -> Ints:
    """Return a pool in which all records are free but the first `reserved`."""
    return np.array([NONE, reserved])


@helper
def _find_bucket(buckets: Buckets, rank: int) -> int:
    """Return the bucket of a rank. Rank 0 is alone in bucket 0, which is the bitset's sentinel."""
    return ((rank - 1) >> buckets.shift) + 1


@helper
def at_most(buckets: Buckets, records: Records, rank: int) -> int:
    """Return the record with the highest rank that is at most `rank`."""
    found = buckets.highest[uint64(bitset.at_most(buckets.in_use, _find_bucket(buckets, rank)))]
    while records[uint64(found)]["rank"] > rank:
        found = records[uint64(found)]["lower"]
    return found + 0  # Adding 0 widens the result to 64 bits.


@helper
def insert(buckets: Buckets, records: Records, pool: Ints, lower: int, rank: int) -> int:
    """Take a record from the pool, put it into the index at `rank`, and return it.

    `lower` must be the record that `at_most` returns for this rank.
    """
    # Freed records are used first, because they are still in the cache.
    new = pool[_LAST_FREED]
    if new == NONE:
        new = pool[_EVER_USED]
        pool[_EVER_USED] += 1
    else:
        pool[_LAST_FREED] = records[uint64(new)]["lower"]
    # Link the record into the list.
    record, higher = records[uint64(new)], records[uint64(lower)]["higher"]
    record["rank"], record["lower"], record["higher"] = rank, lower, higher
    records[uint64(lower)]["higher"] = new
    if higher != NONE:
        records[uint64(higher)]["lower"] = new
    # Point the table to it if it is the highest of its bucket.
    bucket = _find_bucket(buckets, rank)
    if higher == NONE or _find_bucket(buckets, records[uint64(higher)]["rank"]) != bucket:
        buckets.highest[uint64(bucket)] = new
        bitset.add(buckets.in_use, bucket)
    return new


@helper
def remove(buckets: Buckets, records: Records, pool: Ints, old: int) -> None:
    """Take the record `old` out of the index, and give it back to the pool."""
    record = records[uint64(old)]
    lower, higher = record["lower"], record["higher"]
    bucket = _find_bucket(buckets, record["rank"])
    records[uint64(lower)]["higher"] = higher
    if higher != NONE:
        records[uint64(higher)]["lower"] = lower
    # If the table points to it, the next lower record takes over, or else the bucket is empty.
    if buckets.highest[uint64(bucket)] == old:
        buckets.highest[uint64(bucket)] = lower
        if _find_bucket(buckets, records[uint64(lower)]["rank"]) != bucket:
            bitset.remove(buckets.in_use, bucket)
    record["lower"], pool[_LAST_FREED] = pool[_LAST_FREED], old
