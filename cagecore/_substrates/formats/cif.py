"""Small-molecule CIF, parsed by gemmi."""

import math
import re
from collections.abc import Iterable, Iterator

import gemmi
import numpy as np

from cagecore._core.errors import CagecoreError
from cagecore._substrates.components import describe_dropped, guest_rank
from cagecore._substrates.crystal import AtomSite, Crystal, cell_contents, grow_molecules, major_sites
from cagecore._substrates.elements import NUMBERS, TABLE, C, atomic_number, is_metal
from cagecore._substrates.entry import Record
from cagecore._substrates.stated_formula import StatedFormula
from cagecore._substrates.structure import InputStructure, assemble, check_record_size

_TEXT_LINES = 10  # kept of each text field, some of which hold every reflection
_MOST_CELL_ATOMS = 100_000
_COLUMNS = "label type_symbol occupancy disorder_assembly disorder_group calc_flag"
_CELL = [f"_cell_length_{axis}" for axis in "abc"] + [f"_cell_angle_{a}" for a in ("alpha", "beta", "gamma")]


def split_cif(lines: Iterable[str]) -> Iterator[Record]:
    block: list[str] = []
    in_text = 0  # lines into a text field
    for line in lines:
        if line.startswith(";"):
            in_text = 0 if in_text else 1
        elif in_text:
            in_text += 1
        elif line.lstrip()[:5].lower() == "data_":
            yield from _records(block)
            block = [line.strip()]
            continue
        if block and in_text <= _TEXT_LINES and line.strip() and not line.startswith("#"):
            block.append(line)
    yield from _records(block)


def _records(block: list[str]) -> Iterator[Record]:
    """None for a block with only a paper's text or reflections."""
    text = "\n".join(block[1:])
    if re.search(r"(?im)^\s*_(atom_site|chem_comp_atom|chemical_formula)", text) or (
        "_cell_length" in text and "_refln" not in text
    ):
        refcode = re.search(r"(?im)^\s*_database_code_CSD\s+['\"]?(\w+)", text)
        yield Record(refcode[1] if refcode else block[0][5:].removeprefix("CSD_CIF_"), text)


def _parse(text: str) -> gemmi.cif.Block:
    # Newer files write `_cell.length_a` for `_cell_length_a`.
    text = re.sub(r"(?m)^([ \t]*_\w+)\.", r"\1_", text)
    try:
        return gemmi.cif.read_string(f"data_x\n{text}\n".encode("ascii", "replace"), check_level=0)[0]
    except (ValueError, RuntimeError) as error:
        cause = re.sub(r"^\w+:[\d:()]+\s*", "", str(error))
        raise CagecoreError(f"truncated or damaged CIF: {cause}") from None


def _value(block: gemmi.cif.Block, tag: str) -> str:
    return gemmi.cif.as_string(block.find_value(tag) or "?").strip()


def _element(symbol: str, label: str, expected: set[int]) -> int:
    """Without a type symbol, `CA1` is carbon unless the formula has calcium."""
    letters = re.sub("[^A-Za-z].*", "", symbol or label)
    two = NUMBERS.get(letters[:2].capitalize())
    if symbol and letters.capitalize() in NUMBERS:
        return atomic_number(letters)
    plain = letters[1:2].islower() or letters[:2] in ("CL", "BR") or letters[:1].upper() not in NUMBERS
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
        position = np.array([gemmi.cif.as_number(row[i]) for i in range(3)])
        if not (abs(position) < 100).all():
            raise CagecoreError(f"atom {label} has a coordinate that is NaN, unknown or far out of the cell")
        occupancy = gemmi.cif.as_number(share or "1", 1.0)
        if occupancy > 0:
            number = _element(symbol, label, expected)
            sites.append(AtomSite(number, position, occupancy, assembly, "" if group == "0" else group))
    return sites


def _crystal(block: gemmi.cif.Block, sites: list[AtomSite]) -> Crystal:
    parameters = [gemmi.cif.as_number(block.find_value(tag) or "?") for tag in _CELL]
    if not all(2 < value < 1000 for value in parameters) or max(parameters[3:]) > 178:
        raise CagecoreError("the unit cell is missing or impossible")
    cell = gemmi.UnitCell(*parameters)
    if not cell.volume > 0.1 * math.prod(parameters[:3]):
        raise CagecoreError("the unit cell is missing or impossible")
    try:
        small = gemmi.make_small_structure_from_block(block)
        listed = [gemmi.Op(triplet) for triplet in small.symops]
        operations = listed or (list(small.spacegroup.operations()) if small.spacegroup else [])
    except (ValueError, RuntimeError) as error:
        raise CagecoreError(f"unreadable symmetry: {error}") from None
    if len(operations) > 192:
        raise CagecoreError("unreadable symmetry: no space group has over 192 operations")
    if not operations:
        raise CagecoreError("no symmetry operations, and no known space group")
    if any(abs(operation.det_rot()) != gemmi.Op.DEN**3 for operation in operations):
        raise CagecoreError("unreadable symmetry: an operation is no rotation or reflection")
    if len(operations) * len(sites) > _MOST_CELL_ATOMS:
        raise CagecoreError(f"too large: the cell has over {_MOST_CELL_ATOMS} atoms")
    operations = [gemmi.Op(), *(op for op in operations if op != gemmi.Op())]
    return Crystal(np.array(cell.orth.mat), np.array([op.float_seitz() for op in operations]), sites)


def read_cif(text: str) -> InputStructure:
    block = _parse(text)
    formula = StatedFormula(
        _value(block, "_chemical_formula_sum"),
        _value(block, "_chemical_formula_moiety"),
        gemmi.cif.as_number(block.find_value("_cell_formula_units_Z") or "?"),
        masked=bool(re.search(r"(?i)squeeze|_masks_void|solvent mask", text)),
    )
    crystal = _crystal(block, _sites(block, formula.elements()))
    numbers = {site.number for site in crystal.sites}
    if C not in numbers and any(map(is_metal, numbers)):
        raise CagecoreError("a metal compound with no organic component")
    molecules = grow_molecules(crystal._replace(sites=major_sites(crystal)))
    if not molecules:
        raise CagecoreError("no atom coordinates but those of hydrogens")
    # The solvent in the pores of an organic framework is not what the entry is about.
    guest = max(molecules, key=lambda m: (m.endless and C in m.numbers, guest_rank(m.numbers)))
    if guest.endless:
        metals = {TABLE.GetElementSymbol(number) for number in guest.numbers if is_metal(number)}
        kind = f"a coordination polymer of {', '.join(sorted(metals))}" if metals else "a polymer"
        raise CagecoreError(f"{kind}: its bonds run through the crystal without end")
    structure = InputStructure(assemble(guest.numbers, guest.xyz, {}))
    if guest.by_symmetry:
        structure.warnings.append("completed the molecule across symmetry elements or cell edges")
    if guest.disordered:
        structure.warnings.append("disordered: kept the major component")
    others = [molecule.numbers for molecule in molecules if molecule is not guest]
    describe_dropped(structure, guest.numbers, others)
    if not any(map(is_metal, guest.numbers)):
        formula.check(structure, guest.numbers, cell_contents(crystal))
    return structure
