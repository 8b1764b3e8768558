"""Exact chaining of genome anchors.

>>> import fragchain
>>> chains = fragchain.chain({"qstart": [0, 20], "qend": [10, 50],
...                           "tstart": [0, 25], "tend": [10, 55]})
>>> chains[0].score
40.0

The names below load on first use, so that importing the package does not import numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fragchain.errors import DataError, FragchainError, UsageError

if TYPE_CHECKING:
    from fragchain.api.align import align, find_anchors
    from fragchain.api.chain import chain
    from fragchain.api.chain_multi import MultiChain, MultiChains, chain_multi
    from fragchain.api.chain_trees import chain_trees
    from fragchain.api.filter_anchors import filter_anchors
    from fragchain.api.read_anchors import read_anchors, read_multi_anchors
    from fragchain.api.read_trees import read_trees
    from fragchain.api.results import Chain, Chains, GenomeAlignment
    from fragchain.model.gap_costs import GapCost
    from fragchain.model.glocal_costs import GlocalCosts
    from fragchain.tables.anchors import Anchors
    from fragchain.tables.events import EVENTS
    from fragchain.tables.members import OPTIMAL
    from fragchain.tables.multi_anchors import MultiAnchors
    from fragchain.tables.seeds import Seed, TreeChain
    from fragchain.tables.trees import Trees

__version__ = "0.1.0"
_NAMES_IN = {
    "api.align": "align find_anchors",
    "api.chain": "chain",
    "api.chain_multi": "chain_multi MultiChain MultiChains",
    "api.chain_trees": "chain_trees",
    "api.filter_anchors": "filter_anchors",
    "api.read_anchors": "read_anchors read_multi_anchors",
    "api.read_trees": "read_trees",
    "api.results": "Chain Chains GenomeAlignment",
    "model.gap_costs": "GapCost",
    "model.glocal_costs": "GlocalCosts",
    "tables.anchors": "Anchors",
    "tables.events": "EVENTS",
    "tables.members": "OPTIMAL",
    "tables.multi_anchors": "MultiAnchors",
    "tables.seeds": "TreeChain Seed",
    "tables.trees": "Trees",
}
__all__ = [
    "EVENTS",
    "OPTIMAL",
    "Anchors",
    "Chain",
    "Chains",
    "DataError",
    "FragchainError",
    "GapCost",
    "GenomeAlignment",
    "GlocalCosts",
    "MultiAnchors",
    "MultiChain",
    "MultiChains",
    "Seed",
    "TreeChain",
    "Trees",
    "UsageError",
    "align",
    "chain",
    "chain_multi",
    "chain_trees",
    "filter_anchors",
    "find_anchors",
    "read_anchors",
    "read_multi_anchors",
    "read_trees",
]


def __getattr__(name: str) -> object:
    for module, names in _NAMES_IN.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
