"""Accounts for the lines of the inputs: which are records, which were skipped, and why."""

import logging
from collections import Counter

import numpy as np

from fragchain.native.arrays import Bools
from fragchain.readers.collecting.originals import Outline
from fragchain.readers.text.fields import Origin
from fragchain.readers.text.lines import Lines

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
        is_comment = lines.startswith(b"#")
        if is_comment.any():
            comments = lines[is_comment]
            is_prose = comments.whole().startswith(b"# ")
            self.skip(comments, "commented-out", (comments.count >= width) & ~is_prose)
        return lines[~is_comment]

    def warn(self) -> None:
        for (file, message), count in self._notes.items():
            _log.warning(
                "%s: %s", file, message.format(count=count, rows="row" + "s" * (count > 1))
            )
