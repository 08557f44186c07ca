"""CIF 1.1 and 2.0 as text: blocks, and their items, with slips in items that are not needed forgiven."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

import gemmi

from cagecore._core.errors import CagecoreError
from cagecore._substrates.entry import Record

_VERSION_2 = "#\\#CIF_2.0"
_TEXT_LINES = 10  # kept of each text field, some of which hold every reflection
_ITEM_START = re.compile(r"\s*(?:_\w|loop_\s*$|data_)", re.IGNORECASE)
_LONE_TAG = re.compile(r"\s*_\S+\s*")
_STRAY_END = re.compile(r"(?:\n[^\n\d,;_]*)+\Z")  # lines of words, which are no atoms and no operations
_NEEDED = re.compile(r"(?<!\S)(?:_atom_site_(?:fract|label|type)|_cell_(?:length|angle))")


def split_cif(lines: Iterable[str]) -> Iterator[Record]:
    """One record for each block with a structure."""
    block: list[str] = []
    version = ""
    for line in _with_short_texts(lines):
        if line.lstrip()[:5].lower() == "data_":
            yield from _records(block)
            block = [line.strip(), *filter(None, [version])]
        elif line.startswith(_VERSION_2):
            version = _VERSION_2
        elif block and line.strip() and not line.startswith("#"):
            block.append(line)
    yield from _records(block)


def _with_short_texts(lines: Iterable[str]) -> Iterator[str]:
    """The lines, with each text field cut short and made one item, so that nothing in it passes for a tag."""
    text: list[str] = []  # of the open field
    held: list[str] = []  # its lines from the first that could be an item, in case it is never closed
    quotes = ""  # that opened a CIF 2.0 string of several lines
    is_version_2 = False
    for line in lines:
        is_version_2 = is_version_2 or line.startswith(_VERSION_2)
        if quotes:
            text.append(line)
            if quotes in line:
                yield " ".join([*text[:-1][:_TEXT_LINES], line])
                text, quotes = [], ""
        elif not text:
            opened = re.search(r"(?:^|[\s\[{:])('''|\"\"\")(?!.*\1)", line) if is_version_2 else None
            if line.startswith(";") or (opened and line.count(opened[1]) % 2 and line[0] != "#"):
                text, quotes = [line], opened[1] if opened and line[0] != ";" else ""
            else:
                yield line
        elif line.startswith(";") and not (len(held) > 1 and _LONE_TAG.fullmatch(held[-1])):
            yield f"{' '.join(text)}\n{line}"
            text, held = [], []
        elif line.startswith(";"):  # after a tag, it opens the next field
            yield from ["'", *held]
            text, held = [line], []
        elif held or _ITEM_START.match(line):
            held.append(line)
        elif len(text) < _TEXT_LINES:
            text.append(line)
    if text:
        yield from ["'", *held]  # the lone quote marks the unclosed field as damaged


def _records(block: list[str]) -> Iterator[Record]:
    """None for a block with only a paper's text or reflections."""
    # Newer files write `_cell.length_a` for `_cell_length_a`.
    text = re.sub(r"(?m)^([ \t]*(?:loop_[ \t]+)?_\w+)\.", r"\1_", "\n".join(block[1:]))
    if re.search(r"(?im)^\s*_(atom_site|chem_comp_atom|chemical_formula)", text) or (
        "_cell_length" in text and "_refln" not in text
    ):
        refcode = re.search(r"(?im)^\s*_database_code_CSD\s+['\"]?(\w+)", text)
        yield Record(refcode[1] if refcode else block[0][5:].removeprefix("CSD_CIF_"), text)


def parse_block(text: str) -> tuple[gemmi.cif.Block, list[str]]:
    """The block of a record from `split_cif`, and warnings that name its damaged items."""
    text = text.encode("ascii", "replace").decode()
    if text.startswith(_VERSION_2) and (block := _parse_version_2(text)):
        return block, []
    if block := _parse(text):
        return block, []
    sound, damaged = [], []
    for item in _items(text):
        if _parse(item):
            sound.append(item)
            continue
        tag = match[0] if (match := re.search(r"(?<!\S)_\S+", item)) else item.strip()[:40]
        # The commonest slip is a value of several words with its quotes lost.
        value = " ".join(item.partition(tag)[2].replace("'", " ").replace('"', " ").split())
        first, _, rest = item.partition("\n")
        stray = _STRAY_END.search(item) if item.lstrip()[:5].lower() == "loop_" else None
        if stray and _parse(item[: stray.start()]):
            sound.append(item[: stray.start()])
            tag = f"the line {stray[0].strip()[:40]!r}"
        elif item.lstrip().startswith(tag) and not rest and not _NEEDED.match(tag):
            sound += filter(_parse, [f"{tag} '{value}'"])
        elif item.lstrip().startswith("_") and len(first.split()) > 1 and rest and _parse(first):
            sound.append(first)  # the slip is a stray line after it
            tag = f"the line {rest.strip()[:40]!r}"
        elif _NEEDED.search(item):
            raise CagecoreError(f"truncated or damaged CIF: cannot read the item or loop {tag}")
        damaged.append(tag)
    if not (block := _parse("\n".join(sound))):
        raise CagecoreError(f"truncated or damaged CIF: cannot read {', '.join(damaged[:5]) or 'its items'}")
    return block, [f"truncated or damaged CIF: read on past a slip in {', '.join(damaged[:5])}"]


def _parse(text: str) -> gemmi.cif.Block | None:
    try:
        return gemmi.cif.read_string(f"data_x\n{text}\n", check_level=0)[0]
    except (ValueError, RuntimeError):
        return None


def _items(text: str) -> Iterator[str]:
    """Each tag with its value, and each loop."""
    item: list[str] = []
    in_loop_heading = False
    for line in text.split("\n"):
        word = line.lstrip()[:5].lower()
        if item and (word == "loop_" or (word.startswith("_") and not in_loop_heading)):
            yield "\n".join(item)
            item = []
        in_loop_heading = word == "loop_" or (in_loop_heading and word.startswith(("_", "#")))
        if not word.startswith("#"):
            item.append(line)
    yield "\n".join(item)


def _parse_version_2(text: str) -> gemmi.cif.Block | None:
    """By PyCifRW, since gemmi knows no lists, tables or triple quotes. Those values become unknown."""
    import CifFile

    try:
        source = io.StringIO(f"{_VERSION_2}\ndata_x\n{text.removeprefix(_VERSION_2)}\n")
        parsed = CifFile.ReadCif(source, grammar="2.0").first_block()
    except Exception:  # it raises many kinds; the slip is then found item by item
        return None
    block = gemmi.cif.Block("x")
    looped = {tag for tags in parsed.loops.values() for tag in tags}
    for tag, value in parsed.items():
        if tag not in looped:
            block.set_pair(tag, _quoted(value))
    for tags in parsed.loops.values():
        columns = {tag: parsed[tag] for tag in tags}
        vectors = columns.pop("_atom_site_fract_xyz", [])
        if vectors and all(isinstance(vector, list) and len(vector) == 3 for vector in vectors):
            columns |= {f"_atom_site_fract_{axis}": [v[i] for v in vectors] for i, axis in enumerate("xyz")}
        if columns:
            block.init_loop("", list(columns)).set_all_values(
                [list(map(_quoted, c)) for c in columns.values()]
            )
    return block


def _quoted(value: Any) -> str:
    if not isinstance(value, str):
        return "?"
    return value if value in ("?", ".") else str(gemmi.cif.quote(value))
