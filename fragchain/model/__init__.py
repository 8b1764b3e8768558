"""What the user asks for: the options of a run, parsed and checked.

Nothing here imports numpy, so the command can report a usage error before that slow import.

    options.py        lists the values that each option takes, and parses single values
    chaining.py       defines `Model`, which holds all the options that decide the best chain
    algorithms.py     says which algorithm honours which options, and chooses one
    gap_costs.py      defines `GapCost`, the cost of a link in a colinear chain, and its presets
    glocal_costs.py   defines `GlocalCosts`, the costs of links across rearrangements
    output.py         defines `Output`, the kind of row and the format to write
    plot.py           defines `Plot`, the picture to draw
    blast_columns.py  recognises the column names of BLAST-like tables
"""

from fragchain.model.chaining import Model

__all__ = ["Model"]
