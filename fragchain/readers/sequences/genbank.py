"""GenBank. A record goes by its versioned accession, as in the FASTA file made from it."""

import io
import warnings
from collections.abc import Iterator

import numpy as np

from fragchain.errors import DataError
from fragchain.readers.text.fields import decode
from fragchain.tables.sequences import Record, encode


def read(pieces: Iterator[bytes], file: str, line: int) -> Iterator[Record]:
    from Bio import SeqIO

    text = decode(b"".join(pieces))
    try:
        with warnings.catch_warnings(action="ignore"):  # about features, which we do not use
            records = list(SeqIO.parse(io.StringIO(text), "genbank"))
    except (ValueError, AssertionError, IndexError) as error:
        cause = str(error).partition("\n")[0]
        raise DataError(f"not valid GenBank: {cause}", file) from None
    for record in records:
        unstated = np.broadcast_to(encode(b"N")[0], len(record))
        yield Record(
            record.id, [encode(bytes(record.seq)) if record.seq.defined else unstated], None
        )
