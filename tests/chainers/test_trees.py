import random
from itertools import combinations

import numpy as np
import pytest

import fragchain
from fragchain import Seed, Trees
from fragchain.chainers.trees import patterns, sweep
from fragchain.chainers.trees import tasks as search
from tests.makers.cases import close
from tests.twins import trees as plain_trees
from tests.twins.trees import ancestors, random_forest


def chain(forests, labels=(None, None), **options):
    query, target = (
        Trees.from_parents([f], names and [names]) for f, names in zip(forests, labels, strict=True)
    )
    (found,) = fragchain.chain_trees(query, target, threads=1, **options)
    return found


def random_pairs(rng, forests):
    """Some nodes below two roots. Often they are no seed."""
    sides = []
    for parent in forests:
        root = rng.choices(
            range(len(parent)), [1 + 2 * parent.count(n) for n in range(len(parent))]
        )[0]
        sides.append((root, [n for n in range(root) if root in ancestors(parent, n)]))
    size = min(rng.choice([0, 1, 1, 2, 2, 3, 4]), *(len(below) for _, below in sides))
    return list(
        zip(*([*sorted(rng.sample(below, size)), root] for root, below in sides), strict=True)
    )


def check_is_best(found, forests, seeds):
    assert found.score == close(plain_trees.best_score(forests, seeds))
    assert sum(seed.score for seed in found.seeds()) == close(found.score)
    for one, other in combinations(found.seeds(), 2):
        assert plain_trees.are_chainable(forests, one.pairs, other.pairs)


@pytest.mark.parametrize("roots", [1, None], ids=["trees", "forests"])
def test_general_seeds_equal_exhaustive_search(roots):
    with_unpaired = 0
    for round_ in range(250):
        rng = random.Random(round_)
        forests = [random_forest(rng, rng.randint(1, 16), roots) for _ in "qt"]
        tried = [random_pairs(rng, forests) for _ in range(120)]
        valid = sorted({tuple(p) for p in tried if plain_trees.is_seed(forests, p)}, key=len)
        some = [*valid[-8:], *rng.sample(valid, min(10, len(valid)))]
        seeds = [Seed(str(i), rng.randint(-2, 6) * len(p), list(p)) for i, p in enumerate(some)]
        found = chain(forests, seeds=seeds)
        check_is_best(found, forests, seeds)
        assert all(seed in seeds for seed in found.seeds())
        with_unpaired += sum(
            len(plain_trees.internal_tree(forests[0], [q for q, _ in s.pairs])) > len(s.pairs)
            for s in found.seeds()
        )
    assert with_unpaired > 20


def test_exactly_the_seeds_of_the_definition_are_taken():
    verdicts = set()
    for round_ in range(1500):
        rng = random.Random(round_)
        forests = [random_forest(rng, rng.randint(1, 7), None) for _ in "qt"]
        pairs = random_pairs(rng, forests)
        if rng.random() < 0.3:
            pairs[rng.randrange(len(pairs))] = tuple(rng.randrange(len(f)) for f in forests)
        try:
            is_taken = chain(forests, seeds=[Seed("s", 1, pairs)]).score == 1
        except fragchain.DataError:
            is_taken = False
        assert is_taken == plain_trees.is_seed(forests, pairs), round_
        verdicts.add(is_taken)
    assert verdicts == {False, True}


@pytest.mark.parametrize("round_", range(5))
def test_unary_trees_equal_the_sweep(round_):
    rng = np.random.default_rng(round_)
    q, t = rng.integers(0, 20_000, (2, 3000))
    qspan, tspan, score = rng.integers(2, 60, (3, 3000))
    anchors = np.column_stack([q, q + qspan, t, t + tspan, score])
    seeds = [Seed("s", s, [(a, c), (b - 1, d - 1)]) for a, b, c, d, s in anchors.tolist()]
    line = [*range(1, 20_060), -1]
    assert chain([line, line], seeds=seeds).score == fragchain.chain(anchors, algo="sweep")[0].score


def test_found_seeds_are_the_maximal_patterns():
    for round_ in range(200):
        rng = random.Random(round_)
        forests = [random_forest(rng, rng.randint(1, 11)) for _ in "qt"]
        labels = [rng.choices(rng.choice(["ab", "aab", "abc"]), k=len(f)) for f in forests]
        least = rng.choice([1, 2, 2, 3])
        every = [p for p in plain_trees.patterns(forests, labels) if len(p) >= least]
        assert all(plain_trees.is_seed(forests, pairs) for pairs in every)
        found = chain(forests, labels, min_size=least)
        assert all(seed.pairs in every for seed in found.seeds())
        check_is_best(found, forests, [Seed("", len(pairs), pairs) for pairs in every])


@pytest.mark.all_cores
@pytest.mark.parametrize("cells", [1, 1000, 1 << 21])
def test_a_search_ranks_the_chains_of_single_pairs(cells, monkeypatch):
    monkeypatch.setattr(search, "_BATCH_CELLS", cells)
    rng = random.Random(1)
    forests = [random_forest(rng, rng.randint(1, 40)) for _ in range(12)]
    labels = [rng.choices("ab", k=len(forest)) for forest in forests]
    trees = Trees.from_parents(forests, labels)
    found = list(fragchain.chain_trees(trees, trees, min_size=2, threads=3))
    order = [(c.query_index, -c.score, c.target_index) for c in found]
    assert order == sorted(order)
    assert len(found) == 144
    for c in found:
        both = c.query_index, c.target_index
        alone = chain([forests[i] for i in both], [labels[i] for i in both], min_size=2)
        assert (c.score, c.seeds()) == (alone.score, alone.seeds())


@pytest.mark.parametrize(
    ("module", "limit"), [(patterns, "MAX_SEEDS"), (search, "MAX_ROOT_PAIRS"), (sweep, "MAX_STEPS")]
)
def test_too_many_seeds_are_refused(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 10)
    star = [*[9] * 9, -1]
    with pytest.raises(fragchain.UsageError, match=r"limit.*; (raise --min-size|name the nodes)"):
        chain([star, star], min_size=1)


@pytest.mark.parametrize("parent", [[0], [2, 3, 3, -1], [5, -1], [1, -2]])
def test_parents_must_be_in_postorder(parent):
    with pytest.raises(fragchain.DataError, match="postorder"):
        Trees.from_parents([parent])
