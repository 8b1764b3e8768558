"""Chaining in K genomes at once (`--algo multi-k`).

Start with `chaining`, which has a worked example, and then read `link`.

    chaining    is the entry point: it runs an engine and lists the anchors of each chain
    link        says what it costs for one anchor to follow another
    groups      sorts the anchors into groups that are chained apart
    join        makes K-way anchors out of pairwise ones that share a target

An engine is a module with a function `chain(batch, link)`. All engines find the same scores.

    auto        starts with `tree`, and hands over to `facets` or `cases` where that is slow
    tree        searches a k-d tree for each anchor's predecessor; it is usually the fastest
    cases       is Myers and Miller's method, whose time has a bound below quadratic
    naive       tries every pair of anchors, as a check on the others

The other files serve the engines.

    kdtree      is the search tree of `tree`
    facets      is a search tree with tighter bounds, for crowded repeats in a few genomes
    layout      arranges the anchors in the leaves of either tree
    dominance   answers the range-maximum queries of `cases`
    repair      finds the further chains of `--top`
"""

from fragchain.chainers.multi.chaining import chain_k_way

__all__ = ["chain_k_way"]
