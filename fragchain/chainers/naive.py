"""The quadratic recurrence: each box tries every box before it. It honours every option."""

from fragchain.chainers.batch import Batch, Trace
from fragchain.chainers.link import Boxes, Link, blank_trace, boxes_of, offer, start_alone
from fragchain.jit import kernel


def chain(batch: Batch, link: Link) -> Trace:
    boxes = boxes_of(batch, link)
    trace = blank_trace(boxes)
    _try_all_pairs(link, boxes, trace)
    return trace


@kernel
def _try_all_pairs(link: Link, boxes: Boxes, trace: Trace) -> None:
    bounds = boxes.bounds
    for group in range(len(bounds) - 1):
        for box in range(bounds[group], bounds[group + 1]):
            start_alone(link, boxes, trace, box)
            for before in range(box - 1, bounds[group] - 1, -1):
                offer(link, boxes, trace, box, before)
