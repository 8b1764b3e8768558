"""Named columns of output. The writers print them, and `to_pandas` makes a data frame of them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Bools, Bytes, Codes, Ints, offsets_of


class Texts(NamedTuple):
    """Holds many texts in one array of bytes. Text i is `data[offsets[i]:offsets[i + 1]]`."""

    data: Bytes
    offsets: Ints

    @classmethod
    def encode(cls, texts: Sequence[str]) -> Texts:
        """Return the texts as UTF-8. None of them may hold a zero byte, and no input does."""
        # Encoding all texts at once is far faster than one by one. Zero bytes mark their ends.
        marked = "\0".join([*texts, ""]).encode("utf-8", "surrogateescape")
        marks = np.flatnonzero(np.frombuffer(marked, np.uint8) == 0)
        data = np.frombuffer(marked.replace(b"\0", b""), np.uint8)
        return cls(data, np.append(0, marks - np.arange(len(marks))))

    def decode(self) -> list[str]:
        """Return the texts as strings."""
        data, ends = self.data.tobytes(), pairwise(self.offsets.tolist())
        return [data[start:end].decode(errors="surrogateescape") for start, end in ends]

    def read(self, index: int) -> bytes:
        """Return the bytes of one text."""
        return self.data[self.offsets[index] : self.offsets[index + 1]].tobytes()

    @classmethod
    def join(cls, parts: Sequence[Texts]) -> Texts:
        """Return the texts of all the parts, in order. No part may have unused room."""
        sizes = np.concatenate([np.diff(part.offsets) for part in parts])
        return cls(np.concatenate([part.data for part in parts]), offsets_of(sizes))

    def trim(self) -> Texts:
        """Return the texts without the unused room after the last one."""
        return Texts(self.data[: self.offsets[-1]], self.offsets)


class Column(NamedTuple):
    """Holds the values of one column of output, and says how to print them.

    Floats print in full if whole and to 12 significant digits otherwise, never with an exponent.
    """

    values: NDArray[Any] | Codes
    #: If there are names, a value prints as the name that it indexes.
    names: Sequence[str] | Texts | None = None
    #: This value prints as ".", as NaN does in a column of floats.
    missing: int = NONE
    #: This is printed before each value, as for a PAF tag. With it, a missing value is left out.
    prefix: str = ""

    def take(self, rows: Codes | Bools) -> Column:
        """Return the column with only the given rows, in the given order."""
        return self._replace(values=self.values[rows])


class Place(NamedTuple):
    """Says where each row lies on the query and on the target, in the manner of `Anchors`.

    A row holds NONE where its anchors have no single sequence or strand.
    """

    query: Codes
    qstart: Codes
    qend: Codes
    reverse: Bools | Codes
    target: Codes
    tstart: Codes
    tend: Codes

    def take(self, rows: Codes | Bools) -> Place:
        """Return the places of the given rows, in the given order."""
        return Place._make(column[rows] for column in self)


#: A table maps the name of each column to the column, in the order of output.
Table = dict[str, Column]


def text_column(texts: Sequence[str] | Texts, prefix: str = "") -> Column:
    """Return a column whose row i is text i."""
    count = len(texts.offsets) - 1 if isinstance(texts, Texts) else len(texts)
    return Column(np.arange(count), texts, prefix=prefix)


def constant_column(text: str, count: int, prefix: str = "") -> Column:
    """Return a column that has the same text in each of `count` rows."""
    return Column(np.zeros(count, np.int8), [text], prefix=prefix)


def position_columns(
    place: Place, query_names: Sequence[str], target_names: Sequence[str]
) -> Table:
    """Return the seven columns that place a row on the query and on the target."""
    return {
        "query": Column(place.query, query_names),
        "qstart": Column(place.qstart),
        "qend": Column(place.qend),
        "strand": Column(place.reverse, "+-"),
        "target": Column(place.target, target_names),
        "tstart": Column(place.tstart),
        "tend": Column(place.tend),
    }


def k_way_position_columns(
    seq: Codes, start: Ints, end: Ints, reverse: Bools, names: Sequence[str]
) -> Table:
    """Return the columns seq1, start1, end1, strand1, seq2 and so on, for K genomes.

    Each array has a row for each row of output, and a column for each genome.
    """
    table = {}
    for genome in range(seq.shape[1]):
        table[f"seq{genome + 1}"] = Column(seq[:, genome], names)
        table[f"start{genome + 1}"] = Column(start[:, genome])
        table[f"end{genome + 1}"] = Column(end[:, genome])
        table[f"strand{genome + 1}"] = Column(reverse[:, genome], "+-")
    return table


def to_pandas(table: Table) -> Any:
    """Return the table as a data frame. What the TSV shows as "." is a missing value there."""
    try:
        import pandas
    except ImportError:
        raise UsageError("to_pandas needs pandas: pip install pandas") from None

    def convert(column: Column) -> Any:
        """Return the column as an array of floats, of names or of integers."""
        if column.values.dtype.kind == "f":
            return column.values
        values = column.values.astype(np.int64)
        is_missing = values == column.missing
        if column.names is not None:
            texts = column.names.decode() if isinstance(column.names, Texts) else column.names
            names = np.array([*texts, None], object)
            return names[np.where(is_missing, len(names) - 1, values)]
        return pandas.arrays.IntegerArray(values, is_missing) if is_missing.any() else values

    return pandas.DataFrame({name: convert(column) for name, column in table.items()})
