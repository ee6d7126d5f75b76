"""How options are declared.

Each package declares the options that it consumes, as a subclass of `Options` in its
`options.py`. That one declaration gives the flag and its help, the Python keyword with its type,
the key of a bench grid, and the line in docs/options.md. It also says where the option applies.
"""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from enum import Enum, Flag, auto
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    Self,
    TypeVar,
    dataclass_transform,
)

from fim2opb.errors import UsageError, suggest
from fim2opb.spelling import flag

FilePath = str | os.PathLike[str]
Check = Callable[[Any, str], object]  # takes a value and the option's marked name
COMMON = "Options"  # the panel of help that comes first
T = TypeVar("T")


class Kind(Enum):
    """How an option is written on the command line."""

    TEXT = "text"
    WHOLE_NUMBER = "whole number"
    FRACTION = "fraction"
    SWITCH = "switch"  # --flag
    TOGGLE = "toggle"  # --flag and --no-flag
    REPEATED = "repeated"


class Scope(Flag):
    """The places where an option applies.

    Code asks `options.given(scope)`, and keeps no list of names.
    """

    ANYWHERE = 0
    # Only to a solver...
    SOME_SOLVERS = auto()  # that names it in its `takes`
    BLOCKING = auto()  # that searches with blocking clauses
    FILES = auto()  # that is fed files
    FORMULA = auto()  # that is given the model as linear constraints
    # Only to a run...
    SHORTCUT = auto()  # that may depart from the paper's algorithm
    WHOLE_LIST = auto()  # that lists all results, and not the best
    LISTING = auto()  # that lists results, and does not verify them
    SINGLE = auto()  # for single itemsets, and not sets of them
    SHOWN = auto()  # that shows its results, and does not just count them
    UTILITY = auto()  # whose results are itemsets that may have a utility
    OPB = auto()  # that writes OPB, and not CNF
    # Only to data...
    TEXT = auto()  # that is text
    DELIMITED = auto()  # whose cells and header must be found
    WORKBOOK = auto()
    CELLS = auto()  # whose cells have places, as plain lists of items do not


class Option(NamedTuple):
    """One option, as the functions below declare it."""

    kind: Kind
    help: str
    metavar: str = ""
    short: str | None = None
    default: Any = None
    choices: Collection[str] = ()
    refused: Mapping[str, str] = {}  # choices of other commands, each with why it is none here
    installed_choices: Callable[[], Iterable[str]] = tuple  # further ones, which are costly to find
    check: Check | None = None
    panel: str | None = None  # of the help; by default that of its class, as for the next two
    scope: Scope | None = None
    is_means: bool | None = None  # it says how to work or where to write, and changes no result
    layouts: tuple[str, ...] = ()  # of the data, if it applies only to some
    is_offered: bool = True  # if not, Python accepts it for older programs, and no help lists it

    def checked(self, name: str, value: Any) -> Any:
        """The value in its stored form, once it is known to be one that the option takes."""
        if value is None:
            return self.default
        if self.kind is Kind.REPEATED and "=" in self.metavar and isinstance(value, Mapping):
            return tuple(f"{key}={each}" for key, each in value.items())
        if self.kind is Kind.REPEATED:
            is_one = isinstance(value, str) or not isinstance(value, Iterable)
            return (value,) if is_one else tuple(value)
        if isinstance(value, str) and value in self.refused:
            raise UsageError(self.refused[value])
        if self.choices and value not in [*self.choices] and value not in self.all_choices():
            choices = ", ".join(self.all_choices())
            raise UsageError(f"{flag(name)} cannot be {value!r}. Choose {choices}.")
        if self.check:
            self.check(value, flag(name))
        return bool(value) if self.kind is Kind.SWITCH else value

    def all_choices(self) -> list[str]:
        """Lists the choices that this command takes, with any that other packages add."""
        return [c for c in (*self.choices, *self.installed_choices()) if c not in self.refused]

    def varied(self, **changes: Any) -> Any:
        """Copies the option for a class that declares it again, with other help or choices."""
        return self._replace(**changes)

    def explanation(self) -> str:
        """The help, with the choices."""
        choices = [each for each in self.choices if each not in self.refused]
        listed = f" One of: {' '.join(choices)}" if choices else ""
        repeatable = " Repeatable." if self.kind is Kind.REPEATED else ""
        return self.help + repeatable + listed


# These return Any, so that the annotation beside them gives the keyword's type.


def text(help: str, metavar: str, **more: Any) -> Any:
    """An option with one value of any kind. `more` are further fields of `Option`."""
    return Option(Kind.TEXT, help, metavar, **more)


def choice(help: str, choices: Collection[str], **more: Any) -> Any:
    """An option with one of some names."""
    return Option(Kind.TEXT, help, "NAME", choices=choices, **more)


def whole_number(help: str, least: int, metavar: str = "N", **more: Any) -> Any:
    """An option with an integer from `least`."""

    def check(value: Any, option: str) -> None:
        if not isinstance(value, numbers.Integral) or int(value) < least:
            raise UsageError(f"{option} must be a whole number from {least}, not {value!r}.")
        if further:
            further(value, option)

    further = more.pop("check", None)
    return Option(Kind.WHOLE_NUMBER, help, metavar, check=check, **more)


def fraction(help: str, **more: Any) -> Any:
    """An option with a float."""
    return Option(Kind.FRACTION, help, "F", **more)


def switch(help: str, **more: Any) -> Any:
    """An option that is off unless it is given."""
    return Option(Kind.SWITCH, help, default=False, **more)


def toggle(help: str, **more: Any) -> Any:
    """Declares an option that is on, off, or by default left to fim2opb."""
    return Option(Kind.TOGGLE, help, **more)


def repeated(help: str, metavar: str, **more: Any) -> Any:
    """An option that may be given several times, and holds a tuple."""
    return Option(Kind.REPEATED, help, metavar, default=(), **more)


class Repeated(Generic[T]):
    """The type of an option that takes one value or several, and always holds a tuple."""

    if TYPE_CHECKING:

        def __get__(self, options: object, owner: type) -> tuple[T, ...]: ...
        def __set__(self, options: object, value: T | Iterable[T] | None) -> None: ...


@dataclass_transform(kw_only_default=True)
class Options:
    """The checked values of the options that a subclass declares or inherits.

    None is the default.
    """

    declared: ClassVar[dict[str, Option]] = {}

    def __init_subclass__(
        cls,
        panel: str = COMMON,
        scope: Scope = Scope.ANYWHERE,
        is_means: bool = False,
        lacks: Scope = Scope.ANYWHERE,
    ) -> None:
        """The first three hold for its own options. Those of the scope `lacks` are not offered."""
        cls.declared = {
            name: option
            for base in cls.__bases__
            for name, option in getattr(base, "declared", {}).items()
        }
        for name, option in vars(cls).items():
            if isinstance(option, Option):
                cls.declared[name] = option._replace(
                    panel=option.panel or panel,
                    scope=scope if option.scope is None else option.scope,
                    is_means=is_means if option.is_means is None else option.is_means,
                )
        for name, option in cls.declared.items() if lacks else ():
            if option.scope and option.scope & lacks:
                cls.declared[name] = option._replace(is_offered=False)

    def __init__(self, **keywords: Any) -> None:
        for name in keywords:
            if name not in self.declared:
                hint = suggest(name, self.declared)
                raise UsageError(f"{name!r} is not an option of this function.{hint}")
        for name, option in self.declared.items():
            vars(self)[name] = option.checked(name, keywords.get(name))

    @classmethod
    def of(cls, other: Options) -> Self:
        """The values that the two classes have in common, and defaults for the rest."""
        made = cls.__new__(cls)
        for name, option in cls.declared.items():
            vars(made)[name] = vars(other).get(name, option.default)
        return made

    def replace(self, **changes: Any) -> Self:
        """Copies the options with some changes.

        The program chose those, so they are not checked.
        """
        assert changes.keys() <= self.declared.keys()
        made = self.of(self)
        vars(made).update(changes)
        return made

    def refuse_contradictions(self) -> None:
        """Checks what needs no data, so that a mistake is told before a large file is read."""

    def given(self, scope: Scope | None = None) -> dict[str, Any]:
        """The options that differ from their defaults; or only those with this scope."""
        given = {}
        for name, option in self.declared.items():
            value = vars(self)[name]
            is_given = value is not None and (option.default is None or value != option.default)
            if is_given and (scope is None or (option.scope and option.scope & scope)):
                given[name] = value
        return given

    def asked(self) -> dict[str, Any]:
        """The given options that decide the results."""
        return {k: value for k, value in self.given().items() if not self.declared[k].is_means}

    def refuse(self, scope: Scope, reason: str) -> None:
        """Raises an error if an option of this scope is given.

        `reason` goes on from the option's name.
        """
        for name in self.given(scope):
            raise UsageError(f"{flag(name)} {reason}")
