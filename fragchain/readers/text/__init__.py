"""Turns the bytes of any input into lines, fields and numbers. It holds no format's reader.

The reader of a format gets a `Source`, and works on many lines at a time, as numpy arrays:

    source.skip_titles(looks_like_a_row)
    for lines in source.blocks(at_blanks=False):            # a `Lines`: some megabytes of text
        lines.require_fields(lines.count >= 3, "3 fields")  # or an error with file and line
        starts = lines.field(2).counts("the start")         # a `Field`, read as numbers

A reader of a format needs these three files:

    source.py          `Source` shows an input's first lines, then hands out its blocks
    lines.py           `Lines` selects lines, and picks a column or a tag from them
    fields.py          `Field` reads a column as numbers or names; `Origin` reports errors

The other files serve those three, in the order in which the data passes them:

    streams.py         opens a file or a pipe, and undoes compression, encodings and line ends
    spreadsheet.py     turns commas, semicolons and quoted cells back into plain tabs
    splitter.py        makes `Lines` of a block, and parses its integer columns in advance
    scanner.py         has the kernels that find the fields, the comments and the remarks
    comparing.py       has the kernels that compare fields and number the distinct ones
    plain_numbers.py   has the kernels that parse numbers such as 1234 and 12.5
    numerals.py        parses, slowly, all other numbers, such as 1.234.567 and 12,5
    foreign.py         recognises files that were passed by mistake, for the error message
    small_table.py     reads short tables with a header row in plain Python, without blocks
"""
