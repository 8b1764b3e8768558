"""The VCF of many genomes has each one's own calls, and says truly what the others have there."""

import random
from pathlib import Path

import pytest

from fragchain.differences import settings
from tests.differences.variants.conftest import write_fasta
from tests.makers.dna import diverged, others, text, with_microsatellites
from tests.twins.aligner import turned
from tests.twins.variants import read_vcf

RNG = random.Random(24)
T, NEW = text(RNG, 30_000), text(RNG, 800)


@pytest.fixture
def merge(fragchain_run):
    """Return a function that aligns genomes, each a list of contigs, and returns the records."""

    def merge(genomes, *options, target=None):
        files = [write_fasta(f"{name}.fa", dict(enumerate(own))) for name, own in genomes.items()]
        write_fasta("t.fa", target or {"t": T})
        done = fragchain_run("align", "t.fa", *files, "--emit=variants", "-t1", *options)
        assert done.status == 0, done.err
        return read_vcf(done.out)

    return merge


def with_snp(at, rank=0):
    return T[:at] + others(T[at])[rank] + T[at + 1 :]


def calls_of(records, genome):
    """Return the alleles that one genome is said to have."""
    return [
        (record.target, record.start, record.ref, record.alt.split(",")[int(genotype) - 1])
        for record in records
        if (genotype := record.genotypes[genome]) not in ("0", ".")
    ]


def test_a_snp_is_told_from_the_target_and_from_what_was_not_seen(merge):
    genomes = {
        "has": [with_snp(9000)],
        "other": [with_snp(9000, rank=1)],
        "lacks": [T],
        "gap": [T[:8000], T[10_000:]],
        "unknown": [T[:9000] + "N" + T[9001:]],
    }
    (record,) = merge(genomes)
    assert (record.start, record.alt) == (9000, ",".join(others(T[9000])[:2]))
    assert record.genotypes == ["1", "2", "0", ".", "."]


def test_a_snp_under_a_deletion_has_no_call(merge):
    deletion, snp = merge({"snp": [with_snp(9000)], "deleted": [T[:8000] + T[10_000:]]})
    assert (deletion.genotypes, snp.genotypes) == (["0", "1"], ["1", "."])


@pytest.mark.parametrize(
    ("svtype", "changed"),
    [
        ("DEL", T[:10_000] + T[14_000:]),
        ("INS", T[:10_000] + NEW + T[10_000:]),
        ("INV", T[:10_000] + turned(T[10_000:14_000]) + T[14_000:]),
    ],
    ids=["deletion", "insertion", "inversion"],
)
def test_the_same_large_change_is_one_record(merge, svtype, changed):
    genomes = {
        "has": [changed],
        "reversed": [turned(changed[3000:]), changed[:3000]],
        "lacks": [with_snp(12_000)],
        "broken": [T[:10_000], T[10_000:]],
    }
    (record,) = (record for record in merge(genomes) if record.info)
    assert (record.info["SVTYPE"], record.genotypes) == (svtype, ["1", "1", "0", "."])


def test_the_same_exchange_of_arms_is_one_set_of_breakends(merge):
    one, two = text(RNG, 260_000), text(RNG, 260_000)
    exchanged = [one[:140_000] + two[140_000:], two[:140_000] + one[140_000:]]
    genomes = {"a": exchanged, "b": [turned(arm) for arm in exchanged[::-1]], "c": [one, two]}
    records = merge(genomes, target={"one": one, "two": two})
    assert [(r.info["SVTYPE"], r.genotypes) for r in records] == [("BND", ["1", "1", "0"])] * 4
    assert sorted(r.id for r in records) == sorted({r.info["MATEID"] for r in records})


def test_insertions_at_one_place_share_a_row_and_each_has_its_length(merge):
    ends = others(T[9999])[0]  # An insertion that ends so cannot move left.
    genomes = {size: [T[:10_000] + NEW[: size - 1] + ends + T[10_000:]] for size in (300, 700)}
    (record,) = merge(genomes)
    lengths = [len(alt) - 1 for alt in record.alt.split(",")]
    assert record.info["SVLEN"] == ",".join(map(str, lengths))
    assert [lengths[int(genotype) - 1] for genotype in record.genotypes] == [300, 700]


def make_relatives(rng, target):
    """Return four drafts in two pairs. A pair shares small changes, a deletion and an inversion."""
    genomes = {}
    for pair in "ab":
        parents = []
        for bases in target.values():
            a, b, c, d = sorted(rng.sample(range(500, len(bases), 500), 4))
            parent = bases[:a] + bases[b:c] + turned(bases[c:d]) + bases[d:]
            parents.append(diverged(rng, parent, 0.01))
        for child in "12":
            own = [diverged(rng, parent, 0.005) for parent in parents]
            cut = rng.randrange(1000, len(own[0]))
            genomes[pair + child] = [
                turned(own[0][:cut]),
                own[0][cut + rng.randrange(99) :],
                own[1],
            ]
    return genomes


@pytest.mark.parametrize("seed", range(4))
def test_each_genome_has_the_calls_of_its_own_run_and_0_only_where_it_was_seen(merge, seed):
    rng = random.Random(seed)
    target = {name: with_microsatellites(rng, 20_000) for name in "tu"}
    genomes = make_relatives(rng, target)
    merged = merge(genomes, target=target)
    assert len({(r.target, r.start, r.ref, r.info.get("SVTYPE"), r.alt) for r in merged}) == len(
        merged
    )
    for number, name in enumerate(genomes):
        alone = merge({name: genomes[name]}, "--write=callable=seen.bed", target=target)
        assert calls_of(merged, number) == calls_of(alone, 0) != []

        rows = (line.split("\t") for line in Path("seen.bed").read_text().splitlines())
        unchanged = {(on, at) for on, start, end, _ in rows for at in range(int(start), int(end))}
        for record in alone:
            first = record.start + (record.is_symbolic or record.ref[0] == record.alt[0])
            unchanged -= {
                (record.target, at) for at in range(first, record.start + len(record.ref))
            }
        for record in (r for r in merged if len(r.ref) == len(r.alt.split(",")[0]) == 1):
            is_seen = (record.target, record.start) in unchanged
            assert (record.genotypes[number] == "0") == is_seen, record


def test_the_order_the_threads_and_the_size_of_parts_change_nothing(merge, monkeypatch):
    rng = random.Random(9)
    target = {name: with_microsatellites(rng, 20_000) for name in "tu"}
    genomes = make_relatives(rng, target)
    wanted = merge(genomes, target=target)
    monkeypatch.setattr(settings, "GENOTYPES_PER_PART", 100)
    monkeypatch.setattr(settings, "BASES_PER_REGION", 1000)
    found = merge(dict(reversed(genomes.items())), "-t3", target=target)
    assert [record._replace(genotypes=record.genotypes[::-1]) for record in found] == wanted
