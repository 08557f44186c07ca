"""Conformers, poses and the binding score."""
