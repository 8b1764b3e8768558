"""Checks and holds the options that say what --plot is to draw."""

import re
from importlib.util import find_spec
from typing import NamedTuple

from fragchain.errors import UsageError
from fragchain.model.options import parse_length

_FILE_KINDS = ("png", "svg", "pdf")
STYLES = ("dots", "ribbons", "coverage")
COLOURS = ("chain", "strand", "identity", "event")


class Region(NamedTuple):
    """Names a sequence, or a 0-based, half-open interval of one, that the plot is to show."""

    name: str
    start: int = 0
    #: None stands for the end of the sequence.
    end: int | None = None


class Plot:
    """Describes the picture that a run draws."""

    def __init__(
        self,
        path: str,
        style: str | None,
        colour: str | None,
        targets: str | None,
        queries: str | None,
    ) -> None:
        """Check the values of --plot, --plot-style, --plot-colour, --plot-target and --plot-query.

        Raise `UsageError` if one is bad, or if matplotlib is missing.
        """
        #: This is the kind of file: "png", "svg" or "pdf".
        self.kind = path.lower().rpartition(".")[2]
        if self.kind not in _FILE_KINDS:
            raise UsageError(f"--plot takes a name that ends in .{', .'.join(_FILE_KINDS)}")
        if not find_spec("matplotlib"):
            raise UsageError(
                "--plot needs matplotlib, which the extra 'plot' brings: pip install matplotlib"
            )
        #: None gives a dot plot, or for several genomes leaves the choice to the drawing code.
        self.style = style
        #: This says what the colours stand for. None leaves the choice to the drawing code.
        self.colour = colour
        #: Only these regions of each side are drawn. An empty list sets no limit.
        self.targets = _parse_regions("plot-target", targets or "")
        self.queries = _parse_regions("plot-query", queries or "")


def _parse_regions(option: str, text: str) -> list[Region]:
    """Return the regions in a list such as "chr1:2M-3M,chr2". Errors name the `option`."""
    regions = []
    for part in filter(None, text.split(",")):
        if found := re.fullmatch(r"(.+):([\d.]+[kmg]?)-([\d.]+[kmg]?)", part, re.IGNORECASE):
            start, end = parse_length(option, found[2]), parse_length(option, found[3])
            if start >= end:
                raise UsageError(f"--{option}: {part} is empty or backwards")
            regions.append(Region(found[1], start, end))
        else:
            regions.append(Region(part))
    if len({region.name for region in regions}) < len(regions):
        raise UsageError(f"--{option} takes each sequence once")
    return regions
