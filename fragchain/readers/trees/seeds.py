"""Reads the table of `--seeds`, which has the columns `seed`, `score` and `pairs`.

    seed  score  pairs
    s1    2      2:10,3:11

A pair is a node of the query and a node of the target, each numbered from 0 in postorder. With a
column `query` or `target`, or both, a seed applies only to the trees of those names. Without them
it applies to all.
"""

import re
from collections import defaultdict
from collections.abc import Callable

from fragchain.errors import DataError
from fragchain.readers.text.fields import MAX_QUOTED
from fragchain.readers.text.small_table import parse_number, read_rows
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.seeds import Seed, Seeds
from fragchain.tables.trees import Trees

_PAIR = re.compile(r"\s*([0-9]{1,18})\s*:\s*([0-9]{1,18})\s*")


def read_seeds(
    source: Input, queries: Trees, targets: Trees, decimal_mark: str
) -> Callable[[int, int], Seeds]:
    """Read the table, and return a function from a query's and a target's index to their seeds."""
    file = name_of(source)
    tree_names = {"query": set(queries.names), "target": set(targets.names)}
    # `sides` lists which of the columns "query" and "target" the table has. The seeds and their
    # line numbers are grouped by the names in those columns.
    sides: list[str] = []
    groups: dict[tuple[str, ...], list[tuple[Seed, int]]] = defaultdict(list)
    for line, cells in read_rows(source, ("seed", "score", "pairs")):
        sides = [side for side in tree_names if side in cells]
        try:
            for side in sides:
                if cells[side] not in tree_names[side]:
                    raise DataError(f"no {side} is named {cells[side]}")
            score = parse_number(cells, "score", decimal_mark)
            seed = Seed(cells["seed"], score, _parse_pairs(cells["pairs"]))
        except DataError as error:
            raise DataError(f"seed {cells['seed']}: {error}", file, line) from None
        groups[tuple(cells[side] for side in sides)].append((seed, line))
    tables = {
        names: Seeds.of([seed for seed, _ in rows], file, [line for _, line in rows])
        for names, rows in groups.items()
    }
    no_seeds = Seeds.of([])

    def get_seeds(query: int, target: int) -> Seeds:
        """Return the seeds that apply to the query and the target with these indexes."""
        names = {"query": queries.names[query], "target": targets.names[target]}
        return tables.get(tuple(names[side] for side in sides), no_seeds)

    return get_seeds


def _parse_pairs(text: str) -> list[tuple[int, int]]:
    """Return the pairs of nodes in a cell such as "2:10,3:11", or raise a `DataError`."""
    pairs = []
    for position, part in enumerate(text.split(","), 1):
        if not (pair := _PAIR.fullmatch(part)):
            raise DataError(f"pair {position} is {part[:MAX_QUOTED]!r}; write pairs as 2:10,3:11")
        pairs.append((int(pair[1]), int(pair[2])))
    return pairs
