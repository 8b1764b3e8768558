"""`make bench-presets`: chooses the --gap presets on simulations and checks them on H. pylori."""

from itertools import product

import numpy as np

import fragchain
from fragchain.model.gap_costs import PRESETS
from tests.benchmarks import inputs
from tests.makers import simulate
from tests.makers.simulate import Process

#: Each scenario has a process of mutation, and the least match length that mummer is given.
SCENARIOS = {
    "close": (Process(0.03, 0.003, 1 / 20_000, 1 / 50_000), 20),
    "distant": (Process(0.20, 0.02, 1 / 5000, 1 / 25_000), 13),
    "reads": (Process(0.04, 0.06, 1 / 50_000, 1 / 50_000, 20, 1.5, 200, 3000), 14),
}
GRID = {
    "mismatch": (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2),
    "indel": (0.1, 0.2, 0.5, 1, 2, 5, 10),
    "open": (0, 2, 8),
}
#: Costs whose F score is this close to the best count as tied. The one with the highest mismatch
#: is then chosen, because it lets the sweep prune most.
TOLERANCE = 0.002
CHOOSING_SEEDS, CHECKING_SEEDS = (1, 2, 3, 4), (5, 6, 7, 8)
GENOME_LENGTH, READS, READ_LENGTH = 1_000_000, 100, 10_000
#: Indels bend an alignment, so its anchors may lie this many bases off the line between its ends.
MAX_DRIFT = 200


def simulated(scenario, seed):
    """Simulate a scenario. Return mummer's anchors, and each one's true block or -1 for none."""
    process, length = SCENARIOS[scenario]
    rng = np.random.default_rng(seed)
    ecoli = inputs.bases_of(inputs.genome("ecoli"))
    ancestor = simulate.copy_of(ecoli[rng.integers(len(ecoli) - GENOME_LENGTH) :][:GENOME_LENGTH])
    pieces = [ancestor]
    if scenario == "reads":
        starts = rng.integers(GENOME_LENGTH - READ_LENGTH, size=READS)
        pieces = [ancestor[start : start + READ_LENGTH] for start in starts]
        pieces = [piece.inverted() if rng.random() < 0.5 else piece for piece in pieces]
    queries = {f"q{i}": simulate.evolve(piece, process, rng) for i, piece in enumerate(pieces)}
    target = inputs.fasta(f"ancestor{seed}", {"ancestor": ancestor.bases})
    query = inputs.fasta(f"{scenario}{seed}", {name: q.bases for name, q in queries.items()})
    anchors = fragchain.read_anchors(
        inputs.matches(target, query, length), mummer_reverse="forward"
    )
    return anchors, simulate.true_blocks(anchors, queries)


def all_chains(anchors, gap):
    """Return all chains that score 100 or more under this gap cost."""
    return fragchain.chain(anchors, gap=gap, top="all", min_score=100)


def f_score(anchors, block, gap):
    """Return the B-cubed F score of the chains against the true blocks, weighted by anchor length.

    A chained anchor's precision is the share of its chain that is in its block. A true anchor's
    recall is the share of its block that is in its chain. So chance matches, joined blocks and
    split blocks all count against a cost.
    """
    chains = all_chains(anchors, gap)
    rows, number = chains.members.anchor, chains.numbers()
    weight, true = anchors.score[rows], block[rows] >= 0
    pairs, pair = np.unique([number[true], block[rows][true]], axis=1, return_inverse=True)
    shared = np.bincount(pair.ravel(), weight[true])
    if not len(shared):
        return 0.0
    of_block = np.bincount(block[block >= 0], anchors.score[block >= 0])
    precision = (shared**2 / np.bincount(number, weight)[pairs[0]]).sum() / weight.sum()
    recall = (shared**2 / of_block[pairs[1]]).sum() / of_block.sum()
    return 2 * precision * recall / (precision + recall)


def mean_f(cases, gap):
    """Return the mean F score of a gap cost over several results of `simulated`."""
    return np.mean([f_score(*case, gap) for case in cases])


def choose():
    """Print the best cost of the grid for each scenario, and its F score with a log term added."""
    costs = [fragchain.GapCost(*terms) for terms in product(*GRID.values())]
    # A mismatch must cost no more than the insertion and the deletion that could replace it.
    costs = [cost for cost in costs if cost.mismatch <= 2 * cost.indel]
    print("| simulation | chosen cost | F | F with log=0.5, 1 or 2 added |\n|---|---|---|---|")
    for scenario in SCENARIOS:
        cases = [simulated(scenario, seed) for seed in CHOOSING_SEEDS]
        scores = {cost: mean_f(cases, cost) for cost in costs}
        tied = [cost for cost in costs if scores[cost] >= max(scores.values()) - TOLERANCE]
        best = max(tied, key=lambda cost: (cost.mismatch, scores[cost]))
        with_log = max(mean_f(cases, f"{best},log={log}") for log in (0.5, 1, 2))
        print(f"| {scenario} | `{best}` | {scores[best]:.3f} | {with_log:.3f} |", flush=True)


def within_alignments(anchors, alignments):
    """Return a mask of the anchors whose middle lies on one of the alignments, on the same strand.

    Real genomes have no known history, so these anchors stand in for the true ones. Names are not
    compared, so each genome must be a single sequence.
    """
    inside = np.zeros(len(anchors), bool)
    qmiddle, tmiddle = (anchors.qstart + anchors.qend) / 2, (anchors.tstart + anchors.tend) / 2
    for i in range(len(alignments)):
        qstart, qend, is_reverse = alignments.qstart[i], alignments.qend[i], alignments.reverse[i]
        # `share` runs from 0 at the alignment's start on the target to 1 at its end.
        share = (tmiddle - alignments.tstart[i]) / (alignments.tend[i] - alignments.tstart[i])
        expected = qstart + (1 - share if is_reverse else share) * (qend - qstart)
        near = (np.abs(qmiddle - expected) <= MAX_DRIFT) & (anchors.reverse == is_reverse)
        inside |= near & (share >= 0) & (share <= 1)
    return inside


def check():
    """Print how each preset does on fresh simulations, and against nucmer on H. pylori."""
    cases = {name: [simulated(name, seed) for seed in CHECKING_SEEDS] for name in SCENARIOS}
    pair = inputs.genome("G27"), inputs.genome("ELS37")
    anchors = fragchain.read_anchors(inputs.matches(*pair, 14))
    aligned = within_alignments(anchors, fragchain.read_anchors(inputs.one_to_one_delta(*pair)))
    columns = ["--gap", *(f"F, {name}" for name in cases)]
    columns += ["H. pylori: chains", "precision", "recall"]
    print("\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    for preset in [*PRESETS, "none"]:
        chains = all_chains(anchors, preset)
        rows = chains.members.anchor
        right = anchors.score[rows][aligned[rows]].sum()
        shares = right / anchors.score[rows].sum(), right / anchors.score[aligned].sum()
        cells = [f"`{preset}`", *(f"{mean_f(each, preset):.3f}" for each in cases.values())]
        cells += [str(len(chains)), *(f"{share:.3f}" for share in shares)]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    inputs.require_tools()
    choose()
    check()
