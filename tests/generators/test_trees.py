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
from cagecore._paths.reach import reach_bounds
from cagecore._paths.scene import make_scene
from cagecore._patterns.imported import read_layout
from cagecore._patterns.sets import choose_sets
from cagecore._substrates.reading import read_as_given
from cagecore._trees.best import lightest_trees
from cagecore._trees.bounds import priced_graph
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


def test_overlapped_rounds_do_as_well_as_rounds_in_turn_in_any_order():
    one, other = (
        searched("OCCO", pool, effort="thorough", keep=2) for pool in (SerialPool(), ShuffledPool())
    )
    assert np.array_equal(coordinates(one), coordinates(other))
    assert one.designs[0].path_atoms <= searched("OCCO", effort="standard", keep=2).designs[0].path_atoms


@pytest.mark.parametrize("smiles", ["CC(=O)OC", "OCC(O)CO", GLUCOSE])
def test_standard_effort_exhausts_a_small_set_and_meets_its_bound(smiles):
    result = searched(smiles, effort="standard", keep=1)
    assert (result.progress.stop, result.progress.lower_bound) == ("exhausted", result.designs[0].path_atoms)


def test_quick_effort_bounds_a_cage_by_the_reach_of_its_links_alone():
    guest = embedded(GLUCOSE)
    scene = make_scene(guest, choose_sets(guest, model("paper"), 1, 0).layouts[0], model("paper"))
    graph = priced_graph(reach_bounds(scene).astype(float), scene.parts)
    [(carbons, tree)], _ = lightest_trees(graph, (), 1, np.inf, 10**6)
    result = searched(GLUCOSE)
    assert result.progress.lower_bound <= 3 * carbons + 4 * len(tree) < result.designs[0].path_atoms
    assert result.progress.stop == "effort"


def test_quick_effort_does_not_rule_out_a_cage_that_standard_effort_finds(authors):
    guest, layout = (
        read_as_given(authors["ZZZUEE01"].guest, Settings()).guest,
        read_layout(authors["ZZZUEE01"].layout),
    )
    settings = Settings(clearance=1.7, effort="quick")
    result = search_trees(guest, layout, model("paper", 1.7), settings, SerialPool())
    assert result.progress.lower_bound <= 64
    assert result.progress.stop == "effort" or result.designs[0].path_atoms <= 64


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


def smallest_when_turned(guest, layout, settings):
    def turned(molecule):
        return replace(molecule, xyz=Rotation.random(None, settings.seed).apply(molecule.xyz) + 17)

    patterns = tuple(
        Pattern(replace(p.fragment, molecule=turned(p.fragment.molecule))) for p in layout.patterns
    )
    layout, rules = Layout(patterns, imported=True), model("paper", settings.clearance)
    return search_trees(turned(guest), layout, rules, settings, SerialPool()).designs[0].path_atoms


@pytest.mark.parametrize("seed", [101, 102])
def test_a_turned_layout_still_finds_a_path_through_a_narrow_gap(authors, seed):
    """The guide's grid closes the gap in some orientations, and a survey that misses it overshoots by far."""
    case, settings = authors["ZZZUEE01"], Settings(clearance=1.7, seed=seed)
    guest, layout = read_as_given(case.guest, settings).guest, read_layout(case.layout)
    assert smallest_when_turned(guest, layout, settings) <= 67


def test_a_layout_gives_as_small_a_cage_however_it_is_turned():
    guest = embedded(GLUCOSE)
    layout = choose_sets(guest, model("paper"), 1, 0).layouts[0]
    sizes = {smallest_when_turned(guest, layout, Settings(seed=seed, keep=1)) for seed in (101, 102)}
    assert sizes == {searched(GLUCOSE, effort="standard", keep=1).progress.lower_bound}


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
