"""The built-in precursors, and the user's own."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import yaml

from cagecore._blocks.block import Block
from cagecore._core.records import Substrate


@cache
def library() -> tuple[Block, ...]:
    """The blocks of `library.yaml`, in its order."""
    roles = yaml.safe_load(Path(__file__).with_name("library.yaml").read_text(encoding="utf-8"))
    return tuple(
        Block.from_smiles(smiles, name, role)
        for role, named in roles.items()
        for name, smiles in named.items()
    )


def own_blocks(records: Iterable[Substrate]) -> tuple[list[Block], list[str]]:
    """The distinct blocks that some reaction can use, and a warning for each record that none can."""
    blocks, warnings = [], []
    for record in records:
        block = Block.from_smiles(record.smiles, record.name)
        if fault := block.fault():
            warnings.append(f"{record.source}: block {record.name} is left out: {fault}")
        elif block not in blocks:
            blocks.append(block)
    return blocks, warnings
