"""Building the path that realises one link."""
