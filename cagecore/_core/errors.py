"""The error that users are meant to see."""


class CagecoreError(Exception):
    """A fault in the input, the settings or the environment, told in one line that names its cause."""
