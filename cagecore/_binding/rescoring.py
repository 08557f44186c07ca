"""The score in a solvent decides among the minima that MMFF94s found."""

from collections.abc import Sequence

from cagecore._binding.species import BindingError, Species
from cagecore._binding.water import score_in_water
from cagecore._core.arrays import Floats
from cagecore._energy.gfnff import Gfnff, GfnffError
from cagecore._energy.mmff import Minimum

Funnel = Sequence[tuple[int, int]]
"""For each round: how many of the best shapes go on, and their steps downhill (0 for an estimate)."""


def rescore(species: Species, shapes: Sequence[Floats], solvent: str, funnel: Funnel) -> list[Minimum]:
    """The best of `shapes`, which are MMFF94s minima, lowest first. Raises `BindingError` if none is."""
    if solvent == "water" and shapes:
        return score_in_water(species, shapes)
    return rescore_by_gfnff(species, shapes, solvent, funnel)


def rescore_by_gfnff(
    species: Species, shapes: Sequence[Floats], solvent: str, funnel: Funnel
) -> list[Minimum]:
    """What the last round of `funnel` leaves of `shapes`. A shape on which GFN-FF fails is dropped."""
    minima, failure = [Minimum(0.0, xyz) for xyz in shapes], "GFN-FF had nothing to score"
    for count, steps in funnel:
        starts, minima = minima[:count], []
        for _, xyz in starts:
            try:
                field, guide = Gfnff(species.at(xyz), solvent), species.softened
                minimum = field.minimise(guide, steps + 1) if steps else Minimum(field.estimate(guide), xyz)
            except GfnffError as error:
                failure = str(error)
                continue
            if species.is_sound(minimum.xyz):
                minima.append(minimum)
            else:
                failure = "GFN-FF changed a bond or a stereocentre"
        minima.sort(key=lambda minimum: minimum.energy)
    if not minima:
        raise BindingError(failure)
    return minima
