"""Numbers as spreadsheets write them: `1.2E+06`, `12,5`, `1.234.567`, `100.0`.

The scanner reads plain numbers and hands the rest to this, which is slow but exact.
"""

import logging
import re
from dataclasses import dataclass
from decimal import Decimal

from fragchain.errors import DataError

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<by>[.,' \xa0\u202f])[0-9]{3}((?P=by)[0-9]{3})*(?!\d)"
)
_MARKS = {"point": ".", "comma": ","}

_log = logging.getLogger(__name__)


@dataclass
class Numerals:
    """How one file writes its numbers."""

    file: str
    decimal_mark: str = "auto"
    #: The file shows that its commas are decimal, which settles a real such as 1,234.
    has_decimal_commas: bool = False
    _warned: bool = False

    def whole(self, text: str) -> int:
        value = self._value(text, may_be_fraction=False)
        if value is None or value != value.to_integral_value():
            raise DataError("is not a whole number")
        if abs(value) >= 10**18:
            raise DataError("is too large")
        if "e" in text.lower() and not self._warned:
            self._warned = True
            message = "%s: read %s as %d; a spreadsheet may have rounded such numbers"
            _log.warning(message, self.file, text, value)
        return int(value)

    def real(self, text: str, is_small: bool = False) -> float:
        """A number that `is_small` has no thousands."""
        value = self._value(text, is_small or self.has_decimal_commas or "," not in text)
        if value is None or abs(value) > 1e300:
            raise DataError("is not a finite number")
        return float(value)

    def learn(self, texts: list[str]) -> None:
        self.has_decimal_commas |= any(
            text.count(",") == 1 and not _GROUPED.match(text) for text in texts
        )

    def _value(self, text: str, may_be_fraction: bool) -> Decimal | None:
        text = text.strip().replace("\u2212", "-")
        mark = _MARKS.get(self.decimal_mark)
        if (grouped := _GROUPED.match(text)) and grouped["by"] != mark:
            is_plain = grouped[0].count(grouped["by"]) == 1 and grouped["by"] in ".,"
            rest = text[grouped.end() :]
            if mark or not is_plain or rest[:1] in (".", ","):
                text = grouped[0].replace(grouped["by"], "") + rest
            elif not rest and not may_be_fraction:
                raise DataError(
                    "has a mark that may part decimals or thousands; "
                    "give --decimal-mark point or comma"
                )
        if mark == "," and "." in text:
            return None
        text = text if mark == "." else text.replace(",", ".")
        return Decimal(text) if _NUMBER.fullmatch(text) else None
