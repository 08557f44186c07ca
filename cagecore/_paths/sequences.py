"""Random sequences of connectors that could span a link and that a chemist would draw."""

import numpy as np

from cagecore._core.arrays import Floats, Ints
from cagecore._geometry.jit import inline, kernel
from cagecore._geometry.random import uniform
from cagecore._geometry.vectors import norm, row
from cagecore._paths.connectors import Connectors
from cagecore._paths.joints import Joint

_FIRST_HETEROATOM = int(Joint.AMINE)
_ALKYL = int(Joint.ALKYL)
_FEWEST = 2  # connectors
_TRIES = 40  # for each sequence


def draw_sequences(
    connectors: Connectors,
    weights: Floats,
    joints: tuple[int, int],
    spans: tuple[float, float],
    shape: tuple[int, int],
    random: Ints,
) -> Ints:
    """Up to `shape[0]` rows of at most `shape[1]` connectors, whose outstretched length is within `spans`.

    `weights` says how often each connector is drawn, and `joints` are those of the link's two endpoints.
    """
    chances = np.cumsum(weights, dtype=np.float64)
    sequences = np.empty(shape, dtype=np.int64)
    return sequences[: _draw(connectors, chances / chances[-1], joints, spans, sequences, random)]


@inline
def _may_bond(connectors: Connectors, behind: int, joint: int, other: int) -> bool:
    """`behind` is what the atom of `joint` is bonded to already, or -1."""
    # A CH2 between two N or O atoms is an acetal or an aminal, which water splits.
    labile = joint == _ALKYL and min(behind, other) >= _FIRST_HETEROATOM
    return connectors.torsions[joint, other, 0] > 0 and not labile


@kernel
def _draw(
    connectors: Connectors,
    chances: Floats,
    joints: tuple[int, int],
    spans: tuple[float, float],
    sequences: Ints,
    random: Ints,
) -> int:
    made = 0
    for _ in range(_TRIES * len(sequences)):
        sequence, wanted = sequences[made], spans[0] + (spans[1] - spans[0]) * uniform(random)
        count, span, joint = 0, 0.0, joints[0]
        behind = _FIRST_HETEROATOM  # a pattern's own CH2 may be next to its ether oxygen
        for _ in range(4 * len(sequence)):
            if count == len(sequence) or (count >= _FEWEST and span >= wanted - 1):
                break
            kind, chance = 0, uniform(random)
            while chances[kind] < chance:
                kind += 1
            if _may_bond(connectors, behind, joint, connectors.joints[kind, 0]):
                sequence[count] = kind
                count, span = count + 1, span + norm(row(connectors.exits[kind], 0))
                behind = joint if connectors.through[kind] == 1 else -1
                joint = connectors.joints[kind, 1]
        ends_well = _may_bond(connectors, behind, joint, joints[1])
        if (
            ends_well
            and _may_bond(connectors, _FIRST_HETEROATOM, joints[1], joint)
            and spans[0] <= span <= spans[1]
        ):
            for unused in range(count, len(sequence)):
                sequence[unused] = -1
            made += 1
            if made == len(sequences):
                break
    return made
