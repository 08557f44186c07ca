from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cagecore._trees.chunks import split_trees
from cagecore._trees.count import count_trees
from cagecore._trees.listing import list_trees

small_parts = st.lists(st.integers(0, 3), min_size=1, max_size=5).filter(lambda sizes: sum(sizes) <= 9)


def listed(sizes, *arguments, **options):
    blocks = list_trees(sizes, *arguments, **options)
    return [tuple(map(tuple, tree)) for block in blocks for tree in block.tolist()]


def brute_force(sizes):
    """Every matching whose links join all the parts."""
    part_of = np.repeat(np.arange(len(sizes)), sizes).tolist()
    links = [(u, v) for u, v in combinations(range(len(part_of)), 2) if part_of[u] != part_of[v]]
    for tree in combinations(links, len(sizes) - 1):
        if len({end for link in tree for end in link}) == 2 * len(tree):
            group = list(range(len(sizes)))
            for u, v in tree:
                group = [group[part_of[u]] if g == group[part_of[v]] else g for g in group]
            if len(set(group)) == 1:
                yield list(tree)


@pytest.mark.parametrize(
    ("parts", "size", "trees"),
    [(3, 3, 162), (3, 6, 3240), (5, 3, 174_960), (5, 6, 107_308_800), (7, 3, 525_404_880)],
)
def test_the_closed_form_gives_the_papers_counts(parts, size, trees):
    assert count_trees([size] * parts) == trees


def test_a_count_does_not_overflow_on_numpy_sizes():
    assert count_trees(np.full(15, 6)) == count_trees([6] * 15) > 2**64


@given(small_parts, st.integers(1, 50))
def test_the_listing_and_the_count_equal_brute_force(sizes, block_size):
    trees = [sorted(tuple(sorted(link)) for link in tree) for tree in listed(sizes, block_size=block_size)]
    assert sorted(trees) == list(brute_force(sizes))
    assert len(trees) == count_trees(sizes)


@pytest.mark.parametrize("sizes", [[3] * 5, [6, 1, 2, 6, 3], [2] * 7, [1, 1, 1, 1, 9], [300, 2]])
def test_larger_listings_hold_as_many_different_trees_as_the_closed_form(sizes):
    trees = np.concatenate([np.sort(block, axis=2).view(np.uint32)[..., 0] for block in list_trees(sizes)])
    assert len(trees) == len({tree.tobytes() for tree in np.sort(trees, axis=1)}) == count_trees(sizes)


@given(small_parts.filter(lambda sizes: len(sizes) > 2))
def test_chunks_partition_the_trees_by_first_link_and_by_second(sizes):
    firsts = split_trees(sizes)
    seconds = [half for chunk in firsts for half in split_trees(sizes, chunk.links)]
    for chunks in (firsts, seconds):
        pieces = [listed(sizes, chunk.links) for chunk in chunks]
        assert [len(piece) for piece in pieces] == [chunk.n_trees for chunk in chunks]
        assert all(pieces)
        assert [tree for piece in pieces for tree in piece] == listed(sizes)


def test_chunks_of_a_set_too_large_to_list_add_up():
    sizes = [3, 2] * 6 + [3]
    assert sum(chunk.n_trees for chunk in split_trees(sizes)) == count_trees(sizes) > 10**16


@settings(max_examples=6)
@given(st.integers(0, 1000))
def test_links_removed_during_the_listing_are_left_out(seed):
    sizes, random = [2, 3, 1, 3, 2], np.random.default_rng(seed)
    allowed = np.ones((11, 11), bool)
    waiting = iter(listed(sizes))
    for block in list_trees(sizes, allowed=allowed, block_size=20):
        for tree in block.tolist():
            expected = next(other for other in waiting if all(allowed[link] for link in other))
            assert tuple(map(tuple, tree)) == expected
        if len(block):
            allowed[tuple(block[-1, random.integers(4)])] = False
    assert not any(all(allowed[link] for link in other) for other in waiting)
