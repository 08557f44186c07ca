"""Imports run one way, down the flow."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ORDER = re.findall(r"^\| `(_\w+)` \|", (ROOT / "docs/contributing.md").read_text(encoding="utf-8"), re.M)
MODULES = [path.relative_to(ROOT / "cagecore") for path in sorted((ROOT / "cagecore").rglob("[!_]*.py"))]
MODULES.append(Path("_api.py"))


def layer(module):
    return module.parts[0].removesuffix(".py")


def imports(module):
    for node in ast.walk(ast.parse((ROOT / "cagecore" / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_the_map_of_the_code_lists_every_package():
    assert set(ORDER) == set(map(layer, MODULES))


def test_no_package_imports_a_later_one():
    backward = [
        (str(module), ".".join(name))
        for module in MODULES
        for name in imports(module)
        if name[0] == "cagecore" and name[1] in ORDER[ORDER.index(layer(module)) + 1 :]
    ]
    assert backward == []


@pytest.mark.parametrize(("library", "home"), [("mpi4py", "_campaign/mpi.py"), ("h5py", "_results/")])
def test_a_library_is_imported_in_one_place(library, home):
    users = {str(module) for module in MODULES if any(name[0] == library for name in imports(module))}
    assert users
    assert [user for user in users if not user.startswith(home)] == []


def test_geometry_trees_and_paths_know_nothing_of_rdkit_or_snakemake():
    modules = [module for module in MODULES if layer(module) in ("_geometry", "_trees", "_paths")]
    names = {name[0] if name[0] != "cagecore" else name[2] for module in modules for name in imports(module)}
    assert not names & {"rdkit", "snakemake", "chem", "fragments"}
