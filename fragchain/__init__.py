"""Exact chaining of genome anchors.

>>> import fragchain
>>> chains = fragchain.chain({"qstart": [0, 20], "qend": [10, 50],
...                           "tstart": [0, 25], "tend": [10, 55]})
>>> chains[0].score
40.0

The names below load on first use, so that importing the package does not import numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fragchain.errors import DataError, FragchainError, UsageError

if TYPE_CHECKING:
    from fragchain.anchors import Anchors
    from fragchain.blocks import EVENTS
    from fragchain.filtering.rules import filter_anchors
    from fragchain.multi.anchors import MultiAnchors
    from fragchain.multi.pipeline import chain_multi
    from fragchain.multi.results import MultiChain, MultiChains
    from fragchain.pipeline import chain
    from fragchain.readers import read_anchors, read_multi_anchors
    from fragchain.rearranged.costs import GlocalCosts
    from fragchain.results import OPTIMAL, Chain, Chains
    from fragchain.scoring import GapCost
    from fragchain.trees.reading import read_trees
    from fragchain.trees.search import TreeChain, chain_trees
    from fragchain.trees.seeds import Seed
    from fragchain.trees.table import Trees

__version__ = "0.1.0"
__all__ = [
    "EVENTS",
    "OPTIMAL",
    "Anchors",
    "Chain",
    "Chains",
    "DataError",
    "FragchainError",
    "GapCost",
    "GlocalCosts",
    "MultiAnchors",
    "MultiChain",
    "MultiChains",
    "Seed",
    "TreeChain",
    "Trees",
    "UsageError",
    "chain",
    "chain_multi",
    "chain_trees",
    "filter_anchors",
    "read_anchors",
    "read_multi_anchors",
    "read_trees",
]

_MODULE_OF = {
    "EVENTS": "blocks",
    "OPTIMAL": "results",
    "Anchors": "anchors",
    "Chain": "results",
    "Chains": "results",
    "GapCost": "scoring",
    "GlocalCosts": "rearranged.costs",
    "MultiAnchors": "multi.anchors",
    "MultiChain": "multi.results",
    "MultiChains": "multi.results",
    "Seed": "trees.seeds",
    "TreeChain": "trees.search",
    "Trees": "trees.table",
    "chain_trees": "trees.search",
    "read_trees": "trees.reading",
    "chain": "pipeline",
    "chain_multi": "multi.pipeline",
    "filter_anchors": "filtering.rules",
    "read_anchors": "readers",
    "read_multi_anchors": "readers",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
