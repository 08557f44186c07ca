"""The lightest trees of one chunk, by branch and bound on the paper's decomposition."""

from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.integers import as_variable
from cagecore._geometry.jit import inline, inner, kernel
from cagecore._trees.bounds import NO_LINK, Graph, Spanning, empty_spanning, find_lightest_links, span
from cagecore._trees.chunks import Tree


class Lightest(NamedTuple):
    trees: list[tuple[float, Tree]]  # with their weights
    complete: bool  # False if it ran out of nodes


class _Walk(NamedTuple):
    """The way down from the root, by depth."""

    queue: Ints  # the merged part's endpoints, in the order in which they joined
    window: Ints  # (depth, 2) those from queue[window[0]] to queue[window[1] - 1] are free
    joined_at: Ints  # the depth from which each part is merged
    links: Ints  # (depth, 2)
    spent: Floats  # the priced weight of the links, less the prices of endpoints that were not passed over
    branches: Floats  # (depth, e · e, 3) bound, place in the queue and other endpoint, heaviest first
    n_branches: Ints


class _Kept(NamedTuple):
    weights: Floats  # an empty place holds the ceiling
    links: Ints  # (trees, k - 1, 2)


def lightest_trees(graph: Graph, prefix: Tree, count: int, ceiling: float, nodes: int) -> Lightest:
    """Up to `count` trees under `ceiling` that begin with `prefix`, looking at no more than `nodes`."""
    endpoints, parts = len(graph.parts), len(graph.first) - 1
    walk = _Walk(
        np.zeros(endpoints, np.int64),
        np.zeros((parts, 2), np.int64),
        np.array([parts] * parts),
        np.zeros((parts, 2), np.int64),
        np.zeros(parts),
        np.empty((parts, endpoints**2 // 4 + 1, 3)),
        np.zeros(parts, np.int64),
    )
    ceiling = min(ceiling, NO_LINK)
    kept = _Kept(np.full(count, ceiling, dtype=np.float64), np.empty((count, parts - 1, 2), np.int64))
    forced = np.array(prefix, dtype=np.int64).reshape(-1, 2)
    complete = _branch_and_bound(graph, empty_spanning(parts), walk, forced, kept, nodes)
    filled = kept.weights < ceiling
    ends = kept.links.compress(filled, axis=0).ravel().tolist()
    links, size = tuple(zip(ends[::2], ends[1::2], strict=True)), parts - 1
    trees = (links[start : start + size] for start in range(0, len(links), size))
    return Lightest(sorted(zip(kept.weights[filled].tolist(), trees, strict=True)), complete)


@inline
def _join(graph: Graph, walk: _Walk, depth: int, head: int, part: int, used: int) -> None:
    """Merge a part, whose endpoints but `used` join the queue."""
    tail = walk.window[depth - 1, 1] if depth else 0
    for endpoint in range(graph.first[part], graph.first[part + 1]):
        if endpoint != used:
            walk.queue[tail] = endpoint
            tail += 1
    walk.window[depth, 0], walk.window[depth, 1] = head, tail
    for other in range(len(walk.joined_at)):
        if walk.joined_at[other] >= depth:
            walk.joined_at[other] = depth if other == part else len(walk.joined_at)


@inner
def _list_branches(
    graph: Graph, spanning: Spanning, walk: _Walk, depth: int, forced: Ints, ceiling: float
) -> None:
    weights, parts, _, prices, _ = graph
    head, tail = walk.window[depth, 0], walk.window[depth, 1]
    for p in range(len(walk.joined_at)):
        spanning.nearest[p] = -1.0 if walk.joined_at[p] <= depth else 2 * NO_LINK
    for u in walk.queue[head:tail]:
        for v in range(len(parts)):
            spanning.nearest[parts[v]] = min(
                spanning.nearest[parts[v]], weights[u, v] + prices[u] + prices[v]
            )
    bound, branches, count = walk.spent[depth] + span(spanning, as_variable(0)), walk.branches[depth], 0
    for place in range(head, tail):
        u = walk.queue[place]
        for v in range(len(parts)):
            if walk.joined_at[parts[v]] <= depth:
                continue
            if depth < len(forced) and (forced[depth, 0] != u or forced[depth, 1] != v):
                continue
            below = bound + weights[u, v] + prices[u] + prices[v] - spanning.bottleneck[parts[v]]
            if below < ceiling:
                i, count = count, count + 1
                while i > 0 and branches[i - 1, 0] <= below:
                    for column in range(3):
                        branches[i, column] = branches[i - 1, column]
                    i -= 1
                branches[i, 0], branches[i, 1], branches[i, 2] = below, place, v
        bound += prices[u]  # later branches pass u over
    walk.n_branches[depth] = count


@inner
def _keep(graph: Graph, links: Ints, kept: _Kept) -> float:
    """Keep the tree if it is lighter than one that is kept. Returns the weight to beat from now on."""
    weight = 0.0
    for i in range(len(links)):
        weight += graph.weights[links[i, 0], links[i, 1]]
    worst, second = 0, -1.0
    for i in range(1, len(kept.weights)):
        second = max(second, min(kept.weights[i], kept.weights[worst]))
        if kept.weights[i] > kept.weights[worst]:
            worst = i
    if weight < kept.weights[worst]:
        kept.weights[worst] = weight
        for i in range(len(links)):
            kept.links[worst, i, 0], kept.links[worst, i, 1] = links[i, 0], links[i, 1]
    return max(second, kept.weights[worst])


@kernel
def _branch_and_bound(
    graph: Graph, spanning: Spanning, walk: _Walk, forced: Ints, kept: _Kept, nodes: int
) -> bool:
    find_lightest_links(graph, spanning)
    for price in graph.prices:
        walk.spent[0] -= price
    depth, leaf, ceiling, fresh = as_variable(0), len(walk.joined_at) - 1, kept.weights[0], True
    _join(graph, walk, depth, depth, depth, depth - 1)
    while depth >= 0 and nodes > 0:
        if fresh:
            _list_branches(graph, spanning, walk, depth, forced, ceiling)
            nodes, fresh = nodes - 1, False
        walk.n_branches[depth] -= 1
        branch = walk.branches[depth, walk.n_branches[depth]]
        if walk.n_branches[depth] < 0 or branch[0] >= ceiling:
            depth -= 1
            continue
        place, v = int(branch[1]), int(branch[2])
        u = walk.queue[place]
        walk.links[depth, 0], walk.links[depth, 1] = u, v
        if depth + 1 == leaf:
            ceiling = _keep(graph, walk.links[:leaf], kept)
            continue
        walk.spent[depth + 1] = walk.spent[depth] + graph.weights[u, v] + graph.prices[u] + graph.prices[v]
        for passed in walk.queue[walk.window[depth, 0] : place]:
            walk.spent[depth + 1] += graph.prices[passed]
        depth, fresh = depth + 1, True
        _join(graph, walk, depth, place + 1, graph.parts[v], v)
    return depth < 0
