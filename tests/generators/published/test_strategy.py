"""The paper's search on a layout of our own."""

import itertools
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cagecore._cages.chains import chain_faults
from cagecore._cages.finish import build_cage
from cagecore._cages.verify import first_fault
from cagecore._campaign.ranks import join_ranks
from cagecore._core.design import Layout, Pattern
from cagecore._core.errors import CagecoreError
from cagecore._core.pool import SerialPool
from cagecore._core.settings import Settings
from cagecore._generators.published.order import ordered_trees
from cagecore._generators.published.strategy import search_published, tally_cages
from cagecore._models.paper import paper_model
from cagecore._trees.listing import list_trees
from tests.guests import shifted

SHORT = {"strategy": "paper", "max_length": 9}


def column_of(layout):
    return tuple(shifted(pattern, (0, 0, 10.0 * copy)) for copy in range(4) for pattern in layout.patterns)


def make_problem():
    """Four small patterns, each with two endpoints, at the corners of a tetrahedron round methane."""
    model = paper_model(1.8)
    methylene = model.connectors[0]
    random = np.random.default_rng(0)
    patterns = []
    for corner in [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]:
        xyz = methylene.molecule.xyz @ np.linalg.qr(random.normal(size=(3, 3)))[0] + 2.6 * np.array(corner)
        patterns.append(Pattern(replace(methylene, molecule=replace(methylene.molecule, xyz=xyz))))
    return methylene.molecule, Layout(tuple(patterns)), model


@pytest.fixture
def problem():
    return make_problem()


def search(problem, **options):
    return search_published(*problem, Settings(**SHORT | options), SerialPool())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"distance": "euclidean"},
        {"distance": "euclidean", "angles": "subdivide", "samples": 24, "spacing": 0.0},
        {"distance": "ssmta", "angles": "outward", "grid_step": 0.8},
        {"cut": "none", "branching": 4},
        {"trees": "on-the-fly", "edge_removal": False},
    ],
    ids=str,
)
def test_every_option_gives_valid_cages_best_first(problem, options):
    guest, layout, model = problem
    result = search(problem, max_cages=100, **options)
    scores = [(design.path_atoms, design.nrmsd) for design in result.designs]
    assert scores
    assert scores == sorted(scores)
    for design in result.designs:
        assert len(design.paths) == len(layout.patterns) - 1
        assert max(len(path.connectors) - 2 for path in design.paths) <= SHORT["max_length"]
        assert first_fault(build_cage(design, model), guest, model, chain_faults) == ""


def test_max_cages_is_exact_and_memory_is_bounded_by_keep(problem):
    few, many = (search(problem, max_cages=600, keep=keep) for keep in (1, 100))
    assert (few.progress.stop, few.progress.counters.cages_found) == ("max_cages", 600)
    assert len(few.designs) == 8 < len(many.designs)
    assert [a.nrmsd for a in few.designs] == [a.nrmsd for a in many.designs[:8]]


def test_a_later_path_that_fails_sends_the_search_back_into_earlier_ones(problem):
    counters = search(problem, max_cages=300).progress.counters
    assert counters.partial_paths > counters.paths > counters.cages_found > counters.trees_tried


def test_edge_removal_skips_trees(problem):
    with_it, without = (search(problem, max_length=4, edge_removal=on).progress for on in (True, False))
    assert with_it.stop == without.stop == "exhausted"
    assert 0 < with_it.counters.trees_tried < without.counters.trees_tried


def test_the_time_limit_stops_a_tree_that_would_never_end_and_keeps_its_cages(problem):
    settings = Settings(strategy="paper", cut="none", branching=5, distance="euclidean", time_limit=100.0)
    tally, stop = tally_cages(*problem, settings, SerialPool(), clock=itertools.count().__next__)
    assert (stop, tally.counters.trees_tried) == ("time_limit", 1)
    assert tally.best


def test_ordered_mode_refuses_too_many_trees_and_on_the_fly_takes_them(problem):
    guest, layout, model = problem
    crowd = guest, Layout(column_of(layout)), model
    with pytest.raises(CagecoreError, match=r"will not fit in memory.*--trees on-the-fly"):
        search(crowd)
    settings = Settings(**SHORT, trees="on-the-fly", time_limit=20.0)
    tally, stop = tally_cages(*crowd, settings, SerialPool(), clock=itertools.count().__next__)
    assert stop == "time_limit"
    assert tally.counters.trees_tried > 0


def test_a_pattern_out_of_reach_ends_the_search_without_walking_the_other_trees(problem):
    guest, layout, model = problem
    patterns = (*column_of(layout), shifted(layout.patterns[0], (30.0, 0, 0)))
    progress = search((guest, Layout(patterns), model), trees="on-the-fly", time_limit=60.0).progress
    assert (progress.stop, progress.counters.trees_tried) == ("exhausted", 0)


def test_ordered_trees_are_all_the_trees_lightest_first():
    sizes, weights = [3, 2, 2, 2, 2], np.random.default_rng(0).uniform(1, 20, (11, 11))
    ordered = np.concatenate(list(ordered_trees(sizes, weights, np.ones((11, 11), bool))))
    assert sorted(ordered.tolist()) == sorted(tree for block in list_trees(sizes) for tree in block.tolist())
    assert np.diff(weights[ordered[..., 0], ordered[..., 1]].sum(axis=1)).min() > -1e-6


def outcomes(pool):
    found = []
    for trees, max_cages in itertools.product(["ordered", "on-the-fly"], [1, 30, 10**6]):
        settings = Settings(strategy="paper", max_length=5, trees=trees, max_cages=max_cages)
        result = search_published(*make_problem(), settings, pool)
        found.append((result.progress, [[path.xyz.tolist() for path in a.paths] for a in result.designs]))
    return found


def test_three_real_ranks_find_and_count_what_one_does():
    alone = outcomes(SerialPool())
    assert [progress.stop for progress, _ in alone] == ["max_cages", "max_cages", "exhausted"] * 2
    assert alone[1][0].counters.trees_tried > 3
    command = [Path(sys.executable).with_name("mpiexec"), "-n", "3", sys.executable, __file__]
    assert subprocess.run(command, capture_output=True, text=True, timeout=300).stdout == f"{alone}\n"


if __name__ == "__main__":
    with join_ranks(3) as ranks:
        together = outcomes(ranks)
    if ranks.rank == 0:
        print(together)
