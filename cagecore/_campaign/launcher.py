"""The command and the environment that start a job's MPI ranks."""

import shlex
import shutil
import sys
from pathlib import Path

from cagecore._campaign.slurm.environment import launcher_environment

SLURM_LAUNCHER = "srun --mpi=pmi2"


def find_mpiexec() -> str | None:
    """The one beside Python comes first: it is the mpich wheel's, and its folder may not be on the PATH."""
    return _beside_python("mpiexec") or shutil.which("mpiexec")


def launcher_words(launcher: str | None, ranks: int, local: bool) -> list[str]:
    """What to put before a command to run it on `ranks` ranks. `launcher` is the config key of that name."""
    if ranks == 1:
        return []
    default = [find_mpiexec() or "mpiexec"] if local else SLURM_LAUNCHER.split()
    program, *options = shlex.split(launcher or "") or default
    if not shutil.which(program):
        program = _beside_python(program) or program
    return [program, *options, "-n", str(ranks)]


def rank_environment(local: bool) -> dict[str, str]:
    """The environment for the launcher."""
    # Without this, srun lets the other ranks wait for one that has died.
    defaults = {"SLURM_KILL_BAD_EXIT": "1"}
    if local:
        # A local run inside an allocation must stay on its node, and its jobs must not share one core.
        defaults |= {
            "HYDRA_RMK": "user",
            "HYDRA_LAUNCHER": "fork",
            "OMPI_MCA_hwloc_base_binding_policy": "none",
        }
    return defaults | launcher_environment()


def _beside_python(program: str) -> str | None:
    return shutil.which(program, path=Path(sys.executable).parent)
