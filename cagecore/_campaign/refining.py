"""The work of the `refine` stage: relax cages with MMFF94."""

from collections.abc import Sequence
from math import isnan

from cagecore._cages.refine import refine
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, Measures


def refine_cages(cages: Sequence[Cage], guest: Molecule, context: Context) -> list[Measures]:
    xtb = context.settings.xtb
    return context.pool.map(lambda cage: refine(cage, guest, xtb=xtb), cages)


def is_refined(cage: Cage, context: Context) -> bool:
    lacks_xtb = context.settings.xtb and isnan(cage.measures.value("xtb_interaction_energy"))
    return "relaxed" in cage.measures.coordinates and not lacks_xtb
