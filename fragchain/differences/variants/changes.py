"""Lists the changes of a layout, and merges those that are only guesses.

An aligner pairs bases wherever that scores best, even if they are not related. So changes that
follow one another closely form a *cluster*, and a cluster is not believed in two cases:

    ━━━━━━━━━━x━━━x━━┥   site   ┝━━━━━━━━      It touches a site or a breakpoint, and belongs to it.
    ━━━━━━━━━━x━xx━━x━x─xx━xx━━━━━━━━━━━━      It has no more matches than unrelated bases have.

Such a cluster becomes one gap, so its bases are still spelled out, but none is called a SNP.
"""

import numpy as np

from fragchain.differences import settings
from fragchain.differences.variants.layout import Gaps
from fragchain.native.arrays import NONE, Bools, Bytes, Ints
from fragchain.native.intrinsics import WIDTH, trailing_zeros
from fragchain.native.jit import kernel
from fragchain.native.packed import Packed
from fragchain.tables.columns import count_differences, mask_differences
from fragchain.tables.packed_sequences import PackedSequences


def list_changes(target: PackedSequences, bases: Bytes, gaps: Gaps) -> tuple[Gaps, Bools]:
    """Return the gaps with each mismatch between them as one more, and flag the original gaps."""
    pairs_after = np.append(gaps.pairs_before()[1:], 0)
    mismatches = count_differences(bases, target.codes, gaps.qend, gaps.tend, pairs_after)
    on_query = np.empty(mismatches.sum(), np.int64)
    _find_mismatches(target.codes, bases, gaps, pairs_after, on_query)
    on_target = on_query + (gaps.tend - gaps.qend).repeat(mismatches)

    is_gap = np.zeros(len(mismatches) + len(on_query), np.bool_)
    is_gap[np.cumsum(mismatches + 1) - mismatches - 1] = True
    changes = Gaps._make(np.empty(len(is_gap), np.int64) for _ in gaps)
    no_border = np.full(len(on_query), NONE)
    single_bases = on_target, on_target + 1, on_query, on_query + 1, no_border
    for column, of_gaps, of_mismatches in zip(changes, gaps, single_bases, strict=True):
        column[is_gap] = of_gaps
        column[~is_gap] = of_mismatches
    return changes, is_gap


@kernel
def _find_mismatches(
    target: Packed, bases: Bytes, gaps: Gaps, pairs_after: Ints, out: Ints
) -> None:
    """Write the place in `bases` of each mismatch to `out`, comparing `WIDTH` pairs at a time."""
    count = 0
    for gap in range(len(pairs_after)):
        for done in range(0, pairs_after[gap], WIDTH):
            on_target, on_query = gaps.tend[gap] + done, gaps.qend[gap] + done
            bits = mask_differences(bases, on_query, target, on_target, pairs_after[gap] - done)
            while bits:
                out[count] = on_query + trailing_zeros(bits)
                count += 1
                bits &= bits - 1  # This clears the lowest bit that is set.


def merge_guesses(target: PackedSequences, bases: Bytes, gaps: Gaps, is_breakpoint: Bools) -> Gaps:
    """Return the gaps, with one in place of each cluster that is not believed.

    `is_breakpoint` tells for each border whether the query goes on beyond it, but elsewhere.
    """
    changes, is_gap = list_changes(target, bases, gaps)
    matches_before = changes.pairs_before()
    is_border = changes.border != NONE
    is_close = matches_before < settings.LEAST_MATCHES_BETWEEN_CLUSTERS
    # No cluster runs across a border, so each border is a cluster of its own.
    opens = ~is_close | is_border | np.roll(is_border, 1)
    first = np.flatnonzero(opens)
    sizes = np.diff(first, append=len(opens))
    last = first + sizes - 1

    longer_side = np.maximum(changes.tend - changes.tstart, changes.qend - changes.qstart)
    has_site = np.maximum.reduceat(longer_side, first) >= settings.LEAST_SITE
    breaks = changes.flag_borders(is_breakpoint)
    follows_break = (np.roll(breaks, 1) & is_close)[first] & ~is_border[first]
    precedes_break = np.roll(breaks & is_close, -1)[last] & ~is_border[first]
    matches = np.add.reduceat(np.where(opens, 0, matches_before), first)
    is_unrelated = sizes >= settings.LEAST_UNRELATED_CHANGES
    is_unrelated &= matches < settings.UNRELATED_MATCHES_PER_CHANGE * sizes
    is_guess = has_site | follows_break | precedes_break | is_unrelated

    # The first change of such a cluster grows over all of it, and up to a breakpoint beside it.
    grown = first[is_guess]
    changes.tend[grown] = changes.tend[last[is_guess]]
    changes.qend[grown] = changes.qend[last[is_guess]]
    for start, end in (changes.tstart, changes.tend), (changes.qstart, changes.qend):
        start[first[follows_break]] = end[first[follows_break] - 1]
        end[first[precedes_break]] = start[last[precedes_break] + 1]
    return changes.take(np.where(is_guess.repeat(sizes), opens, is_gap))
