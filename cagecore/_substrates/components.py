"""The components of a salt or solvate: which of them are guests, and what charge the others leave them."""

from collections import Counter
from dataclasses import replace

from rdkit import Chem

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._substrates.chemistry import check_size, settle_chemistry
from cagecore._substrates.elements import SALT_METALS, TABLE, C, H, atomic_numbers, formula_of, is_metal
from cagecore._substrates.structure import InputStructure, hydrogen_carriers

_MOST_KINDS = 20  # of component, largest first, that are worked out in one record


def split_components(structure: InputStructure) -> list[InputStructure]:
    """One structure for each connected molecule or ion."""
    mol = Chem.RWMol(structure.mol)
    _cut_ionic_bonds(mol, structure.has_orders)
    if len(Chem.GetMolFrags(mol)) == 1:
        return [structure]
    parts = Chem.GetMolFrags(mol, asMols=True, sanitizeFrags=False)
    return [replace(structure, mol=Chem.RWMol(part), warnings=list(structure.warnings)) for part in parts]


def _cut_ionic_bonds(mol: Chem.RWMol, has_charges: bool) -> None:
    """Cut the bonds that some programs draw to sodium, calcium and the like."""
    for metal in [atom for atom in mol.GetAtoms() if atom.GetAtomicNum() in SALT_METALS]:
        for other in metal.GetNeighbors():
            if other.GetAtomicNum() == C:
                continue
            mol.RemoveBond(metal.GetIdx(), other.GetIdx())
            valence = sum(bond.GetBondTypeAsDouble() for bond in other.GetBonds()) + other.GetNumExplicitHs()
            short = valence < TABLE.GetDefaultValence(other.GetAtomicNum())
            if has_charges and short and not other.GetFormalCharge():
                other.SetFormalCharge(-1)


def _rank(component: InputStructure) -> tuple[bool, bool, int, int, int, int]:
    """Highest for the largest organic component. Heavy atoms count first, as hydrogens may be missing."""
    numbers = atomic_numbers(component.mol)
    # The solvent in the pores of an organic framework is not what the entry is about.
    framework = component.endless and C in numbers
    heavy = len(numbers) - numbers.count(H)
    return framework, C in numbers, heavy, numbers.count(C), len(numbers), sum(numbers)


class Components:
    """The components of one record, grouped by formula, largest first."""

    def __init__(self, components: list[InputStructure], settings: Settings) -> None:
        self._settings = settings
        self._count = len(components)
        self._kinds: dict[str, list[InputStructure]] = {}
        for component in sorted(components, key=_rank, reverse=True):
            self._kinds.setdefault(formula_of(component.mol), []).append(component)
        # If the record lists hydrogens on carbon, then a component with none at all lacks none.
        if any(C in hydrogen_carriers(kind[0].mol) for kind in self._kinds.values()):
            for component in components:
                component.lacks_no_hydrogens |= H not in atomic_numbers(component.mol)
        self._own_charges: dict[str, int] = {}

    def guests(self) -> list[InputStructure]:
        """The components that `settings.component` asks for, with their chemistry settled."""
        wanted = self._settings.component
        if self._count == 1 or wanted == "largest":
            return [self._largest()]
        if wanted == "all":
            return self._all()
        sign = 1 if wanted == "cation" else -1
        for formula in list(self._kinds)[:_MOST_KINDS]:
            for component in self._kinds[formula][:_MOST_KINDS]:
                try:
                    guest = self._settled(component, self._settings.charge)
                except CagecoreError:
                    if sign * self._own_charge(component) > 0:
                        raise
                    continue
                if sign * Chem.GetFormalCharge(guest.mol) > 0:
                    return [self._with_note(guest, f"the largest {wanted}", formula)]
        guest = self._largest()
        guest.warnings.append(f"found no {wanted} among its components")
        return [guest]

    def others_like(self, guest: InputStructure) -> list[InputStructure]:
        """Settled copies of the first few components that have the guest's formula, itself among them."""
        same = self._kinds.get(formula_of(guest.mol), [])[:4]
        return [other for component in same if len(same) > 1 and (other := self._alone(component))]

    def _largest(self) -> InputStructure:
        formula, (component, *_) = next(iter(self._kinds.items()))
        numbers = atomic_numbers(component.mol)
        # A lone transition metal is coordinated, though the record does not draw the bonds.
        for other, *_ in self._kinds.values():
            lone = other.mol.GetNumAtoms() == 1 and not other.in_crystal
            if lone and atomic_numbers(other.mol)[0] not in SALT_METALS:
                _refuse_metals(other)
        if C in numbers or self._count == 1:
            guest = self._settled(component, self._settings.charge)
            return self._with_note(guest, "the largest organic component", formula)
        # Of an inorganic salt, only an ion such as sulfate is plainly what was meant.
        if len(numbers) - numbers.count(H) > 1:
            guest = self._settled(component, self._settings.charge)
            if Chem.GetFormalCharge(guest.mol):
                return self._with_note(guest, "the largest ion", formula)
        raise CagecoreError("none of its components is organic: choose one with --component")

    def _all(self) -> list[InputStructure]:
        guests: dict[str, InputStructure] = {}
        left_out: dict[str, str] = {}
        for formula, kind in list(self._kinds.items())[:_MOST_KINDS]:
            for component in kind[:_MOST_KINDS]:
                try:
                    guest = self._settled(component, None)
                    guests.setdefault(Chem.MolToSmiles(guest.mol), guest)
                except CagecoreError as error:
                    left_out[formula] = str(error)
        if not guests:
            raise CagecoreError(next(iter(left_out.values())))
        for guest in guests.values():
            guest.warnings.append(f"one of the record's {self._count} components")
            guest.warnings += [f"left out {formula}: {reason}" for formula, reason in left_out.items()]
            if len(self._kinds) > _MOST_KINDS:
                guest.warnings.append(f"left out all but the {_MOST_KINDS} largest kinds of component")
        return list(guests.values())

    def _with_note(self, guest: InputStructure, which: str, formula: str) -> InputStructure:
        dropped = Counter({name: len(kind) for name, kind in self._kinds.items()}) - Counter([formula])
        if dropped:
            names = ", ".join(name if n == 1 else f"{n} × {name}" for name, n in dropped.most_common(8))
            guest.warnings.insert(0, f"kept {which} of {self._count}; dropped {names}")
        return guest

    def _settled(self, component: InputStructure, default_charge: int | None) -> InputStructure:
        _check_free(component)
        check_size(component.mol.GetNumAtoms(), self._settings.max_atoms)
        guest = component.copy()
        if not guest.has_orders and guest.has_counter_ions:
            formula = formula_of(guest.mol)
            copies = sum(other.copies for other in self._kinds[formula])
            rest = sum(
                self._shared_charge(name) * sum(other.copies for other in kind)
                for name, kind in list(self._kinds.items())
                if name != formula
            )
            share = ((guest.record_charge or 0) - rest) / copies
            guest.balancing_charge = round(share)
            if guest.record_charge is not None and share.is_integer():
                guest.charge = round(share)
        settle_chemistry(guest, default_charge)
        return guest

    def _shared_charge(self, formula: str) -> int:
        if formula not in self._own_charges:
            self._own_charges[formula] = self._own_charge(self._kinds[formula][0])
        return self._own_charges[formula]

    def _own_charge(self, component: InputStructure) -> int:
        """As far as the component shows it without the others; 0 if it cannot be read."""
        numbers = atomic_numbers(component.mol)
        if len(numbers) == 1 and numbers[0] in SALT_METALS:
            return SALT_METALS[numbers[0]]
        alone = self._alone(component)
        if alone:
            return int(Chem.GetFormalCharge(alone.mol))
        return component.charge or int(Chem.GetFormalCharge(component.mol))

    def _alone(self, component: InputStructure) -> InputStructure | None:
        alone = component.copy()
        try:
            _check_free(alone)
            check_size(alone.mol.GetNumAtoms(), self._settings.max_atoms)
            settle_chemistry(alone, None)
        except (CagecoreError, Chem.MolSanitizeException):
            return None
        return alone


def _check_free(component: InputStructure) -> None:
    """Refuse a component that is no free molecule."""
    if component.fault:
        raise CagecoreError(component.fault)
    _refuse_metals(component)
    if any(not atom.GetAtomicNum() or "AtomOr" in atom.DescribeQuery() for atom in component.mol.GetAtoms()):
        raise CagecoreError("a polymer, a fragment or a query: it has wildcard atoms (*, R)")


def _refuse_metals(component: InputStructure) -> None:
    for atom in component.mol.GetAtoms():
        if is_metal(atom.GetAtomicNum()):
            raise CagecoreError(f"a metal complex or compound ({atom.GetSymbol()}): guests must be organic")
