"""Compare genomes: align them, chain and filter their anchors, and name their differences.

An anchor is a stretch of a query that matches a stretch of a target.

    align, align_genomes               align one genome, or many, to a target from FASTA
    find_anchors, find_multi_anchors   list the exact matches of two or more genomes
    read_anchors, read_multi_anchors   read anchors from MUMmer, PAF, BLAST and other files
    chain, chain_multi                 find the optimal chains of anchors in two or more genomes
    filter_anchors                     keep the best alignments, as MUMmer's delta-filter does
    Chains.events                      name the inversions, moves, copies and indels in chains
    read_trees, chain_trees            chain seeds between ordered trees, such as RNA structures

>>> import fragchain
>>> chains = fragchain.chain({"qstart": [0, 20], "qend": [10, 50],
...                           "tstart": [0, 25], "tend": [10, 55]})
>>> chains[0].score
40.0

The public names load on first use. Importing the package therefore does not import numpy, and
`fragchain --help` answers quickly. A new public name goes in three places below: the imports that
type checkers read, the table that `__getattr__` reads, and `__all__`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fragchain.errors import DataError, FragchainError, UsageError

if TYPE_CHECKING:
    from fragchain.api.align import align
    from fragchain.api.align_genomes import Cohort, align_genomes
    from fragchain.api.alignment_result import GenomeAlignment
    from fragchain.api.alignment_run import IndexedTarget
    from fragchain.api.chain import chain
    from fragchain.api.chain_multi import MultiChain, MultiChains, chain_multi
    from fragchain.api.chain_result import Chain, Chains
    from fragchain.api.chain_trees import chain_trees
    from fragchain.api.filter_anchors import filter_anchors
    from fragchain.api.find_anchors import find_anchors, find_multi_anchors
    from fragchain.api.read_anchors import read_anchors, read_multi_anchors
    from fragchain.api.read_trees import read_trees
    from fragchain.model.gap_costs import GapCost
    from fragchain.model.glocal_costs import GlocalCosts
    from fragchain.tables.anchors import Anchors
    from fragchain.tables.events import EVENTS
    from fragchain.tables.members import OPTIMAL
    from fragchain.tables.multi_anchors import MultiAnchors
    from fragchain.tables.seeds import Seed, TreeChain
    from fragchain.tables.trees import Trees

__version__ = "0.1.0"
#: Each public name is loaded from this module on first use.
_MODULE_OF = {
    "align": "fragchain.api.align",
    "align_genomes": "fragchain.api.align_genomes",
    "Cohort": "fragchain.api.align_genomes",
    "find_anchors": "fragchain.api.find_anchors",
    "find_multi_anchors": "fragchain.api.find_anchors",
    "IndexedTarget": "fragchain.api.alignment_run",
    "chain": "fragchain.api.chain",
    "chain_multi": "fragchain.api.chain_multi",
    "MultiChains": "fragchain.api.chain_multi",
    "chain_trees": "fragchain.api.chain_trees",
    "filter_anchors": "fragchain.api.filter_anchors",
    "read_anchors": "fragchain.api.read_anchors",
    "read_multi_anchors": "fragchain.api.read_anchors",
    "read_trees": "fragchain.api.read_trees",
    "Chains": "fragchain.api.chain_result",
    "GenomeAlignment": "fragchain.api.alignment_result",
    "GapCost": "fragchain.model.gap_costs",
    "GlocalCosts": "fragchain.model.glocal_costs",
    "Anchors": "fragchain.tables.anchors",
    "EVENTS": "fragchain.tables.events",
    "Chain": "fragchain.api.chain_result",
    "OPTIMAL": "fragchain.tables.members",
    "MultiAnchors": "fragchain.tables.multi_anchors",
    "MultiChain": "fragchain.api.chain_multi",
    "TreeChain": "fragchain.tables.seeds",
    "Seed": "fragchain.tables.seeds",
    "Trees": "fragchain.tables.trees",
}
__all__ = [
    "EVENTS",
    "OPTIMAL",
    "Anchors",
    "Chain",
    "Chains",
    "Cohort",
    "DataError",
    "FragchainError",
    "GapCost",
    "GenomeAlignment",
    "GlocalCosts",
    "IndexedTarget",
    "MultiAnchors",
    "MultiChain",
    "MultiChains",
    "Seed",
    "TreeChain",
    "Trees",
    "UsageError",
    "align",
    "align_genomes",
    "chain",
    "chain_multi",
    "chain_trees",
    "filter_anchors",
    "find_anchors",
    "find_multi_anchors",
    "read_anchors",
    "read_multi_anchors",
    "read_trees",
]


def __getattr__(name: str) -> object:
    """Import and return a public name. Python calls this for names that the module lacks."""
    if name in _MODULE_OF:
        return getattr(import_module(_MODULE_OF[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """Return the names in this module, including the public ones that are not loaded yet."""
    return sorted({*globals(), *__all__})
