"""Reading a config file as people write one.

YAML guesses each value's type, so the account 012345 becomes 5349 and the folder 1.10 becomes 1.1.
Here a value stays text until its key says what it is.
"""

import codecs
import json
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from cagecore._core.errors import CagecoreError

_UNDECODED = "\ufffd"
_MENDS = (
    (r"^```.*", ""),  # the fence of a block copied from Markdown
    (r"[^\S\n]+$", ""),
    (r"^([\w-]+)[^\S\n]*[:\uff1a][^\S\n]*", r"\1: "),  # any space after a key, or none
    (r"[^\S\n ]+#", " #"),
)


class _TextLoader(yaml.SafeLoader):
    """Gives every scalar but null as it is written."""


for _tag in ("bool", "int", "float", "timestamp"):
    _TextLoader.add_constructor(f"tag:yaml.org,2002:{_tag}", _TextLoader.construct_scalar)


def read_config_file(file: Path) -> dict[str, Any]:
    """The keys of a YAML or JSON file, with values for `as_type` to convert."""
    content = file.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    try:
        values = json.loads(re.sub(r"(?m)^\s*//.*", "", text))
    except ValueError:
        values = _parse_yaml(text, file)
    if not isinstance(values, dict | None):
        raise CagecoreError(f"{file}: expected lines of the form `name: value`")
    # A comment may be in any encoding.
    if _UNDECODED in text and _UNDECODED in str(values):
        raise CagecoreError(f"{file}: not UTF-8 or UTF-16 text; save it as UTF-8")
    return values or {}


def _parse_yaml(text: str, file: Path) -> Any:
    text = re.sub(r"\r\n?", "\n", text)
    for pattern, replacement in _MENDS:
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    try:
        return yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise CagecoreError(f"{file}, line {line}: not YAML: {error.problem}") from error
    except yaml.YAMLError as error:
        raise CagecoreError(f"{file}: not UTF-8 or UTF-16 text; save it as UTF-8") from error


def as_type(value: Any, schema: Mapping[str, Any]) -> Any:
    """`value` as the type that a key's JSON Schema asks for. What cannot be that is left to be refused."""
    types = schema.get("type", ())
    if isinstance(value, float) and "integer" in types and value.is_integer():
        return int(value)
    if not isinstance(value, str):
        return value
    if not value.strip():
        return None
    if "string" in types:
        return value
    if "array" in types:
        return [value]
    word = unicodedata.normalize("NFKC", value).strip().lower()
    if word in schema.get("enum", ()):
        return word
    if word in ("null", "~"):
        return None
    if "boolean" in types:
        return yaml.SafeLoader.bool_values.get(word, value)
    if "integer" in types or "number" in types:
        with suppress(ValueError):
            return int(word)
        with suppress(ValueError):
            number = float(word)
            return int(number) if "integer" in types and number.is_integer() else number
        with suppress(ValueError, yaml.YAMLError):
            if isinstance(number := yaml.safe_load(word), int | float):  # such as 0x1f
                return number
    return value
