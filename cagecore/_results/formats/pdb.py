"""PDB models, with bond orders as repeated CONECT entries."""

from collections.abc import Iterable, Iterator

from rdkit import Chem

from cagecore._core.chem import to_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._results.formats.mol import RESIDUE_NUMBERS, RESIDUES, atom_names
from cagecore._results.structures import CageStructure
from cagecore._results.text import one_line

_COORDINATE_RANGE = (-999.999, 9999.999)


def pdb_models(structures: Iterable[CageStructure]) -> Iterator[str]:
    """No END follows the last: Open Babel would take it for one more, empty molecule."""
    for number, structure in enumerate(structures, 1):
        title = one_line(structure.title).encode("ascii", "backslashreplace").decode()[:70]
        yield f"MODEL {number:8}\nCOMPND    {title}\n{_atoms_and_bonds(structure)}ENDMDL\n"


def _atoms_and_bonds(structure: CageStructure) -> str:
    xyz = structure.molecule.xyz
    if (xyz.clip(*_COORDINATE_RANGE) != xyz).any():
        raise CagecoreError(f"{structure.title}: its coordinates do not fit the columns of PDB; use SDF")
    mol = to_rdkit(structure.molecule)
    for atom, name, role in zip(mol.GetAtoms(), atom_names(mol), structure.roles.tolist(), strict=True):
        # A one-letter element stands in the second column of the name.
        padded = f" {name}" if len(atom.GetSymbol()) == 1 and len(name) < 4 else name
        residue = Chem.AtomPDBResidueInfo(
            padded[:4].ljust(4),
            residueName=RESIDUES[role],
            residueNumber=RESIDUE_NUMBERS[role],
            isHeteroAtom=True,
        )
        atom.SetMonomerInfo(residue)
    both_directions = 4
    return Chem.MolToPDBBlock(mol, flavor=both_directions).removesuffix("END\n")
