"""The HDF5 result file: writing, merging, queries and export."""
