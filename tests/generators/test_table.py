import subprocess
import sys
from dataclasses import fields

import pytest

from cagecore._core.context import Context
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from cagecore._core.sources import source_files
from cagecore._generators.table import generator_for
from tests.guests import LACTIC_ACID, embedded

TREES = Settings(effort="quick", sets=1, keep=2)
PUBLISHED = Settings(strategy="paper", sets=1, keep=2, max_cages=5)
FRAMES = Settings(model="physical", effort="quick", sets=1, keep=2)


class Watched:
    """Settings that note which of them are read."""

    def __init__(self, settings):
        self.settings, self.read = settings, set()

    def __getattr__(self, name):
        self.read.add(name)
        return getattr(self.settings, name)


@pytest.mark.parametrize("settings", [TREES, PUBLISHED, FRAMES], ids=["trees", "published", "frames"])
def test_a_generator_makes_cages_from_just_the_settings_that_its_steps_list(settings):
    generator, guest = generator_for(settings), embedded(LACTIC_ACID)
    placing, joining = Watched(settings), Watched(settings)
    generator.compile(settings)
    [task] = generator.make_tasks(guest, Context(placing)).tasks
    result = generator.make_cages(guest, task, Context(joining))
    assert result.cages
    assert (result.index, result.n_trees) == (0, task.blank.n_trees)
    assert result.search_seconds > 0
    assert placing.read == set(generator.make_tasks.settings)
    read = joining.read - {"model", "host"}  # they choose the generator, whose function is in the key
    assert read == set(generator.make_cages.settings) <= {field.name for field in fields(Settings)}


def test_a_guest_without_sites_gets_no_task_and_a_reason():
    plan = generator_for(TREES).make_tasks(embedded("CCC"), Context(TREES))
    assert (plan.tasks, plan.status) == ([], "too_few_patterns")
    assert "no hydrogen-bond site" in plan.reason
    assert "--model synthetic" in plan.reason


def test_a_bad_fragment_is_found_before_any_guest():
    settings = Settings(model="physical", fragments=("CC",))
    with pytest.raises(CagecoreError, match="no endpoint"):
        generator_for(settings).check(Context(settings))


def test_a_step_depends_on_no_other_search():
    def folders(step):
        return {path.parent.name for path in source_files([step.module])}

    searches = {"trees": TREES, "published": PUBLISHED, "frames": FRAMES}
    for name, settings in searches.items():
        generator = generator_for(settings)
        assert folders(generator.make_cages) & set(searches) == {name}
        assert "_paths" not in folders(generator.make_tasks)


def test_the_table_imports_no_compiler_and_no_rdkit():
    code = "import sys, cagecore._generators.table; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"cagecore", "numba", "rdkit"} & set(loaded.split()) == {"cagecore"}
