"""Reads anchors, with one file for each format that `--format` names.

    blast.py    BLAST's hit tables and their like    mumemto.py  mumemto's multi-MUMs (K-way)
    chain.py    UCSC chains                          mummer.py   mummer's match lists
    coords.py   the tables of show-coords            paf.py      PAF
    delta.py    nucmer's and promer's alignments     psl.py      PSL
    gt.py       the matches of GenomeTools           sam.py      SAM
    maf.py      MAF, pairwise or K-way               tsv.py      fragchain's own table

The other files serve the formats:

    detection.py       tells an input's format, and imports the module for it
    cigar.py           parses CIGARs, `cs` strings and gapped rows, for PAF, SAM and MAF
    multi_tsv.py       reads the columns of a TSV that is K-way
    mummer_reverse.py  works out how mummer counted the positions of its reverse matches

To add a format, add a file here and put its name in `FORMATS` in `model/options.py`. The file
defines two functions, and `gt.py` is the shortest example:

    recognises(head)     returns whether an input's first non-blank lines are in this format
    read(source, table)  parses the input block by block, and passes the anchors to `table.add`

Each format converts its coordinates to ours, which are 0-based, half-open and on the forward strand
of both sequences. The examples write them as [start, end). A format works on whole columns of a
block at once, with numpy, and does not loop over rows.
"""
