"""XYZ files, with one frame or many."""

import re
from collections.abc import Iterable, Iterator

from cagecore._core.errors import CagecoreError
from cagecore._substrates.elements import atomic_number
from cagecore._substrates.entry import Record
from cagecore._substrates.structure import InputStructure, assemble, read_point

_COUNT = re.compile(r"\s*([0-9]{1,9})\s*")
_ATOM = re.compile(r"\s*\w{1,8}(?:\s+[-+]?(?:\d*[.,]\d+(?:[EeDd][-+]?\d+)?|\d+\.?)){3}(?:\s.*)?")
_CHARGE = re.compile(r"\b(?:total_|net_)?(?:charge|chrg)\s*[=:]?\s*\"?([-+]?\d{1,2})(?:\.0*)?(?![.\d])", re.I)
_CHARGE_AND_SPIN = re.compile(r"([-+]?[0-9])\s+[1-6]")
# Programs put energies and settings on the comment line, and those are no names.
_DATA = re.compile(r"(?:^|\s)[A-Za-z_]{4,}\s?=|(?:^|\s)E\s?=|energy:|^[-+]?\d+\.\d+|^Coordinates from", re.I)


def split_xyz(lines: Iterable[str]) -> Iterator[Record]:
    """A frame starts at each lone integer, so one with a wrong count does not spoil the next."""
    frame: list[str] = []
    for line in lines:
        started = bool(frame) and _COUNT.fullmatch(frame[0]) is not None
        if _COUNT.fullmatch(line) and not (started and len(frame) == 1):
            if started or any(map(_ATOM.fullmatch, frame)):
                yield _record(frame)
            frame = [line]
        elif line.strip() or (started and len(frame) == 1):
            frame.append(line)
    if frame:
        yield _record(frame)


def _record(frame: list[str]) -> Record:
    count = _COUNT.fullmatch(frame[0])
    if not count:
        return Record("", "", "damaged: the first line must give the number of atoms")
    rows = [line.strip() for line in frame[1:] if line.strip()]
    # The comment line may be blank, lost, or pushed down by blank lines.
    spare, atom_first = len(rows) > int(count[1]), bool(rows and _ATOM.fullmatch(rows[0]))
    has_comment = (spare or not atom_first) if rows and frame[1].strip() else (spare and not atom_first)
    comment = rows.pop(0) if has_comment else ""
    named = re.search(r'\bname="?([^"\s]+)', comment)
    title = _CHARGE.sub("", comment).strip(" ,;") if _CHARGE.search(comment) else comment
    if named or _DATA.search(title) or _CHARGE_AND_SPIN.fullmatch(title):
        title = named[1] if named else ""
    return Record(title, "\n".join([count[1], comment, *rows]))


def _element(text: str) -> int:
    if re.fullmatch("[1-9][0-9]?", text):
        return int(text)
    return atomic_number(re.sub(r"(?<=[A-Za-z])[\d_(].*", "", text))


def read_xyz(text: str) -> InputStructure:
    count, comment, *lines = text.split("\n")
    rows = [line.split() for line in lines]
    whole = sum(len(row) >= 4 for row in rows[: int(count)])
    if whole < int(count):
        raise CagecoreError(f"truncated: {count} atoms are declared but {whole} are listed in full")
    if any(map(_ATOM.fullmatch, lines[whole:])):
        raise CagecoreError(f"damaged: more atoms are listed than the {count} declared")
    xyz = [read_point(row[1:4], place) for place, row in enumerate(rows[:whole], 1)]
    structure = InputStructure(assemble([_element(row[0]) for row in rows[:whole]], xyz, {}))
    if charge := _CHARGE.search(comment) or _CHARGE_AND_SPIN.fullmatch(comment):
        structure.record_charge = int(charge[1])
    if "lattice=" in comment.lower():
        structure.warnings.append("ignored its lattice: molecules are joined across cell edges only in CIF")
    return structure
