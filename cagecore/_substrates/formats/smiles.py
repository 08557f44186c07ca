"""One SMILES, with or without a CXSMILES extension, or one InChI."""

import re

from rdkit import Chem, rdBase

from cagecore._core.errors import CagecoreError
from cagecore._substrates.formats import inchi
from cagecore._substrates.formats.aliases import expand_aliases
from cagecore._substrates.structure import MOST_RECORD_ATOMS, InputStructure, check_record_size

_TOKENS = re.compile(r"(?:\[[^\]]*\]|Cl|Br|[BCNOPSFIbcnops*]|[-=#$:/\\.()%\d<>~])+(?:\s+\|[^|]*\|)?")


def _parse(text: str) -> Chem.Mol | None:
    parameters = Chem.SmilesParserParams()
    parameters.sanitize = parameters.removeHs = parameters.parseName = False
    return Chem.MolFromSmiles(text, parameters) if text.isascii() and _TOKENS.fullmatch(text) else None


def is_line_notation(text: str) -> bool:
    if text.startswith(inchi.PREFIX):
        return True
    with rdBase.BlockLogs():
        return len(text) < MOST_RECORD_ATOMS and _parse(text) is not None


def resembles_smiles(text: str) -> bool:
    """True of a mistyped SMILES, and false of most words."""
    return bool(_TOKENS.fullmatch(text) or re.search(r"[(=\[]|c\d|CC", text))


def is_molecule_argument(text: str) -> bool:
    """Whether an argument that names no file is a SMILES or an InChI, and not a mistyped name or glob."""
    if text.startswith(inchi.PREFIX):
        return True
    with rdBase.BlockLogs():
        mol = _parse(text) if len(text) < MOST_RECORD_ATOMS and "*" not in text else None
        if mol is None or Chem.SanitizeMol(mol, catchErrors=True):
            return False
    # CIF, PCB and many a refcode are also SMILES, of hydrides that nobody means.
    is_word = len(text) > 2 and text.isalpha() and text.isupper()
    return not (is_word and any(a.GetSymbol() in "BPI" and a.GetTotalNumHs() for a in mol.GetAtoms()))


def resembles_argument(text: str) -> bool:
    """Whether an argument that is neither a file nor a valid SMILES may have been meant as a SMILES."""
    return bool(_TOKENS.fullmatch(text) and re.search(r"[(=\[#]|[A-Za-z]\d", text) and "*" not in text)


def read_line_notation(text: str) -> InputStructure:
    if len(text) > 10 * MOST_RECORD_ATOMS:
        raise CagecoreError(f"too large: a SMILES of {len(text)} characters")
    if text.startswith(inchi.PREFIX):
        return inchi.read_inchi(text)
    mol = _parse(text)
    if mol is None:
        raise CagecoreError(f"not a valid SMILES: {text[:80]!r}")
    check_record_size(mol.GetNumAtoms())
    if Chem.GetMolSubstanceGroups(mol) and "Sg:" in text:
        raise CagecoreError("a polymer: its SMILES marks a repeating unit")
    if any(not 1 <= bond.GetBondTypeAsDouble() <= 3 for bond in mol.GetBonds()):
        raise CagecoreError("a query or a metal complex: a bond is not single, double, triple or aromatic")
    mol.RemoveAllConformers()
    for atom in mol.GetAtoms():
        atom.SetAtomMapNum(0)
    Chem.SetBondStereoFromDirections(mol)
    # The flag `r` says that the centres are right only relative to each other.
    racemic = bool(re.search(r"\s\|(?:.*,)?r(?:,[^|]*)?\|", text))
    structure = InputStructure(mol, is_3d=False, has_orders=True, strict=True, racemic=racemic)
    wildcards = [atom for atom in mol.GetAtoms() if not atom.GetAtomicNum()]
    names = {a.GetIdx(): a.GetProp(p) for a in wildcards for p in ("dummyLabel", "atomLabel") if a.HasProp(p)}
    expand_aliases(structure, {i: name.removesuffix("_p") for i, name in names.items() if name[:1] != "_"})
    return structure
