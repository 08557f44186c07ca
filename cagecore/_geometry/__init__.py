"""Compiled geometry: vectors, the spatial index, angular intervals and voxel grids."""
