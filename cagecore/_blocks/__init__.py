"""Precursors and the reactions that join them."""
