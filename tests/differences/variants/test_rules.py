"""Each rule of the variants, on the smallest genome that shows it."""

import random

import pytest

from fragchain.differences import settings
from tests.makers.dna import others, substituted, text
from tests.twins.aligner import turned
from tests.twins.variants import rebuild

RNG = random.Random(3)
T = text(RNG, 20_000)
NEW = text(RNG, 3000)


def with_snps(bases, *positions):
    for at in positions:
        bases = bases[:at] + others(bases[at])[0] + bases[at + 1 :]
    return bases


def snp(at):
    return at, T[at], others(T[at])[0]


def test_neighbouring_snps_have_a_record_each_also_at_the_ends_of_a_sequence(call):
    called = call(T, with_snps(T, 2, 5000, 5001, 19_997))
    assert called.alleles == [snp(2), snp(5000), snp(5001), snp(19_997)]
    assert called.callable == [("t", 0, 20_000)]


@pytest.mark.parametrize("strand", [str, turned])
def test_an_indel_stands_as_far_left_as_it_goes(call, strand):
    target = T[:5000] + "G" + "CA" * 6 + "T" + T[5000:10_000] + "CTTTTG" + T[10_000:]
    query = T[:5000] + "G" + "CA" * 5 + "T" + T[5000:10_000] + "CTTTTTG" + T[10_000:]
    assert call(target, strand(query)).alleles == [(5000, "GCA", "G"), (10_014, "C", "CT")]


def test_large_records_name_their_event_and_source(call):
    query = T[:2000] + T[2500:5000] + NEW + T[5000:8000] + T[15_000:16_500] + T[8000:]
    infos = [record.info for record in call(T, query).records]
    assert infos[:2] == [
        {"SVTYPE": "DEL", "SVLEN": "-500", "KIND": "deletion"},
        {"SVTYPE": "INS", "SVLEN": "3000", "KIND": "insertion"},
    ]
    name, _, span = infos[2].pop("SOURCE").partition(":")
    assert infos[2:] == [{"SVTYPE": "INS", "SVLEN": "1500", "KIND": "duplication"}]
    assert (name, list(map(int, span.split("-")))) == ("t", pytest.approx([15_001, 16_500], abs=5))


def test_a_small_move_is_a_deletion_and_an_insertion(call):
    query = T[:3000] + T[5000:12_000] + with_snps(T, 4000)[3000:5000] + T[12_000:]
    found = [(r.info["SVTYPE"], r.info["KIND"]) for r in call(T, query).records]
    assert found == [("DEL", "translocation"), ("INS", "translocation")]


def test_a_large_move_is_compared_base_by_base_and_joined_by_breakends(call, monkeypatch):
    monkeypatch.setattr(settings, "LEAST_LARGE_PIECE", 1500)
    moved = turned(with_snps(T, 4000)[3000:5000])
    query = T[:3000] + T[5000:12_000] + NEW[:300] + moved + T[12_000:]
    called = call(T, query)
    breakends = {record.id: record for record in called.records if record.is_symbolic}
    assert [allele for allele in called.alleles if allele[2].isalpha()] == [snp(4000)]
    assert len(breakends) == 6
    assert all(breakends[r.info["MATEID"]].info["MATEID"] == r.id for r in breakends.values())
    assert query in rebuild({"t": T}, called.records)


def test_an_inversion_has_its_snps_on_the_strand_of_the_target(call):
    called = call(T, T[:5000] + turned(with_snps(T, 6000)[5000:8000]) + T[8000:])
    inversion, inner = called.records
    assert (inversion.alt, inner[1], inner.ref, inner.alt) == ("<INV>", *snp(6000))
    assert (inversion.start + 1, int(inversion.info["END"])) == pytest.approx((5000, 8000), abs=5)


def test_an_insertion_right_after_an_inversion_is_not_turned_with_it(call):
    query = T[:5000] + turned(T[5000:8000]) + NEW + T[8000:]
    assert query in rebuild({"t": T}, call(T, query).records)


def test_a_circle_that_was_opened_elsewhere_has_only_its_snps(call, monkeypatch):
    monkeypatch.setattr(settings, "LEAST_LARGE_PIECE", 1500)
    changed = with_snps(T, 1000, 15_000)
    called = call(T, changed[6000:] + changed[:6000])
    assert (called.alleles, called.callable) == ([snp(1000), snp(15_000)], [("t", 0, 20_000)])


def test_a_mismatch_just_before_a_breakpoint_is_no_snp(call):
    changed = with_snps(T, 4993, 14_993)
    called = call(T, changed[:5000] + changed[6000:15_000] + NEW)
    assert [record.info.get("SVTYPE") for record in called.records] == ["DEL"]
    assert called.callable == [("t", 0, 14_993)]


def test_a_short_stretch_of_unrelated_bases_is_one_record(call):
    query = T[:5000] + NEW[:40] + T[5040:]
    (record,) = call(T, query).records
    assert min(len(record.ref), len(record.alt)) > 30


def test_unknown_bases_of_the_query_have_no_call(call):
    query = T[:3000] + "N" + T[3001:6000] + "R" + T[6001:9000] + "N" * 100 + T[10_000:]
    called = call(T, query)
    assert not called.records
    spans = (0, 3000), (3001, 6000), (6001, 9000), (10_000, 20_000)
    assert called.callable == [("t", *span) for span in spans]


def test_bases_that_fill_a_gap_of_the_target_are_spelled_out_but_are_no_event(call):
    (record,) = call(T[:9000] + "N" * 100 + T[10_000:], T).records
    assert (record.ref, record.alt, record.info) == ("N" * 100, T[9000:10_000], {})


def test_contigs_that_overlap_have_a_call_only_where_they_agree(call):
    one, other = with_snps(T, 9000, 10_000)[:12_000], with_snps(T, 9000)[8000:]
    called = call(T, {"one": one, "other": other})
    found = [(record.start, record.filter, record.genotypes) for record in called.records]
    assert found == [(9000, "PASS", ["1"]), (10_000, "conflict", ["."])]
    assert called.callable == [("t", 0, 10_000), ("t", 10_001, 20_000)]
    assert "contigs disagree about 1 of the variants" in called.err


def test_a_contig_that_could_lie_on_either_copy_of_a_repeat_gives_no_call(call):
    called = call(T[:8000] + NEW + T[8000:] + NEW, with_snps(NEW, 1500))
    assert (called.records, called.callable) == ([], [])


def test_a_distant_contaminant_gives_no_call(call):
    stranger = substituted(random.Random(1), T[4000:6000], 0.25)
    called = call(T, {"genome": with_snps(T, 5000), "stranger": stranger})
    assert (called.alleles, called.callable) == ([snp(5000)], [("t", 0, 20_000)])


def test_unrelated_genomes_give_a_header_alone(call):
    called = call(T, NEW)
    assert (called.records, called.callable) == ([], [])
