import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cagecore

SCRIPT = """
from cagecore._geometry.jit import cache_root, compile_once
from cagecore._toy import caller
compile_once(lambda: caller.answer())
print(caller.answer())
"""
# Each form of import, and the name by which the kernel then knows the constant.
IMPORTS = {
    "plain": ("from cagecore._toy.plain import VALUE", "VALUE"),
    "module": ("from cagecore._toy import module", "module.VALUE"),
    "dotted": ("import cagecore._toy.dotted as dotted", "dotted.VALUE"),
    "relative": ("from . import relative", "relative.VALUE"),
    "distant": ("from cagecore._toy.between import callee", "callee()"),
}


@pytest.fixture
def toy(tmp_path):
    """A copy of the package, with a kernel that adds up a constant from each of five modules."""
    for package in ("_core", "_geometry"):
        shutil.copytree(Path(cagecore.__file__).with_name(package), tmp_path / "cagecore" / package)
    (tmp_path / "cagecore/__init__.py").touch()
    folder = tmp_path / "cagecore/_toy"
    folder.mkdir()
    for name in [*IMPORTS, "unrelated", "__init__"]:
        (folder / f"{name}.py").write_text("VALUE = 1\n")
    (folder / "between.py").write_text(
        "from cagecore._geometry.jit import inner\nfrom .distant import VALUE\ncallee = inner(lambda: VALUE)"
    )
    statements, names = zip(*IMPORTS.values(), strict=True)
    (folder / "caller.py").write_text(
        "\n".join(["from cagecore._geometry.jit import kernel", *statements])
        + f"\n@kernel\ndef answer():\n    return {' + '.join(names)}\n"
    )
    return folder


def start(toy, before="", after="", **variables):
    root = toy.parents[1]
    return subprocess.Popen(
        [sys.executable, "-B", "-c", before + SCRIPT + after],
        cwd=root,
        env=os.environ | {"CAGECORE_CACHE": str(root / "cache")} | variables,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def answer(toy, before=""):
    """What the kernel returns, and whether it was compiled for that."""
    output, errors = start(toy, before).communicate(timeout=120)
    assert output, errors
    return int(output), "compiling" in errors


def test_an_edit_behind_any_form_of_import_is_compiled_in_and_no_other_edit_is(toy):
    assert answer(toy) == (5, True)
    (toy / "unrelated.py").write_text("VALUE = 2\n")
    assert answer(toy) == (5, False)
    for edits, name in enumerate(IMPORTS, 1):
        (toy / f"{name}.py").write_text("VALUE = 2\n")
        assert answer(toy) == (5 + edits, True), name


def test_the_process_that_asks_first_runs_the_cached_code_as_all_others_do(toy):
    """Code that was compiled in place rounds otherwise, which moved a binding score by 3 kcal/mol."""
    after = "print(caller.answer.stats.cache_hits.total())"
    output, errors = start(toy, after=after).communicate(timeout=120)
    assert "compiling" in errors
    assert output.split() == ["5", "1"]


def test_code_that_is_edited_after_its_import_is_not_cached_as_the_new_code(toy):
    edit = f"""
import time, cagecore._geometry.jit, cagecore._toy.plain
time.sleep(0.05)
open({str(toy / "plain.py")!r}, "a").write("VALUE = 2")"""
    assert answer(toy, edit) == (5, True)
    assert answer(toy) == (6, False)  # the child that compiled had imported the new code


def test_numba_is_kept_from_caching_elsewhere_when_the_folder_cannot_be_made(toy):
    block = """
from cagecore._geometry.jit import cache_root, processor_kind
(cache_root() / processor_kind()).touch()"""
    assert answer(toy, block) == (5, True)
    assert not [*toy.rglob("*.nbi")]


def test_kernels_compile_once_and_say_so_even_when_home_cannot_be_written(toy, tmp_path):
    (tmp_path / "file").touch()
    variables = {"CAGECORE_CACHE": "", "XDG_CACHE_HOME": f"{tmp_path}/file/cache", "TMPDIR": str(tmp_path)}
    together = [start(toy, after="print(cache_root())", **variables) for _ in range(2)]
    outputs = [process.communicate(timeout=120) for process in together]
    assert sorted(errors.count("compiling") for _, errors in outputs) == [0, 1]
    assert {output for output, _ in outputs} == {f"5\n{tmp_path}/cagecore-{os.getuid()}\n"}


@pytest.mark.parametrize("number", [524, errno.ENOLCK], ids=["Cray DVS", "NFS without lockd"])
def test_kernels_are_compiled_and_cached_on_a_file_system_without_locks(toy, number):
    no_locks = f"import fcntl\ndef flock(*_):\n    raise OSError({number}, 'no locks')\nfcntl.flock = flock"
    assert answer(toy, no_locks) == (5, True)
    assert answer(toy, no_locks) == (5, False)


def test_a_numba_without_the_internals_that_we_use_is_named(toy):
    newer = "from numba.core.registry import cpu_target\ncpu_target.options = object"
    _, errors = start(toy, newer).communicate(timeout=120)
    assert "has no `_nrt`, which cagecore needs; install cagecore again" in errors
