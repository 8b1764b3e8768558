"""Asks glibc's allocator to hold less memory. With any other C library, nothing happens."""

import ctypes
from contextlib import suppress

#: This is the number of the setting M_ARENA_MAX in glibc's malloc.h.
_ARENA_MAX = -8


def share_among_threads() -> None:
    """Make all threads allocate from one pool, so that each can reuse what another has freed.

    Call this before any thread starts.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)


def release_freed() -> None:
    """Give freed memory back to the operating system.

    A large array always gets new memory, so the space of many small freed ones would lie idle.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
