"""The functions that `import fragchain` offers. Each checks its options, reads, runs and returns.

align.py            `align`
align_genomes.py    `align_genomes`, and the cohort that it returns
chain.py            `chain`
chain_multi.py      `chain_multi`, and the chains that it returns
chain_trees.py      `chain_trees`, and the iterator that it returns
filter_anchors.py   `filter_anchors`
find_anchors.py     `find_anchors` and `find_multi_anchors`
read_anchors.py     `read_anchors` and `read_multi_anchors`
read_trees.py       `read_trees`

alignment_run.py    `IndexedTarget`, and the run that streams a query past a target
cohort_run.py       the run that aligns many genomes side by side
anchor_arrays.py    turns a caller's arrays or data frame into a table of anchors
chain_result.py     the result of `chain`, with the methods that users call
alignment_result.py the result of `align`, which adds variants to that of `chain`
"""
