"""Makes the placed alignment right base by base. The steps run in this order:

| file | job |
|---|---|
| `junctions.py` | moves each breakpoint to where the two sides align best |
| `polishing.py` | aligns again, by dynamic programming, wherever differences crowd |
| `crowds.py` | finds those places for it |
| `ends.py` | takes a block through a last mismatch to its sequence's end |
| `gaps.py` | slides each gap to its best place, and of equal places to the leftmost |
"""
