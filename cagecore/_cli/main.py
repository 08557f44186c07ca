"""The `cagecore` command."""

import gc
import importlib
import io
import os
import sys

import click

from cagecore._core.errors import CagecoreError

# Each lives in the module of its name, which imports its heavy libraries only when it runs.
_COMMANDS = (
    "screen", "build", "inspect", "status", "best", "export", "report", "refine", "bind", "merge",
    "doctor", "trees",
)  # fmt: skip
_WORKFLOW_COMMANDS = ("job",)
# At Python's own threshold, an eighth of a command's start goes on collections that find nothing.
_ALLOCATIONS_PER_COLLECTION = 250_000


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS + _WORKFLOW_COMMANDS:
            return None
        return importlib.import_module(f"cagecore._cli.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="cagecore-screen", prog_name="cagecore")
def cli() -> None:
    """Design molecular cages round guest molecules."""


def _fail(message: str, code: int) -> None:
    click.echo(f"cagecore: error: {' '.join(message.splitlines())}", err=True)
    sys.exit(code)


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the locale
    try:
        sys.exit(cli.main(prog_name="cagecore", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except click.Abort:
        _fail("interrupted", 130)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except CagecoreError as error:
        _fail(str(error), 1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    finally:
        gc.freeze()  # spares the collections at exit
