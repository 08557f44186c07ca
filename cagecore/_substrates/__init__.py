"""Substrate files in, prepared guests out.

`reading` is the entry point. `files` and `sources` find the inputs, `formats` cuts them into records and
parses those, and `preparation` turns each parsed record into a whole molecule in 3D.
"""
