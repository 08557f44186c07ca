"""One module for each structure format that cages are exported to."""
