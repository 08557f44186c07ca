"""The paper's two orders of the trees. Both skip the trees that hold a link that is no longer allowed."""

from collections.abc import Iterator, Sequence

import numpy as np

from cagecore._core.arrays import Bools, Floats, Ints
from cagecore._core.errors import CagecoreError
from cagecore._trees.count import count_trees
from cagecore._trees.listing import BLOCK_SIZE, list_trees

# Fixed rather than read from the machine, so that all ranks, and all runs, agree on what fits.
_MEMORY = 2**30


def check_trees_fit(part_sizes: Sequence[int]) -> None:
    """Raise if the trees, each with its sorting key, are too many to hold."""
    n_trees = count_trees(part_sizes)
    needed = n_trees * (2 * (len(part_sizes) - 1) * _endpoint_type(part_sizes).itemsize + 8)
    if needed > _MEMORY:
        raise CagecoreError(
            f"trees: the {n_trees:,} trees of this set will not fit in memory for 'ordered'"
            f" ({needed // 2**20:,} MiB, and the limit is {_MEMORY // 2**20:,});"
            " use --trees on-the-fly, or --strategy default, which never lists them"
        )


def _endpoint_type(part_sizes: Sequence[int]) -> np.dtype:
    return np.min_scalar_type(sum(part_sizes))


def ordered_trees(part_sizes: Sequence[int], weights: Floats, allowed: Bools) -> Iterator[Ints]:
    """Blocks of trees, lightest first. They are empty while the trees are being listed."""
    trees = np.empty((count_trees(part_sizes), len(part_sizes) - 1, 2), _endpoint_type(part_sizes))
    # A key is a tree's weight above its number, so that sorting in place needs no more memory.
    keys = np.empty(len(trees), np.uint64)
    units = np.rint(weights * (2**31 / len(part_sizes) / max(weights.max(), 1))).astype(np.uint64) << 32
    count = 0
    for block in list_trees(part_sizes, allowed=allowed):
        place = slice(count, count + len(block))
        trees[place] = block
        keys[place] = units[block[..., 0], block[..., 1]].sum(axis=1)
        keys[place] += np.arange(place.start, place.stop, dtype=np.uint64)
        count = place.stop
        yield block[:0]
    keys[:count].sort()
    for start in range(0, count, BLOCK_SIZE):
        yield trees[keys[start : min(start + BLOCK_SIZE, count)] & (2**32 - 1)]


def still_allowed(trees: Ints, allowed: Bools) -> Ints:
    return trees[allowed[trees[..., 0], trees[..., 1]].all(axis=1)]


def can_join(parts: Ints, allowed: Bools) -> bool:
    """Whether the links lead to every part. If not, the listing would try all the trees of the others."""
    reached = parts == 0
    for _ in range(parts[-1]):
        reached |= np.isin(parts, parts[allowed[reached].any(axis=0)])
    return bool(reached.all())
