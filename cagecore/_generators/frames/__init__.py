"""Closed cages: frames that are planned round the guest, then built link by link."""
