"""The table of `--glocal-costs`: a header row, then a row for each case and one for `jump`."""

from fragchain.errors import DataError
from fragchain.model.gap_costs import MAX_TERM, GapCost
from fragchain.model.glocal_costs import CASES, DEFAULT_COSTS, GlocalCosts
from fragchain.readers.text.small_table import number, read_rows
from fragchain.readers.text.streams import Input, name_of

_TERMS = ("open", "mismatch", "indel")


def load_costs(source: GlocalCosts | Input | None, decimal_mark: str = "auto") -> GlocalCosts:
    """From a file, unless they are costs already, or None or "default" for the built-in ones."""
    if isinstance(source, GlocalCosts):
        return source
    if source is None or source == "default":
        return DEFAULT_COSTS
    costs: dict[str, GapCost] = {}
    for line, cells in read_rows(source, ("case", *_TERMS)):
        try:
            case, cost = _row(cells, decimal_mark)
            if case in costs:
                raise DataError(f"{case} is given twice")
        except DataError as error:
            raise DataError(str(error), name_of(source), line) from None
        costs[case] = cost
    if not costs:
        raise DataError("it has no rows, which would forbid every link", name_of(source))
    jump = costs.pop("jump", None)
    return GlocalCosts(costs, None if jump is None else jump.open)


def _row(cells: dict[str, str], decimal_mark: str) -> tuple[str, GapCost]:
    case = "jump" if cells["case"].lower() == "jump" else cells["case"].upper()
    if case not in (*CASES, "jump"):
        raise DataError(f"unknown case {case!r}; the cases are {' '.join(CASES)} and jump")
    if "log" in cells:
        raise DataError("glocal has no term log")
    terms = {term: number(cells, term, decimal_mark) for term in _TERMS}
    for term, value in terms.items():
        if not 0 <= value < MAX_TERM:
            fault = "negative" if value < 0 else "too large"
            raise DataError(f"{term} is {cells[term]}, which is {fault}")
    if case == "jump" and (terms["mismatch"] or terms["indel"]):
        raise DataError("a jump has a flat cost: give it under open, and 0 for the other terms")
    return case, GapCost(**terms)
