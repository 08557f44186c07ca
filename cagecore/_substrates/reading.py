"""Substrates from files, folders and globs: a cheap scan, then the preparation of each record."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from textwrap import shorten

from rdkit import Chem, rdBase

from cagecore._core.chem import from_rdkit
from cagecore._core.errors import CagecoreError
from cagecore._core.records import Substrate
from cagecore._core.settings import Settings
from cagecore._substrates.elements import formula_of
from cagecore._substrates.entry import Entry, Record
from cagecore._substrates.files import REFCODE_LIST, Input, find_inputs, read_pipes, stem_and_format
from cagecore._substrates.formats import FORMATS
from cagecore._substrates.names import Names, clean_name, guest_name
from cagecore._substrates.preparation import PreparedGuest, guest_as_given, make_guests
from cagecore._substrates.refcodes import RefcodeSelection
from cagecore._substrates.sources import read_records
from cagecore._substrates.structure import InputStructure
from cagecore._substrates.text import decode_stray_bytes, looks_garbled

# The settings that decide which guests a record gives.
READING_SETTINGS = ("seed", "conformers", "charge", "max_atoms", "component", "ignore_formula")


def read_substrates(inputs: Sequence[str | Path], settings: Settings) -> Iterator[Substrate]:
    """Every record of the inputs as a guest, or with the reason why it is none."""
    return (substrate for entry in scan(inputs, settings) for substrate in prepare(entry, settings))


def scan(inputs: Sequence[str | Path], settings: Settings) -> Iterator[Entry]:
    """Stream the records under distinct names, unparsed. An input that does not exist raises at once.

    `inputs` are files, folders, globs, SMILES, InChI or `-`. To scan `-` twice, use `files.read_pipes` first.
    """
    found = find_inputs(read_pipes(inputs))
    lists = [item for item in found if isinstance(item, Path) and stem_and_format(item)[1] == REFCODE_LIST]
    if len(lists) == len(found):
        raise CagecoreError(
            f"{lists[0]}: a refcode list holds no structures; export them from the CSD as mol2, SDF or CIF "
            "(in ConQuest: File, Export Entries as) and give that file as well"
        )
    lists = [path for path in lists if found[path]]
    return _entries([item for item in found if item not in lists], RefcodeSelection(lists), settings)


def _entries(inputs: list[Input], selection: RefcodeSelection, settings: Settings) -> Iterator[Entry]:
    names = Names(settings)
    deciding = " ".join(str(getattr(settings, name)) for name in READING_SETTINGS)

    def entry(source: str, stem: str, number: int, kind: str, record: Record) -> Entry:
        name = names.distinct(clean_name(record.title) or clean_name(stem) or "unnamed")
        content = "\0".join((deciding, kind, record.text, record.reason))
        digest = hashlib.sha256(content.encode(errors="replace")).hexdigest()
        return Entry(name, decode_stray_bytes(source), number, digest, kind, record.text, record.reason)

    for item in inputs:
        for found in read_records(item):
            record = found.record
            # A fault of the file itself may hide listed entries, so it is always reported.
            if selection.takes(record.title, found.stem) or (record.reason and not record.title):
                yield entry(*found)
    for path, number, refcode in selection.missing():
        missing = Record(refcode, "", "missing: no other input has this refcode")
        yield entry(str(path), path.stem, number, REFCODE_LIST, missing)


def prepare(entry: Entry, settings: Settings) -> list[Substrate]:
    """The entry's guest, or a substrate for each of its components and conformers, or one with a reason."""
    return _substrates(entry, settings, make_guests)


def read_as_given(path: str | Path, settings: Settings) -> Substrate:
    """The one guest of a file with no atom moved, added or dropped, to go with a layout of patterns."""
    first, *more = islice(scan([path], settings), 2)
    if more:
        raise CagecoreError(f"{path}: holds several records, but a layout of patterns fits one guest")
    return _substrates(first, settings, lambda *arguments: [[guest_as_given(*arguments)]])[0]


def _substrates(
    entry: Entry,
    settings: Settings,
    make: Callable[[list[InputStructure], Settings], list[list[PreparedGuest]]],
) -> list[Substrate]:
    reason = entry.reason
    if not reason:
        try:
            with rdBase.BlockLogs():
                parts = make(FORMATS[entry.format].read(entry.text, settings), settings)
                return [
                    _substrate(entry, guest_name(entry.name, (i, len(parts)), (j, len(conformers))), guest)
                    for i, conformers in enumerate(parts, 1)
                    for j, guest in enumerate(conformers, 1)
                ]
        except CagecoreError as error:
            reason = str(error)
        except (Chem.MolSanitizeException, RuntimeError) as error:
            reason = f"not a valid molecule: {error}"
    return [Substrate(entry.name, entry.source, entry.record, reason=shorten(reason, 400))]


def _substrate(entry: Entry, name: str, guest: PreparedGuest) -> Substrate:
    garbled = ["its name looks garbled: save the file as UTF-8"] if looks_garbled(name) else []
    return Substrate(
        name,
        entry.source,
        entry.record,
        from_rdkit(guest.mol),
        guest.smiles,
        formula_of(guest.mol),
        Chem.GetFormalCharge(guest.mol),
        (*garbled, *guest.warnings),
    )
