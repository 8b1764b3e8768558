"""Reads chains as one account of how two genomes differ. docs/events.md teaches the rules.

    target   ──────────┤ lost ├──────────┤├──────────
    query    ──────────┤├────────────────┤ gained ├──────────
              backbone   site   backbone    site    backbone

The sites are found first, and their contents are named after. So a match inside a site may explain
what the site holds, but it never moves the site, and never hides what was lost there.

These words are used in all the files:

- A *segment* is a stretch of alignment with no long indel.
- A *piece* is a colinear series of segments. Its *weight* is the number of its aligned bases.
- A *site* is what lies between two neighbouring segments of a piece.
- A query's *backbone* is its heaviest piece. Its other pieces are the *contents* of sites.
- *x* and *y* are positions on the query and on the target, negated where that makes an alignment
  rise on both. A segment is *turned* if it runs against most of its query. See `segments.py`.
- A query's *usual gap* is how many bases may lack anchors there without any event.
- A *lap* is one turn round a circular sequence. Positions on a second lap lie past its length.

| file | job |
|---|---|
| `account.py` | runs all the steps, and makes the tables; start here |
| `segments.py` | cuts the chains into segments |
| `leftovers.py` | adds the small segments that a chain skipped |
| `pieces.py` | joins colinear segments into pieces |
| `sites.py` | lists the sites between a piece's segments, and finds their inversions |
| `backbones.py` | chains each query's pieces into its backbone |
| `circles.py` | opens a circular sequence where no event is cut in two |
| `copies.py` | counts the places of the target that are like what a site gained |
| `arrays.py` | makes one site of a tandem array |
| `holders.py` | tells whether bases of the target stayed, moved or were deleted |
| `sources.py` | finds the moves and duplications among the contents of the sites |
| `naming.py` | lists the events of each site |
| `variants/` | spells the account out as SNPs, indels and structural variants |
| `cohort/` | merges the variants of many genomes, and aligns their core |
| `summary.py` | tells where each query lies |
| `places.py`, `spans.py` | group a stretch's anchors by diagonal, and hold sets of intervals |
| `settings.py` | holds every tuned number, with its reason |
"""
