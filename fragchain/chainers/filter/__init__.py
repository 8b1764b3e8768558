"""The chains behind `fragchain filter`, which follows the rules of MUMmer's delta-filter.

`rules` turns the options -q, -r and -g into chaining problems, and `search` solves those.
"""

from fragchain.chainers.filter.rules import best_along, best_colinear, in_fixed_order

__all__ = ["best_along", "best_colinear", "in_fixed_order"]
