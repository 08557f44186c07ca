"""Choosing the best recipes without choosing one recipe's relatives alone."""

from collections.abc import Sequence

import numpy as np

from cagecore._blocks.block import Block


def varied(scores: Sequence[float], blocks: Sequence[Sequence[Block]], count: int, price: float) -> list[int]:
    """The places of up to `count` low `scores`, each paying `price` for every earlier use of its blocks.

    The price is a mean over the kinds of block in a recipe, so an unlike pillar buys little novelty.
    """
    kinds = {block: column for column, block in enumerate(sorted({b for used in blocks for b in used}))}
    uses = np.zeros((len(scores), len(kinds)))
    for row, used in zip(uses, blocks, strict=True):
        np.add.at(row, [kinds[block] for block in used], 1 / len(used))
    costs, chosen = np.array(scores, float), list[int]()
    while len(chosen) < count and np.isfinite(costs).any():
        chosen.append(int(costs.argmin()))
        costs += price * uses[:, uses[chosen[-1]] > 0].sum(axis=1)
        costs[chosen[-1]] = np.inf
    return chosen
