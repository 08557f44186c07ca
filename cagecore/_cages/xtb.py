"""GFN2-xTB interaction energies, through the optional tblite."""

from importlib.util import find_spec

from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule, join

_BOHR = 0.529177210903  # Å
_HARTREE = 627.509474  # kcal/mol


def require_tblite() -> None:
    if find_spec("tblite") is None:
        raise CagecoreError("xtb: GFN2-xTB needs tblite, which is not installed; run `pip install tblite`")


def xtb_interaction_energy(cage: Molecule, guest: Molecule) -> float:
    """The complex less its two parts, none of them moved; NaN where the charges do not converge."""
    from tblite.exceptions import TBLiteRuntimeError, TBLiteValueError
    from tblite.interface import Calculator

    def energy(molecule: Molecule) -> float:
        calculator = Calculator(
            "GFN2-xTB", molecule.numbers, molecule.xyz / _BOHR, int(molecule.charges.sum())
        )
        calculator.set("verbosity", 0)
        return float(calculator.singlepoint().get("energy"))

    try:
        return _HARTREE * (energy(join([cage, guest])) - energy(cage) - energy(guest))
    except (TBLiteRuntimeError, TBLiteValueError):
        return float("nan")
