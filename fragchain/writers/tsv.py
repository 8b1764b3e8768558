"""Tab-separated output with one header row."""

from fragchain.tables.anchors import Anchors
from fragchain.tables.frames import Table
from fragchain.tables.rows.pairwise import Records, table_of
from fragchain.writers.render import Sheet


def format_records(records: Records, anchors: Anchors, header: bool) -> Sheet:
    return format_table(table_of(records, anchors), header)


def format_table(table: Table, header: bool) -> Sheet:
    return Sheet(list(table.values()), ("\t".join(table) + "\n").encode() * header)
