"""Lower bounds on the weight of an interconnection tree.

A tree weighs at least the minimum spanning tree over the parts, which may use an endpoint twice.
Putting a price on each endpoint (a Lagrange multiplier) closes most of that gap.
"""

from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.integers import as_variable
from cagecore._geometry.jit import inner, kernel

NO_LINK = 1e4  # the weight of a link that cannot be used; finite, so that sums still compare
# Of the subgradient ascent, set by trial. Any prices give a true bound; better ones prune more.
_PRICE_STEPS, _STEP_DECAY = 150, 0.965


class Graph(NamedTuple):
    """The weighted multipartite graph."""

    weights: Floats  # (e, e), symmetric
    parts: Ints  # (e,) the part of each endpoint
    first: Ints  # part p has endpoints first[p] to first[p + 1] - 1
    prices: Floats  # (e,)
    bounds: Floats  # (e, e): no tree that holds the link weighs less. The least of them bounds every tree.


class Spanning(NamedTuple):
    """Scratch space, by part."""

    between: Floats  # (k, k) the lightest priced link between two parts
    ends: Ints  # (k, k) its endpoint on the row's part
    nearest: Floats  # the lightest way to the tree so far; negative once on it
    parent: Ints
    bottleneck: Floats  # the heaviest link on the way from the root


def empty_spanning(parts: int) -> Spanning:
    square = (parts, parts)
    return Spanning(
        np.zeros(square),
        np.zeros(square, np.int64),
        np.zeros(parts),
        np.zeros(parts, np.int64),
        np.zeros(parts),
    )


def priced_graph(weights: Floats, parts: Ints) -> Graph:
    """The graph of (e, e) `weights` between endpoints of the (e,) ascending `parts`, with its bounds."""
    count, endpoints = parts.item(-1) + 1, len(parts)
    first, prices = parts.searchsorted(np.arange(count + 1)), np.zeros((3, endpoints))
    graph = Graph(np.minimum(weights, NO_LINK), parts, first, prices[0], np.empty((endpoints, endpoints)))
    _set_prices_and_bounds(graph, empty_spanning(count), prices[1:])
    return graph


@inner
def find_lightest_links(graph: Graph, spanning: Spanning) -> None:
    weights, parts, first, prices, _ = graph
    for p in range(len(first) - 1):
        for q in range(len(first) - 1):
            spanning.between[p, q] = 2 * NO_LINK
    for u in range(len(parts)):
        for v in range(first[parts[u] + 1], len(parts)):
            p, q, weight = parts[u], parts[v], weights[u, v] + prices[u] + prices[v]
            if weight < spanning.between[p, q]:
                spanning.between[p, q] = spanning.between[q, p] = weight
                spanning.ends[p, q], spanning.ends[q, p] = u, v


@inner
def span(spanning: Spanning, root: int) -> float:
    """Prim's algorithm from `spanning.nearest`, which it uses up. Returns the weight that it adds."""
    between, _, nearest, parent, bottleneck = spanning
    total, bottleneck[root] = 0.0, 0.0
    for p in range(len(nearest)):
        parent[p] = root
    while True:
        closest = -1
        for p in range(len(nearest)):
            if nearest[p] >= 0 and (closest < 0 or nearest[p] < nearest[closest]):
                closest = p
        if closest < 0:
            return total
        total += nearest[closest]
        bottleneck[closest] = max(nearest[closest], bottleneck[parent[closest]])
        nearest[closest] = -1.0
        for p in range(len(nearest)):
            if between[closest, p] < nearest[p]:
                nearest[p], parent[p] = between[closest, p], closest


@inner
def _bound_from(graph: Graph, spanning: Spanning, root: int) -> float:
    for p in range(len(spanning.nearest)):
        spanning.nearest[p] = -1.0 if p == root else spanning.between[root, p]
    bound = span(spanning, root)
    for price in graph.prices:
        bound -= price
    return bound


@kernel
def _set_prices_and_bounds(graph: Graph, spanning: Spanning, work: Floats) -> None:
    """Subgradient ascent: an endpoint that is used twice gets dearer, and an unused one cheaper."""
    (weights, parts, first, prices, bounds), uses, best_prices = graph, work[0], work[1]
    best, step = -1.0, 1.0
    for _ in range(_PRICE_STEPS):
        find_lightest_links(graph, spanning)
        bound = _bound_from(graph, spanning, as_variable(0))
        for u in range(len(prices)):
            uses[u] = 0
            if bound > best:
                best_prices[u] = prices[u]
        best = max(best, bound)
        for p in range(1, len(spanning.parent)):
            uses[spanning.ends[p, spanning.parent[p]]] += 1
            uses[spanning.ends[spanning.parent[p], p]] += 1
        moved = False
        for u in range(len(prices)):
            moved = moved or uses[u] > 1 or (uses[u] == 0 and prices[u] > 0)
            prices[u] = max(0.0, prices[u] + step * (uses[u] - 1))
        if not moved:
            break
        step *= _STEP_DECAY
    for u in range(len(prices)):
        prices[u] = best_prices[u]
    find_lightest_links(graph, spanning)
    for p in range(len(first) - 1):
        bound = _bound_from(graph, spanning, p)
        for u in range(first[p], first[p + 1]):
            for v in range(len(parts)):
                # The link takes the place of the heaviest one on the cycle that it closes.
                swap = weights[u, v] + prices[u] + prices[v] - spanning.bottleneck[parts[v]]
                bounds[u, v] = bound + (NO_LINK if parts[v] == p else swap)
