"""The table of `--seeds`: the columns `seed score pairs`, and perhaps `query` and `target`."""

import re
from collections import defaultdict
from collections.abc import Callable

from fragchain.errors import DataError
from fragchain.readers.text.small_table import number, read_rows
from fragchain.readers.text.streams import Input, name_of
from fragchain.tables.seeds import Seed, Seeds
from fragchain.tables.trees import Trees

_PAIR = re.compile(r"\s*([0-9]{1,18})\s*:\s*([0-9]{1,18})\s*")


def read_seeds(
    source: Input, queries: Trees, targets: Trees, decimal_mark: str
) -> Callable[[int, int], Seeds]:
    """What gives the seeds of a query and a target. A seed that names neither serves all."""
    file = name_of(source)
    known = {"query": set(queries.names), "target": set(targets.names)}
    rows: dict[tuple[str | None, ...], list[tuple[Seed, int]]] = defaultdict(list)
    named: list[str] = []
    for line, cells in read_rows(source, ("seed", "score", "pairs")):
        named = [side for side in known if side in cells]
        try:
            if lost := [side for side in named if cells[side] not in known[side]]:
                raise DataError(f"no {lost[0]} is named {cells[lost[0]]}")
            seed = Seed(cells["seed"], number(cells, "score", decimal_mark), _pairs(cells["pairs"]))
        except DataError as error:
            raise DataError(f"seed {cells['seed']}: {error}", file, line) from None
        rows[tuple(cells[side] for side in named)].append((seed, line))
    tables = {
        key: Seeds.of([seed for seed, _ in found], file, [line for _, line in found])
        for key, found in rows.items()
    }
    none = Seeds.of([])

    def seeds_of(query: int, target: int) -> Seeds:
        names = {"query": queries.names[query], "target": targets.names[target]}
        return tables.get(tuple(names[side] for side in named), none)

    return seeds_of


def _pairs(text: str) -> list[tuple[int, int]]:
    pairs = []
    for position, part in enumerate(text.split(","), 1):
        if not (pair := _PAIR.fullmatch(part)):
            raise DataError(f"pair {position} is {part[:40]!r}; write pairs as 2:10,3:11")
        pairs.append((int(pair[1]), int(pair[2])))
    return pairs
