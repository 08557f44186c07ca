"""The low conformers of an empty host or a free guest, by a softened MMFF94s."""

from collections.abc import Sequence

import numpy as np

from cagecore._binding.hopping import Burst, Move, Search, distinct
from cagecore._binding.species import Species
from cagecore._core.arrays import Floats
from cagecore._energy.mmff import Minimum

# Tuned on the receptors of benchmarks/binding.py, and on cages of the synthetic model.
_SHAKE = Burst(800, 2000, 150)
_OPEN = Burst(1200, 2600, 250)
_CLOSE = Burst(900, 1400, 200)
_ANNEAL = Burst(900, 1200, 400)
_MOVES_PER_WALKER = 40
_MOVES_PER_ROTOR = 25  # a molecule with few rotors needs no more


def search_conformers(
    species: Species, moves: int, seed: int, *, starts: Sequence[Floats] = (), dielectric: float = 1.0
) -> list[Minimum]:
    """Distinct minima, lowest first, from the given coordinates and `starts`. Unsound ones are lost.

    With no `moves` it only relaxes the starts.
    """
    search = Search(species, species.in_dielectric(dielectric), np.random.default_rng(seed))
    walkers = [minimum for xyz in (species.molecule.xyz, *starts) if (minimum := search.relax_given(xyz))]
    moves = min(moves, _MOVES_PER_ROTOR * len(species.rotors) + 2)

    def reopen(xyz: Floats) -> Floats:
        return search.shake(search.shake(xyz, _OPEN, species.swollen), _CLOSE)

    xyz = walkers[0].xyz if walkers else species.molecule.xyz
    for _ in range(moves // _MOVES_PER_WALKER):
        if minimum := search.relax(search.shake(reopen(xyz), _ANNEAL)):
            walkers.append(minimum)
            xyz = minimum.xyz
    kinds: list[tuple[float, Move]] = [
        (0.6, search.turn),
        (0.3, lambda xyz: search.shake(xyz, _SHAKE)),
        (0.1, reopen),
    ]
    search.hop(walkers, kinds, moves, len(walkers))
    return distinct(search.ranked(), [species.skeleton])
