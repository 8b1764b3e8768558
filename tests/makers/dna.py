"""Makes short random DNA as text, and changed copies of it. `rng` is a `random.Random`."""

_TRANSITION = str.maketrans("ACGT", "GTAC")


def text(rng, size, letters="ACGT"):
    """Return random bases. A letter that is listed more often is drawn more often."""
    return "".join(rng.choices(letters, k=size))


def with_microsatellites(rng, size):
    """Return random bases with a short tandem repeat every few hundred, where indels can move."""
    parts = []
    while sum(map(len, parts)) < size:
        parts += [text(rng, rng.randint(1, 600)), text(rng, rng.randint(1, 5)) * rng.randint(1, 15)]
    return "".join(parts)[:size]


def mutated(rng, source, rate):
    """Return a copy in which this share of the bases are redrawn, lost, added to or made N."""

    def change(base):
        """Return nothing, the base with an insertion after it, or any one letter."""
        return rng.choice(["", base + text(rng, rng.randint(1, 6)), *"ACGTACGTN"])

    return "".join(change(base) if rng.random() < rate else base for base in source)


def substituted(rng, source, rate):
    """Return a copy in which this share of the bases differ, mostly by a transition."""

    def change(base):
        """Return another base."""
        is_transition = rng.random() < 0.4
        return base.translate(_TRANSITION) if is_transition else text(rng, 1, others(base))

    return "".join(change(base) if rng.random() < rate else base for base in source)


def others(base):
    """Return the three bases that differ from this one."""
    return "ACGT".replace(base, "")


def diverged(rng, source, rate):
    """Return a copy with this rate of substitutions, and an indel for every ten of them."""

    def change(base):
        """Return nothing, or the base with an insertion after it."""
        return rng.choice(["", base + text(rng, rng.randint(1, 3))])

    changed = substituted(rng, source, rate)
    return "".join(change(base) if rng.random() < rate / 10 else base for base in changed)
