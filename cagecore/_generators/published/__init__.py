"""The paper's own search, as published: `--strategy paper`."""
