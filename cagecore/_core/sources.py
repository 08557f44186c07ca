"""Digests of our own source code, which key the compile cache and the store of results."""

import ast
import hashlib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path

_PACKAGE_PARENT = Path(__file__).parents[2]


def source_files(modules: Iterable[str], without: Collection[str] = ()) -> list[Path]:
    """The files of `modules` and of every cagecore module that they import, at any depth and in any form.

    The modules named in `without` are neither listed nor followed.
    """
    found: dict[str, Path] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and module not in without and (path := _file_of(module)):
            found[module] = path
            waiting += _imports(path)
    return sorted(found.values())


def files_digest(paths: Iterable[Path]) -> str:
    """Sixteen hexadecimal digits that change with the content of any of the files."""
    return hashlib.sha256(b"".join(map(_file_digest, paths))).hexdigest()[:16]


@cache
def _file_digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@cache
def _file_of(module: str) -> Path | None:
    """None for another package's module, and for a name that is no module."""
    if not module.startswith("cagecore."):
        return None
    stem = _PACKAGE_PARENT.joinpath(*module.split("."))
    return next(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")), None)


@cache
def _imports(path: Path) -> list[str]:
    """Each name that the file imports, and that may be a module."""
    package = path.relative_to(_PACKAGE_PARENT).parent.parts
    names: list[str] = []
    for node in _statements(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            module = ".".join([*start, *filter(None, [node.module])])
            names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    return names


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, but several times as fast, since it leaves out the expressions."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, block, ()):
            yield child
            yield from _statements(child)
