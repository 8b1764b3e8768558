from random import Random

import numpy as np
import pytest

from fragchain.tables.frames import Column
from fragchain.writers.render import Sheet, render


def text(*columns):
    return b"".join(bytes(block) for block in render(Sheet(columns), 2))


@pytest.mark.parametrize(
    ("value", "wanted"),
    [
        (0.0, "0"),
        (-0.0, "0"),
        (-7.0, "-7"),
        (2.0**53, "9007199254740992"),
        (1e25, "1" + "0" * 25),
        (0.1 + 0.2, "0.3"),
        (-0.00000025, "-0.00000025"),
        (-1e-30, "0"),
        (2 / 3, "0.666666666667"),
        (99.99999999999999, "100"),
        (1e14 + 0.5, "100000000000000.5"),
    ],
)
def test_reals(value, wanted):
    assert text(Column(np.array([value]))) == f"{wanted}\n".encode()


def test_many_rows_read_back():
    rng = Random(1)
    reals = [rng.uniform(-1, 1) * 10 ** rng.randint(-4, 12) for _ in range(60_000)]
    wholes = [rng.randint(-(10**18), 10**18) // 10 ** rng.randrange(19) for _ in reals]
    rows = [
        line.split()
        for line in text(
            Column(np.array(reals)), Column(np.array(wholes), missing=2**62)
        ).splitlines()
    ]
    np.testing.assert_allclose([float(row[0]) for row in rows], reals, rtol=1e-11, atol=1e-18)
    assert [int(row[1]) for row in rows] == wholes


def test_names_and_absent_values():
    codes = np.array([1, 0])
    names = Column(codes, ["caf\udce9", "x" * 5000])
    assert text(names, Column(codes, missing=0), Column(codes, missing=0, prefix="pv:i:")) == (
        b"x" * 5000 + b"\t1\tpv:i:1\ncaf\xe9\t.\n"
    )
