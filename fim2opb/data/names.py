"""Item names: cleaning, natural order and case."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence

_DIGITS = re.compile(r"([0-9]+)")


def clean(name: object) -> str:
    """Strips a name of outer blanks, and brings it to Unicode's composed form."""
    text = str(name).strip()
    if text.isascii():
        return text
    # A byte-order mark lands inside the text when files are concatenated.
    text = text.encode("utf-8", "backslashreplace").decode().strip("\ufeff").strip()
    return unicodedata.normalize("NFC", text)


def are_clean(words: Sequence[str]) -> bool:
    """A quick test for many words. It may fail clean ones."""
    text = "|".join(["", *words, ""])
    is_plain = text.isascii() and not any(blank in text for blank in "\t\n\v\f\r\x1c\x1d\x1e\x1f")
    return is_plain and (" " not in text or ("| " not in text and " |" not in text))


def printable(text: str, keep: str = "\n") -> str:
    """Keeps users' text from acting as commands to a terminal, or from reordering a line."""
    return "".join(c if c.isprintable() or c in keep else repr(c)[1:-1] for c in text)


def is_integer(word: str) -> bool:
    """Whether it is ASCII digits alone."""
    return word.isascii() and word.isdigit()


def all_integers(words: Sequence[str]) -> bool:
    """Whether the words are ASCII digits alone. Some may be empty."""
    return is_integer("".join(words))


def _natural_key(name: str) -> tuple[list[str], str]:
    parts = _DIGITS.split(name)
    for place in range(1, len(parts), 2):
        digits = parts[place].lstrip("0")
        parts[place] = f"{len(digits):09}{digits}"
    return parts, name


def natural_order(names: Sequence[str]) -> list[str]:
    """Sorts so that item2 comes before item10. Compiled instances and checkpoints rely on it."""
    if all_integers(names) and max(map(len, names)) < 100:
        return sorted(sorted(names), key=int)
    return sorted(names, key=_natural_key)


def appearance(name: str) -> str:
    """Reduces a name to how it looks.

    Equal for names that differ in the kind of space, the width of letters, or a full stop.
    """
    return " ".join(unicodedata.normalize("NFKC", name).split()).removesuffix(".") or name


def clashes(names: Sequence[str], key: Callable[[str], str]) -> list[list[str]]:
    """The groups of names that have one key."""
    if all_integers(names) or len(set(map(key, names))) == len(names):
        return []
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(key(name), []).append(name)
    return [group for group in groups.values() if len(group) > 1]
