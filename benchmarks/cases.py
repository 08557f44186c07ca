"""What the benchmarks on the authors' instances share: finding a case, timing it and printing a table."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from cagecore._campaign.stages import Placement, place_as_given
from cagecore._core.settings import Settings

R = TypeVar("R")

ONE_PATH, WHOLE = "demos_onePath", "demos_realSubstrat"
CLEARANCE = 1.7  # what the authors' program uses
MISSING = "–"
_REPEATS, _ENOUGH_SECONDS = 9, 1.0

folder_argument = click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))


def choices_option(name: str, choices: Iterable[str], what: str) -> Callable[[Any], Any]:
    """An option that may be repeated, and that stands for all its choices when it is not given."""
    everything = tuple(choices)
    kind = click.Choice(everything)
    return click.option(f"--{name}", f"{name}s", type=kind, multiple=True, default=everything, help=what)


@dataclass(frozen=True)
class Case:
    """A folder NAME that holds the guest, NAME.mol2, and its layout, NAME_moc0.mol2."""

    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def files(self) -> tuple[Path, Path]:
        return self.folder / f"{self.name}.mol2", self.folder / f"{self.name}_moc0.mol2"

    @property
    def build_arguments(self) -> list[str]:
        guest, layout = self.files
        return ["build", str(guest), "--patterns", str(layout), "--clearance", str(CLEARANCE)]

    def read(self) -> Placement:
        """Afresh, so that no run gains from what an earlier one worked out."""
        placement = place_as_given(*self.files, Settings())
        if not placement.layouts:
            raise click.ClickException(f"{self.folder}: {placement.reason}")
        return placement


def all_cases(folder: Path, group: str) -> list[Case]:
    cases = [Case(path.parent.resolve()) for path in sorted(folder.glob(f"{group}/*/*_moc0.mol2"))]
    if not cases:
        raise click.ClickException(f"{folder}: holds no {group}/NAME/NAME_moc0.mol2")
    return cases


def find_case(folder: Path, name: str) -> Case:
    for group in (ONE_PATH, WHOLE):
        case = Case(folder.resolve() / group / name)
        if all(file.is_file() for file in case.files):
            return case
    raise click.ClickException(f"{folder}: no case {name} under {ONE_PATH} or {WHOLE}")


def median_run(run: Callable[[], tuple[R, float]]) -> tuple[R, float]:
    """The last result of `run` and the median of its seconds: of nine runs, or as many as fit in a second."""
    times: list[float] = []
    while True:
        result, seconds = run()
        times.append(seconds)
        if len(times) == _REPEATS or sum(times) > _ENOUGH_SECONDS:
            return result, statistics.median(times)


def figure(value: object) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "**no**"
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as it comes, since a table may take an hour."""
    click.echo(f"### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        click.echo(f"| {' | '.join(map(figure, row))} |")
    click.echo()
