"""Aligns the bases between a chain's hits, and beyond its ends.

| file | job |
|---|---|
| `closing.py` | decides where to align, given a chain; start reading here |
| `aligning.py` | runs the band on many places at once, on threads |
| `band.py` | dynamic programming in a band of the table |
| `cells.py` | the band's inner loop, in vector instructions |
| `scores.py` | the scores of matches, mismatches and gaps, from each query's own rates |
| `composition.py` | lowers those scores in sequence of biased composition |
"""
