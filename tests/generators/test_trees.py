import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cagecore._cages.finish import build_cage
from cagecore._cages.verify import first_fault
from cagecore._core.design import Layout, Pattern
from cagecore._core.pool import SerialPool
from cagecore._core.settings import Settings
from cagecore._generators.trees.search import search_trees
from cagecore._patterns.imported import read_layout
from cagecore._patterns.sets import choose_sets
from cagecore._substrates.reading import read_as_given
from tests.guests import CHECKS, GLUCOSE, embedded, model, shifted


class ShuffledPool:
    """Runs the tasks in another order, as ranks would."""

    def map(self, function, tasks):
        results = {i: function(tasks[i]) for i in random.Random(1).sample(range(len(tasks)), len(tasks))}
        return [results[i] for i in range(len(tasks))]


def searched(smiles, pool=None, **options):
    guest, settings = embedded(smiles), Settings(**{"effort": "quick", **options})
    rules = model("paper")
    layout = choose_sets(guest, rules, 1, 0).layouts[0]
    return search_trees(guest, layout, rules, settings, pool or SerialPool())


def coordinates(result):
    return np.concatenate([path.xyz for design in result.designs for path in design.paths])


@pytest.mark.parametrize("smiles", [GLUCOSE, "CC(=O)Nc1ccccc1", "Nc1ncnc2[nH]cnc12"])
def test_every_assembly_is_a_valid_cage_and_they_come_smallest_first(smiles):
    result = searched(smiles)
    order = [(design.path_atoms, round(design.nrmsd, 9)) for design in result.designs]
    assert len(order) >= 5
    assert order == sorted(order)
    assert 0 < result.progress.lower_bound <= order[0][0]
    for design in result.designs:
        cage = build_cage(design, model("paper"))
        assert first_fault(cage, embedded(smiles), model("paper"), CHECKS["paper"]) == ""


def test_the_order_of_the_tasks_changes_nothing():
    one, other = (searched("CC(O)C(=O)O", pool, keep=2) for pool in (SerialPool(), ShuffledPool()))
    assert np.array_equal(coordinates(one), coordinates(other))
    assert one.progress == other.progress


def test_a_small_set_is_exhausted_and_meets_its_bound():
    result = searched("CC(=O)OC")
    assert (result.progress.stop, result.progress.lower_bound) == (
        "exhausted",
        result.designs[0].path_atoms,
    )


def test_the_time_limit_is_recorded():
    assert searched(GLUCOSE, time_limit=1e-9).progress.stop == "time_limit"


def test_max_length_bounds_every_path():
    assert not searched("OCCCCCCCCCCO", max_length=3).designs
    assert max(len(p.connectors) - 2 for a in searched(GLUCOSE, max_length=5).designs for p in a.paths) <= 5


def test_one_pattern_is_no_cage():
    guest = embedded(GLUCOSE)
    layout = Layout(choose_sets(guest, model("paper"), 1, 0).layouts[0].patterns[:1])
    assert not search_trees(guest, layout, model("paper"), Settings(), SerialPool()).designs


@pytest.mark.parametrize("name", ["ABCLUA10", "ABINOS", "ACANIL01", "ALFUCO", "BAHSUY", "DHPRTO", "SUCROS01"])
def test_standard_effort_reaches_the_best_known_cages(authors, name):
    """ABCLUA10 and DHPRTO need paths that lie against their limits, where plain penalties stall."""
    case, settings = authors[name], Settings(clearance=1.7)
    guest, layout = read_as_given(case.guest, settings).guest, read_layout(case.layout)
    best = search_trees(guest, layout, model("paper", 1.7), settings, SerialPool()).designs[0]
    assert (best.path_atoms, best.nrmsd) <= (
        int(case.known["best_known"]),
        float(case.known["best_known_nrmsd"]) + 0.05,
    )


@pytest.mark.parametrize("seed", [101, 102])
def test_a_turned_layout_still_finds_a_path_through_a_narrow_gap(authors, seed):
    """The guide's grid closes the gap in some orientations, and a survey that misses it overshoots by far."""
    case, settings = authors["ZZZUEE01"], Settings(clearance=1.7, seed=seed)

    def turned(molecule):
        return replace(molecule, xyz=Rotation.random(None, seed).apply(molecule.xyz) + 17)

    guest = turned(read_as_given(case.guest, settings).guest)
    fragments = [pattern.fragment for pattern in read_layout(case.layout).patterns]
    layout = Layout(tuple(Pattern(replace(f, molecule=turned(f.molecule))) for f in fragments), imported=True)
    assert (
        search_trees(guest, layout, model("paper", 1.7), settings, SerialPool()).designs[0].path_atoms <= 67
    )


def with_a_lost_pattern(imported):
    guest = embedded(GLUCOSE)
    *patterns, last = choose_sets(guest, model("paper"), 1, 0).layouts[0].patterns
    return guest, Layout((*patterns, shifted(last, 90)), imported)


@pytest.mark.parametrize("imported", [False, True])
def test_a_set_that_cannot_be_joined_gives_a_cage_on_the_rest_unless_it_was_imported(imported):
    guest, layout = with_a_lost_pattern(imported)
    result = search_trees(guest, layout, model("paper"), Settings(effort="quick"), SerialPool())
    assert {design.layout.patterns for design in result.designs} == (
        set() if imported else {layout.patterns[:-1]}
    )


def test_the_counters_of_a_set_that_is_cut_down_cover_every_try():
    guest, layout = with_a_lost_pattern(imported=False)
    whole, first, last = (
        search_trees(guest, one, model("paper"), Settings(effort="quick"), SerialPool()).progress.counters
        for one in (layout, replace(layout, imported=True), Layout(layout.patterns[:-1]))
    )
    assert whole.partial_paths == first.partial_paths + last.partial_paths > last.partial_paths
