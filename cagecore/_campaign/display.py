"""What `cagecore screen` shows while it runs: a bar for each stage in a terminal, and elsewhere a line."""

import json
import sys
import time

from tqdm import tqdm

from cagecore._campaign.run import Run
from cagecore._campaign.status import StageProgress, stage_progress

_LINE_SECONDS = 600.0  # between the lines of a long stage, where there is no terminal


def duration_text(seconds: float) -> str:
    """No more precise than an estimate is.

    >>> [duration_text(seconds) for seconds in (2, 43, 200, 9000)]
    ['5 s', '45 s', '3 min', '2.5 h']
    """
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class _StageDisplay:
    """`expected` is the planner's estimate of the stage's seconds, which serves until some tasks are done."""

    def __init__(self, stage: StageProgress, expected: float) -> None:
        self._title, self._expected = stage.title, expected
        self._start = self._printed = time.monotonic()
        self._done_before = stage.done if stage.done < stage.planned else 0
        layout = "{desc:<31}|{bar:20}| {n}/{total}{postfix}"
        self._bar = tqdm(desc=stage.title, total=stage.planned, bar_format=layout, disable=None)
        self._print(stage._replace(done=self._done_before))

    def update(self, stage: StageProgress) -> None:
        if not self._bar.disable:
            self._bar.n = stage.done
            self._bar.set_postfix_str(self._time_text(stage))
        elif time.monotonic() - self._printed > _LINE_SECONDS:
            self._print(stage)

    def close(self) -> None:
        self._bar.close()

    def _print(self, stage: StageProgress) -> None:
        if self._bar.disable:
            self._printed = time.monotonic()
            count = f"{stage.done} of {stage.planned}" if stage.done else stage.planned
            say(f"{self._title}: {count} task{'s' * (stage.planned > 1)}, {self._time_text(stage)}")

    def _time_text(self, stage: StageProgress) -> str:
        elapsed = time.monotonic() - self._start
        if stage.done == stage.planned:
            return f"took {tqdm.format_interval(elapsed)}"
        if done := stage.done - self._done_before:
            return f"about {duration_text(elapsed * (stage.planned - stage.done) / done)} left"
        left = self._expected * (1 - stage.done / stage.planned) - elapsed
        return f"about {duration_text(left)} left" if left > 0 else "no task has ended yet"


class CampaignDisplay:
    """Follows a run through its files. `cores` is None where the jobs go to a cluster."""

    def __init__(self, run: Run, cores: int | None) -> None:
        self._run, self._cores = run, cores
        self._current: _StageDisplay | None = None
        self._said: set[str] = set()
        # Stages that an earlier attempt has finished are not shown.
        self._n_over = sum(stage.done == stage.planned for stage in stage_progress(run))
        self._is_resumed_at_end = self._n_over == len(run.stages)

    def update(self) -> None:
        stages = stage_progress(self._run)
        if not stages:
            self._say_once("Reading the substrates")
        for number in range(self._n_over, len(stages)):
            stage = stages[number]
            if stage.planned:
                self._current = self._current or _StageDisplay(stage, self._expected_seconds(number))
                self._current.update(stage)
                if stage.done < stage.planned and number + 1 == len(stages):
                    return
                self.close()
            self._n_over += 1
        if self._n_over == len(self._run.stages):
            if not self._is_resumed_at_end:
                self._say_once("Writing the results and the report")
        elif stages and not (self._run.folder / "compiled").exists():
            self._say_once("Compiling the kernels, once: up to a minute")

    def close(self) -> None:
        if self._current:
            self._current.close()
        self._current = None

    def _expected_seconds(self, number: int) -> float:
        name = self._run.stages[number].name
        jobs = list(json.loads(self._run.plan_file(name).read_bytes())["jobs"].values())
        slots = max(1, self._cores // self._run.ranks_of(name)) if self._cores else len(jobs)
        return max(*jobs, sum(jobs) / slots)

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            say(text)


def say(text: str) -> None:
    """Print a line to standard error, above any bar."""
    tqdm.write(text, file=sys.stderr)
