"""Accounts for the lines of the inputs: which are records, which were skipped, and why."""

import logging
from collections import Counter

import numpy as np

from fragchain.native.arrays import Bools
from fragchain.readers.collecting.originals import Outline
from fragchain.readers.text.fields import Origin
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.scanner import COMMENT, REMARK

_log = logging.getLogger(__name__)


class Ledger:
    def __init__(self) -> None:
        #: Of the current input, if its records are to be copied.
        self.outline: Outline | None = None
        self.skipped: Counter[str] = Counter()
        self._notes: Counter[tuple[str, str]] = Counter()

    def mark(self, kind: str, lines: Origin) -> None:
        """Enter lines in the `Outline`'s list of that name."""
        if self.outline:
            getattr(self.outline, kind).append(lines.number)

    def skip(self, lines: Lines, what: str, rows: Bools) -> Lines:
        """Count rows that hold no anchor, and return the others."""
        if not rows.any():
            return lines
        self.count_skipped(lines.file, what, int(np.count_nonzero(rows)))
        self.mark("skipped", lines[rows])
        return lines[~rows]

    def count_skipped(self, file: str, what: str, count: int) -> None:
        if count:
            self.skipped[what] += count
            self._notes[file, f"skipped {{count}} {what} {{rows}}"] += count

    def note(self, file: str, message: str, rows: Bools) -> None:
        """Count rows for a warning with the fields `count` and `rows`, which `warn` gives."""
        if rows.any():
            self._notes[file, message] += int(np.count_nonzero(rows))

    def without_comments(self, lines: Lines, width: int) -> Lines:
        """A comment that is as wide as a row may be one whose name starts with #, so count it."""
        kinds = lines.kinds()
        if not kinds.any():
            return lines
        comments = lines[kinds == COMMENT]
        is_prose = comments.whole().startswith(b"# ")
        self.skip(comments, "commented-out", (comments.count >= width) & ~is_prose)
        self.skip(lines, "remark", kinds == REMARK)
        return lines[kinds == 0]

    def opens_with(self, last_line: int, layout: str = "") -> None:
        """The first lines may stand only once, and only inputs of one `layout` in one file."""
        if self.outline:
            self.outline.preamble, self.outline.layout = last_line, layout

    def warn(self) -> None:
        for (file, message), count in self._notes.items():
            _log.warning(
                "%s: %s", file, message.format(count=count, rows="row" + "s" * (count > 1))
            )
