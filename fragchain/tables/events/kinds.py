"""The names of events. Their places are released, so new ones go at the end."""

EVENTS = (
    *("start", "another sequence", "translocation", "inversion", "inverted translocation"),
    *("duplication", "insertion", "deletion", "replacement", "none"),
)
START, ELSEWHERE, MOVE, INVERSION, INVERTED_MOVE = range(5)
DUPLICATION, INSERTION, DELETION, REPLACEMENT, NO_EVENT = range(5, 10)
#: Those that `--emit events` lists. The others describe blocks only.
LISTED = (INVERSION, MOVE, INVERTED_MOVE, DUPLICATION, INSERTION, DELETION, REPLACEMENT)
