"""The paper's Equation 1: the trees, split by their first link, then by their second, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from cagecore._core.design import Link
from cagecore._trees.count import count_trees

Tree = tuple[Link, ...]  # or its first links


@dataclass(frozen=True)
class Chunk:
    """All the trees that begin with `links`."""

    links: Tree
    n_trees: int


def split_trees(part_sizes: Sequence[int], links: Tree = ()) -> list[Chunk]:
    """Partition the trees that begin with `links` by their next link, in the order of the listing.

    >>> [(chunk.links, chunk.n_trees) for chunk in split_trees([1, 2, 1])]
    [(((0, 1),), 1), (((0, 2),), 1)]
    """
    merged, *apart = (list(range(a, b)) for a, b in pairwise(accumulate(part_sizes, initial=0)))
    for link in links:
        merged, apart = _contract(merged, apart, link)
    chunks = []
    for link in ((u, v) for u in merged for part in apart for v in part):
        first, others = _contract(merged, apart, link)
        if n_trees := count_trees([len(first), *map(len, others)]):
            chunks.append(Chunk((*links, link), n_trees))
    return chunks


def _contract(merged: list[int], apart: list[list[int]], link: Link) -> tuple[list[int], list[list[int]]]:
    """The graph G/(u, v) without the endpoints that come before u."""
    u, v = link
    joined = next(part for part in apart if v in part)
    left = merged[merged.index(u) + 1 :] + [w for w in joined if w != v]
    return left, [part for part in apart if part is not joined]
