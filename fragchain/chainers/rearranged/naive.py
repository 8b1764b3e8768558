"""The quadratic recurrence for glocal and tile: each box tries every box before it."""

from fragchain.chainers.batch import Trace
from fragchain.chainers.rearranged.link import Batch, Boxes, Link, offer, unlinked
from fragchain.jit import kernel


def chain(batch: Batch, link: Link) -> Trace:
    boxes = batch.boxes(link.scale)
    trace = unlinked(boxes)
    _try_all_pairs(link, boxes, trace)
    return trace


@kernel
def _try_all_pairs(link: Link, boxes: Boxes, trace: Trace) -> None:
    bounds = boxes.bounds
    for group in range(len(bounds) - 1):
        for box in range(bounds[group], bounds[group + 1]):
            for before in range(box - 1, bounds[group] - 1, -1):
                offer(link, boxes, trace, box, before)
