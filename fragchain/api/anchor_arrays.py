"""Turns the arrays or the data frame that a caller gives into a table of anchors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragchain.errors import DataError
from fragchain.tables.anchors import Anchors, Positions

#: Anchors in memory may be a table, a mapping or data frame of columns, or an array.
AnchorArrays = Anchors | Mapping[str, ArrayLike] | NDArray[Any]

_REQUIRED = Positions._fields
_OPTIONAL = ("score", "strand", "query", "target")


def convert_to_anchors(data: AnchorArrays) -> Anchors:
    """Return a checked table, or raise `DataError`. A table that is given is checked again."""
    if isinstance(data, Anchors):
        data.validate()
        return data
    if isinstance(data, np.ndarray) and data.dtype.names is None:
        if data.ndim != 2 or data.shape[1] not in (4, 5):
            raise DataError("an array of anchors has the columns qstart qend tstart tend [score]")
        return Anchors.from_arrays(*data.T)
    columns: Any = data  # A structured array, a mapping and a data frame all index by name.
    present = columns.dtype.names if isinstance(data, np.ndarray) else list(data.keys())
    if missing := [name for name in _REQUIRED if name not in present]:
        raise DataError(f"the anchors lack the columns {', '.join(missing)}")
    wanted = (name for name in (*_REQUIRED, *_OPTIONAL) if name in present)
    return Anchors.from_arrays(**{name: columns[name] for name in wanted})
