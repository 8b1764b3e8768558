"""Tab-separated output with one header row."""

from collections.abc import Iterator

from fragchain.anchors import Anchors
from fragchain.writers.records import Records
from fragchain.writers.render import Column, render


def format_records(records: Records, anchors: Anchors, header: bool) -> Iterator[memoryview]:
    place = records.place
    positions = {
        "query": Column(place.query, anchors.query_names),
        "qstart": Column(place.qstart),
        "qend": Column(place.qend),
        "strand": Column(place.reverse, "+-"),
        "target": Column(place.target, anchors.target_names),
        "tstart": Column(place.tstart),
        "tend": Column(place.tend),
    }
    return format_table(positions, records.values, header)


def format_table(
    positions: dict[str, Column], values: dict[str, Column], header: bool
) -> Iterator[memoryview]:
    columns = {name: values[name] for name in (next(iter(values)), "block") if name in values}
    columns |= positions | values
    if "block" in values:
        del columns["total"]  # only PAF needs it, where blocks stand in for their chain
    return format_columns(columns, header)


def format_columns(columns: dict[str, Column], header: bool) -> Iterator[memoryview]:
    if header:
        yield memoryview("\t".join(columns).encode() + b"\n")
    yield from render(list(columns.values()))
