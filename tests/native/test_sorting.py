import numpy as np
import pytest

from fragchain.native.sorting import order_by


@pytest.mark.parametrize("width", [3, 1000, 2**61])
def test_order_by_is_a_lexsort_of_each_group(width):
    rng = np.random.default_rng(width)
    bounds = np.array([0, 1, 40, 3000])
    columns = [rng.choice(rng.integers(-width, width, 30), 3000) for _ in range(3)]
    group = np.repeat(np.arange(3), np.diff(bounds))
    assert (
        order_by([column.take for column in columns], bounds).tolist()
        == np.lexsort([*columns[::-1], group]).tolist()
    )
