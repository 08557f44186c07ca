"""The files that the user's inputs stand for."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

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
        "SMILES": "smi smiles ism cxsmiles txt",
        "sheet": "csv tsv",
        REFCODE_LIST: "gcd",
    }.items()
    for extension in extensions.split()
}


def stem_and_format(path: Path) -> tuple[str, str]:
    """The format is empty where the extension is unknown."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    return path.stem, EXTENSIONS.get(path.suffix.lower()[1:], "")


def find_files(inputs: Sequence[str | Path]) -> dict[Path, bool]:
    """Each file once, in a fixed order, and whether it was named rather than found in a folder."""
    if not inputs:
        raise CagecoreError("no input was given")
    files: dict[Path, tuple[Path, bool]] = {}
    for given in inputs:
        found = list(_expand(str(given)))
        if not found:
            raise CagecoreError(f"{given}: holds no substrate files ({', '.join(EXTENSIONS)})")
        for path, named in found:
            first, already = files.get(key := path.resolve(), (path, False))
            files[key] = first, named or already
    return dict(files.values())


def _expand(given: str) -> Iterator[tuple[Path, bool]]:
    # A name that exists is never a pattern, even with brackets in it.
    patterns = (given, os.path.expanduser(given))  # noqa: PTH111
    matches = [name for name in patterns if os.path.exists(name)][:1]  # noqa: PTH110
    matches = matches or sorted(glob.glob(patterns[1], recursive=True))  # noqa: PTH207
    if not matches:
        raise CagecoreError(f"{given}: no such file or folder, and no file matches it")
    for path in map(Path, matches):
        if path.is_dir():
            yield from ((file, False) for file in _walk(path))
        else:
            yield path, True


def _walk(folder: Path) -> Iterator[Path]:
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = sorted(f for f in folders if f[0] != "." and Path(parent, f).resolve() not in seen)
        for name in sorted(names):
            # A .txt is read as SMILES when it is named, but in a folder it is more likely a note.
            is_note = name.lower().removesuffix(".gz").endswith(".txt")
            if name[0] != "." and stem_and_format(Path(name))[1] and not is_note:
                yield Path(parent, name)
