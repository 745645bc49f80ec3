"""The entry point: find the command, and turn errors into one message and an exit code."""

from __future__ import annotations

import gc
import importlib
import sys
import warnings
from types import ModuleType
from typing import Any

import click

from blotto_cli.streams import guarded_streams

COMMANDS = (
    "solve",
    "verify",
    "bounds",
    "conform",
    "audit",
    "trace",
    "sweep",
    "reproduce",
    "respond",
    "sample",
    "export",
)


def _imported(name: str) -> ModuleType:
    """Import a module. Modules last as long as the process, so no garbage is collected."""
    if name not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(name)
        finally:
            gc.freeze()
            gc.enable()
    return sys.modules[name]


class _Commands(click.Group):
    """The `blotto` command. A subcommand's module is imported only when it is needed."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows, click expands * ~ and %NAME%, which would change a solver's own command.
        options.setdefault("windows_expand_args", sys.argv[1:2] != ["conform"])
        with guarded_streams():
            return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = _imported(f"blotto_cli.commands.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        _imported("blotto")
        from blotto.core.errors import InputError
        from blotto.results.stops import Uncertified
        from blotto_cli.terminal import Exit, complain, show_warnings

        try:
            with warnings.catch_warnings():
                show_warnings()
                return super().invoke(ctx)
        except InputError as error:
            complain("error", error)
            ctx.exit(Exit.BAD_INPUT)
        except MemoryError:
            complain("error", "the game does not fit in memory; use smaller budgets, or set caps")
            ctx.exit(Exit.BAD_INPUT)
        except Uncertified as error:
            complain("uncertified", error)
            ctx.exit(Exit.UNCERTIFIED)
        except KeyboardInterrupt:
            complain("stopped", "interrupted")
            ctx.exit(Exit.INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="blotto-costs")
def main() -> None:
    """Certified equilibria of Colonel Blotto games with costs.

    Two players spread resources over battlefields at the same time, and pay for what they use.
    Whoever places more on a battlefield wins it. An equilibrium is a way to play, at random, from
    which neither gains by deviating.

    Exit codes: 0 fine, 1 a check failed, 2 bad input or past a limit, 3 no certified answer.
    """
