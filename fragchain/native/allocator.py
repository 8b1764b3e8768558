"""Tells glibc's allocator how to treat freed memory. With any other C library, nothing happens.

By default, glibc maps new memory for each large array, and unmaps it when the array is freed. Small
arrays come from a heap, whose free end is trimmed once it is long. New memory costs a page fault
for each 4 kB, so a job is faster if it reuses memory, and smaller if it gives it back.
"""

import ctypes
from contextlib import suppress

# glibc's function `mallopt` knows each option by a number, which malloc.h defines.
#: M_ARENA_MAX limits how many pools of memory the threads allocate from.
_ARENA_MAX = -8
#: M_TRIM_THRESHOLD says how many free bytes the heap's end may hold before they are given back.
_TRIM_THRESHOLD = -1
#: M_MMAP_THRESHOLD is the size in bytes from which an array is mapped apart from the heap.
_MMAP_THRESHOLD = -3
#: M_MMAP_MAX limits how many arrays are mapped apart from the heap.
_MMAP_MAX = -4

#: glibc never trims the heap if its trim threshold is set to -1.
_NEVER_TRIM = -1
#: Arrays up to this size may come from the heap. That is the highest `_MMAP_THRESHOLD` allowed.
_LARGEST_REUSED = 32 << 20
#: An array is reused only if this many of its size fit into the memory that may be kept.
_ARRAYS_KEPT = 4


def _set_option(option: int, value: int) -> None:
    """Set one of the allocator's options, or do nothing if the C library has no `mallopt`."""
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(option, value)


def share_among_threads() -> None:
    """Make all threads allocate from one pool, so that each can reuse what another has freed.

    Call this before any thread starts.
    """
    _set_option(_ARENA_MAX, 1)


def keep_freed(most: int) -> None:
    """Keep up to `most` free bytes at the heap's end, for a series of jobs of a like size."""
    _set_option(_MMAP_THRESHOLD, min(most // _ARRAYS_KEPT, _LARGEST_REUSED))
    _set_option(_TRIM_THRESHOLD, most)


def keep_all_freed() -> None:
    """Keep all freed memory for reuse, for a job that makes many arrays as long as its table.

    That saves up to half of the page faults, and raises the peak by some percent.
    """
    _set_option(_MMAP_MAX, 0)
    _set_option(_TRIM_THRESHOLD, _NEVER_TRIM)


def release_freed() -> None:
    """Give freed memory back to the operating system.

    A large array does not use the heap, so the space of many small freed ones would lie idle.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
