"""A crystal's independent molecules, as components of a record."""

import numpy as np

from cagecore._core.errors import CagecoreError
from cagecore._substrates.crystals.molecules import CrystalMolecule, grow_molecules
from cagecore._substrates.crystals.sites import Crystal, cell_contents, major_sites, without_symmetry_copies
from cagecore._substrates.crystals.stated_formula import StatedFormula
from cagecore._substrates.elements import SALT_METALS, TABLE, C, is_metal
from cagecore._substrates.structure import InputStructure, assemble


def crystal_structures(
    crystal: Crystal, formula: StatedFormula | None, warnings: list[str]
) -> list[InputStructure]:
    """One structure for each independent molecule or ion, checked against `formula` if there is one."""
    numbers = {site.number for site in crystal.sites}
    if C not in numbers and any(is_metal(number) and number not in SALT_METALS for number in numbers):
        raise CagecoreError("a metal compound with no organic component")
    crystal = crystal._replace(sites=without_symmetry_copies(crystal))
    molecules = grow_molecules(crystal._replace(sites=major_sites(crystal)))
    if not molecules:
        raise CagecoreError("no atom coordinates but those of hydrogens")
    contents = cell_contents(crystal)
    racemic = bool((np.linalg.det(crystal.operations) < 0).any())  # a mirror, a glide or an inversion
    structures = []
    for molecule in molecules:
        structure = InputStructure(
            assemble(molecule.numbers, molecule.xyz, {}),
            racemic=racemic,
            warnings=list(warnings),
            in_crystal=True,
            copies=molecule.copies,
        )
        if molecule.by_symmetry:
            structure.warnings.append("completed the molecule across symmetry elements or cell edges")
        if molecule.disordered:
            structure.warnings.append("disordered: kept the major component")
        if molecule.endless:
            structure.endless, structure.fault = True, _describe_polymer(molecule)
        elif formula and not any(map(is_metal, molecule.numbers)):
            formula.check(structure, molecule.numbers, contents)
        structures.append(structure)
    return structures


def _describe_polymer(molecule: CrystalMolecule) -> str:
    metals = {TABLE.GetElementSymbol(number) for number in molecule.numbers if is_metal(number)}
    kind = f"a coordination polymer of {', '.join(sorted(metals))}" if metals else "a polymer"
    return f"{kind}: its bonds run through the crystal without end"
