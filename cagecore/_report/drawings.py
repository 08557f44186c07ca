"""Structural formulas, as SVG. They are drawn from SMILES alone, so no name reaches a drawing."""

from functools import lru_cache

import numpy as np
from rdkit import Chem, rdBase
from rdkit.Chem.Draw import rdMolDraw2D
from rdkit.Geometry import Point2D

from cagecore._report.layout import bond_atoms, crossings, lay_out

# Tries at the layout of a cage, at some 20 ms each. A long report takes care over its first formulas only.
_CAREFUL_ATTEMPTS, _QUICK_ATTEMPTS = 24, 2
_CAREFUL_FORMULAS = 40
_GAP = (0.06, 0.36)  # a bond is hidden over this range each side of a crossing, where bonds are 1.5 long


class Formulas:
    """Draws each molecule once. `first` says whether these are a report's first formulas."""

    def __init__(self, *, first: bool = True) -> None:
        self._drawn: dict[str, str] = {}
        self._n_careful = _CAREFUL_FORMULAS if first else 0

    def __call__(self, smiles: str) -> str:
        """The formula, or an empty string for a SMILES that RDKit refuses."""
        if smiles not in self._drawn:
            careful = len(self._drawn) < self._n_careful
            self._drawn[smiles] = _draw(smiles, _CAREFUL_ATTEMPTS if careful else _QUICK_ATTEMPTS)
        return self._drawn[smiles]


@lru_cache(maxsize=2048)  # guests and precursors come again, all through a report
def _draw(smiles: str, attempts: int) -> str:
    with rdBase.BlockLogs():
        mol = Chem.MolFromSmiles(smiles)
    if mol is None or not mol.GetNumAtoms():
        return ""
    lay_out(mol, attempts)
    # Wedges go on the bonds that are there, since added hydrogens would crowd a cage.
    mol = rdMolDraw2D.PrepareMolForDrawing(mol, addChiralHs=False)
    drawer = rdMolDraw2D.MolDraw2DSVG(-1, -1)  # sized to fit, so that all formulas have one scale
    options = drawer.drawOptions()
    options.clearBackground, options.prepareMolsBeforeDrawing = False, False
    options.padding, options.bondLineWidth, options.scalingFactor = 0.03, 1.6, 16
    drawer.DrawMolecule(mol)
    _mark_crossings(drawer, mol)
    drawer.FinishDrawing()
    return str(drawer.GetDrawingText())


def _mark_crossings(drawer: rdMolDraw2D.MolDraw2D, mol: Chem.Mol) -> None:
    """Break one of two bonds that cross, which would else look like a carbon with four bonds."""
    xy, bonds = mol.GetConformer().GetPositions()[:, :2], bond_atoms(mol)
    drawer.SetColour((1.0, 1.0, 1.0))
    drawer.SetLineWidth(3.5)
    for pair in np.argwhere(np.triu(crossings(xy, bonds))).tolist():
        under, over = sorted(pair, key=lambda bond: mol.GetBondWithIdx(bond).GetBondTypeAsDouble())
        (a, b), (c, d) = xy[bonds[under]], xy[bonds[over]]
        crossing = a + (b - a) * np.linalg.solve(np.column_stack([b - a, c - d]), c - a)[0]
        along = (b - a) / np.linalg.norm(b - a)
        for side in (along, -along):
            drawer.DrawLine(*(Point2D(*(crossing + side * distance)) for distance in _GAP))
