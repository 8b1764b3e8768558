"""Checks the rows that the formats of anchors yield, and gathers them into one table.

A format parses a block of lines at a time and hands the rows to a `TableBuilder`. Start there.

    table.py           checks, scores and stores pairwise anchors
    multi_table.py     does the same for K-way anchors, which lie in K genomes at once
    read_options.py    checks the options of a read
    names.py           numbers the sequences, learns their lengths and checks spans against them
    growing_column.py  holds one column of the table while it grows
    shard.py           picks the rows that belong to this run under `--shard`
    line_tracker.py    drops the lines that hold no anchor, and counts rows for warnings
    originals.py       copies chosen records out of the inputs, for `filter` and `--to input`
"""
