"""States seeds and their chains in ordered trees from the definitions in docs/model.md.

A *forest* is the list of its nodes' parents in postorder, with -1 for a root. So the highest node
of a subtree has the largest number. `forests` is the query's forest and the target's, and `pairs`
is a list of (query node, target node).
"""

from itertools import combinations


def random_forest(rng, size, roots=1):
    """Return a random forest: one tree if `roots` is 1, and any number of trees if it is None."""
    adoption_chance = rng.choice([0.1, 0.5, 0.9])
    parent, orphans = [-1] * size, []
    for node in range(size):
        is_last = node == size - 1
        while orphans and (rng.random() < adoption_chance or (is_last and roots == 1)):
            parent[orphans.pop()] = node
            if rng.random() < 0.4 and not is_last:
                break
        orphans.append(node)
    return parent


def ancestors(parent, node):
    """Return the nodes above a node, from its parent up to its root."""
    found = []
    while (node := parent[node]) != -1:
        found.append(node)
    return found


def _list_children(parent, node):
    """Return the children of a node, from left to right."""
    return [child for child, above in enumerate(parent) if above == node]


def _is_mapping(forests, pairs):
    """Tell whether the pairs are one to one, and keep both the order and the ancestry of nodes."""
    query, target = forests
    for (query_a, target_a), (query_b, target_b) in combinations(sorted(pairs), 2):
        if query_a == query_b or target_a >= target_b:
            return False
        if (query_b in ancestors(query, query_a)) != (target_b in ancestors(target, target_a)):
            return False
    return True


def internal_tree(parent, nodes):
    """Return the smallest connected set with these nodes, or None if they are in several trees."""
    paths = [{node, *ancestors(parent, node)} for node in nodes]
    common = set.intersection(*paths)
    return (set.union(*paths) - common) | {min(common)} if common else None


def is_seed(forests, pairs):
    """Tell whether the pairs are a seed.

    A seed is a mapping that pairs the roots of its two internal trees. A node of an internal tree
    may stay unpaired only if all its children are in that tree too.
    """
    if not _is_mapping(forests, pairs):
        return False
    roots = []
    for parent, nodes in zip(forests, zip(*pairs, strict=True), strict=True):
        inside = internal_tree(parent, nodes)
        if not inside:
            return False
        if not all(inside.issuperset(_list_children(parent, node)) for node in inside - set(nodes)):
            return False
        roots.append(max(inside))
    return tuple(roots) in pairs


def are_chainable(forests, one, other):
    """Tell whether two seeds' pairs form one mapping, and their internal trees share no node."""
    sides = zip(forests, zip(*one, strict=True), zip(*other, strict=True), strict=True)
    return _is_mapping(forests, [*one, *other]) and all(
        internal_tree(parent, nodes).isdisjoint(internal_tree(parent, other_nodes))
        for parent, nodes, other_nodes in sides
    )


def best_score(forests, seeds):
    """Return the best score of all sets of seeds that are chainable two by two."""
    later_partners = [set() for _ in seeds]
    for i, j in combinations(range(len(seeds)), 2):
        if are_chainable(forests, seeds[i].pairs, seeds[j].pairs):
            later_partners[i].add(j)

    def find_best(allowed):
        """Return the best score among these seeds, by trying each as the first."""
        scores = [seeds[i].score + find_best(allowed & later_partners[i]) for i in allowed]
        return max([0, *scores])

    return find_best(set(range(len(seeds))))


def patterns(forests, labels):
    """Return the maximal exact patterns, each as a sorted list of pairs.

    A pattern grows down from two nodes with one label. It pairs their children from the left for
    as long as the labels agree, and then from the right. It is maximal if no other holds its root.
    """
    (query, target), (query_labels, target_labels) = forests, labels

    def grow(query_node, target_node):
        """Return the pattern below two nodes. Its last pair is those nodes."""
        ours, theirs = _list_children(query, query_node), _list_children(target, target_node)
        pairs = [(query_node, target_node)]
        for end in (0, -1):
            while ours and theirs and query_labels[ours[end]] == target_labels[theirs[end]]:
                pairs += grow(ours.pop(end), theirs.pop(end))
        return sorted(pairs)

    grown = [
        grow(query_node, target_node)
        for query_node, query_label in enumerate(query_labels)
        for target_node, target_label in enumerate(target_labels)
        if query_label == target_label
    ]
    below_a_root = {pair for pattern in grown for pair in pattern[:-1]}
    return [pattern for pattern in grown if pattern[-1] not in below_a_root]
