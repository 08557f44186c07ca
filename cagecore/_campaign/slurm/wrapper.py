"""What the scripts in `bin/` run. The first argument is the Slurm command that the plugin called."""

import os
import shutil
import sys

from cagecore._campaign.slurm.environment import plain_environment, restore_site_variables
from cagecore._campaign.slurm.job_states import job_states
from cagecore._campaign.slurm.session import Session
from cagecore._campaign.slurm.submit import submit

# How the plugin asks squeue and sacct for the states of its jobs. Its other calls are passed on.
_STATE_FORMATS = {"--format=%i|%T", "--format=JobIdRaw,State"}


def main(name: str, *arguments: str) -> int:
    restore_site_variables()
    if _STATE_FORMATS & set(arguments) and "--name" in arguments:
        states = job_states(arguments[arguments.index("--name") + 1], Session.current())
        sys.stdout.writelines(f"{job}|{state}\n" for job, state in states.items())
        return 0
    environment = plain_environment()
    command = shutil.which(name, path=environment["PATH"])
    if command is None:
        print(f"{name}: command not found", file=sys.stderr)
        return 127
    if name != "sbatch":
        os.execve(command, [command, *arguments], environment)
    try:
        return submit([command, *arguments], Session.current())
    except KeyboardInterrupt:
        # The plugin goes on to submit the jobs that queue behind this one, and would never cancel them.
        Session.current().append("interrupted", "")
        return 130


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
