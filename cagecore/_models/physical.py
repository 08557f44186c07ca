"""The model of real molecules: van der Waals clearances, and neutral, rigid fragments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from cagecore._models.bondi import BONDI
from cagecore._models.library import FragmentLibrary, built_in_library, own_library
from cagecore._models.model import Model

_LEAST = 0.75  # of the Bondi radii: PoseBusters' limit


@dataclass(frozen=True, eq=False, kw_only=True)
class PhysicalModel(Model):
    library: FragmentLibrary


@lru_cache(maxsize=16)
def physical_model(clearance: float, fragments: Sequence[str]) -> PhysicalModel:
    """`fragments` are the user's own, as a tuple of SMILES."""
    own = own_library(fragments)
    library = built_in_library().with_own(own)
    return PhysicalModel(
        radii=_LEAST * BONDI,
        comfort=1.0,
        exempt_bonds=3,
        clearance=clearance,
        # A strand need only come near to its end: the force field then spreads the miss over the frame.
        bond_tolerance=1.0,
        angle_tolerance=45.0,
        connectors=library.connectors,
        bent_closure=False,
        library=library,
    )
