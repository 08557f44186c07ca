"""Labels that stand for a group in a drawing, such as COOH, OMe, MeO2C or NHBoc."""

import re

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates.elements import NUMBERS, C, H, label
from cagecore._substrates.structure import InputStructure

# SMILES, each from the atom that bears the bond. RDKit's own list is short, and reads iBu as sec-butyl.
_GROUPS = {
    name: smiles
    for names, smiles in {
        "Me CH3": "C",
        "Et C2H5": "CC",
        "Pr nPr C3H7": "CCC",
        "iPr isoPr Pri": "C(C)C",
        "cPr": "C9CC9",
        "Bu nBu C4H9": "CCCC",
        "iBu isoBu": "CC(C)C",
        "sBu secBu": "C(C)CC",
        "tBu tertBu But": "C(C)(C)C",
        "Pent nPent C5H11": "CCCCC",
        "Hex nHex C6H13": "CCCCCC",
        "Hept nHept C7H15": "CCCCCCC",
        "Oct nOct C8H17": "CCCCCCCC",
        "Cy cHex C6H11": "C9CCCCC9",
        "Ad": "C78CC9CC(C7)CC(C9)C8",
        "C2F5": "C(F)(F)C(F)(F)F",
        "Allyl": "CC=C",
        "Vinyl": "C=C",
        "Ph Phenyl C6H5": "C9=CC=CC=C9",
        "C6F5": "C9=C(F)C(F)=C(F)C(F)=C9F",
        "Tol pTol": "C9=CC=C(C)C=C9",
        "Mes": "C9=C(C)C=C(C)C=C9C",
        "Bn Bzl": "CC9=CC=CC=C9",
        "PMB": "CC9=CC=C(OC)C=C9",
        "Tr Trt": "C(C9=CC=CC=C9)(C9=CC=CC=C9)C9=CC=CC=C9",
        "Ac": "C(C)=O",
        "Bz": "C(=O)C9=CC=CC=C9",
        "Piv": "C(=O)C(C)(C)C",
        "Boc BOC": "C(=O)OC(C)(C)C",
        "Cbz": "C(=O)OCC9=CC=CC=C9",
        "Fmoc": "C(=O)OCC8C9=CC=CC=C9C9=CC=CC=C98",
        "Ms": "S(C)(=O)=O",
        "Tf": "S(=O)(=O)C(F)(F)F",
        "Ts Tos": "S(=O)(=O)C9=CC=C(C)C=C9",
        "TMS": "[Si](C)(C)C",
        "TES": "[Si](CC)(CC)CC",
        "TBS TBDMS": "[Si](C)(C)C(C)(C)C",
        "TIPS": "[Si](C(C)C)(C(C)C)C(C)C",
        "MOM": "COC",
        "THP": "C9CCCCO9",
        "Bpin": "B9OC(C)(C)C(C)(C)O9",
        "H": "[H]",
        "D": "[2H]",
        "F": "F",
        "Cl": "Cl",
        "Br": "Br",
        "I": "I",
    }.items()
    for name in names.split()
}
# These are spelled from the bond outward, and must be the end of a label.
_ENDS = _GROUPS | {
    "CN": "C#N",
    "NC": "[N+]#[C-]",
    "NO2": "[N+](=O)[O-]",
    "NO": "N=O",
    "N3": "N=[N+]=[N-]",
    "NCO": "N=C=O",
    "NCS": "N=C=S",
    "CHO": "C=O",
    "CCH": "C#C",
    "C2H": "C#C",
    "CH=CH2": "C=C",
    "O-": "[O-]",
    "S-": "[S-]",
    "N2+": "[N+]#N",
    "CH=NOH": "C=NO",
    "C(=NH)NH2": "C(=N)N",
    "SF5": "S(F)(F)(F)(F)F",
    "BF3-": "[B-](F)(F)F",
    "BF3K": "[B-](F)(F)F",
    "PO3H2": "P(=O)(O)O",
    "PO3H-": "P(=O)(O)[O-]",
    "PO32-": "P(=O)([O-])[O-]",
    "ONa": "[O-]",
    "OK": "[O-]",
}
_LINKS = {
    "C(=O)": "C(=O)",
    "C(O)": "C(=O)",
    "CO": "C(=O)",
    "SO2": "S(=O)(=O)",
    "S(O)": "S(=O)",
    "CH=CH": "C=C",
    "O": "O",
    "S": "S",
    "Se": "[Se]",
}
# The atom, and the number of groups that it bears besides its bond inward.
_CENTRES = {
    "Si": ("[Si]", 3),
    "P(O)": ("P(=O)", 2),
    "PO": ("P(=O)", 2),
    "C": ("C", 3),
    "N": ("N", 2),
    "B": ("B", 2),
    "P": ("P", 2),
}
_WORDS = sorted({*_GROUPS, "Si", "Se", "Na"}, key=len, reverse=True)
# A label that runs leftward may keep its hydrogens on either side: HOH2C and HOCH2, BocHN and BocNH.
# So may its oxygens: H2NOC and H2NCO.
_TOKENS = [
    re.compile(rf"(?:\([^()]*\)|{unit}{'|'.join(_WORDS)}|[A-Z])\d?|[-+]")
    for unit in ("", "[CN]H(?![a-z])|", "[CN]H(?![a-z])|CO|SO2|")
]
_IN_CAPITALS = {word.upper(): word for word in ("Me", "Et", "Ac", "Cbz", "Bn", "Bz", "Cl", "Br")}
_WILDCARD = re.compile(r"R\d*['\u2032]*|R#|Ar\d*|Alk|Het|Hal|[AQXYZLM*]\d*")
_LONGEST = 30  # characters


def group_smiles(text: str, *, from_right: bool = False) -> str | None:
    """The SMILES of a label, from the atom that bears the bond. One left of its bond reads `from_right`."""
    plain = re.sub(
        r"\\[Ssn]|[\s^_]|(?<=[nistcpo])-(?=[A-Z])|≡|(?<=[NC])=(?=C=|[OS]$)", "", text.replace("−", "-")
    )
    plain = plain.translate(str.maketrans("₂₃₄₅₆⁺⁻", "23456+-"))
    if plain.isupper():
        plain = re.sub("|".join(_IN_CAPITALS), lambda match: _IN_CAPITALS[match[0]], plain)
    if len(plain) > _LONGEST:
        return None
    turned = [_turned(plain, tokens) for tokens in _TOKENS]
    # People write CN for a nitrile on either side.
    for spelling in (*turned, plain) if from_right and plain != "CN" else (plain, *turned):
        spelling = re.sub(r"^([-+])(.*)", r"\2\1", spelling)
        for short, long in (("CO2", "COO"), ("SO3", "SO2O")):
            spelling = spelling.replace(short, long)
        spelling = re.sub(r"\(CH2\)(\d)", lambda match: "CH2" * int(match[1]), spelling)
        if smiles := _chain(spelling.replace("N+", "N") + "+" * ("N+" in spelling)):
            return smiles
    return None


def _turned(text: str, tokens: re.Pattern[str]) -> str:
    """The label spelled from its other end."""
    parts = tokens.findall(text)
    if "".join(parts) != text:
        return text
    turned = "".join(parts[::-1])
    return re.sub(r"\((H\d?)([CNO])\)", r"(\2\1)", turned)


def _chain(text: str) -> str | None:
    if text in _ENDS:
        return _ENDS[text]
    if (alkyl := re.fullmatch(r"n?C(\d\d?)H(\d+)", text)) and int(alkyl[2]) == 2 * int(alkyl[1]) + 1:
        return "C" * int(alkyl[1])
    for name, smiles in _LINKS.items():
        if text.startswith(name) and (rest := _chain(text[len(name) :])):
            return smiles + rest
    for name, (atom, places) in _CENTRES.items():
        if text.startswith(name):
            onium = name in ("N", "P") and text.endswith("+")
            if onium and (branches := _branches(text[1:-1], places + 1)):
                return f"[{name}+]{branches}"
            if branches := _branches(text[len(name) :], places):
                return atom + branches
    return None


def _branches(text: str, count: int) -> str | None:
    """Exactly `count` groups, of which the last may be a whole chain."""
    if count == 1 and (last := _chain(text)):
        return f"({last})"
    match = re.match(rf"(?:\(([^()]+)\)|({'|'.join(_WORDS)}))([23]?)", text)
    first = _chain(match[1] or match[2]) if match else None
    if not match or not first or (left := count - int(match[3] or 1)) < 0:
        return None
    rest = _branches(text[match.end() :], left) if left else "" if match.end() == len(text) else None
    return None if rest is None else f"({first})" * (count - left) + rest


def expand_aliases(structure: InputStructure, aliases: dict[int, str]) -> None:
    """Replace each atom in `aliases`, by index, with the group that it spells, or refuse the record."""
    mol, expanded = Chem.RWMol(structure.mol), []
    aliases = {index: text.strip() for index, text in aliases.items()}
    names = {index for index, text in aliases.items() if _is_atom_name(mol.GetAtomWithIdx(index), text)}
    # N3 is an azide, unless the record names its other atoms too.
    if len(names) == len(aliases) > mol.GetNumHeavyAtoms() / 2:
        return
    replaced_hydrogens = []
    for index, text in aliases.items():
        atom = mol.GetAtomWithIdx(index)
        smiles, name = _replacement(atom, text), label(atom)
        if index in names and (smiles in (None, atom.GetSymbol()) or atom.GetAtomicNum() == H):
            continue
        if smiles is None and _WILDCARD.fullmatch(text):
            atom.SetAtomicNum(0)
            continue
        if smiles is None:
            raise CagecoreError(
                f"atom {name} has the alias {text[:40]!r}, which is no known group: draw it in full"
            )
        if structure.is_3d and smiles != atom.GetSymbol():
            # The group has no coordinates, so the whole molecule is built afresh.
            mol.UpdatePropertyCache(strict=False)
            Chem.AssignStereochemistryFrom3D(mol)
            structure.is_3d = False
        if smiles != atom.GetSymbol():
            replaced_hydrogens += [
                other.GetIdx() for other in atom.GetNeighbors() if other.GetAtomicNum() == H
            ]
        _graft(mol, index, Chem.MolFromSmiles(f"*{smiles}"))
        # A label such as MeOCO can be read in two ways, so the warning says which was taken.
        expanded.append(f"{text} at {name} to {Chem.CanonSmiles(f'*{smiles}')}")
    for index in sorted(replaced_hydrogens, reverse=True):
        mol.RemoveAtom(index)
    if expanded:
        structure.warnings.append(f"expanded the alias {', '.join(expanded)}")
    structure.mol = mol


def _is_atom_name(atom: Chem.Atom, text: str) -> bool:
    """Files made from PDB entries give each atom's name, such as C12, CA or OXT, as its alias."""
    symbol = atom.GetSymbol().upper()
    if not atom.GetAtomicNum():
        return False
    if not text or re.fullmatch(rf"\d+[a-z']?|\d?{symbol}(?:\d+[A-Z]?)?['*]*", text.upper()):
        return True
    if not text.upper().startswith(symbol) or len(text) > 4:
        return False
    if atom.GetAtomicNum() == H or re.fullmatch(rf"{symbol}(?:[ABGDEZ][A-Z\d]?|XT)", text):
        return True
    # CH2 is a name, or at least no news, on a carbon that has its bonds.
    return atom.GetDegree() > 1 and bool(re.fullmatch(rf"{symbol}H\d?", text))


def _replacement(atom: Chem.Atom, text: str) -> str | None:
    """The SMILES that takes the atom's place, with its first atom bearing all the bonds."""
    element = re.fullmatch(r"(?:H\d?)?([A-Z][a-z]?)(?:H\d?)?", text)
    heavy = [bond for bond in atom.GetBonds() if bond.GetOtherAtom(atom).GetAtomicNum() != H]
    bonds = [bond.GetBondTypeAsDouble() for bond in heavy]
    if _WILDCARD.fullmatch(text):
        return None
    if element and element[1] in ("B", "C", "N", "O", "P", "S") and text not in _ENDS:
        return element[1]
    if bonds == [1, 1]:
        return {"CO": "C=O", "SO2": "S(=O)=O", "NMe": "NC", "CF2": "C(F)F", "CMe2": "C(C)C"}.get(text)
    if bonds == [2] and text.startswith("N"):
        return f"N{rest}" if (rest := _chain(text[1:])) else None
    if bonds != [1]:
        return None
    mol = atom.GetOwningMol()
    ends = (atom.GetIdx(), heavy[0].GetOtherAtomIdx(atom.GetIdx()))
    here, inward = (mol.GetConformer().GetAtomPosition(i).x if mol.GetNumConformers() else 0 for i in ends)
    smiles = group_smiles(text, from_right=here < inward)
    return smiles or (f"[{text}]" if text in NUMBERS and NUMBERS[text] != C else None)


def _graft(mol: Chem.RWMol, index: int, group: Chem.Mol) -> None:
    """`group` is a wildcard and then the atoms, of which the first takes the place of atom `index`."""
    Chem.Kekulize(group, clearAromaticFlags=True)
    places: dict[int, int] = {}
    for source in list(group.GetAtoms())[1:]:
        atom = Chem.Atom(source.GetAtomicNum())
        atom.SetFormalCharge(source.GetFormalCharge())
        atom.SetIsotope(source.GetIsotope())
        if places:
            places[source.GetIdx()] = mol.AddAtom(atom)
        else:
            old = mol.GetAtomWithIdx(index)
            atom.SetIsAromatic(old.GetIsAromatic())
            if group.GetNumAtoms() == 2 and not source.GetFormalCharge():
                atom.SetFormalCharge(old.GetFormalCharge())
            mol.ReplaceAtom(index, atom)
            places[source.GetIdx()] = index
    for bond in group.GetBonds():
        if bond.GetBeginAtomIdx() and bond.GetEndAtomIdx():
            mol.AddBond(places[bond.GetBeginAtomIdx()], places[bond.GetEndAtomIdx()], bond.GetBondType())
