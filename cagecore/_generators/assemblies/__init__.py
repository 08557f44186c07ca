"""The `synthetic` model: cages from precursors and reactions, chosen for a guest."""
