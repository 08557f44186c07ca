"""Which machines round floating-point sums alike, and can run each other's compiled code."""

import hashlib
import os
import platform
from functools import cache

from llvmlite import binding

# These choose the instructions that numba, NumPy, OpenBLAS and the C library use.
_OVERRIDES = (
    "NUMBA_CPU_NAME",
    "NUMBA_CPU_FEATURES",
    "NUMBA_ENABLE_AVX",
    "NUMBA_OPT",
    "NUMBA_BOUNDSCHECK",
    "NPY_DISABLE_CPU_FEATURES",
    "NPY_ENABLE_CPU_FEATURES",
    "OPENBLAS_CORETYPE",
    "GLIBC_TUNABLES",
)


@cache
def processor_kind() -> str:
    """The processor's name, such as `znver3`, then a digest of all else that decides how it computes."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform
        features = ""
    details = [platform.machine(), platform.libc_ver(), features, *map(os.environ.get, _OVERRIDES)]
    return f"{binding.get_host_cpu_name()}-{hashlib.sha256(repr(details).encode()).hexdigest()[:8]}"
