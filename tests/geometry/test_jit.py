import os
import subprocess
import sys

import numba

from cagecore._geometry.jit import inner

SCRIPT = """
import numpy as np
from cagecore._geometry.jit import cache_root, compile_once
from cagecore._geometry.guide import make_terrain
compile_once(lambda: make_terrain(np.zeros((1, 3)), np.ones(1)))
print(cache_root())
"""


def test_kernels_compile_once_and_say_so_even_when_home_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    environment = {name: value for name, value in os.environ.items() if name != "CAGECORE_CACHE"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "file" / "cache"), "TMPDIR": str(tmp_path)}
    options = {"env": environment, "text": True, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    together = [subprocess.Popen([sys.executable, "-c", SCRIPT], **options) for _ in range(2)]
    outputs = [process.communicate(timeout=120) for process in together]
    assert sorted(errors.count("compiling") for _, errors in outputs) == [0, 1]
    assert {folder.strip() for folder, _ in outputs} == {str(tmp_path / f"cagecore-{os.getuid()}")}


def test_a_function_is_compiled_once_for_all_constants():
    @inner
    def double(number):
        return 2 * number

    assert numba.njit(lambda number: double(0) + double(1) + double(number))(3) == 8
    assert double.signatures == [(numba.int64,)]
