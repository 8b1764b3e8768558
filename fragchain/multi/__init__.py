"""Anchors in K genomes: their table, the join that makes one, and the way to their chains."""
