"""Interconnection trees: counting, enumeration, chunks and bounds."""
