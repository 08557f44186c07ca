"""The `binding_settings` column, by which a stored score is known to be current."""

import hashlib

from cagecore._core.context import Context


def score_settings(context: Context) -> str:
    """Such as "water, quick, seed 0; 7 decoys 3fa2c1d0". Without decoys, it ends at the semicolon."""
    settings, decoys = context.settings, sorted((decoy.name, decoy.smiles) for decoy in context.decoys)
    mark = hashlib.sha256(ascii(decoys).encode()).hexdigest()[:8]
    said = f"{settings.solvent}, {settings.effort}, seed {settings.seed};"
    return f"{said} {len(decoys)} decoys {mark}" if decoys else said
