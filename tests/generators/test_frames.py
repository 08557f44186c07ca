import numpy as np
import pytest

from cagecore._cages.finish import build_cage
from cagecore._cages.measures import hydrogen_bonds
from cagecore._cages.strain import strain_faults
from cagecore._cages.verify import first_fault
from cagecore._core.molecule import join
from cagecore._core.pool import SerialPool
from cagecore._core.settings import Settings
from cagecore._generators.frames.search import search_frames
from cagecore._generators.frames.templates import template_for
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI
from cagecore._models.physical import physical_model
from cagecore._patterns.sets import choose_sets
from tests.guests import ACETANILIDE, ADENOSINE, embedded


def cages(smiles, **options):
    guest, settings = embedded(smiles), Settings(model="physical", effort="quick", keep=2, **options)
    model = physical_model(settings.clearance, settings.fragments)
    result = search_frames(guest, choose_sets(guest, model, 1, 0).layouts[0], model, settings, SerialPool())
    built = [build_cage(design, model) for design in result.designs]
    assert built
    assert {first_fault(cage, guest, model, strain_faults) for cage in built} == {""}
    return built


@pytest.mark.parametrize("macrocycles", [1, 2, 3, 4, 5])
def test_a_template_has_its_rings_and_no_hub_of_more_than_three_strands(macrocycles):
    hubs, strands, tracks, _ = template_for(macrocycles)
    assert len(strands) - len(hubs) + 1 == macrocycles
    assert np.bincount(np.ravel(strands)).max() <= 3
    assert np.allclose(tracks[:, [0, -1]], hubs[np.array(strands)])
    assert np.allclose(hubs[0], [0, 0, 1])


@pytest.mark.parametrize("smiles", ["CC(=O)OC", ACETANILIDE, "c1ccccc1"])
def test_the_default_is_a_neutral_bicyclic_cage_round_the_guest(smiles):
    """Methyl acetate is so small that the hubs must give way to its patterns."""
    guest = embedded(smiles)
    for cage in cages(smiles):
        molecule = cage.molecule
        assert cage.macrocycles == 2
        assert not molecule.charges.any()
        assert cage.n_hydrogen_patterns + cage.n_stacks >= 2
        assert len(hydrogen_bonds(join([molecule, guest]), len(molecule))) >= cage.n_hydrogen_patterns
        assert enclosure(molecule.xyz, BONDI[molecule.numbers], guest.xyz.mean(axis=0)) > 0.5


@pytest.mark.parametrize("macrocycles", [0, 1, 3, 4, 5])
def test_macrocycles_sets_the_number_of_large_rings(macrocycles):
    assert {cage.macrocycles for cage in cages(ADENOSINE, macrocycles=macrocycles)} == {macrocycles}
