"""A crystal's stated formula, as a check on its guest and a source of its charge and hydrogens."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cagecore._substrates.elements import NUMBERS, SALT_METALS, H, O, hill_formula
from cagecore._substrates.structure import InputStructure

_TERM = re.compile(r"([A-Z][a-z]?)([0-9]{1,4}(?:\.[0-9]+)?)?")
_CHARGE = re.compile(r"(?:(?<=[\s(^])([0-9]))?([-+])([0-9])?(?=[\s)^]|$)")
_BETWEEN_MOIETIES = re.compile(r"[,;]|(?<=[)\]])\s*(?=[(\[])")
_TOLERANCE = 0.3  # atoms in one formula unit


class _Moiety(NamedTuple):
    heavy: dict[int, float]
    hydrogens: float
    charge: int | None


def _moiety(text: str) -> _Moiety:
    """From text such as `2(C8 H12 N 1+)`."""
    counts: dict[int, float] = {}
    for symbol, count in _TERM.findall(text.replace("~", "")):
        if symbol in NUMBERS:
            counts[NUMBERS[symbol]] = counts.get(NUMBERS[symbol], 0) + float(count or 1)
    hydrogens = counts.pop(H, 0)
    sign = _CHARGE.search(text)
    charge = int(sign[2] + (sign[1] or sign[3] or "1")) if sign else None
    return _Moiety({number: count for number, count in counts.items() if count}, hydrogens, charge)


def _anion_of_metal_salt(total: _Moiety, heavy: Mapping[int, float]) -> _Moiety | None:
    """The guest's share of a formula that holds only it and ions such as Na, as C4 H6 Ca O4 does acetate."""
    rest = {number: count for number, count in total.heavy.items() if number not in SALT_METALS}
    copies = sum(rest.values()) / sum(heavy.values())
    if not copies or rest == total.heavy or rest != {number: copies * n for number, n in heavy.items()}:
        return None
    charge = -sum(SALT_METALS.get(number, 0) * count for number, count in total.heavy.items()) / copies
    hydrogens = total.hydrogens / copies
    # An acid salt has fractions here.
    return _Moiety(dict(heavy), hydrogens, int(charge)) if charge % 1 == hydrogens % 1 == 0 else None


@dataclass(frozen=True)
class StatedFormula:
    total: str
    moieties: str
    units: float  # in the cell, or NaN
    masked: bool  # solvent was left out of the model
    is_guess: bool = False  # so that a mismatch is worth no more than a warning

    def elements(self) -> set[int]:
        heavy = set(_moiety(f"{self.total} {self.moieties}").heavy)
        return heavy | {H} if heavy else heavy

    def check(self, structure: InputStructure, guest: list[int], contents: Mapping[int, float]) -> None:
        """Give `structure` the formula's charge and hydrogen count, or a fault if the formula contradicts it.

        `guest` has its atomic numbers, and `contents` the count of each in the whole cell.
        """
        total = _moiety(self.total)
        listed = self.moieties or (self.total if "," in self.total else "")
        moieties = [m for part in _BETWEEN_MOIETIES.split(listed) if (m := _moiety(part)).heavy]
        if not total.heavy and not moieties:
            structure.warnings.append("states no formula to check the molecule against")
            return
        heavy = Counter(number for number in guest if number != H)
        found = {number: count for number, count in contents.items() if number != H}
        if self.is_guess:
            if self._differing(total.heavy, found):
                structure.warnings.append(
                    f"the cell holds {hill_formula(found)}, but states {self.total[:200]}"
                )
            return
        matches = [moiety for moiety in moieties if moiety.heavy == heavy]
        alone = total.heavy == heavy and (not matches or len(moieties) == 1)
        anion = _anion_of_metal_salt(total, heavy)
        if matches or alone:
            best = min(matches or [total], key=lambda moiety: abs(moiety.hydrogens - guest.count(H)))
            structure.hydrogens = round(best.hydrogens) or None
            structure.charge = 0 if alone and best.charge is None else best.charge
        elif anion:
            structure.hydrogens, structure.charge = round(anion.hydrogens) or None, anion.charge
        # Some formulas leave out the hydrogens that were not located, so this only counts against ions.
        structure.lacks_no_hydrogens = (
            H not in guest and not total.hydrogens and not any(m.hydrogens for m in moieties)
        )
        differing = self._differing(total.heavy, found)
        stated = "; ".join(dict.fromkeys(" ".join(t.split()) for t in (self.total, self.moieties) if t))
        mismatch = f"does not match the stated formula ({stated[:200]}): built {hill_formula(Counter(guest))}"
        if not (matches or alone or (anion and not differing)):
            solvent_only = self.masked or differing <= {O}
            if not total.heavy or (differing and (moieties or not solvent_only)):
                structure.fault = (
                    f"{mismatch}; atoms are missing, the disorder is unresolved, "
                    "or the formula is wrong (--ignore-formula)"
                )
            elif moieties or differing:
                structure.warnings.append(mismatch)
        elif total.heavy and differing:
            structure.warnings.append(
                f"the cell's contents do not match the stated formula {self.total[:200]}"
            )

    def _differing(self, stated: Mapping[int, float], found: Mapping[int, float]) -> set[int]:
        """The elements of which the cell holds too much or too little."""
        # Z is often wrong or absent, but it is a whole number.
        guess = max(round(sum(found.values()) / max(sum(stated.values()), 1)), 1)
        trials = [
            {n for n in {*stated, *found} if abs(found.get(n, 0) / units - stated.get(n, 0)) > _TOLERANCE}
            for units in (self.units, guess)
            if units > 0
        ]
        return min(trials, key=len)
