"""The binding score of known hosts."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import cagecore
from cagecore._binding.poses import search_poses
from cagecore._binding.rescoring import rescore
from cagecore._binding.score import Host, bind, rivals
from cagecore._binding.species import Species
from cagecore._binding.water import exposed_surface
from cagecore._core.cache import MemoryCache
from cagecore._core.context import Context
from cagecore._geometry.points import distances, lengths

# A ring with two pyridine diamides, whose four N–H point inward.
RING = "O=C1NCc2cccc(c2)CNC(=O)c2cccc(n2)C(=O)NCc2cccc(c2)CNC(=O)c2cccc1n2"
CROWN = "C1COCCOCCOCCOCCOCCO1"
UREA = "NC(N)=O"
STORE = MemoryCache()


@cache
def read(smiles):
    [substrate] = cagecore.inspect(smiles)
    return substrate


def context(decoys=(), store=STORE, **settings):
    return Context(cagecore.Settings(effort="quick", **settings), cache=store, decoys=list(map(read, decoys)))


def score(host, guest, **given):
    [measures] = bind([Host(read(host).guest)], read(guest).guest, context(**given))
    return measures


def test_a_crown_ether_holds_ammonium_by_hydrogen_bonds_and_prefers_it():
    measures = score(CROWN, "C[NH3+]", decoys=["CC#N", "O", "[NH3+]C"])
    energy, decoys = measures.value("binding_energy"), measures.decoys
    assert measures.value("bound_hbonds") >= 3
    assert list(decoys) == ["CC#N", "O"]
    assert measures.value("best_decoy") == min(decoys, key=decoys.get)
    assert measures.value("selectivity") == pytest.approx(min(decoys.values()) - energy)
    assert measures.value("selectivity") > 10
    assert measures.value("opening_energy") >= 0
    assert "charged" in measures.value("binding_warning")


def test_a_score_depends_on_its_seed_and_not_on_the_cache():
    first = score(RING, UREA)
    assert score(RING, UREA, store=MemoryCache()).values == first.values
    other = score(RING, UREA, seed=1).value("binding_energy")
    assert 0 < abs(other - first.value("binding_energy")) < 5
    assert first.value("binding_warning") == ""


@pytest.mark.parametrize("guest", ["[Xe]", "[I-]", "F[B-](F)(F)F"])
def test_a_guest_that_mmff_cannot_type_gets_a_score(guest):
    measures = score(RING, guest)
    assert measures.value("binding_reason") == ""
    assert measures.value("binding_energy") < 0


@pytest.mark.parametrize(
    ("smiles", "length"),
    [
        ("FS(F)(F)(F)(F)F", 1.56),
        ("F[P-](F)(F)(F)(F)F", 1.6),
        ("[O-]S(=O)(=O)[O-]", 1.5),
        ("[N-]=[N+]=[N-]", 1.18),
    ],
)
def test_charges_that_follow_their_bonds_are_no_runaway(smiles, length):
    species = Species.of(read(smiles).guest)
    start = species.field.minimise(species.molecule.xyz).xyz
    [(_, xyz)] = rescore(species, [start], "chloroform", [(1, 30)])
    assert lengths(xyz, species.molecule.bonds[:, :2]) == pytest.approx(length, abs=0.05)


def test_a_guest_that_will_not_stay_inside_gets_a_reason_and_no_number():
    measures = score("C1CCCCCCCCC1", "C1C2CC3CC1CC(C2)C3")
    assert measures.value("binding_reason") == "the guest does not stay inside the host"
    assert np.isnan(measures.value("binding_energy"))


def test_a_host_that_lets_no_decoy_in_is_as_selective_as_it_is_strong():
    measures = score(CROWN, "C[NH3+]", decoys=["C1C2CC3CC1CC(C2)C3"])
    assert np.isnan(list(measures.decoys.values())).all()
    assert measures.value("selectivity") == -measures.value("binding_energy")


def test_a_solvent_that_was_not_checked_is_named():
    assert "not validated in dmso" in score(RING, UREA, solvent="dmso").value("binding_warning")


def test_the_other_enantiomer_is_a_rival_but_the_guest_is_not():
    decoys = ["OC(=O)[C@H](C)O", "OC(=O)[C@@H](C)O"]
    assert list(rivals(read("C[C@H](O)C(=O)O").guest, context(decoys))) == ["OC(=O)[C@@H](C)O"]


def test_a_shape_with_an_inverted_centre_or_a_broken_bond_is_unsound():
    molecule = read("C[C@H](O)C(=O)O").guest
    species, stretched = Species.of(molecule), molecule.xyz.copy()
    stretched[0] += 1
    assert species.is_sound(molecule.xyz)
    assert not any(map(species.is_sound, (-molecule.xyz, stretched, molecule.xyz * np.nan)))
    assert Species.of(replace(molecule, xyz=-molecule.xyz)).is_sound(-molecule.xyz)


def test_the_softened_field_stacks_rings_closer_and_leaves_hydrogen_bonds():
    def gaps(smiles):
        one = Species.of(read(smiles).guest)
        shapes = [one.field.minimise(one.molecule.xyz).xyz]
        [(_, xyz), *_] = search_poses(one, shapes, one, shapes, 30, 0)
        minima = (
            field.minimise(xyz, tolerance=0.005).xyz for field in ((one + one).field, (one + one).softened)
        )
        return [distances(x[: len(one)], x[len(one) :]).min() for x in minima]

    plain, soft = gaps("c1ccc2cc3ccccc3cc2c1")
    assert 0.2 < plain - soft < 0.6
    plain, soft = gaps("CC(=O)O")
    assert soft == pytest.approx(plain, abs=0.1)


def test_a_given_pose_is_offered_to_gfnff_however_poor_its_rating():
    host, guest = Species.of(read(RING).guest), Species.of(read(UREA).guest)
    partners = host, [host.molecule.xyz], guest, [guest.molecule.xyz]
    worst = search_poses(*partners, 20, 0)[-1]
    found = search_poses(*partners, 60, 1, starts=[worst.xyz])
    assert found[0].energy < worst.energy - 1
    assert np.abs(found[1].xyz - worst.xyz).max() < 0.01


def test_a_highly_charged_host_does_not_run_away_in_a_solvent():
    box = "c1cc2ccc1C[n+]1ccc(cc1)-c1cc[n+](cc1)Cc1ccc(cc1)C[n+]1ccc(cc1)-c1cc[n+](cc1)C2"
    assert -45 < score(box, "c1ccc2cc3ccccc3cc2c1", solvent="acetonitrile").value("binding_energy") < -5


def test_in_water_an_apolar_guest_beats_a_polar_one_and_imines_are_warned_of():
    imines = "C1=N/Cc2ccc(cc2)C/N=C/c2cccc(c2)/C=N/Cc2ccc(cc2)C/N=C/c2cccc/1c2"
    measures = score(imines, "c1ccccc1", solvent="water", decoys=[UREA])
    assert measures.value("selectivity") > 0
    assert measures.value("opening_energy") >= 0
    assert "imine links may not survive water" in measures.value("binding_warning")
    assert "survive" not in score(RING, UREA, solvent="water").value("binding_warning")


def test_the_exposed_surface_of_two_spheres():
    radii = np.full(2, 1.6)
    assert exposed_surface(np.array([[0, 0, 0], [9, 0, 0.0]]), radii) == pytest.approx(4 * np.pi * 9)
    cap = 2 * np.pi * 3 * 1.5
    touching = exposed_surface(np.array([[0, 0, 0], [3, 0, 0.0]]), radii)
    assert touching == pytest.approx(4 * np.pi * 9 - cap, rel=0.03)
