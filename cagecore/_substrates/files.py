"""What the user's inputs stand for: files, folders, globs, SMILES, InChI and standard input."""

import glob
import hashlib
import os
import sys
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePath

from cagecore._core.atomic import atomic_path
from cagecore._core.errors import CagecoreError

REFCODE_LIST = "refcodes"
EXTENSIONS = {
    extension: kind
    for kind, extensions in {
        "mol2": "mol2 ml2",
        "SDF": "sdf sd mol mdl",
        "PDB": "pdb ent",
        "XYZ": "xyz",
        "CIF": "cif",
        "SHELX": "res ins",
        "CDXML": "cdxml",
        "SMILES": "smi smiles ism cxsmiles inchi txt",
        "sheet": "csv tsv",
        "xlsx": "xlsx xlsm",
        "zip": "zip",
        REFCODE_LIST: "gcd",
    }.items()
    for extension in extensions.split()
}
STDIN = "stdin"  # the name under which standard input is reported


class Piped(str):
    """The input `-`, or the name of a pipe, with the bytes that came through it. It can be pickled."""

    content: bytes


class LineNotation(str):
    """An input that is itself a SMILES or an InChI."""


Input = Path | Piped | LineNotation


def stem_and_format(path: PurePath) -> tuple[str, str]:
    """The file's name without its extension, and the format that this stands for, or "" if none."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    return path.stem, EXTENSIONS.get(path.suffix.lower()[1:], "")


def read_pipes(inputs: Sequence[str | Path]) -> list[str | Path]:
    """The inputs, with `-` and any other pipe read into memory, so that they can be scanned again."""
    piped = {given: _read_pipe(str(given)) for given in dict.fromkeys(inputs) if _is_unread_pipe(given)}
    return [piped.get(given, given) for given in inputs]


def save_pipes(inputs: Sequence[str | Path], folder: Path) -> list[str]:
    """The inputs, with `-` and any other pipe saved as a file under `folder` for other processes to read."""
    names = []
    for given in read_pipes(inputs):
        if isinstance(given, Piped):
            # Hidden from a search of folders, and never rewritten, so that a campaign can resume.
            parent = folder.absolute() / f".piped-{hashlib.sha256(given.content).hexdigest()[:16]}"
            path = parent / (STDIN if given == "-" else Path(given).name)
            if not path.exists():
                parent.mkdir(parents=True, exist_ok=True)
                with atomic_path(path) as partial:
                    partial.write_bytes(given.content)
            given = path
        names.append(str(given))
    return names


def _is_unread_pipe(given: str | Path) -> bool:
    with suppress(OSError):  # a long SMILES is too long for a file name
        return not isinstance(given, Piped) and (given == "-" or Path(given).is_fifo())
    return False


def _read_pipe(name: str) -> Piped:
    piped = Piped(name)
    if name == "-" and sys.stdin is None:
        raise CagecoreError("-: standard input is closed")
    if name != "-":
        piped.content = Path(name).read_bytes()
    else:
        piped.content = sys.stdin.buffer.read() if hasattr(sys.stdin, "buffer") else sys.stdin.read().encode()
    if not piped.content.strip():
        raise CagecoreError(f"{name}: {'standard input' if name == '-' else 'the pipe'} is empty")
    return piped


def find_inputs(inputs: Sequence[str | Path]) -> dict[Input, bool]:
    """Each file, pipe and line notation once, in a fixed order, and whether it was named.

    A file that was not named was found in a folder.
    """
    if not inputs:
        raise CagecoreError("no input was given")
    found: dict[Input, tuple[Input, bool]] = {}
    for given in inputs:
        wanted = [(item, named) for item, named in _expand(given) if named or is_substrate_file(Path(item))]
        if not wanted:
            raise CagecoreError(f"{given}: holds no substrate files ({', '.join(EXTENSIONS)})")
        for item, named in wanted:
            key = item.resolve() if isinstance(item, Path) else item
            first, already = found.get(key, (item, False))
            found[key] = first, named or already
    return dict(found.values())


def find_files(inputs: Sequence[str | Path]) -> dict[Path, bool]:
    """As `find_inputs`, but only the files on disk. There may be none."""
    return {item: named for item, named in find_inputs(inputs).items() if isinstance(item, Path)}


def is_hidden(name: str) -> bool:
    """Also true of the lock files of Excel, and of the folder that macOS adds to a zip file."""
    return name.startswith((".", "~$")) or name == "__MACOSX"


def is_substrate_file(path: PurePath, *, in_zip: bool = False) -> bool:
    """Whether a file is read when it is found in a folder or a zip file."""
    # A .txt is read when it is named, but among other files it is more likely a note.
    is_note = path.name.lower().removesuffix(".gz").endswith(".txt")
    return stem_and_format(path)[1] not in ("", "zip" if in_zip else "") and not is_note


def zip_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files that are not hidden, by name."""
    files = [member for member in archive.infolist() if not member.is_dir()]
    shown = [m for m in files if not any(is_hidden(p) and p != ".." for p in PurePath(m.filename).parts)]
    return sorted(shown, key=lambda member: member.filename)


def describe_unread_files(inputs: Sequence[str | Path]) -> str:
    """One line that counts the files passed over in folders and zip files, or "" if there are none."""
    inputs = [given for given in inputs if given != "-"]
    read = find_files(inputs) if inputs else {}
    known = {path.resolve() for path in read}
    found = {item.resolve() for given in inputs for item, _ in _expand(given) if isinstance(item, Path)}
    unread: list[PurePath] = sorted(found - known)
    for path in read:
        if stem_and_format(path)[1] == "zip":
            with suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile):  # `scan` reports it
                with zipfile.ZipFile(path) as archive:
                    members = [PurePath(member.filename) for member in zip_members(archive)]
                unread += [member for member in members if not is_substrate_file(member, in_zip=True)]
    if not unread:
        return ""
    counts = Counter(path.suffix.lower()[:20] or "with no extension" for path in unread)
    kinds = [
        f"{n} {suffix if suffix.isprintable() else ascii(suffix)}" for suffix, n in counts.most_common(5)
    ]
    listed = ", ".join(kinds + ["..."] * (len(counts) > len(kinds)))
    return f"skipped {len(unread)} unread file(s) in folders ({listed}); name a file to have it read"


def _expand(given: str | Path) -> Iterator[tuple[Input, bool]]:
    if isinstance(given, Piped) or given == "-":
        if not isinstance(given, Piped):
            raise CagecoreError("-: standard input cannot be read here; save it as a file")
        yield given, True
        return
    # A name that exists is never a SMILES or a pattern, even with brackets in it.
    patterns = (str(given), os.path.expanduser(given))  # noqa: PTH111
    matches = [name for name in patterns if os.path.exists(name)][:1]  # noqa: PTH110
    doubt = ""
    if not matches and isinstance(given, str):
        from cagecore._substrates.formats.smiles import is_molecule_argument, resembles_argument

        if is_molecule_argument(given.strip()):
            yield LineNotation(given.strip()), True
            return
        doubt = "; nor is it a valid SMILES" * resembles_argument(given)
    matches = matches or sorted(glob.glob(patterns[1], recursive=True))  # noqa: PTH207
    if not matches:
        raise CagecoreError(f"{given}: no such file or folder, and no file matches it{doubt}")
    for path in map(Path, matches):
        if path.is_dir():
            yield from ((file, False) for file in _walk(path))
        else:
            yield path, True


def _walk(folder: Path) -> Iterator[Path]:
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = sorted(f for f in folders if not is_hidden(f) and Path(parent, f).resolve() not in seen)
        yield from (Path(parent, name) for name in sorted(names) if not is_hidden(name))
