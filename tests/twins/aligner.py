"""Alignment and exact matches in plain Python, sharing no code with the package."""

import math
import re

_TURN = str.maketrans("ACGT", "TGCA")


def turned(text):
    return text.translate(_TURN)[::-1]


def pair_score(a, b, scores):
    match, transition, transversion, *_ = scores
    return match if a == b != "N" else transition if {a, b} in ({*"AG"}, {*"CT"}) else transversion


def table(query, target, scores):
    """Gotoh's: the best score of each two prefixes."""
    open_, extend = scores[3:5]
    best = {(0, 0): 0}
    inserting, deleting = {}, {}
    for i in range(len(query) + 1):
        for j in range(not i, len(target) + 1):
            for gaps, before in (inserting, (i - 1, j)), (deleting, (i, j - 1)):
                gaps[i, j] = (
                    max(best.get(before, -math.inf) - open_, gaps.get(before, -math.inf)) - extend
                )
            paired = (
                best[i - 1, j - 1] + pair_score(query[i - 1], target[j - 1], scores)
                if i and j
                else -math.inf
            )
            best[i, j] = max(paired, inserting[i, j], deleting[i, j])
    return best


def maximal_matches(query, target, least):
    """Rows of qstart, qend, strand, tstart and tend."""
    found = []
    for strand, text in ("+", query), ("-", turned(query)):
        for shift in range(-len(text), len(target)):
            first = max(0, -shift)
            marks = "".join(
                "x="[a == b and a in "ACGT"]
                for a, b in zip(text[first:], target[first + shift :], strict=False)
            )
            for run in re.finditer(f"={{{least},}}", marks):
                start, end = first + run.start(), first + run.end()
                on_query = (start, end) if strand == "+" else (len(text) - end, len(text) - start)
                found.append((*on_query, strand, start + shift, end + shift))
    return sorted(found)


def replay(line, queries, targets):
    """Asserts that a PAF record tells the truth about the bases. Returns its fields and tags."""
    fields = line.split("\t")
    tags = {tag[:2]: tag[5:] for tag in fields[12:]}
    qlength, q0, q1, tlength, t0, t1, matches, columns = map(int, (*fields[1:4], *fields[6:11]))
    assert (qlength, tlength) == (len(queries[fields[0]]), len(targets[fields[5]]))
    query, target = queries[fields[0]][q0:q1], targets[fields[5]][t0:t1]
    query = turned(query) if fields[4] == "-" else query
    i = j = 0
    counts, cs = dict.fromkeys("=XID", 0), ""
    operations = re.findall(r"([1-9]\d*)([=XID])", tags["cg"])
    assert operations[0][1] in "=X"
    assert operations[-1][1] in "=X"
    for size, kind in ((int(size), kind) for size, kind in operations):
        a, b = query[i : i + size * (kind != "D")], target[j : j + size * (kind != "I")]
        if kind in "=X":
            assert [x == y != "N" for x, y in zip(a, b, strict=True)] == [kind == "="] * size
        changes = "".join(f"*{y}{x}" for x, y in zip(a, b, strict=False))
        cs += {"=": f":{size}", "X": changes, "I": f"+{a}", "D": f"-{b}"}[kind].lower()
        i, j, counts[kind] = i + len(a), j + len(b), counts[kind] + size
    assert (i, j) == (q1 - q0, t1 - t0)
    assert (matches, columns, int(tags["NM"])) == (
        counts["="],
        sum(counts.values()),
        columns - matches,
    )
    assert tags.get("cs", cs) == cs
    return fields, tags
