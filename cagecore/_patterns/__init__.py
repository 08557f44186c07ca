"""Binding patterns round a guest, their conflicts and the sets to build."""
