"""The maximal independent sets of a graph, counted and numbered without being listed.

This is Bron–Kerbosch with a pivot, on sets of vertices held as the bits of an integer. Each call splits
what is left into connected components and remembers its answer, so that the sets of a component are
found once and the counts multiply.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cagecore._core.arrays import Bools

_DEEPEST = 250  # nested calls, two frames each: within Python's limit


class TooMuchWorkError(Exception):
    """The graph's sets cannot be counted within the allowance."""


class _Node(NamedTuple):
    """A family of sets: one of `choices` with a set of its own family, or else a set from each `factor`."""

    # The number of sets of each size, as the digits of one integer. Products of these convolve the digits.
    tally: int
    choices: tuple[tuple[int, "_Node"], ...] = ()
    factors: tuple["_Node", ...] = ()


_NO_SET = _Node(0)
_EMPTY_SET = _Node(1)


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class IndependentSets:
    def __init__(self, conflicts: Bools, allowance: int) -> None:
        """`conflicts` is symmetric. `allowance` bounds the components that may be branched on."""
        n = len(conflicts)
        rows = np.packbits(conflicts | np.eye(n, dtype=bool), axis=1, bitorder="little")
        self._closed = [int.from_bytes(row.tobytes(), "little") for row in rows]
        self._digit = 2 * n // 3 + 2  # bits: Moon and Moser allow at most 3 ** (n / 3) sets
        self._allowance = allowance
        self._known: dict[tuple[int, int], _Node] = {}
        self._root = self._solve((1 << n) - 1, 0, 0)

    def counts(self) -> list[int]:
        """The number of maximal independent sets of each size, from 0 to the largest."""
        sizes = range((self._root.tally.bit_length() - 1) // self._digit + 1)
        return [self._count(self._root, size) for size in sizes]

    def nth(self, size: int, index: int) -> list[int]:
        """Set number `index`, from 0, among those of `size` vertices."""
        found = []
        pending = [(self._root, size, index)]
        while pending:
            node, size, index = pending.pop()
            for vertex, rest in node.choices:
                if index < (count := self._count(rest, size - 1)):
                    found.append(vertex)
                    pending.append((rest, size - 1, index))
                    break
                index -= count
            if node.factors:
                first, second = node.factors
                for share in range(size + 1):
                    ways = self._count(second, share)
                    if index < (count := ways and ways * self._count(first, size - share)):
                        pending += [(first, size - share, index // ways), (second, share, index % ways)]
                        break
                    index -= count
        return sorted(found)

    def _count(self, node: _Node, size: int) -> int:
        return (node.tally >> (self._digit * size)) & ((1 << self._digit) - 1)

    def _solve(self, free: int, excluded: int, depth: int) -> _Node:
        """The independent sets of `free` that leave no vertex of `free` or `excluded` without a neighbour."""
        product = _EMPTY_SET
        while free:
            piece = self._component(free, excluded)
            key = (free & piece, excluded & piece)
            node = self._known.get(key) or self._branch(*key, depth)
            if not node.tally:
                return _NO_SET
            product = (
                node if product is _EMPTY_SET else _Node(product.tally * node.tally, (), (product, node))
            )
            free, excluded = free & ~piece, excluded & ~piece
        return _NO_SET if excluded else product

    def _component(self, free: int, excluded: int) -> int:
        """Round the first free vertex. A conflict between two excluded vertices no longer joins anything."""
        everything = free | excluded
        piece = edge = free & -free
        while edge and piece != everything:
            lowest = edge & -edge
            reached = self._closed[lowest.bit_length() - 1] & (everything if lowest & free else free) & ~piece
            piece |= reached
            edge = edge ^ lowest | reached
        return piece

    def _branch(self, free: int, excluded: int, depth: int) -> _Node:
        self._allowance -= 1
        if self._allowance < 0 or depth > _DEEPEST:
            raise TooMuchWorkError
        key, closed = (free, excluded), self._closed
        # Every set holds the pivot or one of its neighbours.
        options = min((free & closed[vertex] for vertex in _bits(free | excluded)), key=int.bit_count)
        choices, tally = [], 0
        for vertex in _bits(options):
            rest = self._solve(free & ~closed[vertex], excluded & ~closed[vertex], depth + 1)
            if rest.tally:
                choices.append((vertex, rest))
                tally += rest.tally
            free, excluded = free ^ (1 << vertex), excluded | (1 << vertex)
        node = self._known[key] = _Node(tally << self._digit, tuple(choices))
        return node
