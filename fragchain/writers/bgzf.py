"""Compresses to BGZF, the kind of gzip that tabix, bcftools and samtools can index.

BGZF is a series of small gzip files, and ends with an empty one. Each is compressed on its own, so
several threads can work at once.
"""

import io
from collections.abc import Iterable, Iterator

from Bio.bgzf import BgzfWriter

from fragchain.native.threads import map_in_order

#: A block holds this many bytes of input, as in htslib. Its compressed form then keeps to BGZF's
#: limit of 64 KiB, even if the input does not shrink.
_BLOCK = 0xFF00
_BLOCKS_PER_TASK = 16
#: zlib's usual level 6 makes a VCF a fifth smaller than this does, but takes five times as long.
_LEVEL = 2


def compress(pieces: Iterable[bytes | memoryview], threads: int) -> Iterator[bytes]:
    """Yield the pieces as blocks of BGZF. The file needs `end_of_file` after the last ones."""
    return map_in_order(_compress_task, _regroup(pieces, _BLOCK * _BLOCKS_PER_TASK), threads)


def end_of_file() -> bytes:
    """Return the empty block by which a reader knows that the file is whole."""
    out = io.BytesIO()
    BgzfWriter(fileobj=out).flush()
    return out.getvalue()


def _regroup(pieces: Iterable[bytes | memoryview], size: int) -> Iterator[bytes]:
    """Yield the same bytes in pieces of this size, and then the rest."""
    waiting = bytearray()
    for piece in pieces:
        for start in range(0, len(piece), size):
            waiting += piece[start : start + size]
            if len(waiting) >= size:
                yield bytes(waiting[:size])
                del waiting[:size]
    yield bytes(waiting)


def _compress_task(data: bytes) -> bytes:
    """Return the blocks of some bytes."""
    out = io.BytesIO()
    writer = BgzfWriter(fileobj=out, compresslevel=_LEVEL)
    for start in range(0, len(data), _BLOCK):
        writer.write(data[start : start + _BLOCK])
        writer.flush()  # This ends the block.
    return out.getvalue()
