"""How options are declared.

Each package declares the options that it consumes, as a subclass of `Options` in its
`options.py`. That one declaration gives the flag and its help, the Python keyword with its type,
the key of a bench grid, and the line in docs/options.md.
"""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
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
    TEXT = "text"
    WHOLE_NUMBER = "whole number"
    FRACTION = "fraction"
    SWITCH = "switch"  # --flag
    TOGGLE = "toggle"  # --flag and --no-flag
    REPEATED = "repeated"


class Option(NamedTuple):
    kind: Kind
    help: str
    metavar: str = ""
    short: str | None = None
    default: Any = None
    choices: Sequence[str] = ()
    installed_choices: Callable[[], Iterable[str]] = tuple  # further ones, which are costly to find
    check: Check | None = None
    panel: str | None = None  # by default, that of its class

    def checked(self, name: str, value: Any) -> Any:
        """The value in its stored form, once it is known to be one that the option takes."""
        if value is None:
            return self.default
        if self.kind is Kind.REPEATED:
            is_one = isinstance(value, str) or not isinstance(value, Iterable)
            return (value,) if is_one else tuple(value)
        if self.choices and value not in self.choices and value not in self.all_choices():
            choices = ", ".join(self.all_choices())
            raise UsageError(f"{flag(name)} cannot be {value!r}. Choose {choices}.")
        if self.check:
            self.check(value, flag(name))
        return bool(value) if self.kind is Kind.SWITCH else value

    def all_choices(self) -> list[str]:
        return [*self.choices, *self.installed_choices()]

    def explanation(self) -> str:
        listed = f" One of: {' '.join(self.choices)}" if self.choices else ""
        repeatable = " Repeatable." if self.kind is Kind.REPEATED else ""
        return self.help + repeatable + listed


# These return Any, so that the annotation beside them gives the keyword's type.


def text(help: str, metavar: str, **more: Any) -> Any:
    return Option(Kind.TEXT, help, metavar, **more)


def choice(help: str, choices: Sequence[str], **more: Any) -> Any:
    return Option(Kind.TEXT, help, "NAME", choices=choices, **more)


def whole_number(help: str, least: int, metavar: str = "N", **more: Any) -> Any:
    def check(value: Any, option: str) -> None:
        if not isinstance(value, numbers.Integral) or int(value) < least:
            raise UsageError(f"{option} must be a whole number from {least}, not {value!r}.")
        if further:
            further(value, option)

    further = more.pop("check", None)
    return Option(Kind.WHOLE_NUMBER, help, metavar, check=check, **more)


def fraction(help: str, **more: Any) -> Any:
    return Option(Kind.FRACTION, help, "F", **more)


def switch(help: str, **more: Any) -> Any:
    return Option(Kind.SWITCH, help, default=False, **more)


def toggle(help: str) -> Any:
    """On, off, or by default left to fim2opb."""
    return Option(Kind.TOGGLE, help)


def repeated(help: str, metavar: str, **more: Any) -> Any:
    return Option(Kind.REPEATED, help, metavar, default=(), **more)


class Repeated(Generic[T]):
    """The type of an option that takes one value or several, and always holds a tuple."""

    if TYPE_CHECKING:

        def __get__(self, options: object, owner: type) -> tuple[T, ...]: ...
        def __set__(self, options: object, value: T | Iterable[T] | None) -> None: ...


@dataclass_transform(kw_only_default=True)
class Options:
    """Checked values of the options that a subclass declares or inherits. None is the default."""

    declared: ClassVar[dict[str, Option]] = {}

    def __init_subclass__(cls, panel: str = COMMON) -> None:
        cls.declared = {
            name: option
            for base in cls.__bases__
            for name, option in getattr(base, "declared", {}).items()
        }
        for name, option in vars(cls).items():
            if isinstance(option, Option):
                cls.declared[name] = option._replace(panel=option.panel or panel)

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
        """For values that the program chose, so they are not checked."""
        assert changes.keys() <= self.declared.keys()
        made = self.of(self)
        vars(made).update(changes)
        return made

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        given = {}
        for name, option in self.declared.items():
            value = vars(self)[name]
            if value is not None and (option.default is None or value != option.default):
                given[name] = value
        return given
