"""The chains behind `fragchain filter`, which follows the rules of MUMmer's delta-filter.

rules     turns the options -q, -r and -g into chaining problems
link      says which predecessor an alignment takes
chaining  solves those problems, with these two methods, which give the same result
scan      rates the predecessors that can be the best, along one axis
search    searches a tree, for -g and for very deep piles of alignments
"""

from fragchain.chainers.filter.rules import mark_best_along, mark_best_colinear, sort_for_ties

__all__ = ["mark_best_along", "mark_best_colinear", "sort_for_ties"]
