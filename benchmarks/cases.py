"""Finding and reading the benchmarks' instances."""

from dataclasses import dataclass
from pathlib import Path

import click
from rdkit import RDConfig

from cagecore._core.design import Layout
from cagecore._core.molecule import Molecule
from cagecore._core.records import Substrate
from cagecore._core.settings import Settings
from cagecore._patterns.imported import read_layout
from cagecore._substrates.reading import read_as_given

ONE_PATH, WHOLE = "demos_onePath", "demos_realSubstrat"
CLEARANCE = 1.7  # what the authors' program uses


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

    def substrate(self) -> Substrate:
        substrate = read_as_given(self.files[0], Settings())
        if substrate.guest is None:
            raise click.ClickException(f"{self.folder}: {substrate.reason}")
        return substrate

    def read(self) -> tuple[Molecule, Layout]:
        """Afresh, so that no run gains from what an earlier one worked out."""
        guest = self.substrate().guest
        assert guest is not None
        return guest, read_layout(self.files[1])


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


def nci_smiles(count: int) -> list[str]:
    """The first lines of the NCI list that RDKit ships."""
    return Path(RDConfig.RDDataDir, "NCI", "first_5K.smi").read_text().splitlines()[:count]
