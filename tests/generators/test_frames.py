from functools import cache

import numpy as np
import pytest

from cagecore._cages.measures import hydrogen_bonds
from cagecore._cages.strain import strain_faults
from cagecore._cages.verify import first_fault
from cagecore._core.context import Context
from cagecore._core.molecule import join
from cagecore._core.settings import Settings
from cagecore._generators.table import generator_for
from cagecore._geometry.enclosure import enclosure
from cagecore._models.bondi import BONDI
from cagecore._models.physical import physical_model
from tests.generators.test_trees import ShuffledPool
from tests.guests import ACETANILIDE, ADENOSINE, embedded


def searched(smiles, pool=None, **options):
    settings = Settings(**{"model": "physical", "effort": "quick", "sets": 1, "keep": 2, **options})
    guest, generator = embedded(smiles), generator_for(settings)
    context = Context(settings, pool) if pool else Context(settings)
    [task] = generator.make_tasks(guest, context).tasks
    return generator.make_cages(guest, task, context)


@cache
def cages(smiles, **options):
    result, model = searched(smiles, **options), physical_model(options.get("clearance", 1.8), ())
    assert result.cages, result.reason
    assert {first_fault(cage, embedded(smiles), model, strain_faults) for cage in result.cages} == {""}
    return result.cages


@pytest.mark.parametrize("smiles", ["CC(=O)OC", ACETANILIDE, "c1ccccc1"])
def test_the_default_is_a_neutral_bicyclic_cage_round_the_guest(smiles):
    guest = embedded(smiles)
    for cage in cages(smiles):
        molecule = cage.molecule
        assert cage.macrocycles == 2
        assert not molecule.charges.any()
        assert len(hydrogen_bonds(join([molecule, guest]), len(molecule))) >= cage.n_hydrogen_patterns
        assert enclosure(molecule.xyz, BONDI[molecule.numbers], guest.xyz.mean(axis=0)) > 0.5


@pytest.mark.parametrize("macrocycles", [0, 1, 3, 4, 5])
def test_macrocycles_sets_the_number_of_large_rings(macrocycles):
    assert {cage.macrocycles for cage in cages(ADENOSINE, macrocycles=macrocycles)} == {macrocycles}


def test_the_order_of_the_tasks_changes_nothing():
    shuffled = searched(ACETANILIDE, ShuffledPool()).cages
    for one, other in zip(cages(ACETANILIDE), shuffled, strict=True):
        assert np.array_equal(one.molecule.xyz, other.molecule.xyz)
