"""Keeps track of the input lines that give no anchor, and of the rows that deserve a warning."""

import logging
from collections import Counter

import numpy as np

from fragchain.native.arrays import Bools
from fragchain.readers.collecting.originals import Outline
from fragchain.readers.text.lines import Lines
from fragchain.readers.text.scanner import COMMENT, REMARK

#: No line has this many fields, so with it `drop_comments` takes no comment for a row.
_NO_WIDTH = 10**9

_log = logging.getLogger(__name__)


class LineTracker:
    """A format drops lines through this class, so that no row is lost without a word.

    Warnings are counted over all blocks, and each is logged once for a file, at the end.
    """

    def __init__(self) -> None:
        """Start with nothing counted."""
        #: The outline notes what each line of the current input is, in case it is to be copied.
        self.outline = Outline(is_wanted=False)
        #: This counts the skipped rows of all inputs by reason, such as "unmapped".
        self.skipped: Counter[str] = Counter()
        #: This counts the rows that each warning is about, by file and message.
        self._warnings: Counter[tuple[str, str]] = Counter()

    def skip_rows(self, lines: Lines, reason: str, is_skipped: Bools) -> Lines:
        """Count the flagged lines as skipped for `reason`, and return the other lines."""
        if not is_skipped.any():
            return lines
        self.count_skipped(lines.file, reason, int(np.count_nonzero(is_skipped)))
        self.outline.mark("skipped", lines[is_skipped])
        return lines[~is_skipped]

    def count_skipped(self, file: str, reason: str, count: int) -> None:
        """Add `count` rows to a warning such as "skipped 3 unmapped rows"."""
        if count:
            self.skipped[reason] += count
            self._warnings[file, f"skipped {{count}} {reason} {{rows}}"] += count

    def drop_comments(self, lines: Lines, row_width: int = _NO_WIDTH) -> Lines:
        """Return the lines that are neither comments nor remarks.

        A remark is a few words that a tool printed among its rows, and counts as skipped. So does
        a comment with `row_width` fields or more and no blank after its #, since it may be a row
        whose name starts with #.
        """
        kinds = lines.kinds()
        if not kinds.any():
            return lines
        comments = lines[kinds == COMMENT]
        is_prose = comments.whole().startswith(b"# ")
        self.skip_rows(comments, "commented-out", (comments.count >= row_width) & ~is_prose)
        self.skip_rows(lines, "remark", kinds == REMARK)
        return lines[kinds == 0]

    def warn_later(self, file: str, message: str, is_affected: Bools) -> None:
        """Add the flagged rows to a warning, which `log_warnings` will give.

        In `message`, {count} stands for the number of rows and {rows} for "row" or "rows".
        """
        if is_affected.any():
            self._warnings[file, message] += int(np.count_nonzero(is_affected))

    def log_warnings(self) -> None:
        """Log each warning once for each file, with its count of rows."""
        for (file, message), count in self._warnings.items():
            text = message.format(count=count, rows="row" if count == 1 else "rows")
            _log.warning("%s: %s", file, text)
