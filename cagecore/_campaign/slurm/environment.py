"""Slurm's environment variables, carried past the plugins that strip them."""

import json
import os
from pathlib import Path

WRAPPERS = Path(__file__).with_name("bin")
_SAVED = "CAGECORE_SLURM_VARIABLES"
# These say how to reach Slurm. The others describe one allocation.
_SITE_VARIABLES = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT", "SLURM_SACK_SOCKET")


def save_environment() -> None:
    """Note Slurm's variables. Only a job's first Snakemake process has them all, so the first call counts."""
    variables = {name: value for name, value in os.environ.items() if name.startswith(("SLURM_", "SRUN_"))}
    os.environ.setdefault(_SAVED, json.dumps(variables))


def restore_site_variables() -> None:
    """Put back what Slurm's commands need to find the controller."""
    os.environ.update({name: value for name, value in _saved().items() if name in _SITE_VARIABLES})


def new_job_environment() -> dict[str, str]:
    """The environment for a new job, which must save its own."""
    return {name: value for name, value in os.environ.items() if name != _SAVED}


def plain_environment() -> dict[str, str]:
    """This process's environment, with Slurm's own commands first on the PATH again."""
    folders = [folder for folder in os.get_exec_path() if folder != str(WRAPPERS)]
    return {**os.environ, "PATH": os.pathsep.join(folders)}


def launcher_environment() -> dict[str, str]:
    """What a plain batch script would have, which is where `srun` and `mpiexec` find the job's nodes."""
    return _saved() | plain_environment()


def _saved() -> dict[str, str]:
    return json.loads(os.environ.get(_SAVED, "{}"))
