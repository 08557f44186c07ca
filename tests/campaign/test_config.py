"""The config, its schema, and the files that repeat what the package declares."""

import json
import re
import tomllib

import jsonschema
import pytest
import yaml

from cagecore._campaign.config import config_schema, load_config
from cagecore._core.errors import CagecoreError
from cagecore._core.settings import Settings
from tests.campaign.support import ROOT

EXAMPLE = ROOT / "config/config.yaml"


def test_the_schema_file_is_current():
    schema = json.loads((ROOT / "workflow/schemas/config.schema.json").read_text(encoding="utf-8"))
    assert schema == config_schema(), "run `make schema`"
    jsonschema.validate(yaml.safe_load(EXAMPLE.read_bytes()), schema)


def test_the_example_config_holds_the_default_settings():
    assert load_config(EXAMPLE, {}).settings == Settings()


def test_the_docs_give_every_key_with_its_default():
    page = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"^\| `(\w+)` \| *(.*?) *\|", page, re.MULTILINE))
    assert {name: yaml.safe_load(default.strip("`")) for name, default in documented.items()} == {
        name: key.get("default") for name, key in config_schema()["properties"].items()
    }


def test_the_conda_environment_matches_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "envs/cagecore.yaml").read_bytes())["dependencies"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["mpich"]]
    listed = conda + pip["pip"]
    assert sorted(listed) == sorted([*wanted, "python" + project["requires-python"], "pip", ".."])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"efort": "quick"}, "efort: unknown setting; did you mean effort?"),
        ({"effort": "fast"}, "effort: 'fast' is not one of"),
        ({"efort": None}, "efort: unknown setting"),
        ({"clearance": "1,8"}, "clearance: '1,8' is not of type 'number'"),
        ({"xtb": "maybe"}, "xtb: 'maybe' is not of type 'boolean'"),
        ({"sets": 0}, "sets: 0 is less than the minimum of 1"),
        ({"ranks": 1.5}, "ranks: 1.5 is not of type 'integer'"),
        ({"substrates": None}, "substrates: not set"),
        ({"job_minutes": float("nan")}, "job_minutes: nan is not a number"),
        ({"launcher": "srun '"}, "launcher: No closing quotation"),
        ({"model": "physical", "strategy": "paper"}, "strategy: 'paper' builds only the paper model"),
    ],
)
def test_a_wrong_value_is_named(overrides, message):
    with pytest.raises(CagecoreError, match=re.escape(message)):
        load_config(EXAMPLE, overrides)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "substrates: not set"),
        (b"outdir: x\n\tsets: 3", "config.yaml, line 2: not YAML"),
        (b"- sets", "config.yaml: expected lines of the form"),
        ("outdir: é".encode("latin-1"), "config.yaml: not UTF-8"),
    ],
)
def test_a_broken_file_is_named(tmp_path, content, message):
    (tmp_path / "config.yaml").write_bytes(content)
    with pytest.raises(CagecoreError, match=message):
        load_config(tmp_path / "config.yaml", {})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "config.yaml").write_text(EXAMPLE.read_text(), encoding=encoding, newline="\r\n")
    assert load_config(tmp_path / "config.yaml", {}) == load_config(EXAMPLE, {})


@pytest.mark.parametrize("path", ["1.10", "batch #2.smi", "a: b.smi", "true", "'quoted'", "{a}"])
def test_a_path_on_the_command_line_stays_text(path):
    from snakemake.cli import parse_config

    arguments = [f"substrates={path}", f"outdir={path}"]
    config = load_config(EXAMPLE, parse_config(arguments), arguments)
    assert (config.substrates, config.outdir) == ([path], path)


def test_the_command_line_can_list_substrates():
    config = load_config(EXAMPLE, {"substrates": ["a.smi", "b"]}, ["substrates=[a.smi, b]"])
    assert config.substrates == ["a.smi", "b"]


def test_any_empty_value_takes_its_default(tmp_path):
    schema = config_schema()
    empty = {name: None for name in schema["properties"] if name not in schema["required"]}
    text = "substrates: config/example.smi\noutdir: results\n" + "".join(f"{name}:\n" for name in empty)
    (tmp_path / "config.yaml").write_text(text)
    default = load_config(EXAMPLE, {})
    assert load_config(tmp_path / "config.yaml", {}) == default
    assert load_config(EXAMPLE, empty, [f"{name}=" for name in empty]) == default
    jsonschema.validate(yaml.safe_load(text), schema)


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("sets: '5'", "sets", 5),
        ("sets:5", "sets", 5),
        ("sets:\t5\t# a tab", "sets", 5),
        ("sets:\xa05\xa0", "sets", 5),
        ("sets\uff1a\uff15", "sets", 5),
        ("```yaml\nsets: 5\n```", "sets", 5),
        ("seed: 010", "seed", 10),
        ("seed: 0x10", "seed", 16),
        ("max_cages: 1e3", "max_cages", 1000),
        ("time_limit: 1e-1", "time_limit", 0.1),
        ("effort: Quick", "effort", "quick"),
        ("cut: none", "cut", "none"),
        ("edge_removal: 'No'", "edge_removal", False),
        ("slurm_account: 012345", "slurm_account", "012345"),
        ("slurm_partition: no", "slurm_partition", "no"),
        ("launcher: ''", "launcher", None),
        ("outdir: 2026-01-31", "outdir", "2026-01-31"),
        ("substrates: [1.10, b]", "substrates", ["1.10", "b"]),
        ("model: physical\nfragments: NO", "fragments", ("NO",)),
    ],
)
def test_a_value_is_read_as_its_key_means_it(tmp_path, line, name, value):
    (tmp_path / "config.yaml").write_text(f"substrates: a\noutdir: b\n{line}\n", encoding="utf-8")
    read = load_config(tmp_path / "config.yaml", {}).values()[name]
    assert (read, type(read)) == (value, type(value))


def test_json_may_have_comment_lines_and_whole_numbers_with_a_point(tmp_path):
    (tmp_path / "config.json").write_text('// mine\n{"substrates": "a//b", "outdir": "b", "sets": 4.0}')
    config = load_config(tmp_path / "config.json", {})
    assert config.substrates == ["a//b"] and repr(config.settings.sets) == "4"


def test_a_comment_may_be_in_any_encoding(tmp_path):
    (tmp_path / "config.yaml").write_bytes(EXAMPLE.read_bytes() + "clearance: 2 # Å".encode("cp1252"))
    assert load_config(tmp_path / "config.yaml", {}).settings.clearance == 2


def test_a_configfile_is_read_likewise_and_gives_way_to_the_command_line(tmp_path):
    from snakemake.cli import parse_config
    from snakemake.settings.types import ConfigSettings

    file, arguments = tmp_path / "mine.yaml", ["seed=7"]
    file.write_text("outdir: 1.10\nslurm_account: 012345\nseed: 1\nsets:\n")
    given = ConfigSettings(config=parse_config(arguments), configfiles=[file]).overwrite_config
    config = load_config(EXAMPLE, given, arguments, [file])
    assert (config.outdir, config.slurm_account, config.settings) == ("1.10", "012345", Settings(seed=7))
