"""Plants one event in each stretch of a genome, and judges how much of that a result recovers."""

import re

import numpy as np

from tests.makers.simulate import Derived, Process, copy_of, evolve, join

#: How often each kind occurs, and the range of its lengths.
KINDS = {
    "inversion": (3, 300, 20_000),
    "translocation": (2, 1000, 10_000),
    "inverted translocation": (1, 1000, 10_000),
    "deletion": (4, 200, 15_000),
    "insertion": (4, 200, 15_000),
    "tandem": (1, 200, 8000),
    "duplication": (1, 1000, 5000),
}
STRETCH = 50_000


def _new(size, rng):
    return copy_of(rng.integers(0, 4, size).astype(np.int8))._replace(
        origin=np.full(size, -1, np.int32)
    )


def plant(ancestor, divergence, rng):
    """The query, and rows of event, qstart, qend, tstart and tend."""
    whole, count = copy_of(ancestor), len(ancestor) // STRETCH
    odds = np.array([often for often, _, _ in KINDS.values()])
    stretches, arrivals = [], [[] for _ in range(count)]
    for at, kind in enumerate(rng.choice(list(KINDS), count, p=odds / odds.sum())):
        start = at * STRETCH + rng.integers(12_000, 20_000)
        end = start + int(np.exp(rng.uniform(*np.log(KINDS[kind][1:]))))
        piece, event = whole[start:end], (str(kind).replace("tandem", "duplication"), start, end)
        here = {
            "inversion": [(piece.inverted(), event)],
            "deletion": [(piece[:0], event)],
            "insertion": [(_new(end - start, rng), (*event[:2], start)), (piece, None)],
            "tandem": [(piece, None), (piece, event)],
            "duplication": [(piece, None)],
        }.get(kind, [])
        if "translocation" in kind or kind == "duplication":
            while abs((far := rng.integers(count)) - at) <= 2 or arrivals[far]:
                pass
            arrivals[far].append((piece.inverted() if "inverted" in kind else piece, event))
        stretches.append(
            [(whole[at * STRETCH : start], None), *here, (whole[end : (at + 1) * STRETCH], None)]
        )
    parts = [part for own, more in zip(stretches, arrivals, strict=True) for part in own + more]
    parts.append((whole[count * STRETCH :], None))
    process = Process(divergence, divergence / 10, 0, 0, evenness=4, transitions=0.5)
    evolved = [evolve(part, process, rng) if len(part.bases) else part for part, _ in parts]
    ends = np.cumsum([len(part.bases) for part in evolved])
    events = [
        (event[0], end - len(part.bases), end, *event[1:])
        for (_, event), part, end in zip(parts, evolved, ends, strict=True)
        if event
    ]
    return join(evolved), events


def repetitive(size, rng):
    """Two fifths repeats: families of many ages, microsatellites and satellites."""
    families = [rng.integers(0, 4, int(n), np.int8) for n in np.geomspace(300, 6000, 30)]
    ages, parts, total = rng.uniform(0.005, 0.15, 30), [], 0
    while total < size:
        family, draw = int(31 ** rng.random()) - 1, rng.random()
        repeat, age = families[family][rng.integers(150) :], ages[family]
        if draw < 0.1:
            unit, copies, age = (171, 500, 0.02) if draw < 0.0003 else (rng.integers(1, 7), 25, 0)
            repeat = np.tile(rng.integers(0, 4, unit, np.int8), copies)
        repeat = repeat ^ (rng.random(len(repeat)) < age) * rng.integers(1, 4, len(repeat), np.int8)
        unique = rng.integers(0, 4, int(rng.exponential(1400)), np.int8)
        parts += [unique, repeat if rng.random() < 0.5 else 3 - repeat[::-1]]
        total += len(unique) + len(repeat)
    return np.concatenate(parts)[:size]


def as_contigs(query, count, rng):
    """Cut, shuffled, and half of them reversed."""
    cuts = [0, *np.sort(rng.choice(len(query.bases), count - 1, replace=False)), len(query.bases)]
    parts = [query[cuts[at] : cuts[at + 1]] for at in rng.permutation(count)]
    return [part.inverted() if rng.random() < 0.5 else part for part in parts]


def _f1(right, given, true):
    return 2 * right / max(given + true, 1)


def judge_events(found, planted):
    """F1. An event is right within 100 bases or a tenth. A wrong one counts from 200 bases on."""
    left, wrong = list(planted), 0
    for kind, *place in found:
        side = slice(0, 2) if kind in ("insertion", "duplication") else slice(2, 4)
        (start, end), match = place[side], None
        for true in (row for row in left if row[0] == kind):
            low, high = true[1:][side]
            shift = np.clip(start - low, low - high, 0) * (kind == "duplication")  # either copy
            if max(abs(start - low - shift), abs(end - high - shift)) <= max(
                100, (high - low) / 10
            ):
                match = true
        if match:
            left.remove(match)
        wrong += not match and end - start >= 200
    right = len(planted) - len(left)
    return _f1(right, right + wrong, len(planted))


def pairs_of(paf):
    """Each primary record's fields, and the query and target position of each aligned pair."""
    for line in paf.splitlines():
        if (cigar := re.search(r"\tcg:Z:(\S+)", line)) and "\ttp:A:S" not in line:
            fields, sizes = line.split("\t"), np.array(re.findall(r"\d+", cigar[1]), np.int64)
            ops = np.frombuffer(re.sub(r"\d", "", cigar[1]).encode(), "S1").repeat(sizes)
            q, t = (
                np.cumsum(ops != gap)[(ops != b"I") & (ops != b"D")] - 1 for gap in (b"D", b"I")
            )
            yield (
                fields,
                int(fields[2]) + q if fields[4] == "+" else int(fields[3]) - 1 - q,
                int(fields[7]) + t,
            )


def judge_bases(paf, queries: dict[str, Derived]):
    """F1 of the aligned pairs. One is right within 5 bases of its origin, on the right strand."""
    found, right, given = {n: np.zeros(len(q.bases), bool) for n, q in queries.items()}, 0, 0
    for fields, q, t in pairs_of(paf):
        query = queries[fields[0]]
        is_right = (query.origin[q] >= 0) & (np.abs(query.origin[q] - t) <= 5)
        is_right &= query.reverse[q] == (fields[4] == "-")
        found[fields[0]][q[is_right]] = True
        right, given = right + is_right.sum(), given + len(q)
    precision = right / max(given, 1)
    recall = sum(f.sum() for f in found.values()) / sum(
        (q.origin >= 0).sum() for q in queries.values()
    )
    return 2 * precision * recall / max(precision + recall, 1e-9)


def judge_score(paf, queries, targets):
    """With no known history: matches less mismatches, less 5 + length, at most 30, for a gap, and
    30 for a record. A base of the query counts once, in its longest record."""
    taken, total = {name: np.zeros(len(bases), bool) for name, bases in queries.items()}, 0
    for fields, q, t in sorted(pairs_of(paf), key=lambda record: -len(record[1])):
        a, b, is_new = queries[fields[0]][q], targets[fields[5]][t], ~taken[fields[0]][q]
        taken[fields[0]][q] = True
        gains = np.where(a ^ 3 * (fields[4] == "-") == b, 1, -1) * ((a < 4) & (b < 4))
        for gap in (np.abs(np.diff(q)) - 1, np.diff(t) - 1):
            gains[:-1] -= np.minimum(5 + gap, 30) * (gap > 0)
        total += gains[is_new].sum() - 30 * is_new.any()
    return int(total)
