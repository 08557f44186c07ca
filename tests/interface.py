"""What programs can rely on, as a flat table. `python -m tests.interface` prints it for a release."""

import dataclasses
import inspect
import json

import click

import cagecore
from cagecore._campaign.config import config_schema
from cagecore._cli.main import cli

_PROTOCOLS = ("__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


def interface():
    """For each name, its default or kind, and the values that it takes if they are listed."""
    return dict(sorted([*_python(), *_commands(), *_config()]))


def _python():
    for name in cagecore.__all__:
        public = getattr(cagecore, name)
        if not inspect.isclass(public):
            yield from _signature(name, public)
            continue
        yield name, ["class", *(base.__name__ for base in public.__bases__)]
        if name in ("Results", "Settings"):  # those that programs make
            yield from _signature(f"{name}.__init__", public)
        if dataclasses.is_dataclass(public):
            yield from ((f"{name}.{field.name}", ["attribute"]) for field in dataclasses.fields(public))
        for member, value in vars(public).items():
            if inspect.isfunction(value) and (member[0] != "_" or member in _PROTOCOLS):
                yield from _signature(f"{name}.{member}", value)
            elif member[0] != "_":
                yield f"{name}.{member}", ["attribute"]


def _signature(name, function):
    yield name, ["function"]
    for place, (key, parameter) in enumerate(inspect.signature(function).parameters.items()):
        kind = f"place {place}" if parameter.kind < parameter.KEYWORD_ONLY else parameter.kind.description
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        if key != "self":
            yield f"{name}({key})", [f"{kind}, {default}"]


def _commands():
    for name in cli.list_commands(click.Context(cli)):
        command = cli.get_command(click.Context(cli), name)
        yield f"cagecore {name}", ["command"]
        for parameter in () if command.hidden else command.params:
            about = parameter.to_info_dict()
            kind = "flag" if about.get("is_flag") else "values" if about["multiple"] else "value"
            traits = f"{kind}, {'required' if about['required'] else repr(about['default'])}"
            for flag in [*about["opts"], *about["secondary_opts"]]:
                yield f"cagecore {name} {flag}", [traits, *about["type"].get("choices", ())]


def _config():
    for key, schema in config_schema()["properties"].items():
        kinds = schema.get("enum", schema.get("type", []))
        yield f"config {key}", [repr(schema.get("default")), *([kinds] if isinstance(kinds, str) else kinds)]


if __name__ == "__main__":
    print("{\n" + ",\n".join(json.dumps({k: v})[1:-1] for k, v in interface().items()) + "\n}")
