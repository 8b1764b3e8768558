"""Finds where a query matches the target: by seeds, which are short words that both have.

| file | job |
|---|---|
| `anywhere.py` | searches the whole target; start reading here |
| `nearby.py` | searches only the gap between two placed neighbours |
| `hits.py` | turns the seeds that match into hits, for both of those searches |
| `matches.py` | finds exact matches instead, for `fragchain anchors` |
| `words.py` | turns DNA into seeds |
| `index.py` | looks seeds up in the target |
| `growing.py` | grows a seed along its diagonal |
| `jobs.py` | shares the query out among the threads |
"""
