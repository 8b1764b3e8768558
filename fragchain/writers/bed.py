"""BED6 on the target, with the query's span in three more columns."""

import numpy as np

from fragchain.tables.anchors import Anchors
from fragchain.tables.events import EVENTS, Events
from fragchain.tables.frames import Column, Place
from fragchain.tables.rows.pairwise import Records
from fragchain.writers.render import Sheet


def format_records(records: Records, anchors: Anchors, header: bool) -> Sheet:
    """A row is named after its query. BED has no header row, whatever `header` says."""
    return _sheet(records.place, Column(records.place.query, anchors.query_names), anchors)


def format_events(events: Events, anchors: Anchors, header: bool) -> Sheet:
    """Many readers of BED part a row at any blank."""
    return _sheet(
        events.place(), Column(events.event, [name.replace(" ", "_") for name in EVENTS]), anchors
    )


def _sheet(place: Place, name: Column, anchors: Anchors) -> Sheet:
    """Sorted by target and start. The score is 0, as BED's cannot pass 1000."""
    order = np.lexsort((place.tend, place.tstart, place.target))
    columns = [
        Column(place.target, anchors.target_names),
        Column(place.tstart),
        Column(place.tend),
        name,
        Column(np.zeros(len(order), np.int8)),
        Column(place.reverse, "+-"),
        Column(place.query, anchors.query_names),
        Column(place.qstart),
        Column(place.qend),
    ]
    return Sheet([column._replace(values=column.values[order]) for column in columns])
