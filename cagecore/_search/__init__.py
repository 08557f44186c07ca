"""From one set of patterns to the paths that join it."""
