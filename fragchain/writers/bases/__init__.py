"""The formats that show the bases of an alignment, for `fragchain align`.

Each is the module that `--to` names, and has `write(alignment, rows, header, with_cs, threads)`.
That yields the bytes for the alignment's blocks whose indexes are in `rows`. `header` is false for
`--no-header`, and `with_cs` is `--cs`. A format ignores the arguments that do not apply to it.

    paf.py  sam.py  maf.py    the formats
    operations.py             the CIGARs and `cs` strings of PAF and SAM
"""
