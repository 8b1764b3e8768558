"""Tab-separated values, with one row of column names.

chain  query  qstart  qend  strand  target  tstart  tend  score  gap  total  anchor
1      q      10      40    +       t       50      82    29     0    29     1
1      q      45      65    +       t       90      110   20     0    49     2
"""

from fragchain.tables.anchors import Anchors
from fragchain.tables.events import Events
from fragchain.tables.frames import Table
from fragchain.writers.render import Header, Sheet
from fragchain.writers.rows.records import Records


def format_records(records: Records, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with a line for each record, which is an anchor, a block or a chain."""
    return format_table(records.tabulate(anchors), header.is_wanted)


def format_events(events: Events, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet, which is columns ready to print, with a line for each event.

    Every format takes `anchors`, but TSV needs nothing from them.
    """
    return format_table(events.table(), header.is_wanted)


def format_table(table: Table, header: bool) -> Sheet:
    """Return a sheet of the table's columns, under their names if `header` is true."""
    names = "\t".join(table) + "\n"
    return Sheet(list(table.values()), names.encode() if header else b"")
