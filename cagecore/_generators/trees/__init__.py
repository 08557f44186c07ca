"""The default search, for the paper model: the lightest interconnection trees of a set, realised."""
