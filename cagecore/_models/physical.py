"""The model of real molecules: van der Waals clearances, neutral patterns and rigid connectors."""

from collections.abc import Sequence
from functools import lru_cache

from cagecore._models.binders import PlacementRules
from cagecore._models.bondi import BONDI
from cagecore._models.library import built_in_library, make_library
from cagecore._models.model import Model

_LEAST = 0.75  # of the Bondi radii: PoseBusters' limit
_COMFORTABLE = 0.85  # what placing and path building aim for


@lru_cache(maxsize=16)
def physical_model(clearance: float, fragments: Sequence[str]) -> Model:
    """`fragments` are the user's own, as SMILES. Their patterns are preferred to the built-in ones."""
    built_in, own = built_in_library(), make_library({smiles: smiles for smiles in fragments})
    patterns = own.patterns + built_in.patterns
    return Model(
        radii=_LEAST * BONDI,
        comfort=_COMFORTABLE / _LEAST,
        exempt_bonds=3,
        clearance=clearance,
        bond_tolerance=0.05,
        angle_tolerance=5.0,
        hydrogen_bond=1.9,
        stack=3.5,
        placement=PlacementRules(
            patterns, stack_offsets=(1.3,), tilts=(0.0, 20.0), least_endpoints=2, selective=True
        ),
        connectors=built_in.connectors + own.connectors,
        bent_closure=False,
        resting=4.0,
        branch_points=built_in.branch_points + own.branch_points,
    )
