"""`make bench-threshold`: the border density at which a table column beats a swept one.

Each instance has columns of one density. It is solved by the sweep alone, by the table alone, and
with every crowded column set between sparse ones, so that each pays for both switches.
"""

import time

import numpy as np

import fragchain
from fragchain.chainers.colinear import grid, hybrid
from fragchain.chainers.colinear.groups import Groups

DENSITIES = (0.1, 0.5, 1, 2, 4, 8)
ANCHORS = 1_000_000


def instance(rows, density, isolated):
    rng = np.random.default_rng(1)
    # A column has the starts of one position and the ends of the one before. In an isolated
    # column those ends come from anchors that start one by one, in sparse columns.
    per_position = max(1, round(rows * density / 2))
    position, place = np.divmod(np.arange(ANCHORS), per_position)
    qstart = 10 * position
    qend = qstart + 10
    if isolated:
        qstart, qend = np.where(place == 0, [qstart + 2, qstart + 3], [qstart, qend])
        qstart[place == 1] += 4
    tstart = rng.integers(0, rows, ANCHORS)
    score = rng.integers(1, 20, ANCHORS)
    batch = Groups.from_anchors(
        fragchain.Anchors.from_arrays(qstart, qend, tstart, tstart + 1, score)
    )
    batch.sort()
    return batch, grid.build_grid(batch)


def seconds(batch, compact, threshold):
    def once():
        trace = batch.start_trace(batch.score())
        started = time.perf_counter()
        hybrid.solve_grid(compact, trace, threshold)
        return time.perf_counter() - started

    return min(once() for _ in range(7))


def main():
    print("The table's time as a share of the sweep's, by borders for each row:\n")
    print("| rows | crowded columns | " + " | ".join(map(str, DENSITIES)) + " |")
    print("|---" * (2 + len(DENSITIES)) + "|")
    for rows in (100, 3000, 30_000):
        for isolated in (False, True):
            shares = []
            for density in DENSITIES:
                case = instance(rows, density, isolated)
                shares.append(seconds(*case, density / 8) / seconds(*case, np.inf))
            cells = [f"{rows:,}", "isolated" if isolated else "in a run"]
            print(
                "| " + " | ".join(cells + [f"{share:.2f}" for share in shares]) + " |", flush=True
            )


if __name__ == "__main__":
    main()
