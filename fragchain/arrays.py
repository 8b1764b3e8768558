"""Names for the array types that pass between the stages."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: Positions in another array. Half the width of `Ints`, which caps a run at 2^31 - 1 anchors.
Indexes = NDArray[np.int32]
#: Whole numbers stored in any type that holds them, such as positions in a list of names.
Codes = NDArray[np.integer[Any]]

#: The index that stands for "no anchor", and the value of a count or length that is not known.
NONE = -1
