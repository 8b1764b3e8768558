"""Aligns two genomes base by base. docs/align.md tells which steps are exact.

    sequences ─▶ seeds ─▶ hits ─▶ chain ─▶ bases ─▶ evidence ─▶ finishing ─▶ records
                   ▲                                    │
                   └───── what is still unaligned ──────┘

These words are used throughout:

| word | meaning |
|---|---|
| place | an index into the array that holds all sequences of a genome; see `pair.py` |
| seed | a short word of DNA that is looked up in the target |
| hit | a match without gaps, grown from a seed |
| jump | a link of a chain that goes anywhere on the target, and not on to a colinear hit |
| band | dynamic programming near one diagonal, which stops when its score has dropped too far |
| run, path | aligned pairs without a gap; and a series of runs with gaps between them |
| piece | a path with no gap over 64 bases. Pieces are kept or dropped whole |
| block | a path with no gap over 20 kb. Each block is one record of the output |
| stray | a piece that lies away from its neighbours, such as a small inversion or copy |
| nat | a unit of evidence: the natural logarithm of the odds against chance |
| stretch, flank | a part of a query that is still unaligned; and the alignment beside it |

| file | job |
|---|---|
| `genomes.py` | the whole way for one batch of queries; start reading here |
| `target.py`, `memory.py` | the indexed target, and the check that the memory can hold it |
| `settings.py` | every tuned number, with its reason |
| `rounds.py` | the loop above |
| `seeds/` | finds hits: gapless matches |
| `given.py` | takes another program's anchors as hits |
| `chaining.py` | chooses among the hits |
| `bases/` | aligns the bases between the chosen hits, and beyond them |
| `evidence/` | keeps what chance and repeats cannot explain, and gives mapping qualities |
| `finishing/` | puts breakpoints, gaps and ends in their best places |
| `records.py`, `result.py` | turn the alignment into what users get |
| `orientation.py` | makes the result the same for either strand of a query |
| `pair.py`, `paths.py`, `stretches.py` | the data: genomes, alignments, and what is unaligned |
| `intervals.py` | mirrors intervals onto the other strand, and counts the bases that they share |
| `probes.py` | finds all the places that a short stretch is like, for the events |
| `exact.py` | `fragchain anchors`, which uses the same seeds |
"""
