"""Tells which pieces match only an old repeat, and so say nothing of where they come from.

Any member of a transposon family aligns to any other. A base of a piece belongs to a *family* if it
is soft-masked in either genome, or also aligns to two other places of the target. A piece that
touches a family is a *repeat*, unless enough of its bases are unique:

    ───▓▓▓▓▓▓▓▓▓▓▓▓──        a repeat: only its fringes look unique         ▓ family
    ────────▓▓▓▓▓────────    not a repeat: its unique bases place it        ─ unique

Two kinds of repeat may still stand alone:

- A series of close, colinear pieces that is longer than any transposon. It is a segmental
  duplication, or one of several haplotypes.
- A *young* repeat, which is about as near to its target as the rest of its query is. It may be a
  recent copy of that very place, so the search for strays takes it. Between distant genomes no
  repeat is young, since the copies of one family are there as alike as orthologs are.
"""

import numpy as np

from fragchain.aligner import settings
from fragchain.aligner.bases.scores import count_substitutions
from fragchain.aligner.evidence.copies import align_to_copies, cut_windows, find_copies
from fragchain.aligner.intervals import count_covered
from fragchain.aligner.pair import Pair
from fragchain.aligner.paths import Paths, Spans
from fragchain.aligner.seeds.index import Index
from fragchain.native.arrays import Bools, Floats, Ints, Ints2D


def find_repeats(
    pair: Pair, index: Index, pieces: Paths, is_suspect: Bools, scores: Ints2D, threads: int
) -> Bools:
    """Flag the suspect pieces that are repeats, unless they are part of a long series.

    `scores` has a row for each query.
    """
    is_suspect = is_suspect & ~_is_in_long_series(pair, pieces.spans())
    windows, piece = cut_windows(pieces.take(is_suspect))
    spans = windows.spans()
    length = spans.query_end - spans.query_start
    masked = _count_masked(pair, spans)
    copies = find_copies(pair, index, spans, threads)
    has_family = (copies.score > 0).all(axis=1)  # Both of the two copies sought were found.

    needed = settings.LEAST_UNIQUE_SHARE * np.bincount(piece, length)
    needed = np.clip(needed, settings.LEAST_UNIQUE_BASES, settings.AMPLE_UNIQUE_BASES)

    def lacks_unique_bases(in_family: Ints) -> Bools:
        """Flag the pieces with too few unique bases, given each window's bases in a family."""
        return np.bincount(piece, length - np.maximum(in_family, masked)) < needed

    # The query is aligned to the copies only where their coverage could change the verdict.
    in_family = np.zeros_like(length)
    most_in_family = np.where(has_family, length, 0)
    is_undecided = lacks_unique_bases(most_in_family) & ~lacks_unique_bases(in_family)
    rows = np.flatnonzero(has_family & is_undecided[piece])
    scores = scores[pair.query.locate(spans.query_start[rows])]
    rivals = align_to_copies(pair, windows.take(rows), copies.take(rows), scores, threads)
    in_family[rows] = rivals.covered.min(axis=1)

    touches_family = np.bincount(piece, has_family | (masked > 0)) > 0
    is_repeat = np.zeros_like(is_suspect)
    is_repeat[is_suspect] = touches_family & lacks_unique_bases(in_family)
    return is_repeat


def find_young(pair: Pair, pieces: Paths, query_divergence: Floats) -> Bools:
    """Flag the pieces that are young, given the divergence of each query."""
    pairs = pieces.add_up(pieces.runs.size)
    divergence = pieces.add_up(np.add(*count_substitutions(pair.codes, pieces.runs))) / pairs
    of_query = query_divergence[pair.query.locate(pieces.spans().query_start)]
    is_as_close = divergence <= settings.YOUNG_FACTOR * of_query + settings.YOUNG_SLACK
    return is_as_close & (of_query <= settings.DISTANT_DIVERGENCE)


def _is_in_long_series(pair: Pair, pieces: Spans) -> Bools:
    """Flag the pieces that, with their close and colinear neighbours, outgrow any transposon."""
    on_query = pieces.query_start - np.roll(pieces.query_end, 1)
    on_target = pieces.target_start - np.roll(pieces.target_end, 1)
    goes_on = (on_target >= 0) & (on_query + on_target <= settings.OLD_REPEAT_REACH)
    goes_on &= np.diff(pair.query.locate(pieces.query_start), prepend=-1) == 0
    goes_on &= np.diff(pair.strand_of(pieces.target_start), prepend=-1) == 0
    series = np.cumsum(~goes_on)
    length = np.bincount(series, pieces.query_end - pieces.query_start)
    return length[series] > settings.LONGEST_TRANSPOSON


def _count_masked(pair: Pair, spans: Spans) -> Ints:
    """Return the soft-masked bases of each span, on the genome where they are more."""
    masked_start, masked_end = pair.query.masked.T
    on_query = count_covered(masked_start, masked_end, spans.query_start, spans.query_end)
    masked_start, masked_end = pair.target.masked.T
    plus_start, plus_end = pair.on_plus_strand(spans.target_start, spans.target_end)
    return np.maximum(on_query, count_covered(masked_start, masked_end, plus_start, plus_end))
