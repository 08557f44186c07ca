"""Running the Snakemake workflow from any folder."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from cagecore._campaign.config import Config
from cagecore._campaign.display import CampaignDisplay, say
from cagecore._campaign.processes import die_with_parent, usable_cores
from cagecore._campaign.run import RESULTS, Run, write_whole
from cagecore._campaign.snakemake_log import SnakemakeLog
from cagecore._core.errors import CagecoreError
from cagecore._substrates.files import save_pipes

_PACKAGE = Path(__file__).parents[1]
_CANCEL_SECONDS = 30
_LEAST_POLL_SECONDS = 0.5
_POLL_SHARE = 0.05  # of one core, however large the campaign


def workflow_root() -> Path:
    """A wheel holds the workflow inside the package, and a checkout holds it alongside."""
    packed = _PACKAGE / "_workflow"
    return packed if packed.is_dir() else _PACKAGE.parent


def screen(
    config: Config,
    cores: int | None,
    profile: str | Path | None,
    progress: bool = False,
    jobs: int | None = None,
    retries: int | None = None,
) -> Path:
    """Run the workflow to its end, and return the result file.

    `cores`, `profile`, `jobs` and `retries` are Snakemake's options of those names.
    """
    work = Path(config.outdir).expanduser() / "work"
    config = replace(config, substrates=save_pipes(config.substrates, work))
    run = Run.create(config)
    # Named by process, so that a second screen of this folder leaves the first alone.
    config_file = run.folder.parent / f"config-{os.getpid()}.json"
    write_whole(config_file, json.dumps(config.values()).encode())
    log = SnakemakeLog(run.outdir / "logs" / "snakemake.log")
    display = CampaignDisplay(run, None if profile else cores or usable_cores()) if progress else None

    command = [sys.executable, "-P", "-m", "snakemake", "--nocolor"]
    command += ["--snakefile", str(workflow_root() / "Snakefile"), "--configfile", str(config_file)]
    command += ["--workflow-profile", str(workflow_root() / "profiles" / "default")]
    if profile:
        # Any other name is left for Snakemake to look up in its own folders.
        known = (Path(profile).absolute(), workflow_root() / "cluster" / profile)
        command += ["--profile", str(next(filter(Path.exists, known), profile))]
    if cores or not profile:
        command += ["--cores", str(cores or "all")]
    for option, value in (("--jobs", jobs), ("--retries", retries)):
        if value is not None:
            command += [option, str(value)]

    try:
        with log.path.open("ab") as stream:
            # Snakemake leaves files where it starts, so it is only told of the user's folder.
            process = subprocess.Popen(
                command,
                stdout=stream,
                stderr=stream,
                cwd=run.outdir,
                env=os.environ | {"CAGECORE_HOME": run.home},
                preexec_fn=_tie_to_parent,
            )
            status = _watch(process, log, display)
    finally:
        config_file.unlink()
        if display:
            display.close()
    if status:
        raise CagecoreError(f"{log.cause_of_failure()} (see {log.path})")
    return run.outdir / RESULTS


def _tie_to_parent() -> None:
    """Run in the child, so that Snakemake never lives on unseen, holding the campaign's lock."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a script's background commands start out ignoring it
    die_with_parent()


def _watch(process: "subprocess.Popen[bytes]", log: SnakemakeLog, display: CampaignDisplay | None) -> int:
    try:
        while display and process.poll() is None:
            start = time.monotonic()
            # The run's folder may be replaced while it is read.
            with suppress(OSError):
                for note in log.new_notes():
                    say(note)
                display.update()
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(_LEAST_POLL_SECONDS, (time.monotonic() - start) / _POLL_SHARE))
        return process.wait()
    except KeyboardInterrupt:
        # Ctrl-C has reached Snakemake too, and a second one would cut short its cancelling of jobs.
        with suppress(subprocess.TimeoutExpired):
            process.wait(_CANCEL_SECONDS)
        raise
    finally:
        if process.poll() is None:
            _interrupt(process)


def _interrupt(process: "subprocess.Popen[bytes]") -> None:
    """As Ctrl-C would. Signalled alone, Snakemake waits for its local jobs to end."""
    snakemake = psutil.Process(process.pid)
    for member in [snakemake, *snakemake.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            member.send_signal(signal.SIGINT)
    process.wait()
