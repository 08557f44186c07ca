"""From what a record says to whole molecules in three dimensions."""

from collections import Counter
from typing import NamedTuple

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._substrates import contacts, stereo
from cagecore._substrates.chemistry import check_size, settle_chemistry
from cagecore._substrates.components import Components, split_components
from cagecore._substrates.elements import H, atomic_numbers, formula_of
from cagecore._substrates.embedding import embed
from cagecore._substrates.hydrogens import add_hydrogens, lengthen_bonds
from cagecore._substrates.plausibility import describe_oddities
from cagecore._substrates.structure import UNKNOWN, InputStructure


class PreparedGuest(NamedTuple):
    mol: Chem.Mol  # sanitised, with one conformer
    smiles: str
    warnings: list[str]


def make_guests(structures: list[InputStructure], settings: Settings) -> list[list[PreparedGuest]]:
    """The conformers of each chosen component of a record. Raises `CagecoreError` if there is none."""
    parts = []
    for structure in structures:
        try:
            _settle_bonds(structure)
            parts += split_components(structure)
        except CagecoreError as error:
            if len(structures) == 1:
                raise
            structure.fault = structure.fault or str(error)  # harmless in a crystal's solvent
            parts.append(structure)
    components = Components(parts, settings)
    guests = []
    for structure in components.guests():
        mol = structure.mol
        check_size(
            mol.GetNumAtoms() + sum(atom.GetTotalNumHs() for atom in mol.GetAtoms()), settings.max_atoms
        )
        _report_racemate(structure, components.others_like(structure))
        guests.append([_complete(structure, settings)] if structure.is_3d else _embedded(structure, settings))
    return guests


def guest_as_given(structures: list[InputStructure], settings: Settings) -> PreparedGuest:
    """The record's own atoms where they are. An atom that lacks a hydrogen is left with an open valence."""
    structure = max(structures, key=lambda molecule: molecule.mol.GetNumHeavyAtoms())
    _settle_bonds(structure)
    if structure.fault:
        raise CagecoreError(structure.fault)
    if not structure.is_3d:
        raise CagecoreError("it has no 3D coordinates, which a guest needs to match its patterns")
    if structure.charge is None:
        structure.charge = structure.record_charge
    check_size(structure.mol.GetNumAtoms(), settings.max_atoms)
    settle_chemistry(structure, settings.charge, keep_atoms=True)
    mol = structure.mol
    structure.warnings += describe_oddities(mol)
    if missing := sum(atom.GetTotalNumHs() for atom in mol.GetAtoms()):
        structure.warnings.append(f"lacks {missing} hydrogen(s), and is kept as given")
    for atom in mol.GetAtoms():
        atom.SetNumExplicitHs(0)
        atom.SetNoImplicit(True)
    Chem.Kekulize(mol, clearAromaticFlags=True)
    Chem.SanitizeMol(mol)
    return PreparedGuest(mol, Chem.MolToSmiles(stereo.stereo_from_3d(mol)), structure.warnings)


def _settle_bonds(structure: InputStructure) -> None:
    """Number the atoms for messages, join them if the record does not, and tell a drawing from 3D."""
    mol = structure.mol = Chem.RWMol(structure.mol)
    for atom in mol.GetAtoms():
        atom.SetIntProp("place", atom.GetIdx() + 1)
    if not structure.is_3d or structure.endless:
        return
    if removed := contacts.trim_hydrogens(mol):
        structure.warnings.append(f"removed {removed} second bond(s) to a hydrogen")
    unbonded = not mol.GetNumBonds()
    contacts.check_overlaps(mol, contacts.DRAWING_SCALE if contacts.looks_drawn(mol) else 1.0)
    if unbonded and contacts.connect(mol):
        structure.has_orders = False
    structure.is_3d = structure.in_crystal or not contacts.looks_drawn(mol)
    if not structure.is_3d and all(bond.GetBondType() == UNKNOWN for bond in mol.GetBonds()):
        raise CagecoreError("a flat drawing with no bond orders: give 3D coordinates, an SDF or a SMILES")


def _isomer(structure: InputStructure) -> Chem.Mol:
    """The molecule without hydrogens, with the stereochemistry that its record gives it."""
    if structure.is_3d:
        return stereo.stereo_from_3d(structure.mol)
    mol = Chem.RemoveHs(structure.mol)
    Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def _report_racemate(structure: InputStructure, others: list[InputStructure]) -> None:
    """Warn where the guest stands for both enantiomers. `others` are the components of its formula."""
    structure.mol = Chem.RWMol(structure.mol)
    if groups := stereo.take_stereo_groups(structure.mol):
        structure.warnings += groups
    elif structure.racemic or others:
        mirrored = stereo.mirror_image(isomer := _isomer(structure))
        both = structure.racemic or any(stereo.is_same_isomer(mirrored, _isomer(other)) for other in others)
        if both and not stereo.is_same_isomer(mirrored, isomer):
            structure.warnings.append("the record is a racemate, of which this is one enantiomer")


def _complete(structure: InputStructure, settings: Settings) -> PreparedGuest:
    """A 3D guest, with all its hydrogens at their true distances."""
    mol, warnings = structure.mol, structure.warnings
    oddities = describe_oddities(mol)
    if moved := lengthen_bonds(mol):
        warnings.append(f"lengthened {moved} short X–H bond(s)")
    missing = Counter[str]()
    for atom in mol.GetAtoms():
        missing[atom.GetSymbol()] += atom.GetTotalNumHs()
    if missing.total():
        mol = add_hydrogens(mol)
        places = ", ".join(f"{count} on {symbol}" for symbol, count in sorted(missing.items()) if count)
        warnings.append(f"added {missing.total()} missing hydrogen(s): {places}")
    if structure.hydrogens not in (None, atomic_numbers(mol).count(H)):
        warnings.append(f"read as {formula_of(mol)}, but the stated formula has {structure.hydrogens} H")
    if settings.conformers > 1:
        warnings.append("kept its own coordinates: --conformers applies to 2D and SMILES input")
    return PreparedGuest(mol, Chem.MolToSmiles(stereo.stereo_from_3d(mol)), warnings + oddities)


def _embedded(structure: InputStructure, settings: Settings) -> list[PreparedGuest]:
    mol = _isomer(structure)
    smiles = Chem.MolToSmiles(mol)
    conformers = embed(mol, settings.conformers, settings.seed)
    warnings = [*structure.warnings, f"added hydrogens and embedded in 3D with seed {settings.seed}"]
    if len(conformers) < settings.conformers:
        warnings.append(f"found only {len(conformers)} different conformer(s) of {settings.conformers}")
    guests = []
    for conformer in conformers:
        doubts = describe_oddities(conformer)
        if stereo.has_open_stereo(conformer, built := stereo.stereo_from_3d(conformer)):
            doubts.insert(0, f"stereochemistry is not fully stated; built {Chem.MolToSmiles(built)}")
        guests.append(PreparedGuest(conformer, smiles, warnings + doubts))
    return guests
