"""The `fragchain` command: its options, messages and exit statuses.

A subcommand checks its options first, and only then imports numpy and the code that does the
work. That is why some imports stand inside functions. A subcommand's docstring is its --help.

    program.py   lists the subcommands, sets up the process, and turns errors into exit statuses
    align/       `fragchain align` aligns genomes to a target
    anchors.py   `fragchain anchors` finds exact matches between genomes
    chain/       `fragchain chain` chains anchors
    filter.py    `fragchain filter` keeps the best alignments
    tree.py      `fragchain tree` chains seeds between trees
    compile.py   `fragchain compile` compiles all kernels ahead of use
    common/      holds what the subcommands share
"""

from fragchain.cli.program import fragchain, main, run

__all__ = ["fragchain", "main", "run"]
