"""What the workflow calls: `save_environment` as each of its processes starts, and `start` in `onstart`."""

import os
import shutil
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cagecore._campaign.slurm.environment import WRAPPERS, restore_site_variables, save_environment
from cagecore._campaign.slurm.session import Session
from cagecore._core.errors import CagecoreError

__all__ = ["save_environment", "start"]

MESSAGE = "cagecore: note: "  # starts a line of Snakemake's log that `cagecore screen` shows
_RELAY_SECONDS = 0.5


def start(workflow: Any, outdir: Path, logger: Any) -> None:
    """If Snakemake's `workflow` runs on Slurm, put the wrappers on the PATH, and log what they tell."""
    if workflow.executor_plugin.name != "slurm":
        return
    if not shutil.which("sbatch"):
        raise CagecoreError("sbatch is not on the PATH; run this on a login node of the cluster")
    # The plugin has dropped these too, if Snakemake itself runs in a job.
    restore_site_variables()
    session = use_wrappers(outdir / "work" / "slurm")
    threading.Thread(target=_relay, args=(session, logger.warning), daemon=True).start()


def use_wrappers(folder: Path) -> Session:
    """Have this process's children call the wrappers, which keep their session in `folder`."""
    os.environ["CAGECORE_PYTHON"] = sys.executable
    os.environ["PATH"] = os.pathsep.join([str(WRAPPERS), *os.get_exec_path()])
    if shutil.which("sbatch") != str(WRAPPERS / "sbatch"):
        raise CagecoreError(f"{WRAPPERS}: its scripts cannot be run; give them `chmod +x`")
    return Session.begin(folder)


def _relay(session: Session, log: Callable[[str], None]) -> None:
    told = 0
    while True:
        time.sleep(_RELAY_SECONDS)
        with suppress(OSError):
            for message in session.read("messages")[told:]:
                log(MESSAGE + message)
                told += 1
