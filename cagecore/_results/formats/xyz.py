"""XYZ frames."""

from rdkit import Chem

from cagecore._results.structures import CageStructure
from cagecore._results.text import one_line


def xyz_frame(structure: CageStructure) -> str:
    molecule, table = structure.molecule, Chem.GetPeriodicTable()
    lines = [str(len(molecule)), f"{one_line(structure.title)} charge={molecule.charges.sum()}"]
    for number, (x, y, z) in zip(molecule.numbers.tolist(), molecule.xyz.tolist(), strict=True):
        lines.append(f"{table.GetElementSymbol(number):<2} {x:12.5f} {y:12.5f} {z:12.5f}")
    return "\n".join(lines) + "\n"
