"""Finished cages: assembly, verification and refinement."""
