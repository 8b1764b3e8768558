"""Weighs an alignment against what base composition and simple repeats explain.

An alignment is evidence of homology as far as the target predicts the query's bases better than
the query itself does. The scores take the query to predict nothing: each base has a chance of a
quarter. Here a model of the query takes that place. It is in one of 65 states at each base:

- In ordinary sequence, a base is as likely as it has lately been common.
- In a simple repeat of period 1 to 64, a base is likely to equal the one a period before.

The model's best series of states is found by Viterbi's algorithm, after the idea of Frith's tantan.
What that gains over a quarter for each base is taken off the alignment's score. So ACACAC… against
ACACAC… is worth no more than its first few bases. The cost is 64 steps for each base.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.aligner import settings
from fragchain.aligner.bases.scores import UNITS_PER_NAT, get_scores, price_gaps, score_pair
from fragchain.aligner.pair import Codes, Pair
from fragchain.aligner.paths import Paths
from fragchain.native.arrays import Bytes, Floats, Ints, Ints2D, Shorts
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import map_in_batches
from fragchain.tables.sequences import BASES, SPACER

#: No longer period could be tried without reading into the sequence before.
_LONGEST_PERIOD = SPACER
#: The model counts in 64ths of a nat.
_FINE_UNITS = 64
_REPEAT_MATCH = round(_FINE_UNITS * math.log(BASES * settings.SIMPLE_REPEAT_IDENTITY))
_REPEAT_MISMATCH = round(_FINE_UNITS * math.log(BASES * (1 - settings.SIMPLE_REPEAT_IDENTITY) / 3))
_LEAVING_COST = round(-_FINE_UNITS * math.log(settings.SIMPLE_REPEAT_SWITCH))
_ENTERING_COST = _LEAVING_COST + round(_FINE_UNITS * math.log(_LONGEST_PERIOD))


class _Model(NamedTuple):
    """The model scores each state by the best series of states that ends in it.

    The best score of all is taken off after each base, so that the scores stay small.
    """

    #: Each period has a score here, from the longest period down.
    in_repeat: Shorts
    #: This one number is the score of ordinary sequence.
    in_ordinary: Ints
    #: This says how common each of the four bases has lately been.
    frequency: Floats


def measure_evidence(pair: Pair, paths: Paths, scores: Ints2D, threads: int) -> Floats:
    """Return the evidence of each path's best part, in nats, counted up to `AMPLE_EVIDENCE`.

    `scores` has a row for each path.
    """
    start = paths.spans().query_start
    sequence_start = pair.query.start[pair.query.locate(start)]
    learns_from = np.maximum(start - settings.COMPOSITION_MEMORY, sequence_start)
    gap_costs = price_gaps(*paths.gaps(), scores[paths.owners()])
    evidence = np.empty(paths.total())

    def measure(batch: tuple[int, int]) -> None:
        """Fill in the evidence of one batch of paths, with a model of its own."""
        model = _Model(np.empty(_LONGEST_PERIOD, np.int16), np.empty(1, np.int64), np.empty(BASES))
        _measure(pair.codes, paths, gap_costs, scores, learns_from, batch, model, evidence)

    map_in_batches(measure, paths.total(), threads)
    return evidence


@kernel
def _measure(
    codes: Codes,
    paths: Paths,
    gap_costs: Ints,
    table: Ints2D,
    learns_from: Ints,
    batch: tuple[int, int],
    model: _Model,
    evidence: Floats,
) -> None:
    """Write the evidence of each path in the batch, in nats.

    That is the best sum, over consecutive pairs, of each pair's score less what the model explains.
    The model starts to read the query at `learns_from`. `gap_costs` has the cost of the gap before
    each run, and `table` has a row of scores for each path.
    """
    runs = paths.runs
    for path in range(*batch):
        scores = get_scores(table, path)
        _reset(model)
        place = learns_from[path]
        total = best = 0.0
        for run in range(paths.offsets[path], paths.offsets[path + 1]):
            total = max(total - gap_costs[run] / UNITS_PER_NAT, 0.0)
            shift = runs.target[run] - runs.query[run]
            while place < runs.query[run] + runs.size[run] and best < settings.AMPLE_EVIDENCE:
                explained = _read_base(model, codes.query, place)
                if place >= runs.query[run]:  # The bases before the run only teach the model.
                    score = score_pair(codes, place, place + shift, scores) / UNITS_PER_NAT
                    total = max(total + score - explained, 0.0)
                    best = max(best, total)
                place += 1
        evidence[path] = best


@helper
def _reset(model: _Model) -> None:
    """Put the model into ordinary sequence, with all four bases equally common."""
    for period in range(_LONGEST_PERIOD):
        model.in_repeat[period] = -_ENTERING_COST
    model.in_ordinary[0] = 0
    for base in range(BASES):
        model.frequency[base] = 1 / BASES


@helper
def _read_base(model: _Model, query: Bytes, place: int) -> float:
    """Show the model one base. Return the nats by which it predicted that better than chance."""
    code = query[uint64(place)]
    if code >= BASES:
        return 0.0

    # Each period goes on, or is entered from ordinary sequence.
    entered = model.in_ordinary[0] - _ENTERING_COST
    best_repeat = entered + _REPEAT_MISMATCH
    for period in range(_LONGEST_PERIOD):
        is_equal = query[uint64(place - _LONGEST_PERIOD + period)] == code
        score = max(model.in_repeat[period], entered)
        score += _REPEAT_MATCH if is_equal else _REPEAT_MISMATCH
        model.in_repeat[period] = score
        best_repeat = max(best_repeat, score)

    # Ordinary sequence goes on, or a repeat ends here.
    by_composition = int(_FINE_UNITS * math.log(BASES * model.frequency[code]))
    ordinary = max(model.in_ordinary[0] + by_composition, best_repeat - _LEAVING_COST)
    for base in range(BASES):
        model.frequency[base] += ((base == code) - model.frequency[base]) / (
            settings.COMPOSITION_MEMORY
        )
    # No base is ever thought impossible.
    for base in range(BASES):
        model.frequency[base] = max(model.frequency[base], 1 / settings.COMPOSITION_MEMORY)

    best = max(ordinary, best_repeat)
    model.in_ordinary[0] = ordinary - best
    for period in range(_LONGEST_PERIOD):
        model.in_repeat[period] -= best
    return best / _FINE_UNITS
