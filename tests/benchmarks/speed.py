"""`make bench`: time and memory beside a peer in the same run. Name sections to run only those."""

import sys

from tests.benchmarks import (
    alignment,
    cliffs,
    colinear,
    eukaryotes,
    inputs,
    k_way,
    ordered_trees,
    rearrangements,
    scale,
)

SECTIONS = (
    alignment.accuracy,
    alignment.pairs,
    eukaryotes.planted,
    eukaryotes.real,
    alignment.large,
    alignment.naming,
    alignment.matches,
    alignment.events,
    colinear.peer,
    colinear.options,
    colinear.scaling,
    colinear.start,
    scale.stages,
    scale.hybrid,
    scale.groups,
    scale.size,
    scale.reading,
    cliffs.cliffs,
    cliffs.shapes,
    k_way.multi,
    rearrangements.glocal,
    rearrangements.blocks,
    rearrangements.filter,
    ordered_trees.trees,
)

if __name__ == "__main__":
    sections = {section.__name__: section for section in SECTIONS}
    if unknown := [name for name in sys.argv[1:] if name not in sections]:
        sys.exit(f"no section {unknown[0]}; there are {', '.join(sections)}")
    inputs.require_tools()
    for name in sys.argv[1:] or sections:
        sections[name]()
