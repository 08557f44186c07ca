"""The progress bar of long work."""

from tqdm import tqdm


def progress_bar(description: str, unit: str, total: int | None = None, *, show: bool = True) -> tqdm:
    """A bar on standard error, drawn only in a terminal. Use it in `with`, and call its `update`."""
    return tqdm(
        desc=description,
        unit=f" {unit}",
        total=total,
        disable=None if show else True,
        leave=False,
        dynamic_ncols=True,
    )
