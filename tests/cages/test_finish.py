"""Finishing and verification, on chains that are built here so that their geometry is known."""

from dataclasses import replace

import numpy as np
import pytest
from rdkit import Chem
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from cagecore._cages.finish import build_cage, finish_cages
from cagecore._cages.strain import REAL_BOND, bond_errors
from cagecore._cages.verify import first_fault
from cagecore._core.design import CageDesign, Layout, LinkPath, Pattern
from cagecore._energy.mmff import ForceField
from cagecore._models.fragments import make_fragment
from tests.guests import CHECKS, embedded, model

METHINE = "*C(*)*"
FAR = replace(embedded("O"), xyz=embedded("O").xyz + 100)


def bond(fragment, end):
    xyz = fragment.molecule.xyz
    vector = xyz[fragment.endpoints[end]] - xyz[fragment.anchors[end]]
    return xyz[fragment.anchors[end]], vector / np.linalg.norm(vector)


def attached(fragment, previous, avoid):
    """`fragment` bonded to the last endpoint of `previous`, at the torsion that best avoids `avoid`."""
    (start, forward), (anchor, backward) = bond(previous, -1), bond(fragment, 0)
    aligned = Rotation.align_vectors([-forward], [backward])[0].apply(fragment.molecule.xyz - anchor)
    joint = start + (previous.half_bonds[-1] + fragment.half_bonds[0]) * forward
    poses = [joint + Rotation.from_rotvec(t * forward).apply(aligned) for t in np.arange(24) * np.pi / 12]
    xyz = min(poses, key=lambda pose: ((cdist(pose, avoid) + 0.5) ** -4).sum())
    return replace(fragment, molecule=replace(fragment.molecule, xyz=xyz))


def chain(name, first, connectors, last):
    rules = model(name)
    fragments = {b.fragment.name: b.fragment for b in model("paper").binders}
    first, last = (fragments.get(end) or make_fragment(end, end)[0] for end in (first, last))
    indices = tuple([c.name for c in rules.connectors].index(connector) for connector in connectors)
    placed = [first]
    for fragment in (*(rules.connectors[i] for i in indices), last):
        placed.append(attached(fragment, placed[-1], np.vstack([f.molecule.xyz for f in placed])))
    xyz = np.vstack([np.delete(f.molecule.xyz, f.endpoints, axis=0) for f in placed[1:-1]])
    n = len(placed[0].endpoints)
    return CageDesign(
        Layout((Pattern(placed[0], 1), Pattern(placed[-1], 1))), (LinkPath(n - 1, n, indices, xyz, 0.0),)
    )


def paper_chain(length=2):
    return chain("paper", "ammonium", ["methylene"] * (length + 2), "oxygen")


def moved(cage, atom, shift):
    xyz = cage.molecule.xyz.copy()
    xyz[atom] += shift
    return replace(cage, molecule=replace(cage.molecule, xyz=xyz))


def test_a_paper_cage_is_a_whole_molecule():
    (cage,), reason = finish_cages([paper_chain()], FAR, model("paper"), 5, CHECKS["paper"])
    assert (cage.smiles, cage.path_atoms, cage.macrocycles, reason) == ("[NH3+]CCCCO", 10, 0, "")
    assert len(cage.molecule) == 5 + 3 + cage.path_atoms
    assert cage.paths == ((6, 9, 12, 15),)
    assert cage.in_path.tolist() == [False] * 6 + [True] * 12


def test_only_distinct_cages_are_kept_and_only_as_many_as_asked():
    designs = [paper_chain(length) for length in (1, 1, 2, 3)]
    cages, _ = finish_cages(designs, FAR, model("paper"), 2, CHECKS["paper"])
    assert [cage.path_atoms for cage in cages] == [7, 10]


def test_a_cage_that_fails_verification_is_dropped_and_its_fault_told():
    good = paper_chain()
    bad = replace(good, paths=(replace(good.paths[0], nrmsd=0.5),))
    cages, reason = finish_cages([bad], FAR, model("paper"), 1, CHECKS["paper"])
    assert not cages
    assert "its NRMSD is 0.000, not 0.500" in reason
    assert finish_cages([bad, good], FAR, model("paper"), 1, CHECKS["paper"])[0][0].nrmsd == 0
    assert "no paths" in finish_cages([], FAR, model("paper"), 1, CHECKS["paper"])[1]


def test_each_kind_of_fault_in_a_paper_cage_is_found():
    cage = build_cage(paper_chain(), model("paper"))
    xyz = cage.molecule.xyz

    def fault(cage, guest=FAR):
        return first_fault(cage, guest, model("paper"), CHECKS["paper"])

    def guest_beyond(hydrogen, anchor, gap):
        point = xyz[hydrogen] + (xyz[hydrogen] - xyz[anchor]) * gap / 1.125
        return replace(FAR, xyz=np.vstack([FAR.xyz[:2], point]))

    assert "the bond 7-8" in fault(moved(cage, 7, 0.01 * (xyz[7] - xyz[6])))
    swung = Rotation.from_rotvec(0.1 * np.cross(xyz[7] - xyz[6], xyz[8] - xyz[6])).apply(xyz[7] - xyz[6])
    assert "the angle" in fault(moved(cage, 7, xyz[6] + swung - xyz[7]))
    assert "not finite" in fault(moved(cage, 0, np.nan))
    assert "not 11" in fault(replace(cage, path_atoms=11))
    assert "valence" in fault(
        replace(cage, molecule=replace(cage.molecule, charges=0 * cage.molecule.charges))
    )
    assert "limit of 1.125" in fault(moved(cage, 1, xyz[16] + 0.5 - xyz[1]))
    assert "from guest atom 3, under the limit of 1.800" in fault(cage, guest_beyond(10, 9, 1.79))
    assert fault(cage, guest_beyond(10, 9, 1.81)) == ""
    assert "from guest atom 3, under the limit of 1.125" in fault(cage, guest_beyond(1, 0, 1.1))


@pytest.mark.parametrize(
    ("connector", "middle", "backbone"),
    [
        ("*C*", "C", 1),
        ("*c1ccc(*)cc1", "c2ccc(cc2)", 4),
        ("*c1cccc(*)c1", "c2cccc(c2)", 3),
        ("*C(=O)N*", "C(=O)N", 2),
        ("*NC(=O)*", "NC(=O)", 2),
        ("*C#C*", "C#C", 2),
        ("*O*", "O", 1),
    ],
)
def test_a_connector_joins_the_chain_by_its_way_in(connector, middle, backbone):
    design = chain("physical", "*c1cc(*)cc(*)c1", [connector, "*C*"], METHINE)
    cages, reason = finish_cages([design], FAR, model("physical"), 1, CHECKS["physical"])
    assert reason == ""
    assert cages[0].smiles == Chem.CanonSmiles(f"c1ccccc1{middle}CC")
    assert len(cages[0].paths[0]) == backbone + 1


def test_every_physical_connector_makes_a_real_molecule():
    rules = model("physical")
    for connector in rules.connectors:
        cage = build_cage(chain("physical", METHINE, [connector.name], METHINE), rules)
        assert cage.smiles == Chem.CanonSmiles(connector.name.replace("*", "C"))
        errors = bond_errors(cage.molecule.xyz, ForceField.of(cage.molecule).parameters).excess
        assert np.abs(errors).max() < REAL_BOND


def test_a_physical_cage_is_held_to_real_bonds_and_clearances():
    cage = build_cage(chain("physical", "*C(=O)N([H:1])*", ["*C*"] * 2, METHINE), model("physical"))
    xyz, numbers = cage.molecule.xyz, cage.molecule.numbers
    assert numbers[2:5].tolist() == [8, 7, 1]

    def fault(cage, smiles="O", gap=100.0):
        """With the guest's first atom in line with the N–H."""
        guest = embedded(smiles)
        point = xyz[4] + gap * (xyz[4] - xyz[3]) / np.linalg.norm(xyz[4] - xyz[3])
        return first_fault(
            cage,
            replace(guest, xyz=np.vstack([point, guest.xyz[1:] + 100])),
            model("physical"),
            CHECKS["physical"],
        )

    assert "the bond 2-3" in fault(moved(cage, 2, 0.12 * (xyz[2] - xyz[1])))
    assert "the angle" in fault(moved(cage, 4, 0.2 * (xyz[1] - xyz[3])))
    assert fault(cage, "O", 1.9) == ""
    assert "limit of 1.600" in fault(cage, "O", 1.55)
    assert "limit of 2.175" in fault(cage, "C", 1.9)
