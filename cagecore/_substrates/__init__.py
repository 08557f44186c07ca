"""Substrate files in, prepared guests out."""
