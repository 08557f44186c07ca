"""MMFF94, from RDKit."""

from functools import cached_property
from typing import Any

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem import rdForceFieldHelpers, rdqueries

from cagecore._core.arrays import Floats
from cagecore._core.chem import to_rdkit
from cagecore._core.molecule import Molecule

_MOST_STEPS = 10_000


class UntypedError(Exception):
    """MMFF94 cannot describe a molecule."""


class ForceField:
    """Energies are in kcal/mol."""

    def __init__(self, molecule: Molecule, name: str) -> None:
        self.mol = to_rdkit(molecule)
        with rdBase.BlockLogs():
            if Chem.SanitizeMol(self.mol, catchErrors=True):
                raise UntypedError(f"MMFF94 cannot type the {name}: it has an impossible valence")
            if len(self.mol.GetAtomsMatchingQuery(rdqueries.NumRadicalElectronsGreaterQueryAtom(0))):
                raise UntypedError(f"MMFF94 cannot type the {name}: it has an open valence")
            self.types = rdForceFieldHelpers.MMFFGetMoleculeProperties(self.mol)
        if self.types is None:
            raise UntypedError(f"MMFF94 cannot type the {name}: it has no parameters for one of its atoms")

    @cached_property
    def _field(self) -> Any:
        return rdForceFieldHelpers.MMFFGetMoleculeForceField(
            self.mol, self.types, ignoreInterfragInteractions=False
        )

    def energy(self, xyz: Floats) -> float:
        return float(self._field.CalcEnergy(xyz.ravel().tolist()))

    def relaxed(self, xyz: Floats) -> Floats:
        """The local minimum that lies downhill of `xyz`."""
        conformer = self.mol.GetConformer()
        # The field holds pointers to the conformer's atoms, so they are moved in place.
        for atom, point in enumerate(xyz.tolist()):
            conformer.SetAtomPosition(atom, point)
        self._field.Initialize()
        self._field.Minimize(maxIts=_MOST_STEPS)
        return np.array(conformer.GetPositions())
