"""The table of `--glocal-costs`: a header row, then a row for each case and one for `jump`."""

import re

from fragchain.errors import DataError
from fragchain.readers.source import text_lines
from fragchain.readers.streams import Input, name_of
from fragchain.rearranged.costs import CASES, DEFAULT_COSTS, GlocalCosts
from fragchain.scoring import MAX_TERM, GapCost

_COLUMNS = ("case", "open", "mismatch", "indel")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")


def load_costs(source: GlocalCosts | Input | None) -> GlocalCosts:
    """From a file, unless they are costs already, or None or "default" for the built-in ones."""
    if isinstance(source, GlocalCosts):
        return source
    return DEFAULT_COSTS if source is None or source == "default" else _read(source)


def _read(source: Input) -> GlocalCosts:
    file = name_of(source)
    header: list[str] = []
    separator = None
    costs: dict[str, GapCost] = {}
    for number, line in enumerate(text_lines(source), 1):
        if line.startswith("#") or not line.strip(" \t,;"):
            continue
        if not header:
            separator = next((s for s in ";," if s in line), None)
        words = [word.strip(' "') for word in line.lower().rstrip("\t ,;").split(separator)]
        try:
            if not header:
                header = _checked_header(words)
                continue
            case, cost = _row(header, words)
            if case in costs:
                raise ValueError(f"{case} is given twice")
        except ValueError as error:
            raise DataError(str(error), file, number) from None
        costs[case] = cost
    if not header:
        raise DataError(f"it is empty; it needs the header row {' '.join(_COLUMNS)}", file)
    jump = costs.pop("jump", None)
    return GlocalCosts(costs, None if jump is None else jump.open)


def _checked_header(names: list[str]) -> list[str]:
    if missing := [name for name in _COLUMNS if name not in names]:
        raise ValueError(f"the header row lacks {', '.join(missing)}")
    if len(names) > len(_COLUMNS):
        raise ValueError(f"the header row may name only {', '.join(_COLUMNS)}, each once")
    return names


def _row(header: list[str], words: list[str]) -> tuple[str, GapCost]:
    if len(words) != len(header):
        raise ValueError(f"expected {len(header)} columns ({' '.join(header)}), found {len(words)}")
    cells = dict(zip(header, words, strict=True))
    case = cells.pop("case")
    case = case if case == "jump" else case.upper()
    if case not in (*CASES, "jump"):
        raise ValueError(f"unknown case {case!r}; the cases are {' '.join(CASES)} and jump")
    terms = {}
    for term, text in cells.items():
        if not _NUMBER.fullmatch(decimal := text.replace(",", ".")) or float(decimal) >= MAX_TERM:
            raise ValueError(f"{term} is {text!r}, which is not a finite number")
        terms[term] = float(decimal)
        if terms[term] < 0:
            raise ValueError(f"{term} is {text}, which is negative")
    if case == "jump" and (terms["mismatch"] or terms["indel"]):
        raise ValueError("a jump has a flat cost: give it under open, and 0 for the other terms")
    return case, GapCost(**terms)
