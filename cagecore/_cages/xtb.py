"""GFN2-xTB energies, through the optional tblite."""

from importlib.util import find_spec

from cagecore._core.errors import CagecoreError
from cagecore._core.molecule import Molecule, join
from cagecore._energy.conventions import BOHR, HARTREE, alpb_name


def require_tblite() -> None:
    if find_spec("tblite") is None:
        raise CagecoreError("xtb: GFN2-xTB needs tblite, which is not installed; run `pip install tblite`")


def xtb_energy(molecule: Molecule, solvent: str = "none") -> float:
    """A single point in an ALPB solvent, in kcal/mol; NaN where the charges do not converge."""
    from tblite.exceptions import TBLiteRuntimeError, TBLiteValueError
    from tblite.interface import Calculator

    try:
        calculator = Calculator(
            "GFN2-xTB", molecule.numbers, molecule.xyz / BOHR, int(molecule.charges.sum())
        )
        calculator.set("verbosity", 0)
        if name := alpb_name(solvent):
            calculator.add("alpb-solvation", name)
        return HARTREE * float(calculator.singlepoint().get("energy"))
    except (TBLiteRuntimeError, TBLiteValueError):
        return float("nan")


def xtb_interaction_energy(cage: Molecule, guest: Molecule) -> float:
    """The complex less its two parts, none of them moved, in the gas phase."""
    return xtb_energy(join([cage, guest])) - xtb_energy(cage) - xtb_energy(guest)
