import os

import pytest

from tests.campaign.support import run


@pytest.fixture(autouse=True)
def cluster():
    """Leaves the queue empty for the next test."""
    if "CAGECORE_TEST_SLURM" not in os.environ:
        pytest.skip("run by `make test-slurm`")
    yield
    run(["scancel", "--user=root"])


@pytest.fixture
def open_mpi():
    """The variables that a site's module of Open MPI 5 would set."""
    prefix = os.environ["CAGECORE_TEST_OPEN_MPI"]
    return {
        "PATH": f"{prefix}/bin{os.pathsep}{os.environ['PATH']}",
        "MPI4PY_LIBMPI": f"{prefix}/lib/libmpi.so.40",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
