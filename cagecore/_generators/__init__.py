"""The ways to make cages for a guest: a folder for each, and a row for each in `table.py`."""
