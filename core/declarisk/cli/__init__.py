"""The command line. A command's module imports only click until the command runs."""

from __future__ import annotations

import gc
import io
import os
import sys
from typing import Any

import click

from declarisk.cli.options import BAD_INPUT, FAULT
from declarisk.problems import InputError, PluginError
from declarisk.registry import installed


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(installed().commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return installed().commands.get(cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # A Windows pipe in a legacy code page must not fail on a name or a superscript.
                stream.reconfigure(errors="backslashreplace")
        # Rows, figures and pages are many small objects that live long: passes over them are wasted.
        gc.set_threshold(50_000)
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("DECLARISK_DEBUG"):
                raise
            ctx.exit(complain(error))


def complain(error: Exception) -> int:
    """Print an error plainly, and give the exit status that it calls for."""
    if isinstance(error, InputError):
        from declarisk.cli.terminal import print_problems

        print_problems(error.problems)
        return BAD_INPUT
    lead = (
        "" if isinstance(error, PluginError) else f"a fault in Declarisk: {type(error).__name__}: "
    )
    click.echo(f"Error: {lead}{error}", err=True)
    if error.__cause__ is not None or lead:
        click.echo("Set DECLARISK_DEBUG=1 to see where it arose.", err=True)
    return FAULT


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="declarisk")
def main() -> None:
    """Industrial risk assessment: from an Excel workbook to a classified safety declaration.

    \b
    To begin:
      declarisk new plant.xlsx --sample water_heaters
      declarisk run plant.xlsx

    Exit status: 0 done, 1 a fault of the program or a plugin, 2 bad input, 3 --fail-on was reached.
    """
