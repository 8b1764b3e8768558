"""Tab-separated output with one header row."""

from collections.abc import Iterator

from fragchain.anchors import Anchors
from fragchain.writers.records import Records
from fragchain.writers.render import Column, render


def format_records(records: Records, anchors: Anchors, header: bool) -> Iterator[memoryview]:
    place = records.place
    first, *rest = records.values.items()
    columns = dict(
        [
            first,
            ("query", Column(place.query, anchors.query_names)),
            ("qstart", Column(place.qstart)),
            ("qend", Column(place.qend)),
            ("strand", Column(place.reverse, "+-")),
            ("target", Column(place.target, anchors.target_names)),
            ("tstart", Column(place.tstart)),
            ("tend", Column(place.tend)),
            *rest,
        ]
    )
    if header:
        yield memoryview("\t".join(columns).encode() + b"\n")
    yield from render(list(columns.values()))
