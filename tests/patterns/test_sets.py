from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from cagecore._core.settings import Settings
from cagecore._models.bondi import BONDI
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
MODELS = ["paper", "physical"]


def layouts(smiles, name, count=3):
    return choose_sets(embedded(smiles), model(name), count, 0).layouts


def both_states(pattern, rules):
    """Points and radii of the pattern's atoms, and of its endpoints as carbons."""
    fragment = pattern.fragment
    xyz = fragment.molecule.xyz
    bonds = xyz[fragment.endpoints] - xyz[fragment.anchors]
    lengths = fragment.half_bonds + rules.connectors[0].half_bonds[0]
    carbons = xyz[fragment.anchors] + bonds * (lengths / np.linalg.norm(bonds, axis=1))[:, None]
    return np.vstack([xyz, carbons]), rules.radii[[*fragment.molecule.numbers, *[6] * len(carbons)]]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("smiles", GUESTS)
def test_sets_are_largest_first_free_of_collisions_and_can_be_joined(smiles, name):
    found = layouts(smiles, name)
    sizes = [len(layout.patterns) for layout in found]
    assert sizes == sorted(sizes, reverse=True)
    assert min(sizes) >= 2
    for layout in found:
        assert count_trees(layout.part_sizes) > 0
        spheres = [both_states(pattern, model(name)) for pattern in layout.patterns]
        for (a, radii_a), (b, radii_b) in combinations(spheres, 2):
            assert (cdist(a, b) >= np.add.outer(radii_a, radii_b)).all()


def test_the_paper_models_patterns_sit_at_1_8_from_their_sites():
    guest = embedded(ACETANILIDE)
    (layout,) = layouts(ACETANILIDE, "paper", 1)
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


@pytest.mark.parametrize("smiles", GUESTS)
def test_physical_patterns_make_real_bonds_and_otherwise_keep_their_distance(smiles):
    guest = embedded(smiles)
    for pattern in (pattern for layout in layouts(smiles, "physical") for pattern in layout.patterns):
        own = pattern.fragment.molecule
        assert not own.charges.any()
        assert len(pattern.fragment.endpoints) >= 2
        apart = cdist(own.xyz, guest.xyz)
        for i, j in np.argwhere(apart < 0.85 * np.add.outer(BONDI[own.numbers], BONDI[guest.numbers])):
            assert sorted([own.numbers[i], guest.numbers[j]]) in ([1, 7], [1, 8])
        if pattern.n_stacks:
            assert np.linalg.norm(pattern.centre - pattern.site) == pytest.approx(3.5)
            continue
        j = cdist([pattern.site], guest.xyz).argmin()
        i = apart[:, j].argmin()
        assert apart[i, j] == pytest.approx(1.9, abs=0.01)
        donor, h, acceptor = (guest, j, own.xyz[i]) if guest.numbers[j] == 1 else (own, i, guest.xyz[j])
        assert angle(donor.xyz[donor.neighbours()[h][0]], donor.xyz[h], acceptor) > 140


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("smiles", [ACETANILIDE, GLUCOSE, "O=[N+]([O-])c1ccc(O)cc1"])
def test_the_number_of_sets_does_not_depend_on_orientation_or_numbering(smiles, name):
    def summary(guest):
        sets = choose_sets(guest, model(name), 1, 0)
        return sets.n_sets, sets.layouts[0].n_hydrogen_bonds, sets.layouts[0].n_stacks

    assert summary(shuffled(embedded(smiles), 1)) == summary(embedded(smiles))


def test_sets_differ_and_a_seed_repeats_them():
    def centres(seed):
        found = choose_sets(embedded(GLUCOSE), model("paper"), 8, seed).layouts
        return [frozenset(tuple(p.centre.round(3)) for p in layout.patterns) for layout in found]

    assert len(set(centres(0))) == 8
    assert centres(0) == centres(0) != centres(1)


def test_a_graph_beyond_the_allowance_still_gives_a_full_set(monkeypatch):
    monkeypatch.setattr(sets_module, "_ALLOWANCE", 0)
    assert layouts(LACTIC_ACID, "paper")[0].n_hydrogen_bonds == 3


def test_hydrogen_patterns_never_cost_a_stack_its_place():
    assert {layout.n_stacks for layout in layouts(ADENOSINE, "paper", 10)} == {2}


@pytest.mark.parametrize(
    ("smiles", "reason"),
    [
        ("CCCC", "no hydrogen-bond site"),
        ("CC(C)=O", "fewer than two"),
        ("CC(C)(C)N(C(C)C)C(C)C", "fewer than"),
    ],
)
def test_a_guest_with_under_two_patterns_gets_a_reason(smiles, reason):
    sets = choose_sets(embedded(smiles), model("paper"), 3, 0)
    assert not sets.layouts
    assert reason in sets.reason


def test_a_lone_ester_gets_two_donors_on_its_carbonyl_in_the_physical_model():
    (layout,) = layouts("COC(C)=O", "physical", 1)
    np.testing.assert_allclose([p.site for p in layout.patterns], [embedded("COC(C)=O").xyz[4]] * 2)


def test_the_authors_substrates_get_at_least_the_authors_patterns(authors):
    for name, case in authors.items():
        (substrate,) = read_substrates([case.guest], Settings())
        largest = choose_sets(substrate.guest, model("paper"), 3, 0).layouts[0]
        assert largest.n_hydrogen_bonds >= int(case.known["hydrogen_patterns"]), name
        assert largest.n_stacks >= int(case.known["stacks"]), name
        assert choose_sets(substrate.guest, model("physical"), 1, 0).layouts[0].n_hydrogen_bonds >= 2
