"""`cagecore merge`."""

import click


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path())
@click.option("-o", "--output", required=True, type=click.Path(), help="May be one of FILES.")
def command(files: tuple[str, ...], output: str) -> None:
    """Join result files of one model."""
    from cagecore._results.merge import merge

    merge(files, output, progress=True)
