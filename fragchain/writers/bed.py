"""BED6 on the target, with the query's name and span in three more columns. It has no header.

t  50  82   q  0  +  q  10  40
t  90  110  q  0  +  q  45  65
"""

import numpy as np

from fragchain.tables.anchors import Anchors
from fragchain.tables.events import EVENTS, Events
from fragchain.tables.frames import Column, Place, constant_column
from fragchain.writers.render import Header, Sheet
from fragchain.writers.rows.records import Records


def format_records(records: Records, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with a line for each anchor, block or chain, named after its query."""
    return _format_lines(records.place, Column(records.place.query, anchors.query_names), anchors)


def format_events(events: Events, anchors: Anchors, header: Header) -> Sheet:
    """Return a sheet with a line for each event, which is named after its kind."""
    events = events.cut_at_origins(anchors.target_lengths)
    kinds = [kind.replace(" ", "_") for kind in EVENTS]  # Many readers split a line at any blank.
    return _format_lines(events.place(), Column(events.event, kinds), anchors)


def _format_lines(place: Place, name: Column, anchors: Anchors) -> Sheet:
    """Return a sheet of the nine columns, sorted by target, start and end."""
    order = np.lexsort((place.tend, place.tstart, place.target))
    columns = [
        Column(place.target, anchors.target_names),
        Column(place.tstart),
        Column(place.tend),
        name,
        constant_column("0", len(order)),  # BED's score cannot pass 1000, so ours would not fit.
        Column(place.reverse, "+-"),
        Column(place.query, anchors.query_names),
        Column(place.qstart),
        Column(place.qend),
    ]
    return Sheet([column.take(order) for column in columns])
