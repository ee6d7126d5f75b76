"""A whole basket as the text of one cell: `a;b`, `['a', 'b']`, `{a,b}` or `c("a", "b")`."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fim2opb.data.names import clean
from fim2opb.data.ragged import Ragged
from fim2opb.errors import UsageError

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "pipe", " ": "space"}
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_LITERAL = (
    r"(?s)\[(?P<list>.*)\]|\{(?P<set>.*)\}|(?:c|list)\((?P<vector>.*)\)"
    r"|(?:frozenset|set)\([{\[]?(?P<frozenset>.*?)[}\]]?\)|character\((?P<empty>)0\)"
    rf"|\((?P<tuple>(?:\s*(?:{_QUOTED}|\d+)\s*,)+(?:\s*(?:{_QUOTED}|\d+)\s*)?|)\)"
)
_NOTHING = ("None", "null", "nan", "NaN", "NA")  # unquoted, in a list


def separator_named(given: str) -> str:
    """A character, from its name or from itself."""
    by_name = {name: character for character, name in SEPARATORS.items()} | {"\\t": "\t"}
    return by_name.get(given, given)


def inside_of_literal(text: str) -> str | None:
    """What stands between the brackets, if the text is a list in Python, JSON or R."""
    if not text.endswith(("]", "}", ")")):
        return None
    found = re.fullmatch(_LITERAL, text)
    return found[found.lastgroup] if found and found.lastgroup else None


def items_in(text: str, separator: str | None) -> list[str]:
    """The items of a cell, not yet cleaned. Without a separator, only a literal is cut."""
    inside = inside_of_literal(text)
    if inside is None:
        if separator is None:
            return [text]
        return _cut(text, separator, r'"(?:[^"]|"")*+"')
    if separator is None or separator not in inside:
        is_numpy = re.fullmatch(rf"(?:\s*+(?:{_QUOTED}|\d++))*+\s*", inside)
        separator = " " if is_numpy else next((s for s in ",;|" if s in inside), ",")
    if "np." in inside:
        inside = re.sub(rf"np\.\w+\(({_QUOTED}|[\d.]+)\)", r"\1", inside)
    return _cut(inside, separator, _QUOTED, _NOTHING)


def _cut(text: str, separator: str, quoted: str, nothing: tuple[str, ...] = ()) -> list[str]:
    if '"' not in text and ("'" not in text or not nothing):
        parts = text.split() if separator == " " else text.split(separator)
        return [part for part in parts if part.strip() not in nothing]
    ending = r"(?:\s+|\Z)" if separator == " " else rf"(?:{re.escape(separator)}|\Z)"
    pad = "" if separator == " " else " *"
    return [
        _unquoted(literal, is_csv=not nothing) if literal else bare
        for literal, bare in re.findall(rf"(?s)\s*+(?:({quoted}){pad}|(.*?)){ending}", text)
        if literal or bare.strip() not in nothing
    ]


def _unquoted(literal: str, is_csv: bool) -> str:
    if is_csv:
        return literal[1:-1].replace('""', '"')
    if "\\" in literal:
        import json

        with suppress(ValueError):
            return str(json.loads(literal))
        with suppress(ValueError, SyntaxError), warnings.catch_warnings(action="ignore"):
            return str(ast.literal_eval(literal))
    return literal[1:-1]


def unpack_rows(
    rows: Ragged, words: Sequence[str], separator: str | None
) -> tuple[Ragged, list[str]]:
    """Puts in the place of each cell the items that it holds."""
    if separator == "":
        raise UsageError("`--item-separator` is empty. Give comma, semicolon, space or any text.")
    separator = separator and separator_named(separator)
    number: dict[str, int] = {}
    items_of_word = Ragged.of(
        [number.setdefault(item, len(number)) for item in items_in(word, separator)]
        for word in words
    )
    items = items_of_word.take(rows.values.astype(np.int64))
    return Ragged(items.starts[rows.starts], items.values), [clean(item) for item in number]
