"""The `paper` and `physical` models: distances, tolerances and fragments."""
