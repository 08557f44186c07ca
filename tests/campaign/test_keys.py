"""A stage is computed again only when something that its results depend on has changed."""

import json
import sys

import pytest

from cagecore._campaign import keys
from cagecore._core.settings import Settings
from tests.campaign.support import copy_of_the_package, run

PHYSICAL = {"model": "physical", "bind": True}
ALL = ["place", "search", "refine", "bind"]


def changed(before, after):
    return [stage for stage in before if before[stage] != after[stage]]


@pytest.mark.parametrize(
    ("setting", "stages"),
    [
        ({"sets": 1}, ALL),
        ({"effort": "quick"}, ALL[1:]),
        ({"xtb": True}, ALL[2:]),
        ({"solvent": "water"}, ["bind"]),
        ({"bind_top": 1}, ["bind"]),
        ({"decoys": "O"}, ["bind"]),
        ({"keep": 5}, []),
        ({"branching": 7}, []),
    ],
)
def test_a_setting_changes_the_keys_from_its_own_stage_on(setting, stages):
    before, after = (keys.stage_keys(Settings(**PHYSICAL, **more), {}) for more in ({}, setting))
    assert changed(before, after) == stages


def test_decoys_count_by_their_content_and_not_by_their_file():
    def of(file, content):
        return keys.stage_keys(Settings(decoys=file), {"decoys": content})

    assert changed(of("a.smi", "1"), of("b.smi", "1")) == []
    assert changed(of("a.smi", "1"), of("a.smi", "2")) == ["conformers", "bind"]


def test_another_release_of_a_library_counts(monkeypatch):
    before, version = keys.stage_keys(Settings(**PHYSICAL), {}), keys.metadata.version
    monkeypatch.setattr(keys.metadata, "version", lambda name: "99" if name == "gfnff" else version(name))
    assert changed(before, keys.stage_keys(Settings(**PHYSICAL), {})) == ["bind"]


def test_an_edit_changes_the_keys_of_the_stages_that_run_that_code(tmp_path):
    package, environment = copy_of_the_package(tmp_path)
    script = (
        "import json; from cagecore._campaign.keys import Settings, stage_keys;"
        f"print(json.dumps(stage_keys(Settings(**{PHYSICAL}), {{}})))"
    )

    def current():
        return json.loads(run([sys.executable, "-P", "-c", script], env=environment).stdout)

    before = current()
    for files, stages in [
        (["_cli/best.py", "_core/settings.py", "_core/columns.py", "_generators/trees/search.py"], []),
        (["_cages/cavity.py"], ALL[2:]),
        (["_paths/builder.py"], ALL[1:]),
        (["_substrates/formats/mol2.py"], ALL),
        (["_models/library.yaml"], ALL),
    ]:
        for file in files:
            (package / file).write_text((package / file).read_text() + "# edited\n")
        assert changed(before, before := current()) == stages
