"""Seeds and chains of trees in plain Python, straight from the definitions.

A forest is the list of its nodes' parents in postorder, with -1 for a root.
"""

from itertools import combinations


def random_forest(rng, size, roots=1):
    depth_bias = rng.choice([0.1, 0.5, 0.9])
    parent, orphans = [-1] * size, []
    for node in range(size):
        while orphans and (rng.random() < depth_bias or (node == size - 1 and roots == 1)):
            parent[orphans.pop()] = node
            if rng.random() < 0.4 and node < size - 1:
                break
        orphans.append(node)
    return parent


def ancestors(parent, node):
    found = []
    while (node := parent[node]) != -1:
        found.append(node)
    return found


def is_mapping(forests, pairs):
    query, target = forests
    return all(
        q != r
        and t != u
        and (q < r) == (t < u)
        and (r in ancestors(query, q)) == (u in ancestors(target, t))
        for (q, t), (r, u) in combinations(sorted(pairs), 2)
    )


def internal_tree(parent, nodes):
    """The smallest connected set with these nodes, or None if they are in several trees."""
    paths = [{node, *ancestors(parent, node)} for node in nodes]
    common = set.intersection(*paths)
    return (set.union(*paths) - common) | {min(common)} if common else None


def is_seed(forests, pairs):
    if not is_mapping(forests, pairs):
        return False
    roots = []
    for parent, nodes in zip(forests, zip(*pairs, strict=True), strict=True):
        if not (inside := internal_tree(parent, nodes)):
            return False
        for node in inside - set(nodes):
            if any(above == node and child not in inside for child, above in enumerate(parent)):
                return False
        roots.append(max(inside))
    return tuple(roots) in pairs


def are_chainable(forests, one, other):
    sides = zip(forests, zip(*one, strict=True), zip(*other, strict=True), strict=True)
    apart = all(not internal_tree(f, a) & internal_tree(f, b) for f, a, b in sides)
    return apart and is_mapping(forests, [*one, *other])


def best_score(forests, seeds):
    """The best of all sets of seeds that are chainable two by two."""
    fits = [
        {j for j, b in enumerate(seeds) if are_chainable(forests, a.pairs, b.pairs)} for a in seeds
    ]

    def best(left):
        return max(
            [0, *(seeds[i].score + best({j for j in left & fits[i] if j > i}) for i in left)]
        )

    return best(set(range(len(seeds))))


def patterns(forests, labels):
    """The maximal exact patterns, as sorted lists of pairs."""

    def grow(q, t):
        ours, theirs = (
            [c for c, p in enumerate(f) if p == n] for f, n in zip(forests, (q, t), strict=True)
        )
        pairs = [(q, t)]
        for end in (0, -1):
            while ours and theirs and labels[0][ours[end]] == labels[1][theirs[end]]:
                pairs += grow(ours.pop(end), theirs.pop(end))
        return sorted(pairs)

    alike = [(q, t) for q, a in enumerate(labels[0]) for t, b in enumerate(labels[1]) if a == b]
    grown = [grow(q, t) for q, t in alike]
    inner = {pair for pattern in grown for pair in pattern[:-1]}
    return [pattern for pattern in grown if pattern[-1] not in inner]
