"""Picks the command, and turns every expected failure into a line and an exit code."""

from __future__ import annotations

import os
import sys
from contextlib import nullcontext, suppress
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

import fim2opb
from fim2opb import system
from fim2opb.cli import signals
from fim2opb.cli.command import HELP_NAMES, Command, ParseError, to_typer
from fim2opb.cli.console import show, tell, warn
from fim2opb.errors import Fim2opbError, LimitReached, UsageError, marked_message, suggest
from fim2opb.formats.files import streaming

# For each command, its module in this package.
COMMANDS = {
    "enumerate": "itemsets",
    "associations": "associations",
    "rules": "rules",
    "subgroups": "subgroups",
    "contrast": "contrast",
    "patterns": "sets",
    "verify": "verification",
    "compile": "instances",
    "decode": "instances",
    "info": "inspection",
    "solvers": "inspection",
    "generate": "experiments",
    "bench": "experiments",
}


def command_named(name: str) -> Command:
    """Imports only the module that it is in."""
    command: Command = import_module(f"fim2opb.cli.{COMMANDS[name]}").COMMANDS[name]
    return command


class _Commands(TyperGroup):
    """Imports and builds a command only when it is asked for, since start-up is most of a run."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name in COMMANDS:
            return to_typer(cmd_name, command_named(cmd_name), ctx.resilient_parsing)
        if ctx.resilient_parsing:  # as the shell completes a line
            return None
        raise _no_such_command(cmd_name)


def _no_such_command(name: str) -> UsageError:
    return UsageError(
        f"No such command: {name}.{suggest(name, COMMANDS)} Choose {', '.join(COMMANDS)}."
    )


def _show_version(is_asked: bool) -> None:
    if is_asked:
        show(f"fim2opb {fim2opb.__version__}")
        raise typer.Exit


def _overview(
    version: bool = typer.Option(
        False, "--version", help="Show the version.", callback=_show_version, is_eager=True
    ),
) -> None:
    """Frequent itemset mining as pseudo-Boolean solving.

    Start with: fim2opb associations DATA

    Every command has --help.
    """


def _parse(words: list[str]) -> Any:
    name, *rest = words
    if name in COMMANDS:  # the overview would take a while to set up
        command = to_typer(name, command_named(name), False, rest)
        return command.main(rest, f"fim2opb {name}", standalone_mode=False)
    app = typer.Typer(cls=_Commands, context_settings=HELP_NAMES, rich_markup_mode="rich")
    app.callback()(_overview)
    return typer.main.get_command(app).main(words, "fim2opb", standalone_mode=False)


def _dispatch(words: list[str]) -> int | None:
    if not words or words[0] == "help":
        words = [*words[1:2], "--help"]
    try:
        with streaming("-") if sys.stdout else nullcontext():  # where help goes
            call = _parse(words)
    except ParseError:
        raise _no_such_command(words[0]) from None
    except SystemExit as leaving:  # how Typer and Rich meet a reader that has had enough
        if isinstance(leaving.__context__, BrokenPipeError):
            return None
        raise
    if call == signals.INTERRUPTED:
        raise KeyboardInterrupt
    return call() if callable(call) else None


def run(words: list[str]) -> int:
    """Runs a command line, and returns its exit code."""
    system.use_utf8_streams()
    signals.stop_on_signals()
    try:
        return _dispatch(words) or 0
    except Fim2opbError as error:
        _tell_notes(error)
        tell(f"Error: {marked_message(error)}")
        with suppress(OSError, AttributeError):  # there may be no stdout
            sys.stdout.flush()
        _mute_stdout()  # what could not be written must not fail once more at the exit
        return error.exit_code
    except MemoryError:
        tell("Error: The machine ran out of memory. Mine a sample, or raise --min-support.")
        return LimitReached.exit_code
    except KeyboardInterrupt as error:
        signals.die_on_signals()  # all is tidy, and flushing to a stalled pipe may block
        _tell_notes(error)
        tell("Interrupted.")
        return signals.INTERRUPTED
    except BrokenPipeError:  # the reader has had enough, as `head` does
        _mute_stdout()
    return 0


def _tell_notes(error: BaseException) -> None:
    """Prints an error's notes. They say what the output so far is worth."""
    for note in getattr(error, "__notes__", ()):
        warn(note)


def _mute_stdout() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
