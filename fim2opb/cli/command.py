"""From a command's declared options to a Typer command."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, NoReturn

import typer
from typer.core import TyperCommand

from fim2opb.declarations import COMMON, Kind, Option, Options
from fim2opb.errors import UsageError, suggest
from fim2opb.spelling import flag, with_flags

HELP_NAMES = {"help_option_names": ["-h", "--help"]}
PANELS = (
    COMMON, "Axes", "Each cell", "Rules", "Constraints", "Input", "Output", "Resources",
    "Solver and search", "Encoding", "Tuning",
)  # fmt: skip
# Numbers come as text, and `_converted` words the error.
_TYPES = {Kind.SWITCH: bool, Kind.TOGGLE: bool | None, Kind.REPEATED: list[str] | None}
_CONVERTERS: dict[Kind, Callable[[str], object]] = {Kind.WHOLE_NUMBER: int, Kind.FRACTION: float}
# Older versions of Typer raise Click's errors, whose base it does not export.
ParseError: Any = getattr(typer, "TyperException", None) or typer.BadParameter.__mro__[2]
Call = Callable[[], int | None]  # which may give an exit code


class Argument(NamedTuple):
    """A word of a command that is no option."""

    name: str
    help: str
    is_optional: bool = False
    is_repeated: bool = False


DATA = Argument("data", "A data file, or - for stdin.")


class Command(NamedTuple):
    """One command of the command line.

    `run` takes the arguments, and then an instance of `options`. Its docstring is the help.
    """

    run: Callable[..., int | None]
    arguments: tuple[Argument, ...]
    options: type[Options]
    example: str

    def offered(self) -> dict[str, Option]:
        """Lists the options that a command offers, in the order of the help."""
        declared = [pair for pair in self.options.declared.items() if pair[1].is_offered]
        return dict(sorted(declared, key=lambda pair: _panel_place(pair[1].panel)))

    def named_in(self, words: list[str]) -> dict[str, Option]:
        """Lists the options that a command line names, since each takes Typer a while to set up.

        For help, a mistake or short flags run together, it lists them all.
        """
        offered = self.offered()
        name_of = {flag: name for name in offered for flag in spellings(name, offered[name])}
        flags = {word.partition("=")[0] for word in words if word.startswith("-") and word != "-"}
        if not flags <= name_of.keys():
            return offered
        named = {name_of[flag] for flag in flags}
        return {name: option for name, option in offered.items() if name in named}


def _panel_place(panel: str | None) -> int:
    return PANELS.index(panel) if panel in PANELS else len(PANELS)


def spellings(name: str, option: Option) -> list[str]:
    """The short flag, if there is one, and the long one."""
    return [*filter(None, [option.short]), with_flags(flag(name))]


def _plain(text: str) -> str:
    return with_flags(text).replace("[", "\\[")  # Rich would take a bracket for markup


def _parameter(name: str, kind: object, declaration: object) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=declaration, annotation=kind
    )


def _argument_parameter(argument: Argument) -> inspect.Parameter:
    """Declares an argument.

    To Typer each is optional, so that a missing one gets our own message.
    """
    metavar = argument.name.upper() + "..." * argument.is_repeated
    declaration = typer.Argument(None, metavar=metavar, help=argument.help, show_default=False)
    kind = list[str] | None if argument.is_repeated else str | None
    return _parameter(argument.name, kind, declaration)


def _option_parameter(name: str, option: Option, completes: bool) -> inspect.Parameter:
    def complete(incomplete: str) -> list[str]:
        return [choice for choice in option.all_choices() if choice.startswith(incomplete)]

    *short, long = spellings(name, option)
    declaration = typer.Option(
        False if option.kind is Kind.SWITCH else None,
        f"{long}/--no-{long[2:]}" if option.kind is Kind.TOGGLE else long,
        *short,
        metavar=option.metavar or None,
        help=_plain(option.explanation()),
        rich_help_panel=option.panel,
        show_default=False,
        autocompletion=complete if completes and option.choices else None,  # slow to set up
    )
    return _parameter(name, _TYPES.get(option.kind, str | None), declaration)


class _Parser(TyperCommand):
    """Words its errors as the rest of fim2opb does."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [each for each in self.params if each.param_type_name == "option"]
        valued = {name for each in options for name in each.opts if not getattr(each, "is_flag", 0)}
        try:
            rest = super().parse_args(ctx, _with_short_values_apart(args, valued))
        except ParseError as error:
            name = getattr(error, "option_name", "")
            known = {spelling: each.opts for each in options for spelling in each.opts}
            if name in valued:
                _refuse(
                    ctx,
                    f"Argument {'/'.join(sorted(known[name], key=len))}: expected one argument.",
                )
            if name and not any(name in (*each.opts, *each.secondary_opts) for each in options):
                _refuse(ctx, f"No such option: {name}.{suggest(name, known)}")
            _refuse(ctx, error.message)
        if rest and not ctx.resilient_parsing:
            _refuse(
                ctx, f"{rest[0]!r} is one argument too many; put a value with spaces in quotes."
            )
        return rest


def _with_short_values_apart(words: list[str], valued: set[str]) -> list[str]:
    """Splits a short option from its value.

    In `-s=5`, Typer would take the sign for a part of the value.
    """
    apart: list[str] = []
    rest = iter(words)
    for word in rest:
        if word == "--":
            apart += [word, *rest]
        elif word in valued:
            apart += [word, *islice(rest, 1)]
        elif word[:2] in valued and word[2:3] == "=":
            apart += [word[:2], word[3:]]
        else:
            apart.append(word)
    return apart


def _refuse(context: typer.Context, sentence: str) -> NoReturn:
    raise UsageError(f"{sentence} See `{context.command_path} --help`.") from None


def _converted(context: typer.Context, name: str, option: Option, value: Any) -> object:
    convert = _CONVERTERS.get(option.kind)
    if value is None or convert is None:
        return value
    try:
        return convert(value)
    except ValueError:
        label = "/".join(spellings(name, option))
        _refuse(context, f"Argument {label}: invalid {convert.__name__} value: {value!r}.")


def to_typer(name: str, command: Command, completes: bool, words: list[str] | None = None) -> Any:
    """Makes a Typer command, for any command line or just for these words.

    Invoking the result only parses, and returns the `Call` that does the work.
    """
    offered = command.offered() if words is None else command.named_in(words)

    def parsed(context: typer.Context, **values: Any) -> Call:
        required = (each for each in command.arguments if not each.is_optional)
        if missing := [each.name.upper() for each in required if values[each.name] is None]:
            _refuse(context, f"The following arguments are required: {', '.join(missing)}.")
        given = {key: _converted(context, key, offered[key], values[key]) for key in offered}
        arguments = [values[argument.name] for argument in command.arguments]
        return partial(command.run, *arguments, command.options(**given))

    parameters = [
        _parameter("context", typer.Context, inspect.Parameter.empty),
        *map(_argument_parameter, command.arguments),
        *(_option_parameter(key, option, completes) for key, option in offered.items()),
    ]
    parsed.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    parsed.__annotations__ = {}
    app = typer.Typer(add_completion=False, rich_markup_mode="rich")
    app.command(
        name,
        cls=_Parser,
        help=f"{inspect.getdoc(command.run)}\n\nExample: fim2opb {name} {_plain(command.example)}",
        context_settings=HELP_NAMES | {"allow_extra_args": True},
    )(parsed)
    return typer.main.get_command(app)
