"""The low conformers of an empty host or a free guest, by MMFF94s."""

from collections.abc import Sequence

import numpy as np

from cagecore._binding.hopping import Move, Search, distinct
from cagecore._binding.species import Species
from cagecore._core.arrays import Floats
from cagecore._energy.mmff import Minimum

_MOVES_PER_WALKER = 40
_MOVES_PER_ROTOR = 25  # a molecule with few rotors needs no more


def search_conformers(
    species: Species, moves: int, seed: int, *, starts: Sequence[Floats] = (), screened: bool = False
) -> list[Minimum]:
    """Distinct minima, lowest first, from the given coordinates and `starts`. Unsound ones are lost.

    Each of `moves` costs about 300 gradients; with none it only relaxes the starts. `screened` searches with
    weak electrostatics.
    """
    search = Search(species, species.screened if screened else species.field, np.random.default_rng(seed))
    walkers = [minimum for xyz in (species.molecule.xyz, *starts) if (minimum := search.relax_given(xyz))]
    moves = min(moves, _MOVES_PER_ROTOR * len(species.rotors) + 2)

    def reopen(xyz: Floats) -> Floats:
        return search.shake(search.shake(xyz, (1200, 2600), 400, species.swollen), (900, 1400), 300)

    xyz = walkers[0].xyz if walkers else species.molecule.xyz
    for _ in range(moves // _MOVES_PER_WALKER):
        if minimum := search.relax(search.shake(reopen(xyz), (900, 1200), 600)):
            walkers.append(minimum)
            xyz = minimum.xyz
    kinds: list[tuple[float, Move]] = [
        (0.6, search.turn),
        (0.3, lambda xyz: search.shake(xyz, (800, 2000), 300)),
        (0.1, reopen),
    ]
    search.hop(walkers, kinds, moves)
    return distinct(search.found, [species.skeleton])
