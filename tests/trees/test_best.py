from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagecore._trees.best import lightest_trees
from cagecore._trees.bounds import NO_LINK, priced_graph
from cagecore._trees.chunks import split_trees

SIZES = st.lists(st.integers(1, 3), min_size=2, max_size=4)


def random_graph(sizes, seed):
    rng = np.random.default_rng(seed)
    parts = np.repeat(np.arange(len(sizes)), sizes)
    weights = np.triu(
        np.where(rng.random((len(parts),) * 2) < 0.15, NO_LINK, rng.uniform(1, 9, (len(parts),) * 2))
    )
    return priced_graph(weights + weights.T, parts)


def every_tree(graph):
    """By brute force, lightest first."""
    parts, trees = graph.parts, []
    links = [(u, v) for u, v in combinations(range(len(parts)), 2) if parts[u] != parts[v]]
    for tree in combinations([link for link in links if graph.weights[link] < NO_LINK], parts[-1]):
        groups = parts.copy()
        for u, v in tree:
            groups[groups == groups[u]] = groups[v]
        if len(set(groups)) == 1 and len({end for link in tree for end in link}) == 2 * len(tree):
            trees.append((sum(graph.weights[link] for link in tree), tree))
    return sorted(trees)


@given(SIZES, st.integers(0, 10_000))
def test_the_chunks_lightest_trees_are_those_of_brute_force(sizes, seed):
    graph = random_graph(sizes, seed)
    results = [lightest_trees(graph, chunk.links, 4, np.inf, 10**6) for chunk in split_trees(sizes)]
    found = sorted(tree for result in results for tree in result.trees)[:4]
    expected = every_tree(graph)[:4]
    assert all(result.complete for result in results)
    assert [weight for weight, _ in found] == pytest.approx([weight for weight, _ in expected])
    assert [sorted(map(sorted, tree)) for _, tree in found] == [list(map(list, tree)) for _, tree in expected]


@given(SIZES, st.integers(0, 10_000))
def test_no_tree_is_lighter_than_the_bounds_of_its_links(sizes, seed):
    graph = random_graph(sizes, seed)
    bounds = graph.bounds
    assert all(bounds[link] <= weight + 1e-9 for weight, tree in every_tree(graph) for link in tree)


def test_prices_bound_a_graph_whose_spanning_tree_would_share_an_endpoint():
    weights = np.full((4, 4), 10.0)
    weights[0, 2:] = weights[2:, 0] = 1
    assert priced_graph(weights, np.array([0, 0, 1, 2])).bounds.min() == pytest.approx(11, abs=0.1)


def test_a_search_that_runs_out_of_nodes_says_so():
    assert not lightest_trees(random_graph([3] * 9, 0), (), 50, np.inf, 20).complete
