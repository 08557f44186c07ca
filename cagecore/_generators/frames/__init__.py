"""Closed frames, for the physical model: two walls on the guest, joined by stiff strands that bind it."""
