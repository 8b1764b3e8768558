"""Chaining across rearrangements (`--algo glocal` and `--algo tile`).

These chains keep the order of one sequence only, which is called X. On the other side, Y, they may
change strand, go back, or move to another sequence. Start with `chaining`, which has a worked
example, and then read `link`.

    chaining    is the entry point: it runs an algorithm and builds the table of chains
    link        says what it costs for one anchor to follow another
    groups      gathers the anchors of each X sequence
    members     lists the anchors of the chosen chains, with their cuts, costs and blocks

An algorithm is a module with a function `chain(batch, link)`.

    glocal      charges each link by its kind and its length
    tile        charges nothing for links
    naive       tries every pair of anchors, as a check on the other two

The other files serve `glocal`.

    sieve       drops the anchors that cannot be in a best chain
    contenders  tries the few chains that may beat a jump
    cases       has a search structure for each kind of link, and serves any costs
    stacks      keeps the contenders by their place on y
    pruning     keeps most chance matches out of the structures of `cases`
    overlaps    adds the predecessors that overlap an anchor to `cases`, for `--overlap`
"""

from fragchain.chainers.rearranged.chaining import chain_along

__all__ = ["chain_along"]
