"""The chains behind `fragchain filter`, which follows the rules of MUMmer's delta-filter.

`rules` turns the options -q, -r and -g into chaining problems, and `search` solves those.
"""

from fragchain.chainers.filter.rules import mark_best_along, mark_best_colinear, sort_for_ties

__all__ = ["mark_best_along", "mark_best_colinear", "sort_for_ties"]
