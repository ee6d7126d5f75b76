"""From a command's flags to a dictionary of options.

This is argparse and not Typer, whose import alone takes longer than most searches.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from fim2opb.cli.console import show
from fim2opb.cli.flags import Flag, Groups
from fim2opb.errors import UsageError, suggest
from fim2opb.options import CHOICES, flag


class Argument(NamedTuple):
    name: str
    help: str
    nargs: str | None = None


class Command(NamedTuple):
    """`run` takes the arguments and options as keywords. Its docstring is the description."""

    run: Callable[..., None]
    arguments: tuple[Argument, ...]
    flags: Groups


class _Parser(argparse.ArgumentParser):
    def print_help(self, file: object = None) -> None:
        show(self.format_help().rstrip("\n"))

    def error(self, message: str) -> NoReturn:
        raise UsageError(
            f"{message[0].upper()}{message[1:].rstrip('.?')}{'?' if message[-1] == '?' else '.'} "
            f"See `{self.prog} --help`."
        )


def _settings(name: str, option: Flag) -> dict[str, Any]:
    offers_choices = name in CHOICES and option.metavar is None
    text = option.help + (f" One of: {' '.join(CHOICES[name])}" if offers_choices else "")
    settings = {"help": text.replace("%", "%%"), "default": option.default}
    if option.kind is None:
        return settings | {"action": argparse.BooleanOptionalAction}
    if option.kind is bool:
        return settings | {"action": "store_true", "default": False}
    taking = {"action": "append"} if option.kind is list else {"type": option.kind}
    return settings | taking | {"metavar": option.metavar or "NAME"}


def _attach_values(words: list[str], taking_values: set[str]) -> list[str]:
    """argparse would take the value in `--solver-arg -ca` for an option."""
    attached, rest = [], iter(words)
    for word in rest:
        value = next(rest, None) if word in taking_values else None
        attached.append(word if value is None else f"{word}={value}" if value else word)
        attached += [""] if value == "" else []
    return attached


def parse(name: str, command: Command, words: list[str]) -> dict[str, Any]:
    inputs = (
        a.name.upper() if a.nargs is None else f"[{a.name.upper()}]" for a in command.arguments
    )
    parser = _Parser(
        f"fim2opb {name}",
        usage=" ".join(["%(prog)s", *inputs, "[options]"]),
        description=command.run.__doc__,
        allow_abbrev=False,
        formatter_class=_Formatter,
    )
    for argument in command.arguments:
        parser.add_argument(
            argument.name, metavar=argument.name.upper(), nargs=argument.nargs, help=argument.help
        )
    takes_value: dict[str, bool] = {}
    for title, options in command.flags.items():
        group = parser.add_argument_group(title)
        for key, option in options.items():
            spellings = [*filter(None, [option.short]), flag(key)]
            group.add_argument(*spellings, **_settings(key, option))
            takes_value |= dict.fromkeys(spellings, option.kind not in (None, bool))
    words = _attach_values(words, {spelling for spelling, takes in takes_value.items() if takes})
    parsed, unknown = parser.parse_known_intermixed_args(words)
    for word in unknown[:1]:
        if not word.startswith("-"):
            parser.error(f"{word!r} is one argument too many; put a value with spaces in quotes")
        parser.error(f"no such option: {word}.{suggest(word.partition('=')[0], takes_value)}")
    return vars(parsed)


class _Formatter(argparse.HelpFormatter):
    def __init__(self, prog: str) -> None:
        # With no width given, argparse imports shutil on every run, help or not.
        columns = os.get_terminal_size(1).columns if os.isatty(1) else 0
        super().__init__(prog, max_help_position=32, width=min(columns or 100, 110) - 2)
