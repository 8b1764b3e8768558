"""Lays chains out as the rows that `--emit` names, for the formats and for `to_pandas`.

records.py    `Records`, the rows as every format receives them
pairwise.py   the rows of chains between two genomes
k_way.py      the rows of chains among K genomes
values.py     the columns that hold no position, which both kinds of chain share
"""
