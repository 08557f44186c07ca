"""The crystal structure in a block of a small-molecule CIF."""

import re

import gemmi
import numpy as np

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._substrates.crystals.sites import AtomSite
from cagecore._substrates.crystals.stated_formula import StatedFormula
from cagecore._substrates.crystals.structures import crystal_structures
from cagecore._substrates.crystals.symmetry import make_crystal, named_operations, parse_operations
from cagecore._substrates.elements import NUMBERS, atomic_number
from cagecore._substrates.formats.cif_syntax import parse_block
from cagecore._substrates.structure import InputStructure, check_record_size

_COLUMNS = "label type_symbol occupancy disorder_assembly disorder_group calc_flag"
_CELL = [f"_cell_length_{axis}" for axis in "abc"] + [f"_cell_angle_{a}" for a in ("alpha", "beta", "gamma")]
_SUPPRESSED = "0.01"  # the occupancy of a minor site, which the CSD marks only by a "?" after its label


def read_cif(text: str, settings: Settings) -> list[InputStructure]:
    block, warnings = parse_block(text)
    formula = StatedFormula(
        _value(block, "_chemical_formula_sum"),
        _value(block, "_chemical_formula_moiety"),
        gemmi.cif.as_number(_value(block, "_cell_formula_units_Z")),
        masked=bool(re.search(r"(?i)squeeze|_masks_void|solvent mask", text)),
    )
    sites = _sites(block, set() if settings.ignore_formula else formula.elements())
    cell = [gemmi.cif.as_number(_value(block, tag)) for tag in _CELL]
    crystal = make_crystal(cell, _operations(block, cell, warnings), sites)
    if settings.ignore_formula:
        return crystal_structures(crystal, None, [*warnings, "ignored the stated formula, as asked"])
    return crystal_structures(crystal, formula, warnings)


def _value(block: gemmi.cif.Block, *tags: str) -> str:
    """Of the first of the tags that has one."""
    values = (gemmi.cif.as_string(block.find_value(tag) or "?").strip() for tag in tags)
    return next(filter(None, values), "")


def _element(symbol: str, label: str, expected: set[int]) -> int:
    """Without a type symbol, `CA1` is carbon unless the formula has calcium."""
    letters = re.sub("[^A-Za-z].*", "", symbol or label)
    two = NUMBERS.get(letters[:2].capitalize())
    if symbol and letters.capitalize() in NUMBERS:
        return atomic_number(letters)
    plain = (
        letters[1:2].islower()
        or letters[:2] in ("CL", "BR", "SI", "SE")
        or letters[:1].upper() not in NUMBERS
    )
    return two if two and (two in expected if expected else plain) else atomic_number(letters[:1])


def _sites(block: gemmi.cif.Block, expected: set[int]) -> list[AtomSite]:
    table = block.find("_atom_site_", ["fract_x", "fract_y", "fract_z", *(f"?{c}" for c in _COLUMNS.split())])
    if not len(table):
        if any(len(block.find_values(tag)) for tag in ("_atom_site_Cartn_x", "_chem_comp_atom_atom_id")):
            raise CagecoreError("a macromolecular CIF: give its ligand as SDF or PDB")
        raise CagecoreError("no atom coordinates: the entry has none, or is truncated")
    check_record_size(len(table))
    sites = []
    for row in table:
        label, symbol, share, assembly, group, flag = (row.str(i) if row.has(i) else "" for i in range(3, 9))
        if flag == "dum" or re.match(r"Q\d|Cg\d", label):
            continue  # a centroid, or a peak of the difference map
        position = np.array([gemmi.cif.as_number(row.str(i)) for i in range(3)])
        if not (abs(position) < 100).all():
            raise CagecoreError(f"atom {label} has a coordinate that is NaN, unknown or far out of the cell")
        occupancy = gemmi.cif.as_number(share or (_SUPPRESSED if label.endswith("?") else "1"), 1.0)
        if occupancy > 0:
            number = _element(symbol, label, expected)
            sites.append(AtomSite(number, position, occupancy, assembly, "" if group == "0" else group))
    return sites


def _operations(block: gemmi.cif.Block, cell: list[float], warnings: list[str]) -> list[gemmi.Op]:
    """As listed, or from the space group's symbol or number where the list is absent, damaged or short."""
    hall = _value(block, "_space_group_name_Hall", "_symmetry_space_group_name_Hall")
    name = _value(
        block, "_space_group_name_H-M_alt", "_symmetry_space_group_name_H-M", "_space_group_name_H-M_full"
    )
    number = _value(block, "_space_group_IT_number", "_symmetry_Int_Tables_number")
    named = named_operations(hall, name, cell)
    columns = (
        block.find_values(t) for t in ("_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz")
    )
    triplets = next(filter(any, ([gemmi.cif.as_string(value) for value in c] for c in columns)), [])
    # An operation with spaces and no quotes is read as several values.
    triplets = re.sub(r"\n?,\n?", ",", "\n".join(triplets)).split("\n") if triplets else []
    try:
        listed = parse_operations(triplets)
    except CagecoreError:
        if not named and not named_operations("", number, cell):
            raise
        listed = []
    if listed and not {op.wrap().triplet() for op in listed} < {op.wrap().triplet() for op in named}:
        return listed
    if named and triplets:
        warnings.append(f"its list of symmetry operations is damaged or short: used those of {name or hall}")
    if not named and (named := named_operations("", number, cell)):
        warnings.append(f"has no symmetry operations: assumed the standard setting of space group {number}")
    return named
