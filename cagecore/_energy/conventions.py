"""The units and the names of solvents that GFN-FF and GFN2-xTB share."""

BOHR = 0.529177210903  # Å
HARTREE = 627.509474  # kcal/mol

_ALPB_NAMES = {
    "chloroform": "chcl3",
    "dichloromethane": "ch2cl2",
    "ethyl-acetate": "ethylacetate",
    "none": "",
}


def alpb_name(solvent: str) -> str:
    """ALPB's name for one of ours, or "" for no solvent."""
    return _ALPB_NAMES.get(solvent, solvent)
