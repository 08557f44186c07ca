"""Substrates from files, folders and globs: a cheap scan, then the preparation of each record."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from textwrap import shorten

from rdkit import Chem, rdBase

from cagecore._core.chem import from_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Substrate
from cagecore._core.settings import Settings
from cagecore._substrates.components import formula_of
from cagecore._substrates.entry import Entry, Record
from cagecore._substrates.files import EXTENSIONS, REFCODE_LIST, find_files, stem_and_format
from cagecore._substrates.formats import FORMATS
from cagecore._substrates.names import Names, clean_name, conformer_name
from cagecore._substrates.preparation import Guest, guest_as_given, make_guests
from cagecore._substrates.refcodes import Selection
from cagecore._substrates.structure import Structure
from cagecore._substrates.text import looks_garbled, mend, read_lines

_LAYOUT = re.compile(r".+_moc\d+")


def read_substrates(inputs: Sequence[str | Path], settings: Settings) -> Iterator[Substrate]:
    """Every record of the inputs as a guest, or with the reason why it is none."""
    return (substrate for entry in scan(inputs, settings) for substrate in prepare(entry, settings))


def scan(inputs: Sequence[str | Path], settings: Settings) -> Iterator[Entry]:
    """Stream the records under distinct names. An input that does not exist raises at once."""
    files = find_files(inputs)
    lists = [path for path in files if stem_and_format(path)[1] == REFCODE_LIST]
    if len(lists) == len(files):
        raise CagecoreError(
            f"{lists[0]}: a refcode list holds no structures; export them from the CSD as mol2, SDF or CIF "
            "(in ConQuest: File, Export Entries as) and give that file as well"
        )
    lists = [path for path in lists if files[path]]
    return _entries([path for path in files if path not in lists], Selection(lists), settings)


def _entries(files: list[Path], selection: Selection, settings: Settings) -> Iterator[Entry]:
    names = Names(settings.conformers)
    deciding = f"{settings.seed} {settings.conformers} {settings.charge} {settings.max_atoms}"

    def entry(path: Path, number: int, record: Record) -> Entry:
        stem, kind = stem_and_format(path)
        name = names.distinct(clean_name(record.title) or clean_name(stem) or "unnamed")
        digest = hashlib.sha256("\0".join((deciding, kind, record.text, record.reason)).encode()).hexdigest()
        return Entry(name, mend(str(path)), number, digest, kind, record.text, record.reason)

    for path in files:
        stem = stem_and_format(path)[0]
        for number, record in enumerate(_records(path), 1):
            # A fault of the file itself may hide listed entries, so it is always reported.
            if selection.takes(record.title, stem) or (record.reason and not record.title):
                yield entry(path, number, record)
    for path, number, refcode in selection.missing():
        yield entry(path, number, Record(refcode, "", "missing: no other input has this refcode"))


def _records(path: Path) -> Iterator[Record]:
    """At least one record, so that no file is passed over in silence."""
    stem, kind = stem_and_format(path)
    try:
        if kind == REFCODE_LIST:
            raise CagecoreError("a refcode list, not applied: name it as an input to select entries by it")
        if kind not in FORMATS:
            raise CagecoreError(f"unknown format: the extension must be one of {', '.join(EXTENSIONS)}")
        if kind == "mol2" and _LAYOUT.fullmatch(stem):
            raise CagecoreError("a layout of patterns, not a guest: give it to `build --patterns`")
        records = FORMATS[kind].split(read_lines(path))
        yield next(records, Record("", "", f"the file is empty or holds no record of its format ({kind})"))
        yield from records
    except CagecoreError as error:
        yield Record("", "", str(error))


def prepare(entry: Entry, settings: Settings) -> list[Substrate]:
    """The entry's guest, or one substrate for each of its conformers, or one with a reason."""
    return _substrates(entry, lambda structure: make_guests(structure, settings))


def read_as_given(path: str | Path, settings: Settings) -> Substrate:
    """The one guest of a file with no atom moved, added or dropped, to go with a layout of patterns."""
    first, *more = islice(scan([path], settings), 2)
    if more:
        raise CagecoreError(f"{path}: holds several records, but a layout of patterns fits one guest")
    return _substrates(first, lambda structure: [guest_as_given(structure, settings)])[0]


def _substrates(entry: Entry, make: Callable[[Structure], list[Guest]]) -> list[Substrate]:
    reason = entry.reason
    if not reason:
        try:
            with rdBase.BlockLogs():
                guests = make(FORMATS[entry.format].read(entry.text))
                if len(guests) == 1:
                    return [_substrate(entry, entry.name, guests[0])]
                return [_substrate(entry, conformer_name(entry.name, n), g) for n, g in enumerate(guests, 1)]
        except CagecoreError as error:
            reason = str(error)
        except (Chem.MolSanitizeException, RuntimeError) as error:
            reason = f"not a valid molecule: {error}"
    return [Substrate(entry.name, entry.source, entry.record, reason=shorten(reason, 400))]


def _substrate(entry: Entry, name: str, guest: Guest) -> Substrate:
    garbled = ["its name looks garbled: save the file as UTF-8"] if looks_garbled(name) else []
    return Substrate(
        name,
        entry.source,
        entry.record,
        from_rdkit(guest.mol),
        guest.smiles,
        formula_of(guest.mol.GetAtoms()),
        Chem.GetFormalCharge(guest.mol),
        (*garbled, *guest.warnings),
    )
