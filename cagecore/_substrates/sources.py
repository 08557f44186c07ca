"""The records of one input, whether it is a file, a zip file of them, a pipe or a line notation."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import PurePath
from typing import IO, NamedTuple, cast

from cagecore._core.errors import CagecoreError
from cagecore._substrates.entry import Record
from cagecore._substrates.files import (
    EXTENSIONS,
    REFCODE_LIST,
    STDIN,
    Input,
    LineNotation,
    Piped,
    is_substrate_file,
    stem_and_format,
    zip_members,
)
from cagecore._substrates.formats import FORMATS, format_by_content
from cagecore._substrates.text import decode_lines, reading_errors

MOST_UNPACKED_BYTES = 10**9  # of one zip file or workbook
_HEAD_LINES = 200  # that are searched for the marks of a format
_LAYOUT = re.compile(r".+_moc\d+")

Opener = Callable[[], IO[bytes]]


class SourcedRecord(NamedTuple):
    source: str  # the file as the user named it; a member of a zip file follows after a slash
    stem: str  # names the record if it has no title
    number: int  # from 1
    format: str
    record: Record


def read_records(item: Input) -> Iterator[SourcedRecord]:
    """At least one record for each file, so that none is passed over in silence."""
    if isinstance(item, LineNotation):
        yield SourcedRecord("argument", "", 1, "SMILES", Record(str(item), str(item)))
    elif isinstance(item, Piped):
        name = STDIN if item == "-" else str(item)
        yield from _file_records(name, lambda: io.BytesIO(item.content))
    else:
        yield from _file_records(str(item), partial(io.FileIO, item))


def _file_records(name: str, opener: Opener, *, in_zip: bool = False) -> Iterator[SourcedRecord]:
    stem, kind = stem_and_format(PurePath(name))
    number = 0
    try:
        if kind == REFCODE_LIST:
            raise CagecoreError("a refcode list, not applied: name it as an input to select entries by it")
        if kind == "mol2" and _LAYOUT.fullmatch(stem):
            raise CagecoreError("a layout of patterns, not a guest: give it to `build --patterns`")
        with reading_errors(), opener() as raw:
            stream: io.BufferedReader = io.BufferedReader(cast(io.RawIOBase, raw))
            if stream.peek(4)[:4] in (b"PK\3\4", b"PK\5\6"):
                archive = _open_zip(stream)
                if "xl/workbook.xml" not in archive.namelist():
                    if in_zip:
                        raise CagecoreError("a zip file inside a zip file: unpack it first")
                    yield from _member_records(name, archive)
                    return
                from cagecore._substrates.formats.xlsx import split_workbook  # openpyxl is slow to import

                kind, records = "sheet", split_workbook(stream)
            else:
                kind, records = _split_text(stream, kind, has_extension=stem != PurePath(name).name)
            empty = Record("", "", f"the file is empty or holds no record of its format ({kind})")
            for number, record in enumerate(chain([next(records, empty)], records), 1):
                yield SourcedRecord(name, stem, number, kind, record)
    except CagecoreError as error:
        yield SourcedRecord(name, stem, number + 1, kind, Record("", "", str(error)))


def _split_text(stream: io.BufferedReader, kind: str, has_extension: bool) -> tuple[str, Iterator[Record]]:
    """The format and the records. Content that is plainly of another format overrules the extension."""
    lines = decode_lines(stream)
    head: list[str] = []
    try:
        head.extend(islice(lines, _HEAD_LINES))
    except CagecoreError as error:
        lines = _raise_later(error)  # the whole records before the fault still count
    kind = format_by_content(head, kind) or kind or ("" if has_extension else "SMILES")
    if kind in ("zip", "xlsx"):
        raise CagecoreError(f"not a .{kind} file: it is damaged, encrypted or of another format")
    if not kind:
        raise CagecoreError(f"unknown format: the extension must be one of {', '.join(EXTENSIONS)}")
    return kind, FORMATS[kind].split(chain(head, lines))


def _raise_later(error: CagecoreError) -> Iterator[str]:
    yield from ()
    raise error


def _open_zip(stream: IO[bytes]) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(stream)
    # `zipfile` never unpacks more than a member declares.
    size = sum(member.file_size for member in archive.infolist())
    if size > MOST_UNPACKED_BYTES:
        raise CagecoreError(
            f"too large: it unpacks to {size:,} bytes, over the limit of {MOST_UNPACKED_BYTES:,}; "
            "unpack it, and give its contents"
        )
    return archive


def _member_records(name: str, archive: zipfile.ZipFile) -> Iterator[SourcedRecord]:
    members = [m for m in zip_members(archive) if is_substrate_file(PurePath(m.filename), in_zip=True)]
    if not members:
        raise CagecoreError(f"the zip file holds no substrate files ({', '.join(EXTENSIONS)})")
    for member in members:
        yield from _file_records(f"{name}/{member.filename}", partial(_unpack, archive, member), in_zip=True)


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise CagecoreError("it is encrypted: unpack it first")
    return archive.open(member)
