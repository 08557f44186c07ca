"""SDF records: V2000, or V3000 for a structure that is too large for it."""

from rdkit import Chem

from cagecore._results.formats.mol import as_mol
from cagecore._results.structures import CageStructure
from cagecore._results.text import one_line

_TITLE_BYTES = 80


def sdf_record(structure: CageStructure) -> str:
    fields = {
        name: f"{value:.4f}" if isinstance(value, float) else _line(str(value))
        for name, value in structure.values.items()
        if value not in (None, "")
    }
    if structure.paths:
        fields["paths"] = "\n".join(" ".join(str(atom + 1) for atom in path) for path in structure.paths)
    data = "".join(f">  <{name}>\n{text}\n\n" for name, text in fields.items())
    return f"{mol_block(structure, structure.title)}{data}$$$$\n"


def mol_block(structure: CageStructure, title: str) -> str:
    mol = as_mol(structure)
    mol.SetIntProp("_MolFileChiralFlag", 1)  # the cage fits this enantiomer of the guest
    return _line(title).encode()[:_TITLE_BYTES].decode(errors="ignore") + Chem.MolToMolBlock(mol)


def _line(text: str) -> str:
    """Readers take a line that starts with one of these for the format's own."""
    text = one_line(text)
    return f" {text}" if text.startswith(("$$$$", "$MDL", "$RXN", ">", "M  ")) else text
