"""Puts the variants of many genomes side by side. A *cohort* is those genomes, with one target.

    genome 1 ─▶ calls ─┐            ┌─▶ one VCF, with a genotype for each genome
    genome 2 ─▶ calls ─┼─▶ store ───┤
    genome 3 ─▶ calls ─┘            └─▶ the core alignment, for a tree

Each genome is called alone, by `../variants/`, so no genome changes the calls of another. As there,
a *place* is an index into the target's codes, and a *region* is some whole sequences of the target.
A *stretch* is a start and an end on the target.

| file | job |
|---|---|
| `store.py` | keeps the calls of all genomes, a region at a time |
| `merging.py` | finds the same change in several genomes, and makes the rows of the VCF |
| `genotypes.py` | tells "has the target's bases" from "was not seen" |
| `core.py` | aligns the genomes on the target's positions |
| `stretches.py` | subtracts and overlays stretches of the target |

docs/many-genomes.md teaches the rules, and the tuned numbers are in `../settings.py`.
"""
