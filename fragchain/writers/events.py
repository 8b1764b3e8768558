"""Events as TSV, BED and VCF, and the summary of each query."""

import numpy as np

from fragchain.tables.anchors import Anchors
from fragchain.tables.events import Events
from fragchain.tables.events.kinds import EVENTS
from fragchain.tables.events.summary import Summary
from fragchain.writers import bed, tsv, vcf
from fragchain.writers.records import Place
from fragchain.writers.render import Column, Sheet

as_vcf = vcf.format_events


def as_tsv(events: Events, anchors: Anchors, header: bool) -> Sheet:
    values = {"event": Column(events.event, EVENTS), "length": Column(events.length)}
    return tsv.format_table(tsv.positions(Place._make(events[1:8]), anchors), values, header)


def as_bed(events: Events, anchors: Anchors, header: bool) -> Sheet:
    """Many readers of BED part a row at any blank."""
    names = [name.replace(" ", "_") for name in EVENTS]
    return bed.format_places(Place._make(events[1:8]), Column(events.event, names), anchors)


def summary_as_tsv(summary: Summary, anchors: Anchors, header: bool) -> Sheet:
    columns = {
        "query": Column(np.arange(len(summary.query)), summary.query),
        "qlength": Column(summary.qlength),
        "target": Column(summary.target, anchors.target_names),
        "strand": Column(summary.reverse, "+-"),
        **{name: Column(getattr(summary, name)) for name in Summary._fields[4:]},
    }
    return tsv.format_columns(columns, header)
