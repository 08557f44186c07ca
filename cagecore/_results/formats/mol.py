"""A structure as an RDKit molecule, which the file formats start from."""

from collections import Counter

from rdkit import Chem, rdBase

from cagecore._core.chem import to_rdkit
from cagecore._results.structures import CageStructure

RESIDUES = ("PAT", "PTH", "GST", "HST")  # by role
RESIDUE_NUMBERS = (1, 2, 3, 1)
_PROPERTY_SETTERS = {bool: "SetBoolProp", int: "SetIntProp", float: "SetDoubleProp", str: "SetProp"}


def as_mol(structure: CageStructure) -> Chem.Mol:
    """Sanitised and with its stereochemistry, unless an imported layout has left it an odd valence."""
    mol = to_rdkit(structure.molecule)
    sanitised = Chem.Mol(mol)
    with rdBase.BlockLogs():
        if Chem.SanitizeMol(sanitised, catchErrors=True):
            Chem.GetSymmSSSR(mol)
        else:
            mol = sanitised
        Chem.AssignStereochemistryFrom3D(mol)
    return mol


def annotated_mol(structure: CageStructure) -> Chem.Mol:
    """With its title, and its row of the cage table as properties."""
    mol = as_mol(structure)
    mol.SetProp("_Name", structure.title)
    for name, value in structure.values.items():
        if value is not None:
            getattr(mol, _PROPERTY_SETTERS[type(value)])(name, value)
    return mol


def atom_names(mol: Chem.Mol) -> list[str]:
    """C1, C2, N1 and so on."""
    counts: Counter[str] = Counter()
    names = []
    for symbol in (atom.GetSymbol() for atom in mol.GetAtoms()):
        counts[symbol] += 1
        names.append(f"{symbol}{counts[symbol]}")
    return names
