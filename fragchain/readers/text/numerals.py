"""Parses numbers as spreadsheets write them: `1.2E+06`, `12,5`, `1.234.567`, `100.0`.

The kernels in plain_numbers.py read plain numbers, and leave the rest to this slow, exact parser.

The hard case is a number such as 1,234 or 1.234, whose one mark may set off either decimals or
thousands. `--decimal-mark` settles it. Without that option, a whole number of this form is refused.
In a real number a point is decimal, and a comma is decimal only if there is evidence for that.
"""

import logging
import re
from dataclasses import dataclass
from decimal import Decimal

from fragchain.errors import DataError

_PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
#: This matches digits in groups of three, such as 12'345'678. `mark` stands between the groups.
_THOUSANDS = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,' \xa0\u202f])[0-9]{3}((?P=mark)[0-9]{3})*(?!\d)"
)
_DECIMAL_MARKS = {"point": ".", "comma": ","}
#: Larger numbers are refused, which leaves some room in a 64-bit integer and in a double.
_MAX_WHOLE, _MAX_REAL = 10**18 - 1, 1e300

_log = logging.getLogger(__name__)


@dataclass
class Numerals:
    """A `Numerals` parses the numbers of one file, and remembers how that file writes them.

    A `DataError` from here holds only the end of a sentence, such as "is too large". The caller
    adds the column, the file and the line.
    """

    file: str
    #: This is the user's `--decimal-mark`: "auto", "point" or "comma".
    decimal_mark: str = "auto"
    #: The file has shown that its commas are decimal, which settles a real such as 1,234.
    has_decimal_commas: bool = False
    _has_warned: bool = False

    def whole(self, text: str) -> int:
        """Return the whole number in `text`, which may be written as 100.0 or 1E+02."""
        value = self._parse(text, lone_mark_is_decimal=False)
        if value is None or value != value.to_integral_value():
            raise DataError("is not a whole number")
        if abs(value) > _MAX_WHOLE:
            raise DataError("is too large")
        if "e" in text.lower() and not self._has_warned:
            self._has_warned = True
            message = "%s: read %s as %d; a spreadsheet may have rounded such numbers"
            _log.warning(message, self.file, text, value)
        return int(value)

    def parse_real(self, text: str, is_small: bool) -> float:
        """Return the finite number in `text`. `is_small` says that it is below a thousand."""
        is_decimal = is_small or self.has_decimal_commas or "," not in text
        value = self._parse(text, lone_mark_is_decimal=is_decimal)
        if value is None or abs(value) > _MAX_REAL:
            raise DataError("is not a finite number")
        return float(value)

    def look_for_decimal_commas(self, texts: list[str]) -> None:
        """Set `has_decimal_commas` if a text has a comma that cannot mark thousands, as in 0,5."""
        self.has_decimal_commas |= any(
            text.count(",") == 1 and not _THOUSANDS.match(text) for text in texts
        )

    def _parse(self, text: str, lone_mark_is_decimal: bool) -> Decimal | None:
        """Return the exact value of `text`, or None if it is no number.

        If the user gave no decimal mark, the text 1,234 or 1.234 is read as a fraction when
        `lone_mark_is_decimal`, and otherwise raises a `DataError`.
        """
        text = text.strip().replace("\N{MINUS SIGN}", "-")
        decimal_mark = _DECIMAL_MARKS.get(self.decimal_mark)

        # Remove the marks between thousands, where they can be nothing else.
        groups = _THOUSANDS.match(text)
        if groups and groups["mark"] != decimal_mark:
            mark, rest = groups["mark"], text[groups.end() :]
            is_lone_mark = mark in ".," and groups[0].count(mark) == 1
            if decimal_mark or not is_lone_mark or rest.startswith((".", ",")):
                text = groups[0].replace(mark, "") + rest
            elif not rest and not lone_mark_is_decimal:
                raise DataError(
                    "has a mark that may part decimals or thousands; "
                    "give --decimal-mark point or comma"
                )

        # Any mark that is left must be the decimal mark.
        if decimal_mark == "," and "." in text:
            return None
        text = text if decimal_mark == "." else text.replace(",", ".")
        return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else None
