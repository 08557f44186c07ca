from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from cagecore._core.settings import Settings
from cagecore._patterns import sets as sets_module
from cagecore._patterns.sets import choose_sets
from cagecore._substrates.reading import read_substrates
from cagecore._trees.count import count_trees
from tests.guests import (
    ACETANILIDE,
    ADENOSINE,
    GLUCOSE,
    LACTIC_ACID,
    angle,
    embedded,
    model,
    shuffled,
)

GUESTS = [ACETANILIDE, LACTIC_ACID, ADENOSINE, GLUCOSE]
PAPER = model("paper")


def layouts(smiles, count=3):
    return choose_sets(embedded(smiles), PAPER, count, 0).layouts


def both_states(pattern, rules):
    """Points and radii of the pattern's atoms, and of its endpoints as carbons."""
    fragment = pattern.fragment
    xyz = fragment.molecule.xyz
    bonds = xyz[fragment.endpoints] - xyz[fragment.anchors]
    lengths = fragment.half_bonds + rules.connectors[0].half_bonds[0]
    carbons = xyz[fragment.anchors] + bonds * (lengths / np.linalg.norm(bonds, axis=1))[:, None]
    return np.vstack([xyz, carbons]), rules.radii[[*fragment.molecule.numbers, *[6] * len(carbons)]]


@pytest.mark.parametrize("smiles", GUESTS)
def test_sets_are_largest_first_free_of_collisions_and_can_be_joined(smiles):
    found = layouts(smiles)
    sizes = [len(layout.patterns) for layout in found]
    assert sizes == sorted(sizes, reverse=True)
    assert min(sizes) >= 2
    for layout in found:
        assert count_trees(layout.part_sizes) > 0
        spheres = [both_states(pattern, PAPER) for pattern in layout.patterns]
        for (a, radii_a), (b, radii_b) in combinations(spheres, 2):
            assert (cdist(a, b) >= np.add.outer(radii_a, radii_b)).all()


def test_the_paper_models_patterns_sit_at_1_8_from_their_sites():
    guest = embedded(ACETANILIDE)
    (layout,) = layouts(ACETANILIDE, 1)
    assert sorted(p.fragment.name for p in layout.patterns) == ["amine", "benzene", "benzene", "oxygen"]
    for pattern in layout.patterns:
        assert np.linalg.norm(pattern.centre - pattern.site) == pytest.approx(1.8)
        assert cdist(pattern.fragment.molecule.xyz, guest.xyz).min() >= 1.125
        if pattern.n_stacks:
            np.testing.assert_allclose(pattern.site, guest.xyz[4:10].mean(axis=0), atol=1e-9)
            heights = (pattern.fragment.molecule.xyz - pattern.site) @ (pattern.centre - pattern.site) / 1.8
            np.testing.assert_allclose(heights, 1.8)
        elif pattern.fragment.name == "oxygen":
            assert angle(guest.xyz[3], pattern.site, pattern.centre) == pytest.approx(180, abs=0.01)


@pytest.mark.parametrize("smiles", [ACETANILIDE, GLUCOSE, "O=[N+]([O-])c1ccc(O)cc1"])
def test_the_number_of_sets_does_not_depend_on_orientation_or_numbering(smiles):
    def summary(guest):
        sets = choose_sets(guest, PAPER, 1, 0)
        return sets.n_sets, sets.layouts[0].n_hydrogen_bonds, sets.layouts[0].n_stacks

    assert summary(shuffled(embedded(smiles), 1)) == summary(embedded(smiles))


def test_sets_differ_and_a_seed_repeats_them():
    def centres(seed):
        found = choose_sets(embedded(GLUCOSE), PAPER, 8, seed).layouts
        return [frozenset(tuple(p.centre.round(3)) for p in layout.patterns) for layout in found]

    assert len(set(centres(0))) == 8
    assert centres(0) == centres(0) != centres(1)


def test_a_graph_beyond_the_allowance_still_gives_a_full_set(monkeypatch):
    monkeypatch.setattr(sets_module, "_ALLOWANCE", 0)
    assert layouts(LACTIC_ACID)[0].n_hydrogen_bonds == 3


def test_hydrogen_patterns_never_cost_a_stack_its_place():
    assert {layout.n_stacks for layout in layouts(ADENOSINE, 10)} == {2}


@pytest.mark.parametrize(
    ("smiles", "reason"),
    [
        ("CCCC", "no hydrogen-bond site"),
        ("CC(C)=O", "fewer than two"),
        ("CC(C)(C)N(C(C)C)C(C)C", "fewer than"),
    ],
)
def test_a_guest_with_under_two_patterns_gets_a_reason(smiles, reason):
    sets = choose_sets(embedded(smiles), PAPER, 3, 0)
    assert not sets.layouts
    assert reason in sets.reason


@pytest.mark.parametrize(
    ("smiles", "hydrogen_bonds", "stacks"),
    [(ACETANILIDE, 2, 2), (LACTIC_ACID, 3, 0), ("c1ccccc1", 0, 2), ("OCCCCCCO", 2, 0), ("NC(N)=O", 3, 0)],
)
def test_the_largest_set_binds_every_group_that_has_room(smiles, hydrogen_bonds, stacks):
    largest = layouts(smiles)[0]
    assert (largest.n_hydrogen_bonds, largest.n_stacks) == (hydrogen_bonds, stacks)


def test_the_authors_substrates_get_at_least_the_authors_patterns(authors):
    for name, case in authors.items():
        (substrate,) = read_substrates([case.guest], Settings())
        largest = choose_sets(substrate.guest, PAPER, 3, 0).layouts[0]
        assert largest.n_hydrogen_bonds >= int(case.known["hydrogen_patterns"]), name
        assert largest.n_stacks >= int(case.known["stacks"]), name
