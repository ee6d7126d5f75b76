"""Options in messages: flags for the command line, and keywords for Python.

A message marks each option with backticks, in one of these forms:

    marked                    flag                     keyword
    `--min-size`              --min-size               min_size
    `--solver pysat or exact` --solver pysat or exact  solver='pysat' or 'exact'
    `--header true`           --header                 header=True
    `--no-header`             --no-header              header=False
    `--count|count()`         --count                  count()
"""

import re
import sys
import warnings
from types import FrameType

_MARKED = r"`(?P<flag>--?[a-z][a-z-]*)(?: (?P<values>[^`|]+))?(?:\|(?P<python>[^`]+))?`"
_OURS = ("fim2opb.", "functools")  # the second calls our cached properties


def flag(keyword: str, value: object = None) -> str:
    """The option, marked."""
    dashes = "-" if len(keyword) == 1 else "--"
    return f"`{dashes}{keyword.replace('_', '-')}{'' if value is None else f' {value}'}`"


def with_flags(message: str) -> str:
    """Words a message's options as the command line's flags."""
    return re.sub(_MARKED, _as_flag, message) if "`-" in message else message


def with_keywords(message: str) -> str:
    """Words a message's options as Python's keywords."""
    return re.sub(_MARKED, _as_keyword, message) if "`-" in message else message


def _as_flag(option: re.Match[str]) -> str:
    if option["values"] in (None, "true"):
        return option["flag"]
    return f"{option['flag']} {option['values']}"


def _as_keyword(option: re.Match[str]) -> str:
    keyword = option["flag"].lstrip("-").replace("-", "_")
    if option["python"]:
        return option["python"]
    if keyword.startswith("no_"):
        return f"{keyword.removeprefix('no_')}=False"
    if option["values"] is None:
        return keyword
    return f"{keyword}={' or '.join(map(_as_python, option['values'].split(' or ')))}"


def _as_python(value: str) -> str:
    if value == "true":
        return "True"
    is_placeholder = value in ("FILE", "COLUMN", "N", "VALUE")
    return value if value.isdigit() or is_placeholder else repr(value)


def warn(message: str) -> None:
    """Gives a note as a Python warning. It points at the caller's line, however deep it arose."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(with_keywords(message), stacklevel=level)
