"""Whole molecules from a crystal structure, whichever format it came in."""
