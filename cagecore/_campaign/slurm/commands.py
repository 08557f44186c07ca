"""Calling Slurm's own commands."""

import subprocess
from collections.abc import Sequence

from cagecore._campaign.slurm.environment import plain_environment


def query(command: Sequence[str], seconds: float = 20.0) -> list[list[str]] | None:
    """The lines that a command prints, split at `|`. None if it is missing, fails or takes too long."""
    # A user's SQUEUE_PARTITION, say, would hide jobs.
    environment = {
        name: value
        for name, value in plain_environment().items()
        if not name.startswith(("SQUEUE_", "SACCT_", "SINFO_"))
    }
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=environment, timeout=seconds
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    if done.returncode:
        return None
    return [line.strip().split("|") for line in done.stdout.splitlines() if line.strip()]
