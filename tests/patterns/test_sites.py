from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from cagecore._patterns.sites import find_sites
from tests.guests import ADENOSINE, angle, embedded, shuffled


@pytest.mark.parametrize(
    ("smiles", "kinds", "groups"),
    [
        ("CO", {"hydrogen": 1, "sp3": 2}, 1),
        ("CC(C)=O", {"sp2": 2}, 1),
        ("CC#N", {"sp2": 1}, 1),
        ("CN(C)C", {"sp3": 1}, 1),
        ("C[NH3+]", {"hydrogen": 3}, 1),
        ("CC(N)=O", {"hydrogen": 2, "sp2": 2}, 2),
        ("C[N+](=O)[O-]", {"sp2": 4}, 1),
        ("[O-][N+](=O)[O-]", {"sp2": 6}, 3),
        ("CO[N+](=O)[O-]", {"sp2": 4, "sp3": 2}, 2),
        ("CC(=O)[O-]", {"sp2": 4}, 2),
        ("CS(=O)(=O)N(C)C", {"sp2": 6}, 2),
        ("c1ccncc1", {"sp2": 1, "ring": 2}, 3),
        ("c1cc[nH]c1", {"hydrogen": 1, "ring": 2}, 3),
        ("c1ccoc1", {"sp2": 1, "ring": 2}, 3),
        ("c1ccc2ccccc2c1", {"ring": 4}, 2),
        ("c1ccccc1-c1ccccc1", {"ring": 4}, 4),
        ("C1CCCCC1", {}, 0),
    ],
)
def test_each_functional_group_offers_its_sites(smiles, kinds, groups):
    sites = find_sites(embedded(smiles))
    assert Counter(site.kind for site in sites) == kinds
    assert len({site.group for site in sites}) == groups


@pytest.mark.parametrize(("smiles", "expected"), [("CC(C)=O", 120), ("COC", 109), ("CN(C)C", 108)])
def test_lone_pairs_point_where_the_hybridisation_puts_them(smiles, expected):
    guest = embedded(smiles)
    for site in find_sites(guest):
        carbon = guest.xyz[1 if "=" in smiles else 0]
        assert angle(site.origin + site.direction, site.origin, carbon) == pytest.approx(expected, abs=2)


def test_sites_and_their_order_do_not_depend_on_the_file():
    def signature(guest):
        sites = find_sites(guest)
        return [site.kind for site in sites], pdist([site.origin + site.direction for site in sites])

    kinds, distances = signature(embedded(ADENOSINE))
    other_kinds, other_distances = signature(shuffled(embedded(ADENOSINE), 0))
    assert kinds == other_kinds
    np.testing.assert_allclose(distances, other_distances, atol=2e-3)
