"""Runs the sections of `make bench` that are named on the command line, or else all of them."""

import sys

from tests.benchmarks import (
    alignment,
    cliffs,
    cohorts,
    colinear,
    eukaryotes,
    inputs,
    k_way,
    mammals,
    ordered_trees,
    rearrangements,
    scale,
    variants,
)

#: docs/benchmarks.md gives these names in brackets.
SECTIONS = {
    "accuracy": alignment.judge_planted_histories,
    "pairs": alignment.compare_on_real_pairs,
    "planted": eukaryotes.judge_planted_eukaryotes,
    "real": eukaryotes.judge_real_eukaryotes,
    "large": alignment.time_large_genomes,
    "naming": alignment.time_reading_events,
    "variants": variants.compare_callers,
    "drafts": cohorts.compare_on_drafts,
    "core": cohorts.compare_cores,
    "matches": alignment.compare_with_mummer,
    "events": alignment.judge_events_from_anchors,
    "peer": colinear.compare_with_chain2dim,
    "options": colinear.time_options,
    "scaling": colinear.time_growth,
    "start": colinear.time_start_up,
    "stages": scale.time_stages,
    "hybrid": scale.time_hybrid,
    "groups": scale.time_many_groups,
    "size": scale.time_huge_group,
    "threads": scale.time_two_threads,
    "reading": scale.time_reading,
    "cliffs": cliffs.time_costly_options,
    "shapes": cliffs.time_awkward_shapes,
    "multi": k_way.compare_with_naive,
    "glocal": rearrangements.time_glocal,
    "blocks": rearrangements.judge_planted_blocks,
    "filter": rearrangements.time_filter,
    "trees": ordered_trees.time_trees,
}
#: These sections take long and fill the disk, so they run only if they are named.
OPTIONAL = {"mammals": mammals.time_mammals, "thousand": cohorts.time_many_drafts}

if __name__ == "__main__":
    known = SECTIONS | OPTIONAL
    if unknown := [name for name in sys.argv[1:] if name not in known]:
        sys.exit(f"no section {unknown[0]}; there are {', '.join(known)}")
    inputs.require_tools()
    for name in sys.argv[1:] or SECTIONS:
        known[name]()
