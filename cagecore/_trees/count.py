"""The number of interconnection trees, in closed form."""

import math
from collections.abc import Sequence


def count_trees(part_sizes: Sequence[int]) -> int:
    """For k parts with N endpoints in all: ∏ nᵢ · (N − k)! / (N − 2k + 2)!.

    >>> count_trees([3, 3, 3])
    162
    """
    sizes = [int(size) for size in part_sizes]  # NumPy's integers would overflow
    parts = len(sizes)
    if parts < 2:
        return parts
    if 0 in sizes:
        return 0
    return math.prod(sizes) * math.perm(sum(sizes) - parts, parts - 2)
