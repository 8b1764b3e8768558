"""Requests to glibc's allocator. With any other C library they do nothing."""

import ctypes
from contextlib import suppress

_ARENA_MAX = -8


def share_among_threads() -> None:
    """Lets one thread use what another has freed. Call it before any thread starts."""
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)


def release_freed() -> None:
    """Large arrays get new memory, so what many small ones have freed would lie idle."""
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
