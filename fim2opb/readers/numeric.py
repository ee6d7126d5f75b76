"""Numbers in cells, with decimal points or commas, and their binning."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from fim2opb.data.ragged import Ints

DEFAULT_BINS = 4


def _pattern(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = (
        rf"(?:0|[1-9][0-9]{{0,29}}|[1-9][0-9]{{0,2}}(?:[{group} '\u00a0\u202f][0-9]{{3}}){{1,9}})"
    )
    digits = rf"{whole}(?:{point}[0-9]{{0,30}})?|{point}[0-9]{{1,30}}"
    return rf"[-+\u2212]?(?:{digits})(?:[eE][-+]?[0-9]{{1,2}})?"


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}


def parse_number(word: str, decimal: str = ".") -> Decimal | None:
    """None for what is no number. `007` is a code, so it is none."""
    if not re.fullmatch(_NUMBER[decimal], word):
        return None
    digits = re.sub(rf"[^-+0-9eE{decimal}]", "", word.replace("\u2212", "-"))
    return Decimal(digits.replace(",", "."))


def is_number(word: str) -> bool:
    return parse_number(word) is not None or parse_number(word, ",") is not None


def parse_column(
    words: Iterable[str], decimal: str | None, usual: str
) -> tuple[dict[str, Decimal], bool] | None:
    """Each word's value and whether the other decimal mark fits too; None unless all are numbers.

    `1,234` reads either way. The rest of the column decides, and else the `usual` mark does.
    """
    words = list(words)
    readings = []
    for mark in decimal or usual + ".,".replace(usual, ""):
        values = {}
        for word in words:
            if (value := parse_number(word, mark)) is None:
                break
            values[word] = value
        else:
            readings.append(values)
    return (readings[0], readings[0] != readings[-1]) if readings else None


def show_number(value: Decimal) -> str:
    text = f"{value:f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) if value else "0"


def bin_names(values: list[Decimal], counts: Ints, bins: int, method: str) -> list[str]:
    """For rising distinct values, each one's bin, named by its least and greatest value."""
    if not bins or len(values) <= bins:
        return [show_number(value) for value in values]
    if method == "width":
        span = values[-1] - values[0]
        places = [min(bins - 1, int((value - values[0]) * bins / span)) for value in values]
    else:
        middles = 2 * np.cumsum(counts) - counts  # equal values stay together
        places = (middles * bins // (2 * counts.sum())).tolist()
    greatest = dict(zip(places, values, strict=True))
    least = dict(zip(reversed(places), reversed(values), strict=True))
    names = {
        place: "..".join(map(show_number, dict.fromkeys((least[place], greatest[place]))))
        for place in least
    }
    return [names[place] for place in places]
