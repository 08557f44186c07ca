"""Joining the ranks that a launcher started, and leaving them without a hang."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn, Protocol

from cagecore._core.errors import CagecoreError
from cagecore._core.pool import Pool, SerialPool

_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Ranks(Pool, Protocol):
    """A pool with what a whole job needs of it. `MpiPool` says what each method does."""

    rank: int
    size: int
    alike: bool

    def claim_tasks(self, count: int) -> Iterator[int]: ...

    def barrier(self) -> None: ...

    def fail_together(self) -> bool: ...

    def abort(self) -> NoReturn: ...


class OneRank(SerialPool):
    """Needs neither MPI nor a launcher."""

    rank = 0
    size = 1
    alike = True

    def claim_tasks(self, count: int) -> Iterator[int]:
        return iter(range(count))

    def barrier(self) -> None:
        pass

    def fail_together(self) -> bool:
        return True

    def abort(self) -> NoReturn:
        sys.exit(1)


def pin_threads() -> None:
    """Each rank has one core. This must run before NumPy is imported."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def _launched_size() -> int | None:
    """What the launcher says it started; None where it is there but does not say."""
    for variable in _SIZE_VARIABLES:
        if os.environ.get(variable, "").isdigit():
            return int(os.environ[variable])
    return None if "PMIX_RANK" in os.environ or "PMI_RANK" in os.environ else 1


def _connect(expected: int | None) -> Ranks:
    if expected == 1:
        return OneRank()
    try:
        from cagecore._campaign.mpi import MpiPool
    except (ImportError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise CagecoreError(f"no MPI ({cause}): load your site's, or `pip install mpich`") from error
    pool = MpiPool()
    if expected not in (None, pool.size):
        found = "unrelated single ranks" if pool.size == 1 else f"{pool.size}"
        raise CagecoreError(
            f"the launcher should have started {expected} MPI ranks but started {found}: "
            "use the mpiexec of the MPI that mpi4py loads, or `srun --mpi=pmi2` (MPICH) or `--mpi=pmix`"
        )
    return pool


def abort_if_alone(ranks: Ranks, error: BaseException) -> None:
    """End the whole job unless every rank has met an error, since the others would wait for ever."""
    if ranks.fail_together():
        return
    if isinstance(error, CagecoreError | OSError):
        print(f"cagecore: error: rank {ranks.rank}: {error}", file=sys.stderr)
    elif not isinstance(error, KeyboardInterrupt):
        traceback.print_exception(error)
    ranks.abort()


@contextmanager
def join_ranks(expected: int | None = None) -> Iterator[Ranks]:
    """The ranks of this job, which must number `expected` if that is given."""
    ranks = _connect(expected or _launched_size())
    try:
        yield ranks
        ranks.barrier()
    except BaseException as error:
        abort_if_alone(ranks, error)
        if ranks.rank:
            sys.exit(1)  # rank 0 tells of an error that all have met
        raise
