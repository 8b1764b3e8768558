"""Aligns sequences, finds exact matches and checks PAF records, with no code of the package."""

import re
from typing import NamedTuple

import numpy as np

_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_TRANSITIONS = ("AG", "GA", "CT", "TC")


class Scores(NamedTuple):
    """The first three are added for a pair of bases, and the last two subtracted for a gap."""

    match: int
    transition: int
    transversion: int
    gap_open: int
    #: A gap pays this for each of its bases, the first one too.
    gap_extend: int


def _name_scores(row):
    """Return the first numbers of a row of scores as `Scores`."""
    return Scores(*row[: len(Scores._fields)])


def turned(text):
    """Return the reverse complement."""
    return text.translate(_COMPLEMENT)[::-1]


def pair_score(one, other, scores):
    """Return the score of two aligned letters. N scores as a transversion, even against N."""
    scores = _name_scores(scores)
    if one == other != "N":
        return scores.match
    return scores.transition if one + other in _TRANSITIONS else scores.transversion


def table(query, target, scores):
    """Return an array whose cell [i, j] is the best score of `query[:i]` against `target[:j]`.

    This is Gotoh's (1982) recurrence for affine gaps, on the whole table, one row at a time.
    """
    scores = _name_scores(scores)
    pair_scores = {a: np.array([pair_score(a, b, scores) for b in target]) for a in set(query)}
    extension = scores.gap_extend * np.arange(len(target) + 1)
    best = np.full((len(query) + 1, len(target) + 1), -np.inf)
    best[0, 0] = 0
    # This has the best score in each column among the alignments that end in an insertion.
    inserting = np.full(len(target) + 1, -np.inf)
    for i, row in enumerate(best):
        if i > 0:
            above = best[i - 1]
            inserting = np.maximum(above - scores.gap_open, inserting) - scores.gap_extend
            row[1:] = above[:-1] + pair_scores[query[i - 1]]
            row[:] = np.maximum(row, inserting)
        # A deletion from column k to j scores row[k] - gap_open - (extension[j] - extension[k]).
        best_start = np.maximum.accumulate(row + extension)
        row[1:] = np.maximum(row[1:], best_start[:-1] - scores.gap_open - extension[1:])
    return best


def maximal_matches(query, target, least):
    """Return the maximal exact matches of `least` bases or more, by reading every diagonal.

    Each is a tuple of qstart, qend, strand, tstart and tend.
    """
    found = []
    for strand, text in ("+", query), ("-", turned(query)):
        for shift in range(-len(text), len(target)):
            first = max(0, -shift)
            pairs = zip(text[first:], target[first + shift :], strict=False)
            marks = "".join(["=" if a == b and a in "ACGT" else "x" for a, b in pairs])
            for run in re.finditer(f"={{{least},}}", marks):
                start, end = first + run.start(), first + run.end()
                on_query = (start, end) if strand == "+" else (len(text) - end, len(text) - start)
                found.append((*on_query, strand, start + shift, end + shift))
    return sorted(found)


def replay(line, queries, targets):
    """Assert that a line of PAF tells the truth about the bases, and return its fields."""
    fields = line.split("\t")
    query_name, qlength, qstart, qend, strand, target_name, *rest = fields
    tlength, tstart, tend, matches, columns, _, *tags = rest
    tags = {name: value for name, _, value in (tag.split(":", 2) for tag in tags)}
    query, target = queries[query_name], targets[target_name]
    assert (int(qlength), int(tlength)) == (len(query), len(target))
    assert int(qend) <= len(query)
    assert int(tend) <= len(target)
    query, target = query[int(qstart) : int(qend)], target[int(tstart) : int(tend)]
    counts, cs = _follow_cigar(tags["cg"], turned(query) if strand == "-" else query, target)
    assert (int(matches), int(columns)) == (counts["="], sum(counts.values()))
    assert int(tags["NM"]) == int(columns) - int(matches)
    assert tags.get("cs", cs) == cs
    return fields


def _follow_cigar(cigar, query, target):
    """Assert that a CIGAR fits two whole texts. Return its columns by kind, and its cs string."""
    operations = [(int(size), kind) for size, kind in re.findall(r"([1-9]\d*)([=XID])", cigar)]
    assert all(kind in "=X" for _, kind in (operations[0], operations[-1]))
    counts, cs = dict.fromkeys("=XID", 0), ""
    on_query = on_target = 0
    for size, kind in operations:
        query_part = "" if kind == "D" else query[on_query : on_query + size]
        target_part = "" if kind == "I" else target[on_target : on_target + size]
        assert max(len(query_part), len(target_part)) == size
        if kind == "=":
            assert query_part == target_part
            assert "N" not in query_part
            cs += f":{size}"
        elif kind == "X":
            for new, old in zip(query_part, target_part, strict=True):
                assert new != old or new == "N"
                cs += f"*{old}{new}"
        else:
            cs += f"+{query_part}" if kind == "I" else f"-{target_part}"
        on_query += len(query_part)
        on_target += len(target_part)
        counts[kind] += size
    assert (on_query, on_target) == (len(query), len(target))
    return counts, cs.lower()
