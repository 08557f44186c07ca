"""One molecule's bond orders, charges and hydrogen counts: as stated, worked out or mended."""

from itertools import chain, combinations, islice

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._substrates import contacts
from cagecore._substrates.elements import C, H, N, O, atomic_numbers, label, labels
from cagecore._substrates.oxo_groups import restore_oxo_groups
from cagecore._substrates.perception import perceive
from cagecore._substrates.plausibility import odd_atoms
from cagecore._substrates.structure import UNKNOWN, InputStructure

_MOST_TAUTOMERS = 500  # tried in the search for an aromatic ring's implied N–H
_MOST_SPLIT_HYDROGENS = 12  # that are dropped one at a time


def check_size(n_atoms: int, max_atoms: int) -> None:
    if n_atoms > max_atoms:
        raise CagecoreError(
            f"too large: at least {n_atoms} atoms, over the limit of {max_atoms} (--max-atoms)"
        )


def settle_chemistry(
    structure: InputStructure, default_charge: int | None, *, keep_atoms: bool = False
) -> None:
    """Leave `structure.mol` sanitised, with the missing hydrogens implied.

    `default_charge` counts where the record states none. With `keep_atoms`, a hydrogen that is listed on two
    sites stays on both.
    """
    if structure.is_3d:
        contacts.check_bond_lengths(structure.mol)
        if not keep_atoms and (dropped := contacts.drop_crowded_hydrogens(structure.mol)):
            structure.warnings.append(_split_note(dropped))
    _make_dative_bonds_ionic(structure.mol)
    if structure.strict:
        if problems := Chem.DetectChemistryProblems(structure.mol):
            raise CagecoreError(f"not a valid molecule: {problems[0].Message().strip()}")
        Chem.SanitizeMol(structure.mol)
        return
    restore_oxo_groups(structure)
    bare = _nitrogens_that_may_imply_hydrogen(structure.mol)
    protonated = (
        _implied_ring_hydrogens(structure.mol, bare) if structure.has_orders or not structure.is_3d else ()
    )
    if protonated and structure.is_3d:
        protonated = _tautomer_by_geometry(structure, bare, len(protonated)) or protonated
    for index in protonated:
        structure.mol.GetAtomWithIdx(index).SetNumExplicitHs(1)
    if structure.has_orders:
        _settle_stated(structure)
        if given := [atom for atom in map(structure.mol.GetAtomWithIdx, bare) if atom.GetTotalNumHs()]:
            structure.warnings.append(
                f"its aromatic bonds do not place every N–H; put one on {labels(given)}"
            )
        _mend(structure)
        return
    on_atoms = structure.charge is None and any(a.GetFormalCharge() for a in structure.mol.GetAtoms())
    if structure.charge is None:
        structure.charge = _charge_in_file(structure.mol)
    if structure.charge is None:
        structure.charge = default_charge
    _perceive_without_split_hydrogens(structure, 0 if keep_atoms else _MOST_SPLIT_HYDROGENS)
    _mend(structure, doubt_charge=on_atoms)
    _report_charge(structure)


def _make_dative_bonds_ionic(mol: Chem.Mol) -> None:
    for bond in mol.GetBonds():
        if bond.GetBondType() == Chem.BondType.DATIVE:
            bond.SetBondType(Chem.BondType.SINGLE)
            for atom, change in ((bond.GetBeginAtom(), 1), (bond.GetEndAtom(), -1)):
                atom.SetFormalCharge(atom.GetFormalCharge() + change)


def _settle_stated(structure: InputStructure) -> None:
    """Take a molfile at its word, and work out only what aromatic bonds or a broken valence leave open."""
    mol = structure.mol
    aromatic = [bond for bond in mol.GetBonds() if bond.GetBondType() == Chem.BondType.AROMATIC]
    # Outside a ring, "aromatic" marks a delocalised group such as a carboxylate.
    delocalised = [bond for bond in aromatic if not bond.IsInRing()]
    for atom in chain.from_iterable((b.GetBeginAtom(), b.GetEndAtom()) for b in delocalised):
        if atom.GetAtomicNum() == O:
            atom.SetBoolProp("anionic", True)
    if delocalised or Chem.DetectChemistryProblems(mol):
        perceive(structure)
    Chem.SanitizeMol(mol)


def _nitrogens_that_may_imply_hydrogen(mol: Chem.Mol) -> list[int]:
    Chem.FastFindRings(mol)
    nitrogens = (atom for atom in mol.GetAtoms() if atom.GetAtomicNum() == N and atom.IsInRing())
    return [
        atom.GetIdx()
        for atom in nitrogens
        if [bond.GetBondType() for bond in atom.GetBonds()] == [Chem.BondType.AROMATIC] * 2
        and not (atom.GetFormalCharge() or atom.GetNumExplicitHs())
    ]


def _implied_ring_hydrogens(mol: Chem.Mol, bare: list[int]) -> tuple[int, ...]:
    """The fewest of the `bare` nitrogens that need a hydrogen for the rings marked aromatic to be so."""

    def likelihood(index: int) -> tuple[int, bool]:
        """A lactam first, then a five-membered ring."""
        atom = mol.GetAtomWithIdx(index)
        beside = [bond for other in atom.GetNeighbors() for bond in other.GetBonds()]
        return -sum(bond.GetBondType() == Chem.BondType.DOUBLE for bond in beside), not atom.IsInRingSize(5)

    if not bare:
        return ()
    Chem.GetSymmSSSR(mol)
    aromatic = [b for b in mol.GetBonds() if b.GetBondType() == Chem.BondType.AROMATIC and b.IsInRing()]
    marked = {index for bond in aromatic for index in (bond.GetBeginAtomIdx(), bond.GetEndAtomIdx())}
    ranked = sorted(bare, key=likelihood)
    choices = chain.from_iterable(combinations(ranked, count) for count in range(len(ranked) + 1))
    steps = Chem.SANITIZE_SYMMRINGS | Chem.SANITIZE_KEKULIZE | Chem.SANITIZE_SETAROMATICITY
    for chosen in islice(choices, _MOST_TAUTOMERS):
        trial = Chem.Mol(mol)
        for index in chosen:
            trial.GetAtomWithIdx(index).SetNumExplicitHs(1)
        if not Chem.SanitizeMol(trial, steps, catchErrors=True) and all(
            trial.GetAtomWithIdx(index).GetIsAromatic() for index in marked
        ):
            return chosen
    return ()


def _tautomer_by_geometry(structure: InputStructure, bare: list[int], count: int) -> tuple[int, ...]:
    """The `count` of the `bare` nitrogens whose surroundings show a hydrogen, or none if that is unclear."""
    perceive(trial := structure.copy())
    chosen = tuple(index for index in bare if trial.mol.GetAtomWithIdx(index).GetNumExplicitHs())
    return chosen if len(chosen) == count else ()


def _charge_in_file(mol: Chem.Mol) -> int | None:
    """Zero does not count: programs write neutral charges for ions that they did not recognise."""
    if any(atom.GetFormalCharge() for atom in mol.GetAtoms()):
        return int(Chem.GetFormalCharge(mol))
    total = sum(atom.GetDoubleProp("partial") for atom in mol.GetAtoms() if atom.HasProp("partial"))
    # Without hydrogens the sum may only show that their share was left out.
    whole = abs(total - round(total)) < 0.05 and H in atomic_numbers(mol)
    return round(total) if whole and round(total) else None


def _perceive_without_split_hydrogens(structure: InputStructure, most: int) -> None:
    """A hydrogen that is listed on two sites shows as a cation that the record cannot account for."""
    dropped: list[str] = []
    while True:
        trial = structure.copy()
        perceive(trial)
        Chem.SanitizeMol(trial.mol)
        surplus = _surplus_hydrogen(trial) if len(dropped) < most else None
        if surplus is None:
            break
        dropped.append(label(surplus))
        structure.mol.RemoveAtom(surplus.GetIdx())
    structure.mol, structure.warnings = trial.mol, trial.warnings + [_split_note(dropped)] * bool(dropped)


def _surplus_hydrogen(structure: InputStructure) -> Chem.Atom | None:
    mol = structure.mol
    too_many = structure.hydrogens is not None and atomic_numbers(mol).count(H) > structure.hydrogens
    expected = (
        structure.balancing_charge if structure.charge is None and structure.in_crystal else structure.charge
    )
    if not too_many and (expected is None or Chem.GetFormalCharge(mol) <= expected):
        return None
    # Only a formula is reason enough to doubt an N–H, as ammonium ions are common.
    for number in (O, N) if too_many else (O,) if structure.hydrogens is None else ():
        for atom in mol.GetAtoms():
            hydrogens = [other for other in atom.GetNeighbors() if other.GetAtomicNum() == H]
            if atom.GetAtomicNum() == number and atom.GetFormalCharge() > 0 and hydrogens:
                return hydrogens[-1]
    return None


def _split_note(dropped: list[str]) -> str:
    return f"dropped {', '.join(dropped)}: each is a second site of a disordered hydrogen"


def _mend(structure: InputStructure, *, doubt_charge: bool = False) -> None:
    """Work out the surroundings of implausible atoms afresh, and keep that if fewer are left.

    No hydrogen is added, so a true carbocation or oxonium ion stays what it is.
    """
    odd = set(chain.from_iterable(odd_atoms(structure.mol, structure.is_3d).values()))
    if not odd or any(structure.mol.GetAtomWithIdx(index).GetNumRadicalElectrons() for index in odd):
        return
    trial = structure.copy()
    Chem.Kekulize(trial.mol, clearAromaticFlags=True)
    for atom in trial.mol.GetAtoms():
        atom.SetIntProp("most_hydrogens", atom.GetTotalNumHs())
        atom.SetNumExplicitHs(atom.GetTotalNumHs())
    for atom in map(trial.mol.GetAtomWithIdx, odd):
        for free in (atom, *(other for other in atom.GetNeighbors() if other.GetDegree() == 1)):
            free.SetFormalCharge(0)
            free.SetNumExplicitHs(0)
        for bond in atom.GetBonds():
            bond.SetBondType(UNKNOWN)
    if doubt_charge:
        trial.charge = None
    try:
        perceive(trial)
    except CagecoreError:
        return
    Chem.SanitizeMol(trial.mol)
    if len(set(chain.from_iterable(odd_atoms(trial.mol, trial.is_3d).values()))) < len(odd):
        names = labels(map(trial.mol.GetAtomWithIdx, sorted(odd)))
        charge = Chem.GetFormalCharge(trial.mol)
        structure.warnings.append(
            f"mended implausible bonds or charges at {names}; read with charge {charge}"
        )
        structure.mol, structure.charge = trial.mol, trial.charge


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
    elif sites := [atom for atom in mol.GetAtoms() if atom.GetTotalNumHs() and atom.GetAtomicNum() != C]:
        structure.warnings.append(
            f"assumed a neutral molecule with hydrogen missing from {labels(sites)}; "
            "if it is an ion, state its charge with --charge"
        )
