"""The pieces of synthetic cages, and the search by geometry that joins them round a guest."""

import numpy as np
import pytest
from rdkit import Chem
from scipy.spatial.distance import cdist

from benchmarks.binding_energies import embedded
from cagecore._binding.hbonds import bound_hydrogen_bonds
from cagecore._blocks.block import Block
from cagecore._blocks.reactions import reactions
from cagecore._core.context import Context
from cagecore._core.molecule import join
from cagecore._core.settings import Settings
from cagecore._energy.mmff import ForceField
from cagecore._generators.assemblies.candidates import relax
from cagecore._generators.assemblies.closure import Frames
from cagecore._generators.assemblies.conformers import sample_conformers
from cagecore._generators.assemblies.effort import EFFORTS
from cagecore._generators.assemblies.guests import make_targets, search_guests
from cagecore._generators.assemblies.layouts import _anneal
from cagecore._generators.assemblies.probes import CHARGE, KIND, POTENTIAL, WEIGHT
from cagecore._generators.assemblies.proposals import propose
from cagecore._generators.assemblies.scaffolds import make_scaffolds

CONTEXT, EFFORT = Context(Settings()), EFFORTS["standard"]
GLUCOSE = "OC[C@H]1O[C@@H](O)[C@H](O)[C@@H](O)[C@@H]1O"


def prepare(guest, reaction, *precursors):
    (own,) = search_guests([embedded(guest)], EFFORT, CONTEXT)
    blocks = [Block.from_smiles(smiles) for smiles in precursors]
    scaffolds = make_scaffolds(blocks, [reactions()[reaction]], EFFORT.starts, CONTEXT)
    return own, scaffolds, make_targets(own, EFFORT.conformers, CONTEXT)


def test_a_floppy_bridge_offers_shapes_between_its_minima():
    smiles = "CCNC(=O)Nc1ccccc1NC(=O)NCC"
    found, field = (
        sample_conformers(Chem.AddHs(Chem.MolFromSmiles(smiles)), 100),
        ForceField.of(embedded(smiles)),
    )
    minima = [field.minimise(xyz, tolerance=0.005).xyz for xyz in found.xyz]

    def spans(shapes):
        return {round(float(np.linalg.norm(xyz[1] - xyz[16])), 1) for xyz in shapes}

    assert len(spans(found.xyz)) > 1.5 * len(spans(minima))
    assert np.median(found.energies) < 6


@pytest.mark.parametrize(
    ("smiles", "ends"),
    [("CCNCc1ccc(CNCC)[nH]1", (1, 10)), ("CCCN(CCC)CCC", (0, 6, 9))],
    ids=["bridge", "hub"],
)
def test_most_shapes_of_a_symmetric_piece_have_its_symmetry(smiles, ends):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))

    def share(shapes):
        """Of those in which each end sees the other atoms at the same distances."""
        views = np.array([np.sort(cdist(xyz[list(ends)], xyz[: mol.GetNumHeavyAtoms()])) for xyz in shapes])
        return (np.ptp(views, axis=1).max(axis=1) < 0.2).mean()

    assert share(sample_conformers(mol, 100, ends).xyz) > 0.6
    assert share(sample_conformers(mol, 100).xyz) < 0.25


def test_the_kernel_adds_up_a_hubs_probes_in_and_beyond_the_grid():
    _, (scaffold, *_), (target, *_) = prepare("[Cl-]", "amide", "NCCOCCN", "OC(=O)CCCC(=O)O")
    hub, grid, heights = scaffold.hubs[0], target.grid, [-3.9, -5.9, -7.3, -30.0, 4.1]
    poses = np.array([[[*np.eye(3), [0.03, 0.07, z]]] for z in heights])
    frames = Frames(poses, np.zeros((len(poses), 1), int), np.zeros((len(poses), 0, 4), int))
    for k, pose in enumerate(poses):
        one = Frames(*(column[k : k + 1] for column in frames))
        (score,), _ = _anneal(grid, scaffold.shapes, scaffold.bridges.table, one, 0, 0.0, -1, (), 0)
        expected = hub.costs[0]
        for probe in hub.probes[0]:
            cell = np.floor((probe[:3] + pose[0, 3] - grid.corner) * grid.per_length).astype(int)
            if ((cell >= 0) & (cell < grid.values.shape[:3])).all():
                values = grid.values[tuple(cell)]
                expected += probe[WEIGHT] * values[int(probe[KIND])] + probe[CHARGE] * values[POTENTIAL]
        assert score == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("guest", "reaction", "precursors", "topology", "bonds"),
    [
        (GLUCOSE, "imine, reduced", ("Cc1c(CN)c(C)c(CN)c(C)c1CN", "O=Cc1ccc(C=O)[nH]1"), "[2+3]", 6),
        (GLUCOSE, "urea", ("Cc1c(CN=C=O)c(C)c(CN=C=O)c(C)c1CN=C=O", "Nc1ccccc1N"), "[2+3]", 6),
        (
            "CCC1(CC)C(=O)NC(=O)NC1=O",
            "amide",
            ("Nc1cccc(NC(=O)c2cccc(C(=O)Nc3cccc(N)n3)c2)n1", "CC(C)(c1ccc(OCC(=O)O)cc1)c1ccc(OCC(=O)O)cc1"),
            "[1+1]",
            4,
        ),
    ],
    ids=["pyrroles", "ureas", "amidopyridines"],
)
def test_floppy_bridges_close_snugly_round_a_guest(guest, reaction, precursors, topology, bonds):
    own, scaffolds, targets = prepare(guest, reaction, *precursors)
    proposals = propose([s for s in scaffolds if s.topology.name == topology], targets, EFFORT, CONTEXT)
    built = relax(proposals[0], own, 0, selective=False)
    n, xyz = len(built.host), built.poses[0]
    assert len(bound_hydrogen_bonds(join([built.host, own.species.at(xyz[n:])]), n)) >= bonds
