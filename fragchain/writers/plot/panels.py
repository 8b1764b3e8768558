"""What a dot plot shows: anchors and chains as segments, on sequences laid end to end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import NONE, Bools, Codes, Floats, Ints
from fragchain.tables.chains import Chains
from fragchain.tables.multi_chains import MultiChains

#: The most genomes that get a panel, after the first.
MAX_PANELS = 36


class Spans(NamedTuple):
    seq: Codes
    start: Codes
    end: Codes


class Ruler(NamedTuple):
    """The sequences that have anchors, in the order drawn."""

    title: str
    names: list[str]
    borders: Floats
    origin: Floats  # by the sequence's code


class Panel(NamedTuple):
    """The target runs along x. `colour` numbers the chain or block of each chained anchor."""

    x: Ruler
    y: Ruler
    anchors: tuple[Spans, Spans, Bools]  # on x, on y, and whether reverse
    chained: tuple[Spans, Spans, Bools]
    colour: Ints


def panels_of(chains: Chains | MultiChains) -> list[Panel]:
    rows = chains.members.anchor
    if isinstance(chains, MultiChains):
        k = chains.anchors
        spans = [Spans(k.seq[:, g], k.start[:, g], k.end[:, g]) for g in range(k.genomes)]
        shown = range(1, min(k.genomes, MAX_PANELS + 1))
        return [
            _panel(
                (spans[0], spans[genome], k.reverse[:, genome]),
                rows,
                chains.numbers() - 1,
                [(f"genome {number + 1}", k.names, k.lengths) for number in (0, genome)],
            )
            for genome in shown
        ]
    a, at = chains.anchors, chains.anchors.positions
    sizes = np.diff(chains.block_offsets)
    return [
        _panel(
            (Spans(a.target, at.tstart, at.tend), Spans(a.query, at.qstart, at.qend), a.reverse),
            rows,
            np.repeat(np.arange(len(sizes)), sizes),
            [
                ("target", a.target_names, a.target_lengths),
                ("query", a.query_names, a.query_lengths),
            ],
        )
    ]


def _panel(
    anchors: tuple[Spans, Spans, Bools],
    rows: Codes,
    colour: Ints,
    sides: list[tuple[str, Sequence[str], Ints]],
) -> Panel:
    """Queries go in the order of their chains along the targets, so a draft forms a diagonal."""
    on_x, on_y = (Spans._make(column[rows] for column in spans) for spans in anchors[:2])
    x = _ruler(anchors[0], *sides[0], np.zeros(len(sides[0][1])))
    weight = (on_y.end - on_y.start).astype(np.float64)
    total, moment = (
        np.bincount(on_y.seq, values, len(sides[1][1]))
        for values in (weight, weight * (x.origin[on_x.seq] + on_x.start))
    )
    centre = np.divide(moment, total, out=np.full(len(total), np.inf), where=total > 0)
    y = _ruler(anchors[1], *sides[1], centre)
    return Panel(x, y, anchors, (on_x, on_y, anchors[2][rows]), colour)


def _ruler(spans: Spans, title: str, names: Sequence[str], lengths: Ints, key: Floats) -> Ruler:
    reach = np.zeros(len(names), spans.end.dtype)
    np.maximum.at(reach, spans.seq, spans.end)
    order = np.argsort(key, kind="stable")
    order = order[reach[order] > 0]
    sizes = np.where(lengths == NONE, reach, lengths)[order].astype(np.float64)
    borders, origin = np.append(0, np.cumsum(sizes)), np.zeros(len(names))
    origin[order] = borders[:-1]
    return Ruler(title, [names[code] for code in order.tolist()], borders, origin)
