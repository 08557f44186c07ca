"""One guest in one given host."""

from dataclasses import replace

from rdkit import Chem

from cagecore._binding.score import Host, bind
from cagecore._cages.measures import SMALL_RING
from cagecore._core.chem import to_rdkit
from cagecore._core.context import Context
from cagecore._core.molecule import Molecule
from cagecore._core.records import Cage, SetResult
from cagecore._core.settings import Settings
from cagecore._energy import kernels
from cagecore._generators.protocol import Task


def compile_kernels(settings: Settings) -> None:
    kernels.compile_kernels()


def make_cages(guest: Molecule, task: Task, context: Context) -> SetResult:
    """The host as the set's one cage, in its bound shape. If the guest will not stay, its row says why."""
    host = context.hosts[task.subject]
    molecule = host.guest
    assert molecule
    [measures] = bind([Host(molecule)], guest, context)
    xyz = measures.coordinates.get("bound", molecule.xyz)[: len(molecule)]
    cage = Cage(
        replace(molecule, xyz=xyz),
        host.smiles,
        macrocycles=sum(len(ring) > SMALL_RING for ring in Chem.GetSSSR(to_rdkit(molecule))),
        measures=replace(measures, values={**measures.values, "host": host.name}),
    )
    return replace(task.blank, cages=(cage,))
