"""Tab-separated output with one header row."""

from fragchain.tables.anchors import Anchors
from fragchain.writers.records import Place, Records
from fragchain.writers.render import Column, Sheet


def format_records(records: Records, anchors: Anchors, header: bool) -> Sheet:
    return format_table(positions(records.place, anchors), records.values, header)


def positions(place: Place, anchors: Anchors) -> dict[str, Column]:
    return {
        "query": Column(place.query, anchors.query_names),
        "qstart": Column(place.qstart),
        "qend": Column(place.qend),
        "strand": Column(place.reverse, "+-"),
        "target": Column(place.target, anchors.target_names),
        "tstart": Column(place.tstart),
        "tend": Column(place.tend),
    }


def format_table(places: dict[str, Column], values: dict[str, Column], header: bool) -> Sheet:
    leading = next(iter(values)), "block"
    columns = {name: values[name] for name in leading if name in values and name != "score"}
    columns |= places | values
    return format_columns(columns, header)


def format_columns(columns: dict[str, Column], header: bool) -> Sheet:
    return Sheet(list(columns.values()), ("\t".join(columns) + "\n").encode() * header)
