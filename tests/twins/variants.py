"""Reads a VCF as plainly as can be: checks that its records are normal, and applies them."""

import re
from typing import NamedTuple

from tests.twins.aligner import turned


class Record(NamedTuple):
    """One line of a VCF. `start` counts from 0."""

    target: str
    start: int
    id: str
    ref: str
    alt: str
    filter: str
    info: dict
    genotypes: list

    @property
    def is_symbolic(self):
        return not self.alt.isalpha()


def read_vcf(text):
    """Return the records of a VCF."""
    records = []
    for line in text.splitlines():
        if not line.startswith("#"):
            target, position, name, ref, alt, _, status, info, *samples = line.split("\t")
            keys = dict(item.partition("=")[::2] for item in info.split(";") if item != ".")
            start, genotypes = int(position) - 1, samples[1:]
            records.append(Record(target, start, name, ref, alt, status, keys, genotypes))
    return records


def assert_normal(records, targets):
    """Assert that the records are sorted, have the target's REF, and could not be trimmed."""
    order = list(targets)
    places = [(order.index(record.target), record.start) for record in records]
    assert places == sorted(places)
    for record in records:
        ref, alt = record.ref, record.alt
        assert targets[record.target][record.start : record.start + len(ref)] == ref, record
        if not record.is_symbolic:
            assert ref[-1] != alt[-1], record  # else it could be trimmed, or moved left
            assert ref[0] != alt[0] or min(len(ref), len(alt)) == 1, record


def patch(targets, records):
    """Return, for each target, a list of what stands in place of each of its bases."""
    cells = {name: list(bases) for name, bases in targets.items()}
    done = dict.fromkeys(targets, 0)
    for record in (record for record in records if not record.is_symbolic):
        own, is_padded = cells[record.target], record.ref[0] == record.alt[0]
        start, end = record.start + is_padded, record.start + len(record.ref)
        assert start >= done[record.target], f"{record} overlaps the record before it"
        own[start:end] = [""] * (end - start)
        own[record.start] = own[record.start] + record.alt[1:] if is_padded else record.alt
        done[record.target] = end
    inversions = [record for record in records if record.alt == "<INV>"]
    for record in sorted(inversions, key=lambda record: int(record.info["SVLEN"])):
        own, start, end = cells[record.target], record.start + 1, int(record.info["END"])
        own[start:end] = [turned("".join(own[start:end]))] + [""] * (end - start - 1)
    return cells


def rebuild(targets, records):
    """Return the molecules that the called records make of the targets, on both strands.

    A walk starts at each end of each target, and after each breakend. It follows every jump.
    """
    records = [record for record in records if record.genotypes == ["1"]]
    cells = patch(targets, records)
    jumps = {}  # A walk that has this base and direction leaves by the record.
    for record in (record for record in records if record.info.get("SVTYPE") == "BND"):
        jumps[record.target, record.start, record.alt[0].isalpha()] = record
    starts = [(name, 0, True) for name in targets]
    starts += [(name, len(bases) - 1, False) for name, bases in targets.items()]
    starts += [(name, at, not is_forward) for name, at, is_forward in jumps]
    return [_walk(cells, jumps, *start) for start in starts]


def _walk(cells, jumps, name, at, is_forward):
    """Return the bases from one base of a target on, up to an end or round a circle."""
    parts, taken = [], set()
    while True:
        exits = [place for on, place, way in jumps if (on, way) == (name, is_forward)]
        if is_forward:
            last = min((place for place in exits if place >= at), default=len(cells[name]) - 1)
        else:
            last = max((place for place in exits if place <= at), default=0)
        bases = "".join(cells[name][min(at, last) : max(at, last) + 1])
        jump = jumps.get((name, last, is_forward))
        inserted = jump.info.get("SVINSSEQ", "") if jump else ""
        parts.append(bases + inserted if is_forward else turned(inserted + bases))
        if not jump or jump.id in taken:
            return "".join(parts)
        taken.add(jump.id)
        bracket, name, position = re.search(r"([][])(.+):(\d+)[][]", jump.alt).groups()
        at, is_forward = int(position) - 1, bracket == "["
