"""Nested lists in JSON or in Python's notation, parsed in pieces.

One call of `json.loads` or `ast.literal_eval` on a long text would be deaf to limits and Ctrl-C,
and the latter takes a hundred times the text's size in memory.
"""

from __future__ import annotations

import ast
import json
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

_WINDOW = 1 << 20
_CLOSING = {"[": "]", "{": "}", "(": ")"}
_PYTHON_SCALAR = re.compile(
    r"""(?:[urbURB]{0,2}(?:'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")\s*)+"""
    r"|set\(\)|[-+]?[\w.]+(?:(?<=[eE])[-+]\d+)?"
)
# Many lists in a row, each before a comma, that are JSON but for their single quotes.
_PLAIN_ITEM = r"""(?:'[^'"\\\0-\x1f]*+'|0|[1-9][0-9]{0,17})"""
_PLAIN_LISTS = re.compile(rf"(?:\[(?:{_PLAIN_ITEM}(?:, ?{_PLAIN_ITEM})*+)?\],[ \n]*+)++")


class _Nested:
    """Walks brackets and commas. A subclass reads what stands between them."""

    blank = re.compile(r"\s*")
    is_python = False

    def __init__(self, text: str) -> None:
        self.text = text

    def values(self) -> list[Any]:
        """All that follow one another. Raises `json.JSONDecodeError` or another `ValueError`."""
        values, position = [], self.after_blanks(0)
        while position < len(self.text):
            value, position = self.value(position)
            values.append(value)
            position = self.after_blanks(position)
        return values

    def after_blanks(self, position: int) -> int:
        return self.blank.match(self.text, position).end()  # type: ignore[union-attr]

    def value(self, position: int) -> tuple[Any, int]:
        """The one that starts here, and where it ends."""
        raise NotImplementedError

    def plain_run(self, position: int) -> re.Match[str] | None:
        """Matches elements that one call can decode, which is many times quicker."""
        return (
            _PLAIN_LISTS.match(self.text, position, position + _WINDOW) if self.is_python else None
        )

    def collection(self, position: int) -> tuple[Any, int]:
        text, opening = self.text, self.text[position]
        elements: list[Any] = []
        values, has_comma = [], False
        position = self.after_blanks(position + 1)
        while not text.startswith(_CLOSING[opening], position) or (
            has_comma and not self.is_python
        ):
            if elements and not has_comma:
                raise json.JSONDecodeError("Expecting ',' delimiter", text, position)
            if opening == "[" and (run := self.plain_run(position)):
                elements += json.loads("[" + run[0].replace("'", '"').rstrip(", \n") + "]")
                position, has_comma = self.after_blanks(run.end()), True
                continue
            element, position = self.value(position)
            elements.append(element)
            position = self.after_blanks(position)
            if opening == "{" and text.startswith(":", position):
                value, position = self.value(self.after_blanks(position + 1))
                values.append(value)
                position = self.after_blanks(position)
            if has_comma := text.startswith(",", position):
                position = self.after_blanks(position + 1)
        if opening == "(":
            return tuple(elements) if has_comma or len(elements) != 1 else elements[0], position + 1
        if opening == "[":
            return elements, position + 1
        if elements and not values and self.is_python:
            return set(elements), position + 1
        if len(values) != len(elements) or not (self.is_python or _are_strings(elements)):
            raise json.JSONDecodeError("Expecting a name, ':' and a value", text, position)
        return dict(zip(elements, values, strict=True)), position + 1


def _are_strings(keys: list[Any]) -> bool:
    return all(isinstance(key, str) for key in keys)


class Json(_Nested):
    """The standard decoder takes every value that ends within a window of the text."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._decode = json.JSONDecoder().raw_decode
        self._start, self._window = 0, text[:_WINDOW]

    def value(self, position: int) -> tuple[Any, int]:
        if not self.text.startswith(("[", "{"), position):
            return self._decode(self.text, position)
        if position - self._start > _WINDOW // 2:
            self._start, self._window = position, self.text[position : position + _WINDOW]
        try:
            value, end = self._decode(self._window, position - self._start)
        except json.JSONDecodeError as error:
            if self._start + _WINDOW >= len(self.text):
                raise json.JSONDecodeError(error.msg, self.text, self._start + error.pos) from None
        else:
            return value, self._start + end
        return self.collection(position)


class Python(_Nested):
    """The parser of lists, tuples, sets and dicts as `print` shows them.

    Nothing in the text is run.
    """

    blank = re.compile(r"(?:\s+|#.*)*+")
    is_python = True

    def value(self, position: int) -> tuple[Any, int]:
        if self.text.startswith(("[", "{", "("), position):
            return self.collection(position)
        if not (found := _PYTHON_SCALAR.match(self.text, position)) or len(found[0]) > _WINDOW:
            raise ValueError("no Python literal")
        return _scalar(found[0]), found.end()


@lru_cache(maxsize=1 << 12)
def _scalar(token: str) -> Any:
    if re.fullmatch(r"'[^'\\]*'", token):
        return token[1:-1]
    with suppress(SyntaxError):
        return () if token == "set()" else ast.literal_eval(f"({token})")
    raise ValueError("no Python literal")
