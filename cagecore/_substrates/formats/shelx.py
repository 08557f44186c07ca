"""SHELX `.res` and `.ins` files, parsed by ShelXFile."""

import re
from collections.abc import Iterable, Iterator

import gemmi
import numpy as np
from shelxfile import Shelxfile

from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._substrates.crystals.sites import AtomSite, site_order
from cagecore._substrates.crystals.stated_formula import StatedFormula
from cagecore._substrates.crystals.structures import crystal_structures
from cagecore._substrates.crystals.symmetry import make_crystal, parse_operations
from cagecore._substrates.elements import atomic_number
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import InputStructure, check_record_size

_INSTRUCTIONS = ("CELL", "ZERR", "LATT", "SYMM", "SFAC", "UNIT", "FVAR", "PART")  # that bear on the molecule
# Others that can have the form of an atom: a name, a whole number, and three more numbers.
_NO_ATOMS = re.compile(
    "ABIN|AFIX|BASF|BEDE|BLOC|CGLS|DAMP|DEFS|FMAP|GRID|HFIX|L.S.|LIST|LONE|MOVE|OMIT|PLAN|REM|SHEL|SIZE|SPEC"
    "|SUMP|SWAT|TWIN|WGHT"
)
_ATOM = re.compile(r"[A-Za-z]\S*\s+\d+\s+(?:[-+]?\d*\.\d|(?:[-+]?[\d.]+\s+){2}[-+]?[\d.]+)")
_CENTRING = dict(enumerate("PIRFABC", 1))  # by the number after LATT


def split_shelx(lines: Iterable[str]) -> Iterator[Record]:
    """One record for each structure, with only the instructions and atoms that make it."""
    title, kept, ended, in_fragment = "", list[str](), False, False
    for line in _whole_lines(lines):
        word = line.split()[0][:4].upper()
        if word == "TITL" or (word == "CELL" and ended):
            if kept:
                yield Record(title, "\n".join(kept))
            title = re.sub(r"\s+in\s+[PIRFABC]\S.*|\s+in\s+[PIRFABC] [-\dmnabcd].*", "", line[4:]) * (
                word == "TITL"
            )
            kept, ended = [], False
        in_fragment = word == "FRAG" or (in_fragment and word != "FEND")
        if word in ("HKLF", "END") and kept and not ended:
            kept, ended = [*kept, "END"], True  # peaks of the difference map follow
        elif not ended and word in _INSTRUCTIONS:
            kept.append(line.upper())
        elif not ended and not in_fragment and _ATOM.match(line) and not _NO_ATOMS.fullmatch(word):
            kept.append(line)
    if kept:
        yield Record(title, "\n".join(kept))


def _whole_lines(lines: Iterable[str]) -> Iterator[str]:
    """Without comments, and with each line that ends in = joined to the next."""
    start = ""
    for line in lines:
        line = line.partition("!")[0].rstrip()
        # An indented line is a comment to SHELX, but one that is plainly meant is read.
        meant = line.split()[:1] in [[word] for word in (*_INSTRUCTIONS, "TITL", "END")] or _ATOM.match(
            line.lstrip()
        )
        if line and (start or meant or not line[0].isspace()):
            start = f"{start} {line}".strip()
            if start.endswith("=") and start[:3].upper() not in ("REM", "TIT"):
                start = start[:-1]
            else:
                yield start
                start = ""
    if start.strip():
        yield start


def read_shelx(text: str, settings: Settings) -> list[InputStructure]:
    lines = text.split("\n")
    words = [line.split()[0] for line in lines]
    for needed in ("CELL", "SFAC"):
        if needed not in words:
            raise CagecoreError(f"truncated or damaged: it has no {needed} line")
    atoms = [line for line in lines if line.split()[0][:4] not in (*_INSTRUCTIONS, "END")]
    if not atoms:
        raise CagecoreError("no atom coordinates: the structure is not solved yet, or the file is truncated")
    check_record_size(len(atoms))
    try:
        cell = [float(value) for value in lines[words.index("CELL")].split()[2:8]]
        shelx = _parse(lines)
        for atom in shelx.atoms:
            if not atom.element:
                raise CagecoreError(f"damaged: atom {atom.name} has an element that SFAC does not list")
        sites = [
            AtomSite(atomic_number(a.element), np.array(a.frac_coords), a.occupancy, "", str(a.part.n or ""))
            for a in shelx.atoms
            if a.occupancy > 0 and not re.match(r"[Qq]\d", a.name)
        ]
        if len(shelx.atoms) < len(atoms) or len(cell) < 6:
            bad = atoms[len(shelx.atoms)] if len(cell) == 6 else "CELL"
            raise CagecoreError(f"truncated or damaged: cannot read the line {bad[:60]!r}, or one before it")
        crystal = make_crystal(cell, _operations(lines), sites)
    except (ValueError, IndexError, KeyError) as error:
        raise CagecoreError(f"damaged: an instruction or an atom is unreadable ({error})") from None
    # SHELX gives an atom on a symmetry element only its share of the occupancy.
    whole = [
        site._replace(occupancy=min(site.occupancy * site_order(crystal, site, images), 1.0))
        for site, images in zip(sites, crystal.images(), strict=True)
    ]
    warnings = [] if "END" in words else ["has no HKLF or END line, so it may be truncated"]
    formula = None if settings.ignore_formula else _cell_formula(shelx)
    return crystal_structures(crystal._replace(sites=whole), formula, warnings)


def _parse(lines: list[str]) -> Shelxfile:
    """ShelXFile stops in silence at a line that it cannot read, so the caller counts the atoms."""
    shown = ["TITL"]
    for word, *values in map(str.split, lines):
        if word[:4] not in (*_INSTRUCTIONS, "END"):
            # Ten is added to a coordinate that is held fixed, and ShelXFile would pass over the atom.
            values[1:4] = [f"{x - 10 if 5 < x < 15 else x:.6f}" for x in map(float, values[1:4])]
            values += ["11.0", "0.05"][len(values) - 4 :]
            values = values[:6]
        if word == "CELL":
            shown += [" ".join([word, *values]), "ZERR 1 0 0 0 0 0 0", "LATT -1"]
        elif word not in ("ZERR", "LATT", "SYMM"):
            shown.append(" ".join([word, *values]))
    shelx = Shelxfile()
    shelx.read_string("\n".join(line for line in shown if line != "END"))
    return shelx


def _operations(lines: list[str]) -> list[gemmi.Op]:
    """Each SYMM line with each centring vector, and inverted too if LATT is positive."""
    lattice = next((int(line.split()[1]) for line in lines if line.startswith("LATT")), 1)
    centring = gemmi.symops_from_hall(f"{'-' * (lattice > 0)}{_CENTRING[abs(lattice)]} 1")
    listed = parse_operations(["x,y,z", *(line[4:] for line in lines if line.startswith("SYMM"))])
    return [outer * inner for outer in centring for inner in listed]


def _cell_formula(shelx: Shelxfile) -> StatedFormula | None:
    """UNIT is often a guess from before the structure was solved, so it can only raise a doubt."""
    if not shelx.unit:
        return None
    counts = zip(shelx.sfac_table.elements_list, shelx.unit.values, strict=False)
    total = " ".join(f"{symbol.capitalize()}{count:g}" for symbol, count in counts)
    return StatedFormula(total, "", 1, masked=False, is_guess=True)
