"""Measures time, memory and accuracy, and prints the Markdown tables of docs/benchmarks.md.

`make bench` runs `speed`, which names the sections. A *peer* is another program for the same job.

    alignment, eukaryotes   `align` and `anchors`, on bacteria and on eukaryotes
    colinear, scale         colinear chains, by option and by size of input
    rearrangements          glocal chains and `filter`
    k_way, ordered_trees    chains of K genomes, and chains in trees
    cliffs                  awkward inputs, on which a run may take far longer than usual
    inputs                  makes the input files, and keeps them
    processes, report       time the commands, and print the tables

`threshold`, `engines` and `presets` each measure the grounds for some tuned numbers of the package,
and have a target of their own in the Makefile.
"""
