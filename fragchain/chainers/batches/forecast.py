"""How far the batches of one run have come, and what would make that run faster."""

from threading import get_ident

from fragchain.chainers.batches.trace import share_linked
from fragchain.model import Model

#: Further chains are seldom as dear as the first, so all of them count for this many passes.
_MOST_PASSES = 4


class Forecast:
    """Workers write to it, and another thread reads `share_done`."""

    def __init__(self, anchors: int, model: Model) -> None:
        self._anchors, self._top = anchors, model.top
        #: The share of a batch's work that its first pass is.
        self._first = 1 / min(model.top, _MOST_PASSES) if model.top else 0.01
        #: For each thread: the anchors of its past batches, of this one, and its share peeled.
        self._threads: dict[int, tuple[int, int, float | None]] = {}

    def begin(self, anchors: int) -> None:
        past, last, _ = self._threads.get(get_ident(), (0, 0, None))
        self._threads[get_ident()] = past + last, anchors, None

    def peeled(self, chains_each: float, members: int) -> None:
        past, size, _ = self._threads[get_ident()]
        share = max(members / size, chains_each / self._top if self._top else 0)
        self._threads[get_ident()] = past, size, share

    def share_done(self) -> float:
        done = 0.0
        for thread, (past, size, peeled) in list(self._threads.items()):
            done += past + size * (self._first * share_linked(thread) if peeled is None else peeled)
        return min(done / max(self._anchors, 1), 1.0)


def remedy(model: Model) -> str:
    """For the likeliest cause of a slow run."""
    if model.algo in ("naive", "dp"):
        return f"--algo auto finds the same score much sooner than {model.algo}"
    if model.solver == "multi-k":
        return "repeats multiply in K genomes, so run fragchain filter -r on each input first"
    if model.solver == "glocal":
        return "dense repeats slow glocal down, and so do --glocal-costs with no row for jump"
    if model.top != 1:
        return "each further chain can take a pass, so give --min-score or a lower --top"
    if model.gap.log or model.max_gap is not None or model.overlap:
        return (
            "log, --max-gap and --overlap search among close anchors; drop them, or short anchors"
        )
    return "give fewer short anchors, or use --shard"
