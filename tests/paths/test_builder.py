import numpy as np
import pytest

from cagecore._cages.finish import build_cage
from cagecore._cages.strain import REAL_BOND, bond_errors
from cagecore._cages.verify import first_fault
from cagecore._core.design import CageDesign, Layout
from cagecore._energy.mmff import ForceField
from cagecore._generators.frames.walls import Walls
from cagecore._geometry.random import random_state
from cagecore._paths.builder import PathBuilder
from cagecore._paths.connectors import connector_tables
from cagecore._paths.joints import Joint
from cagecore._paths.reach import reach_bounds
from cagecore._paths.scene import make_scene
from cagecore._paths.sequences import draw_sequences
from cagecore._patterns.sets import choose_sets
from tests.guests import CHECKS, embedded, model


def two_patterns(smiles, name):
    guest = embedded(smiles)
    layout = Layout(choose_sets(guest, model(name), 1, 0).layouts[0].patterns[:2])
    return guest, layout, PathBuilder(make_scene(guest, layout, model(name)))


def methylenes(length):
    return np.zeros((1, length + 2), dtype=np.int64)


@pytest.mark.parametrize("smiles", ["CC(=O)OC", "OCCCCCCO", "c1ccccc1"])
def test_paths_are_valid_never_under_the_reach_bound_and_exact_when_long(smiles):
    guest, layout, builder = two_patterns(smiles, "paper")
    ends = (0, sum(layout.part_sizes) - 1)
    paths = {n: builder.build(ends, methylenes(n), 60, 5, random_state(0)).paths for n in range(1, 17)}
    shortest = min(length for length, found in paths.items() if found)
    assert shortest >= reach_bounds(builder.scene)[ends]
    assert min(path.nrmsd for path in paths[max(shortest + 2, 6)]) < 0.01
    for length, found in paths.items():
        for path in found:
            assert path.path_atoms == 3 * length + 4
            cage = build_cage(CageDesign(layout, (path,)), model("paper"))
            assert first_fault(cage, guest, model("paper"), CHECKS["paper"]) == ""


def test_a_path_depends_on_its_seed_and_not_on_what_was_built_before():
    _, layout, builder = two_patterns("CC(=O)OC", "paper")
    ends = (0, sum(layout.part_sizes) - 1)

    def path(length, seed):
        return builder.build(ends, methylenes(length), 200, 1, random_state(seed)).paths[0].xyz

    first = path(11, 1)
    path(20, 1)
    assert np.array_equal(path(11, 1), first)
    assert not np.allclose(path(11, 2), first)


def test_rigid_connectors_keep_their_shape_and_end_near_the_endpoint():
    guest, rules, random = embedded("OCC1CCC(CO)CC1"), model("physical"), random_state(0)
    walls = Walls(guest, rules.library, 3)
    layout = walls.draw(np.random.default_rng(0))
    builder = PathBuilder(make_scene(guest, layout, rules))
    ends = walls.links(builder.scene, np.random.default_rng(0))[0]
    joints = tuple(builder.scene.joints[list(ends)].tolist())
    sequences = draw_sequences(
        connector_tables(rules), rules.library.chances, joints, (10.0, 20.0), (1500, 8), random
    )
    paths = builder.build(ends, sequences, len(sequences), 40, random).paths
    assert len({connector for path in paths for connector in path.connectors}) > 10
    for path in paths:
        molecule = build_cage(CageDesign(layout, (path,)), rules).molecule
        errors = np.sort(np.abs(bond_errors(molecule.xyz, ForceField.of(molecule).parameters).excess))
        assert errors[-2] < REAL_BOND
        assert errors[-1] < rules.bond_tolerance + REAL_BOND


def test_sequences_hold_no_bond_between_heteroatoms_and_no_acetal():
    tables = connector_tables(model("physical"))
    joints, chances = (Joint.AMIDE.value, Joint.AMINE.value), model("physical").library.chances
    sequences = draw_sequences(tables, chances, joints, (5.0, 15.0), (300, 24), random_state(0))
    assert len(sequences) == 300
    for sequence in sequences:
        ends = [
            "X" if joint >= Joint.AMINE else "C" for joint in tables.joints[sequence[sequence >= 0]].ravel()
        ]
        pairs = [
            "m" if kind == 0 else "".join(ends[2 * i : 2 * i + 2])
            for i, kind in enumerate(sequence)
            if kind >= 0
        ]
        written = "-".join(["X", *pairs, "X"])
        assert "X-X" not in written
        assert "X-m-X" not in written
