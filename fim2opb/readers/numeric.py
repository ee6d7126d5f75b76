"""Numbers in cells, with decimal points or commas, and their binning."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

import numpy as np

from fim2opb.data.ragged import Ints
from fim2opb.errors import UsageError

_DEFAULT_BINS = 4
_DEFAULT_BINS_BETWEEN_THRESHOLDS = 10
_MOST_THRESHOLD_CELLS = 50_000_000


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
    if not word or word[0].isalpha() or not re.fullmatch(_NUMBER[decimal], word):
        return None
    digits = re.sub(rf"[^-+0-9eE{decimal}]", "", word.replace("\u2212", "-"))
    return Decimal(digits.replace(",", "."))


@lru_cache(maxsize=1024)  # a matrix has the same few words in every column
def is_number(word: str) -> bool:
    """With either decimal mark."""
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
    """With no exponent, and no needless zeros."""
    text = f"{value:f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) if value else "0"


def item_endings(
    values: list[Decimal], counts: Ints, bins: int | None, method: str | None
) -> list[list[str]]:
    """For rising distinct values. Each list gives every value an item: `=1..4`, `<=4` or `>4`."""
    if method == "thresholds" and len(values) > 2:
        return _thresholds(
            values, counts, _DEFAULT_BINS_BETWEEN_THRESHOLDS if bins is None else bins
        )
    places = _bin_places(values, counts, _DEFAULT_BINS if bins is None else bins, method)
    greatest = dict(zip(places, values, strict=True))
    least = dict(zip(reversed(places), reversed(values), strict=True))
    names = {
        place: "=" + "..".join(map(show_number, dict.fromkeys((least[place], greatest[place]))))
        for place in least
    }
    return [[names[place] for place in places]]


def _bin_places(values: list[Decimal], counts: Ints, bins: int, method: str | None) -> list[int]:
    if not bins or len(values) <= bins:
        return list(range(len(values)))
    if method == "width":
        span = values[-1] - values[0]
        return [min(bins - 1, int((value - values[0]) * bins / span)) for value in values]
    middles = 2 * np.cumsum(counts) - counts  # equal values stay together
    places: list[int] = (middles * bins // (2 * counts.sum())).tolist()
    return places


def _thresholds(values: list[Decimal], counts: Ints, bins: int) -> list[list[str]]:
    """One between each two bins of equal frequency."""
    places = _bin_places(values, counts, bins, "frequency")
    lasts = [place for place in range(len(values) - 1) if places[place] != places[place + 1]]
    if len(lasts) * int(counts.sum()) > _MOST_THRESHOLD_CELLS:
        raise UsageError(
            f"{len(lasts):,} thresholds for one column would take too much memory. Give `--bins` a "
            "number such as 20."
        )
    if not lasts:  # one bin
        return [[f"<={show_number(values[-1])}"] * len(values)]
    limits = ((last, show_number(values[last])) for last in lasts)
    return [
        [f"<={limit}"] * (last + 1) + [f">{limit}"] * (len(values) - last - 1)
        for last, limit in limits
    ]
