"""Reads the table of `--glocal-costs`: a header row, then a row for each case and one for `jump`.

    case  open  mismatch  indel
    +R+   0     0.05      0.2
    jump  400   0         0

A case is a kind of link between two anchors. +R+ leads from an anchor on the plus strand to one
that lies to its right and is on the plus strand too. A case with no row is forbidden. The jump is
a flat cost that a link pays if the cost of its case is higher.
"""

from fragchain.errors import DataError
from fragchain.model.gap_costs import MAX_TERM, GapCost
from fragchain.model.glocal_costs import CASES, DEFAULT_COSTS, GlocalCosts
from fragchain.readers.text.small_table import parse_number, read_rows
from fragchain.readers.text.streams import Input, name_of

_TERMS = ("open", "mismatch", "indel")


def load_costs(source: GlocalCosts | Input | None, decimal_mark: str = "auto") -> GlocalCosts:
    """Return the costs that a file holds, or the built-in ones for None or "default".

    Costs that are given as an object are returned as they are. `decimal_mark` is the value of
    `--decimal-mark`, which settles how a number such as 1,234 is read.
    """
    if isinstance(source, GlocalCosts):
        return source
    if source is None or source == "default":
        return DEFAULT_COSTS
    costs: dict[str, GapCost] = {}
    for line, cells in read_rows(source, ("case", *_TERMS)):
        try:
            case, cost = _parse_row(cells, decimal_mark)
        except DataError as error:
            raise DataError(str(error), name_of(source), line) from None
        if case in costs:
            raise DataError(f"{case} is given twice", name_of(source), line)
        costs[case] = cost
    if not costs:
        raise DataError("it has no rows, which would forbid every link", name_of(source))
    jump = costs.pop("jump", None)
    return GlocalCosts(costs, None if jump is None else jump.open)


def _parse_row(cells: dict[str, str], decimal_mark: str) -> tuple[str, GapCost]:
    """Return a row's case, or "jump", and its cost. Raise a `DataError` for a bad row."""
    case = "jump" if cells["case"].lower() == "jump" else cells["case"].upper()
    if case not in (*CASES, "jump"):
        raise DataError(f"unknown case {case!r}; the cases are {' '.join(CASES)} and jump")
    if "log" in cells:
        raise DataError("glocal has no term log")
    terms = {term: parse_number(cells, term, decimal_mark) for term in _TERMS}
    for term, value in terms.items():
        if not 0 <= value < MAX_TERM:
            fault = "negative" if value < 0 else "too large"
            raise DataError(f"{term} is {cells[term]}, which is {fault}")
    if case == "jump" and (terms["mismatch"] or terms["indel"]):
        raise DataError("a jump has a flat cost: give it under open, and 0 for the other terms")
    return case, GapCost(**terms)
