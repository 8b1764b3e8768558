"""The envelope of tents, beside a plain search of all tents."""

import math

import numpy as np
import pytest

from fragchain.chainers.structures import envelope
from fragchain.chainers.structures.envelope import Envelope
from fragchain.native.arrays import Floats, Ints
from fragchain.native.jit import kernel


@kernel
def _ask_and_add(tents: Envelope, keys: Ints, values: Floats, bounds: Floats) -> None:
    for turn in range(len(keys)):
        bounds[turn] = envelope.bound_at(tents, keys[turn])
        envelope.add(tents, keys[turn], values[turn])


@pytest.mark.parametrize("width", [50, 30_000, 10**9])
def test_the_bound_covers_every_tent_and_is_exact_if_each_key_has_a_lane(width):
    rng, rise, fall = np.random.default_rng(width), 3.0, 2.0
    keys = rng.integers(-width // 2, width // 2, 500)
    values, bounds = rng.integers(0, width, 500).astype(float), np.empty(500)
    # In the widest case most keys lie outside the sample, and so in the first or the last lane.
    sample = keys if width < 10**9 else keys[:3]
    _ask_and_add(envelope.allocate(rise, fall, sample), keys, values, bounds)
    highest = [-math.inf]
    for turn in range(1, len(keys)):
        steps = keys[turn] - keys[:turn]
        highest.append(max(values[:turn] - np.maximum(rise * steps, -fall * steps)))
    assert (bounds >= highest).all()
    assert width == 10**9 or list(bounds) == highest
