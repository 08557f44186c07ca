"""From what a record says to a whole molecule in three dimensions."""

from collections import Counter
from typing import NamedTuple

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._substrates import contacts
from cagecore._substrates.components import formula_of, keep_guest
from cagecore._substrates.elements import C, H, label
from cagecore._substrates.embedding import embed
from cagecore._substrates.hydrogens import add_hydrogens, lengthen_bonds
from cagecore._substrates.perception import perceive
from cagecore._substrates.structure import UNKNOWN, InputStructure


class PreparedGuest(NamedTuple):
    mol: Chem.Mol  # sanitised, with one conformer
    smiles: str
    warnings: list[str]


def make_guests(structure: InputStructure, settings: Settings) -> list[PreparedGuest]:
    """One guest, or one for each conformer. Raises `CagecoreError` with the reason if there is none."""
    _settle_bonds(structure)
    keep_guest(structure)
    _settle_chemistry(structure, settings)
    mol = structure.mol
    _check_size(mol.GetNumAtoms() + sum(atom.GetTotalNumHs() for atom in mol.GetAtoms()), settings)
    return [_complete(structure, settings)] if structure.is_3d else _embedded(structure, settings)


def guest_as_given(structure: InputStructure, settings: Settings) -> PreparedGuest:
    """The record's own atoms where they are. An atom that lacks a hydrogen is left with an open valence."""
    _settle_bonds(structure)
    if not structure.is_3d:
        raise CagecoreError("it has no 3D coordinates, which a guest needs to match its patterns")
    _settle_chemistry(structure, settings)
    mol = structure.mol
    if missing := sum(atom.GetTotalNumHs() for atom in mol.GetAtoms()):
        structure.warnings.append(f"lacks {missing} hydrogen(s), and is kept as given")
    for atom in mol.GetAtoms():
        atom.SetNumExplicitHs(0)
        atom.SetNoImplicit(True)
    Chem.Kekulize(mol, clearAromaticFlags=True)
    Chem.SanitizeMol(mol)
    return PreparedGuest(mol, _smiles_in_space(mol), structure.warnings)


def _settle_bonds(structure: InputStructure) -> None:
    mol = structure.mol = Chem.RWMol(structure.mol)
    for atom in mol.GetAtoms():
        atom.SetIntProp("place", atom.GetIdx() + 1)
    if not structure.is_3d:
        return
    if removed := contacts.trim_hydrogens(mol):
        structure.warnings.append(f"removed {removed} second bond(s) to a hydrogen")
    unbonded = not mol.GetNumBonds()
    contacts.check_overlaps(mol, 0.01 if contacts.looks_drawn(mol) else 1.0)
    if unbonded and contacts.connect(mol):
        structure.has_orders = False
    structure.is_3d = not contacts.looks_drawn(mol)
    if not structure.is_3d and all(bond.GetBondType() == UNKNOWN for bond in mol.GetBonds()):
        raise CagecoreError("a flat drawing with no bond orders: give 3D coordinates, an SDF or a SMILES")


def _check_size(n_atoms: int, settings: Settings) -> None:
    if n_atoms > settings.max_atoms:
        raise CagecoreError(
            f"too large: at least {n_atoms} atoms, over the limit of {settings.max_atoms} (--max-atoms)"
        )


def _settle_chemistry(structure: InputStructure, settings: Settings) -> None:
    """Leave `structure.mol` sanitised, with the missing hydrogens implied."""
    _check_size(structure.mol.GetNumAtoms(), settings)
    if structure.is_3d:
        contacts.check_bond_lengths(structure.mol)
    for bond in structure.mol.GetBonds():
        if bond.GetBondType() == Chem.BondType.DATIVE:
            bond.SetBondType(Chem.BondType.SINGLE)
            for atom, change in ((bond.GetBeginAtom(), 1), (bond.GetEndAtom(), -1)):
                atom.SetFormalCharge(atom.GetFormalCharge() + change)
    problems = Chem.DetectChemistryProblems(structure.mol) if structure.has_orders else ()
    if problems and structure.strict:
        raise CagecoreError(f"not a valid molecule: {problems[0].Message().strip()}")
    if problems or not structure.has_orders:
        if structure.charge is None:
            structure.charge = _charge_in_file(structure.mol)
        if structure.charge is None and not structure.has_orders:
            structure.charge = settings.charge
        perceive(structure)
        Chem.SanitizeMol(structure.mol)
        _report_charge(structure)
    else:
        Chem.SanitizeMol(structure.mol)
    if radicals := [label(atom) for atom in structure.mol.GetAtoms() if atom.GetNumRadicalElectrons()]:
        structure.warnings.append(f"a radical: unpaired electrons on {', '.join(radicals)}")


def _charge_in_file(mol: Chem.Mol) -> int | None:
    """Zero does not count: programs write neutral charges for ions that they did not recognise."""
    if any(atom.GetFormalCharge() for atom in mol.GetAtoms()):
        return int(Chem.GetFormalCharge(mol))
    total = sum(atom.GetDoubleProp("partial") for atom in mol.GetAtoms() if atom.HasProp("partial"))
    # Without hydrogens the sum may only show that their share was left out.
    whole = abs(total - round(total)) < 0.05 and any(atom.GetAtomicNum() == H for atom in mol.GetAtoms())
    return round(total) if whole and round(total) else None


def _report_charge(structure: InputStructure) -> None:
    mol = structure.mol
    charge = Chem.GetFormalCharge(mol)
    if structure.charge is not None:
        if charge != structure.charge:
            structure.warnings.append(
                f"no sensible structure has the stated charge {structure.charge}; read with charge {charge}"
            )
    elif charge:
        structure.warnings.append(
            f"assumed an ion of charge {charge:+d}, as the file states none; state it with --charge"
        )
    elif sites := [label(a) for a in mol.GetAtoms() if a.GetTotalNumHs() and a.GetAtomicNum() != C]:
        structure.warnings.append(
            f"assumed a neutral molecule with hydrogen missing from {', '.join(sites)}; "
            "if it is an ion, state its charge with --charge"
        )


def _complete(structure: InputStructure, settings: Settings) -> PreparedGuest:
    mol, warnings = structure.mol, structure.warnings
    if moved := lengthen_bonds(mol):
        warnings.append(f"lengthened {moved} short X–H bond(s)")
    hosts = Counter({atom.GetSymbol(): 0 for atom in mol.GetAtoms()})
    for atom in mol.GetAtoms():
        hosts[atom.GetSymbol()] += atom.GetTotalNumHs()
    if hosts.total():
        mol = add_hydrogens(mol)
        places = ", ".join(f"{count} on {symbol}" for symbol, count in sorted(hosts.items()) if count)
        warnings.append(f"added {hosts.total()} missing hydrogen(s): {places}")
    if structure.hydrogens not in (None, sum(atom.GetAtomicNum() == H for atom in mol.GetAtoms())):
        warnings.append(
            f"read as {formula_of(mol.GetAtoms())}, but the stated formula has {structure.hydrogens} H"
        )
    if settings.conformers > 1:
        warnings.append("kept its own coordinates: --conformers applies to 2D and SMILES input")
    return PreparedGuest(mol, _smiles_in_space(mol), warnings)


def _embedded(structure: InputStructure, settings: Settings) -> list[PreparedGuest]:
    mol = Chem.RemoveHs(structure.mol)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    smiles = Chem.MolToSmiles(mol)
    conformers = embed(mol, settings.conformers, settings.seed)
    warnings = [*structure.warnings, f"added hydrogens and embedded in 3D with seed {settings.seed}"]
    if len(conformers) < settings.conformers:
        warnings.append(f"found only {len(conformers)} different conformer(s) of {settings.conformers}")
    guests = []
    for conformer in conformers:
        built = _smiles_in_space(conformer)
        chosen = [f"stereochemistry is not fully stated; built {built}"] if built != smiles else []
        guests.append(PreparedGuest(conformer, smiles, warnings + chosen))
    return guests


def _smiles_in_space(mol: Chem.Mol) -> str:
    mol = Chem.Mol(mol)
    mol.GetConformer().Set3D(True)
    Chem.RemoveStereochemistry(mol)  # the coordinates decide, even where a bond is marked "either"
    Chem.AssignStereochemistryFrom3D(mol)
    parameters = Chem.RemoveHsParameters()
    parameters.removeDefiningBondStereo = True  # or an imine's N–H would be written out
    mol = Chem.RemoveHs(mol, parameters)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return str(Chem.MolToSmiles(mol))
