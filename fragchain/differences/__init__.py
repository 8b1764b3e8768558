"""Reads chains as one account of how two genomes differ. docs/events.md teaches the rules.

    target   ──────────┤ lost ├──────────┤├──────────
    query    ──────────┤├────────────────┤ gained ├──────────
              backbone   site   backbone    site    backbone

The sites are found first, and their contents are named after. So a match inside a site may explain
what the site holds, but it never moves the site, and never hides what was lost there.

A *segment* is a stretch of alignment with no long indel. A *piece* is a colinear series of those,
and a *site* is what lies between two of its neighbours. A query's *backbone* is its heaviest piece.
Its other pieces are the *contents* of sites.

| file | job |
|---|---|
| `account.py` | the whole reading; start here |
| `segments.py` | cuts the chains into segments |
| `leftovers.py` | adds the small segments that a chain skipped |
| `pieces.py` | joins colinear segments into pieces |
| `sites.py` | takes the sites between a piece's neighbours, and finds their inversions |
| `backbones.py` | chains each query's pieces into its backbone |
| `circles.py` | opens a circular sequence where no event is cut in two |
| `copies.py` | counts the places of the target that are like what a site gained |
| `arrays.py` | makes one site of a tandem array |
| `holders.py` | tells whether bases of the target stayed, moved or were deleted |
| `sources.py` | finds the moves and duplications among the contents of the sites |
| `naming.py` | lists the events of each site |
| `summary.py` | tells where each query lies |
| `places.py`, `spans.py` | tools: the anchors of a stretch by diagonal, and sets of intervals |
| `settings.py` | every tuned number, with its reason |
"""
