"""Plants known events in a genome, and judges how well an alignment or its events recover them.

Sequences are arrays of 0 to 3, as in `simulate`. A simulated query is a `simulate.Derived`, which
holds such an array and the true origin of each base: its position and strand in the ancestor. `rng`
is a numpy `Generator`.
"""

import re
from typing import NamedTuple

import numpy as np

from tests.makers.simulate import NO_ORIGIN, Process, copy_of, evolve, join


class Kind(NamedTuple):
    """A kind of event has a relative frequency, and a range of lengths in bases."""

    weight: int
    shortest: int
    longest: int


class Event(NamedTuple):
    """An event has the name and the spans that `--emit events` should give it."""

    name: str
    qstart: int
    qend: int
    tstart: int
    tend: int


class Record(NamedTuple):
    """A record holds the columns of one line of PAF that the judges need."""

    query: str
    query_length: int
    is_reverse: bool
    target: str
    matches: int
    mapq: int


KINDS = {
    "inversion": Kind(3, 300, 20_000),
    "translocation": Kind(2, 1000, 10_000),
    "inverted translocation": Kind(1, 1000, 10_000),
    "deletion": Kind(4, 200, 15_000),
    "insertion": Kind(4, 200, 15_000),
    "tandem": Kind(1, 200, 8000),
    "duplication": Kind(1, 1000, 5000),
}
#: The ancestor is cut into stretches of this many bases, and one event starts in each.
STRETCH = 50_000
#: An event starts in this range of its stretch, so that even the longest ends well inside it.
_START_RANGE = (12_000, 20_000)
#: A moved or copied piece lands more than this many stretches away.
_NEARBY_STRETCHES = 2

#: An end of a found event may be off by this many bases, or by a tenth of the event's length.
_EVENT_TOLERANCE = 100
#: No shorter event is planted, so a shorter one that is found may be a true indel.
_SHORTEST_EVENT = min(kind.shortest for kind in KINDS.values())
#: A base may be aligned this far from its origin, since an indel can often be placed in two ways.
_BASE_TOLERANCE = 5
#: In `judge_score`, a gap costs its length and `_GAP_OPEN`, but never more than a record does.
_GAP_OPEN, _RECORD_COST = 5, 30


def plant(ancestor, divergence, rng):
    """Return a `Derived` query with one event for each stretch of the ancestor, and its `Event`s.

    The query also gets substitutions at the rate `divergence`, and a tenth as many short indels.
    """
    whole = copy_of(ancestor)
    count = len(ancestor) // STRETCH
    weights = np.array([kind.weight for kind in KINDS.values()])
    # A part is a piece of the query with its label. The label is None, or the name and the target
    # span of the event that the piece is. Pieces that come from afar land at the end of a stretch.
    own_parts, landed_parts = [], [[] for _ in range(count)]
    for number, kind in enumerate(rng.choice(list(KINDS), count, p=weights / weights.sum())):
        start = number * STRETCH + rng.integers(*_START_RANGE)
        log_length = rng.uniform(np.log(KINDS[kind].shortest), np.log(KINDS[kind].longest))
        end = start + int(np.exp(log_length))
        in_place, sent_away = _apply_event(str(kind), whole, start, end, rng)
        if sent_away:
            landed_parts[_draw_landing(number, landed_parts, rng)] = sent_away
        before, after = whole[number * STRETCH : start], whole[end : (number + 1) * STRETCH]
        own_parts.append([(before, None), *in_place, (after, None)])
    parts = []
    for own, landed in zip(own_parts, landed_parts, strict=True):
        parts += own + landed
    parts.append((whole[count * STRETCH :], None))
    return _diverge_and_join(parts, divergence, rng)


def _apply_event(kind, whole, start, end, rng):
    """Return the parts that an event leaves in place of a span, and those that it sends away."""
    piece, label = whole[start:end], (kind, start, end)
    # Only an insertion uses these bases. Every kind draws them, which a seed's data depends on.
    new = copy_of(rng.integers(0, 4, end - start).astype(np.int8))
    new.origin[:] = NO_ORIGIN
    return {
        "inversion": ([(piece.inverted(), label)], []),
        "translocation": ([], [(piece, label)]),
        "inverted translocation": ([], [(piece.inverted(), label)]),
        "deletion": ([(piece[:0], label)], []),
        "insertion": ([(new, (kind, start, start)), (piece, None)], []),
        "tandem": ([(piece, None), (piece, ("duplication", start, end))], []),
        "duplication": ([(piece, None)], [(piece, label)]),
    }[kind]


def _draw_landing(source, landed_parts, rng):
    """Return the number of a stretch that is far from `source`, and where nothing has landed."""
    while True:
        landing = rng.integers(len(landed_parts))
        if abs(landing - source) > _NEARBY_STRETCHES and not landed_parts[landing]:
            return landing


def _diverge_and_join(parts, divergence, rng):
    """Return the query that the parts form after small changes, and the events among them."""
    process = Process(divergence, divergence / 10, 0, 0, evenness=4, transitions=0.5)
    pieces, events, qstart = [], [], 0
    for piece, label in parts:
        if len(piece.bases):
            piece = evolve(piece, process, rng)
        qend = qstart + len(piece.bases)
        if label:
            name, tstart, tend = label
            events.append(Event(name, qstart, qend, tstart, tend))
        pieces.append(piece)
        qstart = qend
    return join(pieces), events


def repetitive(size, rng, families=None):
    """Return a genome of which two fifths are transposons, microsatellites and satellites.

    `families` is another generator, from which the transposon families are drawn.
    """
    families = families or rng
    family_count, mean_spacing = 30, 1400
    tandem_share, satellite_share = 0.1, 0.0003
    lengths = np.geomspace(300, 6000, family_count)
    founders = [families.integers(0, 4, int(length), np.int8) for length in lengths]
    divergences = families.uniform(0.005, 0.15, family_count)
    parts, total = [], 0
    while total < size:
        # The draw is uniform on a log scale, so the short families have the most copies.
        family = int((family_count + 1) ** rng.random()) - 1
        chance = rng.random()
        repeat, divergence = founders[family][rng.integers(150) :], divergences[family]
        if chance < satellite_share:
            repeat, divergence = np.tile(rng.integers(0, 4, 171, np.int8), 500), 0.02
        elif chance < tandem_share:
            repeat, divergence = np.tile(rng.integers(0, 4, rng.integers(1, 7), np.int8), 25), 0
        repeat = substitute(repeat, divergence, rng)
        unique = rng.integers(0, 4, int(rng.exponential(mean_spacing)), np.int8)
        parts += [unique, repeat if rng.random() < 0.5 else 3 - repeat[::-1]]
        total += len(unique) + len(repeat)
    return np.concatenate(parts)[:size]


def substitute(bases, rate, rng):
    """Return a copy in which each base has, with this chance, become one of the other three."""
    is_changed = rng.random(len(bases)) < rate
    return np.where(is_changed, bases ^ rng.integers(1, 4, len(bases), np.int8), bases)


def as_contigs(query, count, rng):
    """Return the query cut into `count` contigs, shuffled, and about half of them inverted."""
    size = len(query.bases)
    cuts = [0, *np.sort(rng.choice(size, count - 1, replace=False)), size]
    contigs = [query[cuts[index] : cuts[index + 1]] for index in rng.permutation(count)]
    return [contig.inverted() if rng.random() < 0.5 else contig for contig in contigs]


def judge_events(found, planted):
    """Return the F1 score of the found events, which are rows with the fields of `Event`."""
    missed, wrong = list(planted), 0
    for event in map(Event._make, found):
        matching = [true for true in missed if _is_same_event(event, true)]
        start, end = _telling_span(event)
        if matching:
            missed.remove(matching[-1])
        elif end - start >= _SHORTEST_EVENT:
            wrong += 1
    right = len(planted) - len(missed)
    return 2 * right / max(right + wrong + len(planted), 1)


def _telling_span(event):
    """Return the span by which an event is judged: the query's for a gain, else the target's."""
    if event.name in ("insertion", "duplication"):
        return event.qstart, event.qend
    return event.tstart, event.tend


def _is_same_event(found, true):
    """Tell whether a found event has the name of a true one, and nearly its span."""
    (start, end), (true_start, true_end) = _telling_span(found), _telling_span(true)
    length = true_end - true_start
    # The second of two tandem copies is planted, but any window up to the first is as right.
    shift = np.clip(start - true_start, -length, 0) if found.name == "duplication" else 0
    error = max(abs(start - true_start - shift), abs(end - true_end - shift))
    return found.name == true.name and error <= max(_EVENT_TOLERANCE, length / 10)


def pairs_of(paf):
    """Yield each primary `Record`, with the query and target positions of its aligned pairs.

    The two arrays of positions are in the target's order. Lines without a CIGAR are skipped.
    """
    for line in paf.splitlines():
        cigar = re.search(r"\tcg:Z:(\S+)", line)
        if not cigar or "\ttp:A:S" in line:
            continue
        fields = line.split("\t")
        query, length, qstart, qend, strand, target, _, tstart, _, matches, _, mapq, *_ = fields
        sizes = np.array(re.findall(r"\d+", cigar[1]), np.int64)
        columns = np.frombuffer(re.sub(r"\d", "", cigar[1]).encode(), "S1").repeat(sizes)
        has_query_base, has_target_base = columns != b"D", columns != b"I"
        is_pair = has_query_base & has_target_base
        query_steps = np.cumsum(has_query_base)[is_pair] - 1
        target_steps = np.cumsum(has_target_base)[is_pair] - 1
        on_query = int(qstart) + query_steps if strand == "+" else int(qend) - 1 - query_steps
        record = Record(query, int(length), strand == "-", target, int(matches), int(mapq))
        yield record, on_query, int(tstart) + target_steps


def judge_bases(paf, queries):
    """Return the F1 score of the pairs of bases that a PAF text aligns.

    `queries` maps each query's name to its `Derived` sequence, and the target is their ancestor. A
    pair is right if it has the right strand, and its target base is near the true origin.
    """
    is_found = {name: np.zeros(len(query.bases), bool) for name, query in queries.items()}
    right = given = 0
    for record, on_query, on_target in pairs_of(paf):
        truth = queries[record.query][on_query]
        is_near = np.abs(truth.origin - on_target) <= _BASE_TOLERANCE
        is_right = (truth.origin != NO_ORIGIN) & is_near & (truth.reverse == record.is_reverse)
        is_found[record.query][on_query[is_right]] = True
        right += is_right.sum()
        given += len(on_query)
    found = sum(map(np.count_nonzero, is_found.values()))
    true = sum(np.count_nonzero(query.origin != NO_ORIGIN) for query in queries.values())
    precision, recall = right / max(given, 1), found / true
    return 2 * precision * recall / (precision + recall) if right else 0


def judge_score(paf, queries, targets):
    """Return a score for an alignment of real genomes, whose history is not known.

    It is the matches less the mismatches, less a cost for each gap and each record. A base of the
    query counts only in the longest record that has it. Both mappings give sequences by name, in
    which 4 is an unknown base.
    """
    is_counted = {name: np.zeros(len(bases), bool) for name, bases in queries.items()}
    total = 0
    for record, on_query, on_target in sorted(pairs_of(paf), key=_count_pairs, reverse=True):
        query, target = queries[record.query][on_query], targets[record.target][on_target]
        is_match = (3 - query if record.is_reverse else query) == target
        gains = np.where(is_match, 1, -1)
        gains[(query > 3) | (target > 3)] = 0
        for positions in on_query, on_target:
            gap = np.abs(np.diff(positions)) - 1
            gains[:-1] -= np.where(gap > 0, np.minimum(_GAP_OPEN + gap, _RECORD_COST), 0)
        is_new = ~is_counted[record.query][on_query]
        is_counted[record.query][on_query] = True
        if is_new.any():
            total += gains[is_new].sum() - _RECORD_COST
    return int(total)


def _count_pairs(item):
    """Return how many aligned pairs an item of `pairs_of` has."""
    _, on_query, _ = item
    return len(on_query)
