"""Reads GenBank. A record is named by its versioned accession, as in a FASTA file made from it."""

import io
import warnings
from collections.abc import Iterator

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.text.fields import decode
from fragchain.tables.sequences import Record, encode

#: A record without bases may state at most this length. Its run of N would fill 10 GB, so a larger
#: number is taken for damage.
_MAX_STATED_LENGTH = 10**10


def read(pieces: Iterator[bytes], file: str, line: int) -> Iterator[Record]:
    """Yield the records of the text. One that states a length but no bases becomes a run of N.

    Biopython does not say in which line a record or an error is, so `line` is not used.
    """
    from Bio import SeqIO

    text = decode(b"".join(pieces))
    try:
        # Biopython's warnings are about features, which we do not use.
        with warnings.catch_warnings(action="ignore"):
            records = list(SeqIO.parse(io.StringIO(text), "genbank"))
    except (ValueError, AssertionError, IndexError) as error:
        cause = str(error).partition("\n")[0]
        raise DataError(f"not valid GenBank: {cause}", file) from None
    except OverflowError:
        raise DataError("not valid GenBank: a length or a position is too large", file) from None
    for record in records:
        if not record.seq.defined and len(record) > _MAX_STATED_LENGTH:
            cause = f"{record.id} has no bases, and its length of {len(record):,} is too large"
            raise DataError(cause, file)
        all_n = np.broadcast_to(encode(b"N")[0], len(record))  # This takes no memory.
        yield Record(record.id, [encode(bytes(record.seq)) if record.seq.defined else all_n], None)
