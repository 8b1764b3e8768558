"""The core alignment, from Python."""

import random

import pytest

import fragchain
from tests.makers.dna import others, text

RNG = random.Random(3)
T = text(RNG, 12_000)


def with_snps(*places):
    return "".join(others(base)[0] if at in places else base for at, base in enumerate(T))


GENOMES = {
    "whole": with_snps(1000, 5000, 9000),
    "deleted": with_snps(1000)[:4000] + T[6000:],
    "short": with_snps(2000)[:8000],
    "inserted": T[:3000] + text(RNG, 300) + T[3000:],
}


@pytest.fixture(scope="module")
def cohort():
    return fragchain.align_genomes({"t": T}, GENOMES, threads=1)


@pytest.mark.parametrize(
    ("share", "columns"),
    [(None, [1000, 2000]), (0.76, [1000, 2000]), (0.75, [1000, 2000, 5000, 9000])],
)
def test_the_core_has_the_variable_columns_in_which_enough_genomes_have_a_base(
    cohort, share, columns
):
    core, whole = cohort.core(share), dict(cohort.core(all_sites=True))
    assert core.positions()[1].tolist() == columns
    assert dict(core) == {name: "".join(row[at] for at in columns) for name, row in whole.items()}

    target, *rows = whole.values()
    needed = 3 if share == 0.75 else 4
    constant = [
        base
        for base, *column in zip(target, *rows, strict=True)
        if column.count(base) >= needed and set(column) <= {base, "N", "-"}
    ]
    assert core.constant_sites == {base: constant.count(base) for base in "ACGT"}


def test_a_row_has_the_snps_the_deleted_and_the_uncalled_bases(cohort):
    rows = dict(cohort.core(all_sites=True))
    assert list(rows) == ["target", *GENOMES]
    assert (rows["target"], rows["inserted"], rows["whole"]) == (T, T, GENOMES["whole"])
    assert rows["short"] == GENOMES["short"] + "N" * 4000
    assert len(rows["deleted"]) == len(T)
    assert rows["deleted"].replace("-" * 2000, "") == GENOMES["deleted"]


def test_a_genome_that_hardly_aligns_does_not_empty_the_core(cohort, caplog):
    stranger = T[:900] + text(RNG, 11_000)
    spoilt = fragchain.align_genomes({"t": T}, GENOMES | {"stranger": stranger}, threads=1)
    assert dict(spoilt.core()) == dict(cohort.core()) | {"stranger": "NN"}
    assert "stranger: only 7." in caplog.text
    assert "short: it has a call for only 66.7% of the target" in caplog.text
    assert spoilt.core(share=1).variable_sites == 0


def test_one_genome_has_a_core_too():
    core = fragchain.align({"t": T}, GENOMES["whole"], name="target").core()
    assert core.names == ["target.ref", "target"]
    assert core.positions()[1].tolist() == [1000, 5000, 9000]
