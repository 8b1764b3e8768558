"""Named columns, as every output and `to_pandas` see them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.errors import UsageError
from fragchain.native.arrays import NONE, Bools, Bytes, Codes, Ints


class Texts(NamedTuple):
    """Text i is `data[offsets[i]:offsets[i + 1]]`."""

    data: Bytes
    offsets: Ints

    @classmethod
    def of(cls, texts: Sequence[str]) -> Texts:
        """No text may hold a zero byte, as no input does."""
        data = "\0".join([*texts, ""]).encode("utf-8", "surrogateescape")
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        joined = np.frombuffer(data.replace(b"\0", b""), np.uint8)
        return cls(joined, np.append(0, ends - np.arange(len(ends))))


class Column(NamedTuple):
    """A column to print.

    Floats print in full if whole and to 12 significant digits otherwise, never with an exponent.
    With `names`, the values index them. NaN or the value `missing` prints as ".", or not at all
    if the column has a `prefix`, as a PAF tag does.
    """

    values: NDArray[Any] | Codes
    names: Sequence[str] | Texts | None = None
    missing: int = NONE
    prefix: str = ""


class Place(NamedTuple):
    """NONE stands where a chain has no single sequence or strand."""

    query: Codes
    qstart: Codes
    qend: Codes
    reverse: Bools | Codes
    target: Codes
    tstart: Codes
    tend: Codes


Table = dict[str, Column]


def positions(place: Place, queries: Sequence[str], targets: Sequence[str]) -> Table:
    names = {"query": queries, "reverse": "+-", "target": targets}
    return {
        "strand" if field == "reverse" else field: Column(values, names.get(field))
        for field, values in zip(Place._fields, place, strict=True)
    }


def k_way_positions(
    seq: Codes, start: Ints, end: Ints, reverse: Bools, names: Sequence[str]
) -> Table:
    fields = {
        "seq": (seq, names),
        "start": (start, None),
        "end": (end, None),
        "strand": (reverse, "+-"),
    }
    return {
        f"{field}{genome + 1}": Column(values[:, genome], labels)
        for genome in range(seq.shape[1])
        for field, (values, labels) in fields.items()
    }


def arranged(places: Table, values: Table) -> Table:
    """What numbers or names a row comes before its place, and the other values after."""
    leading = next(iter(values)), "block"
    return (
        {name: values[name] for name in leading if name in values and name != "score"}
        | places
        | values
    )


def to_pandas(table: Table) -> Any:
    """What the TSV shows as "." is missing."""
    try:
        import pandas
    except ImportError:
        raise UsageError("to_pandas needs pandas: pip install pandas") from None

    def series(column: Column) -> Any:
        if column.values.dtype.kind == "f":
            return column.values
        values = column.values.astype(np.int64)
        is_missing = values == column.missing
        if isinstance(column.names, Sequence) and not isinstance(column.names, Texts):
            return np.array([*column.names, None], object)[np.where(is_missing, -1, values)]
        return pandas.arrays.IntegerArray(values, is_missing) if is_missing.any() else values

    return pandas.DataFrame({name: series(column) for name, column in table.items()})
