from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagecore._patterns.independent import IndependentSets, TooMuchWorkError


def random_graph(n, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((n, n)) < density, 1)
    return upper | upper.T


def brute_force(graph):
    n = len(graph)
    return [
        list(members)
        for size in range(n + 1)
        for members in combinations(range(n), size)
        if not any(graph[a, b] for a, b in combinations(members, 2))
        and all(v in members or any(graph[v, m] for m in members) for v in range(n))
    ]


@given(st.integers(0, 11), st.floats(0, 0.8), st.integers(0, 1000))
def test_every_maximal_set_has_exactly_one_number(n, density, seed):
    graph = random_graph(n, density, seed)
    family = IndependentSets(graph, 10_000)
    listed = [family.nth(size, i) for size, count in enumerate(family.counts()) for i in range(count)]
    assert sorted(listed) == sorted(brute_force(graph))


def test_components_multiply_without_being_listed():
    triangles = np.kron(np.eye(100, dtype=bool), ~np.eye(3, dtype=bool))
    family = IndependentSets(triangles, 100)
    assert family.counts() == [0] * 100 + [3**100]
    assert [vertex // 3 for vertex in family.nth(100, 3**99 + 7)] == list(range(100))


def test_a_long_cycle_has_perrins_number_of_sets():
    perrin = [3, 0, 2]
    while len(perrin) <= 120:
        perrin.append(perrin[-2] + perrin[-3])
    step = np.roll(np.eye(120, dtype=bool), 1, axis=0)
    assert sum(IndependentSets(step | step.T, 5000).counts()) == perrin[120]


def test_a_hard_graph_is_given_up():
    with pytest.raises(TooMuchWorkError):
        IndependentSets(random_graph(150, 0.05, 0), 500)
