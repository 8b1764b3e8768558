"""What a plot is to show, checked."""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from typing import NamedTuple

from fragchain.errors import UsageError
from fragchain.model.options import length_of

KINDS = ("png", "svg", "pdf")
STYLES = ("dots", "ribbons")
COLOURS = ("chain", "strand", "identity", "event")


class Region(NamedTuple):
    name: str
    start: int = 0
    end: int | None = None


class Plot:
    def __init__(
        self,
        path: str,
        style: str | None,
        colour: str | None,
        sides: Sequence[str | None],
    ) -> None:
        """`sides` are the texts of --plot-target and --plot-query."""
        self.kind = path.lower().rpartition(".")[2]
        if self.kind not in KINDS:
            raise UsageError(f"--plot takes a name that ends in .{', .'.join(KINDS)}")
        if not find_spec("matplotlib"):
            raise UsageError(
                "--plot needs matplotlib, which the extra 'plot' brings: pip install matplotlib"
            )
        self.style, self.colour = style or STYLES[0], colour
        self.targets, self.queries = (
            _regions(side, text) for side, text in zip(("target", "query"), sides, strict=True)
        )


def _regions(side: str, text: str | None) -> list[Region]:
    regions = []
    for part in filter(None, (text or "").split(",")):
        if found := re.fullmatch(r"(.+):([\d.]+[kmg]?)-([\d.]+[kmg]?)", part, re.IGNORECASE):
            start, end = (length_of(f"plot-{side}", found[at]) for at in (2, 3))
            if start >= end:
                raise UsageError(f"--plot-{side}: {part} is empty or backwards")
            regions.append(Region(found[1], start, end))
        else:
            regions.append(Region(part))
    if len({region.name for region in regions}) < len(regions):
        raise UsageError(f"--plot-{side} takes each sequence once")
    return regions
