"""Judges whether an alignment is true: against chance, and against other copies of a repeat.

| file | job |
|---|---|
| `keeping.py` | decides which pieces of a new alignment are kept |
| `pieces.py` | cuts an alignment into those pieces |
| `complexity.py` | weighs a piece against base composition and simple repeats |
| `copies.py` | finds the other copies of an alignment's target, and aligns the query to them |
| `repeats.py` | tells which pieces match only an old repeat |
| `quality.py` | gives each block its mapping quality |
"""
