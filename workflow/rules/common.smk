"""Opens the run, and holds what the rules share. All paths are relative to the output folder."""

import json
import os
import shlex
import sys
from functools import lru_cache
from pathlib import Path

from cagecore._campaign import costs
from cagecore._campaign.config import load_config
from cagecore._campaign.run import MERGED, REPORT, RESULTS, Run
from cagecore._campaign.slurm import hooks
from cagecore._campaign.supervisor import COMMAND
from cagecore._core.errors import CagecoreError


def or_exit(function):
    """Snakemake would wrap the message in a traceback."""
    try:
        return function()
    except (CagecoreError, OSError) as error:
        sys.exit(f"cagecore: error: {error}")


def open_run():
    if workflow.is_main_process:
        os.chdir(os.environ.pop("CAGECORE_HOME", "."))  # where `cagecore screen` was called
        settings = workflow.config_settings
        default_file = Path(workflow.basedir) / "config" / "config.yaml"
        run = Run.create(load_config(default_file, config, settings.config_args or (), settings.configfiles))
        # Snakemake would hand these words to cluster jobs through a shell, which expands $(...).
        settings.config_args = None
        os.environ["CAGECORE_RUN"] = str(run.folder)
        run.outdir.mkdir(parents=True, exist_ok=True)
        if not (run.outdir / RESULTS).exists():
            (run.folder / MERGED).unlink(missing_ok=True)
    else:
        run = Run.load(Path(os.environ["CAGECORE_RUN"]))
    # The `workdir` directive would give way to --directory.
    os.chdir(run.outdir)
    return run


hooks.save_environment()
RUN = or_exit(open_run)
STAGES = [stage.name for stage in RUN.stages]
WORK = str(RUN.folder.relative_to(RUN.outdir))
CAGECORE = shlex.join(COMMAND)
SLURM = {key: value for key, value in RUN.config.values().items() if key.startswith("slurm_") and value}


onstart:
    cores = workflow.cores if workflow.local_exec else None
    or_exit(lambda: RUN.begin(cores, attempts=workflow.execution_settings.retries + 1))
    or_exit(lambda: hooks.start(workflow, RUN.outdir, logger))


wildcard_constraints:
    job=r"[\w-]+",


@lru_cache
def read_plan(path, version):
    return json.loads(Path(path).read_bytes())


def plan_of(stage):
    path = RUN.plan_file(stage)
    if not path.exists():
        return {"substrates": 0, "jobs": {}}  # a dry run asks before the checkpoint has run
    return read_plan(path, path.stat().st_mtime_ns)


def jobs_of(stage):
    """The markers of a stage's jobs, which are known once its checkpoint has planned them."""

    def markers(wildcards):
        getattr(checkpoints, f"plan_{stage}").get()
        return [f"{WORK}/{stage}/{job}.done" for job in plan_of(stage)["jobs"]]

    return markers


def requests(need):
    """Slurm's time and memory, which grow with the attempt, from a function of the job's wildcards."""
    return dict(
        SLURM,
        cpus_per_task=1,
        runtime=lambda wildcards, attempt: need(wildcards).minutes(attempt),
        mem_mb_per_cpu=lambda wildcards, attempt: need(wildcards).mb_per_rank(attempt),
    )


def job_requests(stage):
    ranks, hang_seconds = RUN.ranks_of(stage), RUN.hang_seconds(stage)
    return dict(
        requests(lambda wildcards: costs.Need(plan_of(stage)["jobs"].get(wildcards.job, 0), 0, hang_seconds)),
        attempt=lambda wildcards, attempt: attempt,
        # With `mpi` set, the Slurm plugin leaves it to the job to start the ranks. It refuses that for one.
        **({"tasks": ranks, "mpi": "cagecore"} if ranks > 1 else {}),
    )


def campaign_requests():
    return requests(lambda wildcards: costs.merge_need(plan_of(STAGES[0])["substrates"], RUN.settings))
