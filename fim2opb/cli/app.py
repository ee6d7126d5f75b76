"""Picks the command, and turns every expected failure into a line and an exit code."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from importlib import import_module

import fim2opb
from fim2opb.cli import signals
from fim2opb.cli.console import show, tell
from fim2opb.cli.parsing import Command, parse
from fim2opb.errors import Fim2opbError, LimitReached, UsageError, suggest

# Only the module of the command that is asked for is imported.
COMMANDS = {
    "enumerate": ("mining", "mine itemsets"),
    "rules": ("mining", "find association rules"),
    "patterns": ("mining", "find sets of K related itemsets"),
    "compile": ("instances", "write an .opb or .cnf instance"),
    "decode": ("instances", "turn any solver's answer into itemsets"),
    "info": ("inspection", "show how a file is read"),
    "solvers": ("inspection", "show which solvers are installed"),
    "generate": ("experiments", "write synthetic data"),
    "bench": ("experiments", "run a grid of experiments"),
}
_OVERVIEW = """usage: fim2opb COMMAND [options]

Frequent itemset mining as pseudo-Boolean solving.

{}

Start with `fim2opb enumerate DATA --min-support 5%`. Every command has --help."""


def _dispatch(words: list[str]) -> None:
    name = words[0] if words else "--help"
    if name in ("-h", "--help", "help"):
        show(_OVERVIEW.format("\n".join(f"  {n:11}{text}" for n, (_, text) in COMMANDS.items())))
    elif name == "--version":
        show(f"fim2opb {fim2opb.__version__}")
    elif name in COMMANDS:
        command: Command = import_module(f"fim2opb.cli.{COMMANDS[name][0]}").COMMANDS[name]
        command.run(**parse(name, command, words[1:]))
    else:
        raise UsageError(
            f"No such command: {name}.{suggest(name, COMMANDS)} Choose {', '.join(COMMANDS)}."
        )


def run(words: list[str]) -> int:
    signals.stop_on_signals()
    try:
        _dispatch(words)
    except Fim2opbError as error:
        tell(f"Error: {error}")
        with suppress(OSError, AttributeError):  # there may be no stdout
            sys.stdout.flush()
        _mute_stdout()  # what could not be written must not fail once more at the exit
        return error.exit_code
    except MemoryError:
        tell("Error: The machine ran out of memory. Mine a sample, or raise --min-support.")
        return LimitReached.exit_code
    except KeyboardInterrupt:
        signals.die_on_signals()  # all is tidy, and flushing to a stalled pipe may block
        tell("Interrupted.")
        return signals.INTERRUPTED
    except BrokenPipeError:  # the reader has had enough, as `head` does
        _mute_stdout()
    return 0


def _mute_stdout() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
