"""One InChI."""

import re

from rdkit import Chem, rdBase
from rdkit.Chem.MolStandardize import rdMolStandardize

from cagecore._core.errors import CagecoreError
from cagecore._substrates.structure import InputStructure, check_record_size

PREFIX = "InChI="
_MOST_TAUTOMERS = 200
_IMIDIC_ACID = Chem.MolFromSmarts("[O,S;X2H1,X1-]-[C;X3]=[N;X2]")


def _layers(text: str) -> list[str]:
    """The formula, the bonds and the hydrogens."""
    formula, *layers = re.split(r"/[fri]", text)[0].split("/")[1:] or [""]
    return [formula, *(layer for layer in layers if layer.startswith(("c", "h")))]


def _parse(text: str) -> Chem.Mol | None:
    """None also for one that is cut short, which the InChI library would read as another molecule."""
    if not (text.isascii() and re.fullmatch(r"InChI=1S?/\S+", text)):
        return None
    with rdBase.BlockLogs():
        mol = Chem.MolFromInchi(text)
        return mol if mol and _layers(Chem.MolToInchi(mol)) == _layers(text) else None


def is_exact(text: str) -> bool:
    """Whether the text is an InChI to its last character."""
    mol = _parse(text)
    with rdBase.BlockLogs():
        return mol is not None and (not text.startswith("InChI=1S") or Chem.MolToInchi(mol) == text)


def read_inchi(text: str) -> InputStructure:
    mol = _parse(text)
    if mol is None:
        raise CagecoreError(f"not a valid InChI: {text[:80]!r}")
    check_record_size(mol.GetNumAtoms())
    structure = InputStructure(mol, is_3d=False, has_orders=True, strict=True, racemic="/s3" in text)
    if "/s2" in text:
        structure.warnings.append("only relative stereochemistry is stated; took one enantiomer")
    if "(H" in text and "/f" not in text:
        structure.mol, count = _usual_tautomer(mol)
        if count > 1:
            smiles = Chem.MolToSmiles(structure.mol)
            structure.warnings.append(f"an InChI does not fix the tautomer; took {smiles}")
    return structure


def _usual_tautomer(mol: Chem.Mol) -> tuple[Chem.Mol, int]:
    """The likeliest molecule of the same InChI, and how many were seen.

    The InChI library gives any one of them, often the imidic acid of an amide.
    """
    inchi = Chem.MolToInchi(mol)
    amides = Chem.RWMol(mol)
    while match := amides.GetSubstructMatch(_IMIDIC_ACID):
        oxygen, _, nitrogen = map(amides.GetAtomWithIdx, match)
        if oxygen.GetFormalCharge():
            # The charge goes to an acid, if there is one; else it stays with the amide.
            acid = amides.GetSubstructMatch(Chem.MolFromSmarts("[OH][C,S,P]=O"))
            anion = amides.GetAtomWithIdx(acid[0]) if acid else nitrogen
            anion.SetFormalCharge(-1)
            anion.SetNumExplicitHs(0)
        oxygen.SetFormalCharge(0)
        oxygen.SetNumExplicitHs(0)
        nitrogen.SetNumExplicitHs(nitrogen.GetTotalNumHs() + 1 + nitrogen.GetFormalCharge())
        amides.GetBondBetweenAtoms(*match[:2]).SetBondType(Chem.BondType.DOUBLE)
        amides.GetBondBetweenAtoms(*match[1:]).SetBondType(Chem.BondType.SINGLE)
        amides.GetBondBetweenAtoms(*match[1:]).SetStereo(Chem.BondStereo.STEREONONE)
        Chem.SanitizeMol(amides)
    enumerator = rdMolStandardize.TautomerEnumerator()
    enumerator.SetMaxTautomers(_MOST_TAUTOMERS)
    enumerator.SetRemoveSp3Stereo(False)
    enumerator.SetRemoveBondStereo(False)
    found = (amides, mol, *enumerator.Enumerate(amides))
    same = {Chem.MolToSmiles(other): other for other in found if Chem.MolToInchi(other) == inchi} or {"": mol}
    return max(same.values(), key=enumerator.ScoreTautomer), len(same)
