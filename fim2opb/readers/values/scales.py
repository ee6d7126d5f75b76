"""The one reader of numbers, dates, times and durations. A *scale* is one way to read words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Floats
from fim2opb.readers.values import dates, numbers
from fim2opb.readers.values.numbers import parse_number, split_amount
from fim2opb.readers.values.words import ValueWords

_WORDS_TRIED = 200
_OPEN_ORDER = r"(?<![\d:./-])\d\d?([-/]|\. ?)\d\d?\1\d\d"  # as in 03/04/25
_MULTIPLIERS = r"(?i)[kmbgt]|mm|mn|bn|mio\.?|tsd\.?|thousands?|millions?|billions?"


class Spelling(NamedTuple):
    """What is known of how a column is written, from the options and from its file."""

    decimal: str | None = None
    usual_decimal: str = "."
    date_order: str | None = None


class Scale(NamedTuple):
    """One way to read words as values with an order. Dates, times and durations are seconds.

    It is plain data, so that it can be kept and applied to other rows.
    """

    type: str  # number, date, time or duration
    why: str
    mark: str = "."  # the decimal mark
    unit: str = ""
    order: str = ""  # of day, month and year, where the words leave that open
    zone: int | None = None  # of the values' clock, in seconds after UTC; None if it has none
    form: str = ""  # "padded" numbers, "serial" dates, or durations as a "span" such as 1h30m

    def read(self, word: str) -> Decimal | None:
        """Reads one word exactly. Returns None if it does not fit."""
        if self.type == "number":
            return self._number(word)
        if self.form == "serial":
            return dates.parse_serial(word)
        if self.type == "date":
            return dates.parse_date(word, self.order or "mdy", self.zone)
        return dates.parse_time(word) if self.type == "time" else dates.parse_duration(word)

    def _number(self, word: str) -> Decimal | None:
        if self.form == "padded":
            word = re.sub(r"^([-+]?)0+(?=\d)", r"\1", word)
        if (value := parse_number(word, self.mark)) is not None:
            # Beside 12% or 4K, a bare number may be meant in either way.
            is_open = self.unit == "%" or (self.unit and re.fullmatch(_MULTIPLIERS, self.unit))
            return None if is_open and value else value
        if not (self.unit or word.startswith("(")) or not (amount := split_amount(word)):
            return None
        is_alike = singular(amount[1]) == singular(self.unit)
        return parse_number(amount[0], self.mark) if is_alike else None

    def read_all(self, words: Sequence[str]) -> Floats | None:
        """Reads words as floats, in bulk where they are plain. Returns None if any does not fit."""
        floats = self._in_bulk(words)
        if floats is None:
            floats = np.full(len(words), np.nan)
        for place in map(int, np.flatnonzero(np.isnan(floats))):
            if (value := self.read(words[place])) is None:
                return None
            floats[place] = value
        return floats

    def _in_bulk(self, words: Sequence[str]) -> Floats | None:
        if self.unit or self.form or self.zone is not None or self.type not in ("number", "date"):
            return None
        if isinstance(words, ValueWords):
            fits = words.type == self.type and (self.type == "date" or words.mark == self.mark)
            is_complete = not words.others  # so nothing will be filled in
            return (words.floats if is_complete else words.floats.copy()) if fits else None
        with suppress(ValueError):
            if self.type == "number":
                return numbers.plain_floats(words, self.mark)
            return dates.iso_seconds(words)
        return None

    def show(self, value: Decimal) -> str:
        """Writes a value as items' names have it."""
        if self.type == "number":
            return numbers.show_number(value)
        if self.type == "date":
            return dates.show_date(value)
        return dates.show_span(value) if self.form == "span" else dates.show_clock(value)


def singular(unit: str) -> str:
    """Drops a unit's plural s."""
    return unit.removesuffix("s") if len(unit) > 2 else unit  # ms is no plural of m


class Scaled(NamedTuple):
    """Words with their values. `doubt` is a word that a rival scale would read otherwise."""

    scale: Scale
    floats: Floats
    doubt: str | None


def number_scales(words: Sequence[str], spelling: Spelling) -> Iterator[list[Scale]]:
    """Yields groups of rivals, the likelier first: plain numbers, then those with one unit."""
    usual = spelling.usual_decimal
    marks = spelling.decimal or usual + ".,".replace(usual, "")
    yield [Scale("number", "numbers", mark) for mark in marks]
    units = Counter(amount[1] for amount in map(split_amount, words[:_WORDS_TRIED]) if amount)
    for unit in [unit for unit, _ in units.most_common() if unit][:1]:
        rivals = [Scale("number", f"numbers in {unit}", mark, unit) for mark in marks]
        is_settled = unit in ("$", "£", "¥") and usual == "."  # $1,234 leaves no doubt
        yield from ([rival] for rival in rivals) if is_settled else [rivals]


def date_scales(words: Sequence[str], spelling: Spelling) -> Iterator[list[Scale]]:
    """Yields groups of rivals for dates, then for times of day, and then for durations."""
    some = " ".join(words[:_WORDS_TRIED])
    zones = set(map(dates.zone_of, words)) if words and dates.zone_of(words[0]) is not None else ()
    zone = None if not zones or None in zones else 0 if len(zones) > 1 else next(iter(zones))
    in_utc = ", in UTC" * (zone is not None and len(zones) > 1)
    if not re.search(_OPEN_ORDER, some):
        yield [Scale("date", f"dates{in_utc}", order=spelling.date_order or "", zone=zone)]
    else:
        orders = ["mdy", "dmy"] if "/" in some and spelling.usual_decimal == "." else ["dmy", "mdy"]
        # Only with dashes is a short year at the front usual enough to be a rival.
        groups = [orders, ["ymd"]] if re.search("[/.]", some) else [[*orders, "ymd"]]
        for group in [[spelling.date_order]] if spelling.date_order else groups:
            yield [
                Scale("date", f"dates, {dates.ORDERS[order]}{in_utc}", order=order, zone=zone)
                for order in group
            ]
    yield [Scale("time", "times of day")]
    yield [Scale("duration", "durations", form="span" if re.search("[a-zA-Z]", some) else "")]


def declared_scales(type: str, words: Sequence[str], spelling: Spelling) -> list[list[Scale]]:
    """Lists the groups for a column that is known to hold numbers, or else dates or times.

    There `007` is no code, and 45,000 may be a day as spreadsheets count them.
    """
    if type == "number":
        padded = Scale(type, "numbers", spelling.decimal or spelling.usual_decimal, form="padded")
        return [*number_scales(words, spelling), [padded]]
    return [*date_scales(words, spelling), [Scale("date", "dates", form="serial")]]


def on_scale(words: Sequence[str], rivals: list[Scale]) -> Scaled | None:
    """Reads the words by the first of the rivals that fits them all."""
    for place, scale in enumerate(rivals):
        if (floats := scale.read_all(words)) is not None:
            return Scaled(scale, floats, _doubt(words, floats, rivals[place + 1 :]))
    return None


def _doubt(words: Sequence[str], floats: Floats, rivals: list[Scale]) -> str | None:
    if not rivals:
        return None
    if rivals[0].type == "number":
        # Only the mark that is unusual in this file gives cause for doubt.
        unusual = "," if rivals[0].mark == "," else "[.,]"
        if any(all(rival.read(word) is None for rival in rivals) for word in words[:5]):
            return None  # without spelling all words
        if not re.search(unusual, "".join(words)):
            return None
    if (other := on_scale(words, rivals)) is None:
        return None
    differs = floats != other.floats
    return words[int(differs.argmax())] if differs.any() else other.doubt


def doubts_about(title: str, words: Sequence[str], scaled: Scaled) -> Iterator[str]:
    """Words a note for each way in which a column may have been meant otherwise."""

    def read_as(word: str) -> str:
        value = scale.read(word) or Decimal(0)
        return f"In {title!r}, {word} was read as {value if is_number else scale.show(value)}."

    scale, is_number = scaled.scale, scaled.scale.type == "number"
    if scaled.doubt:
        flags = (
            "`--decimal ,` or `--decimal .`" if is_number else "`--date-order dmy or mdy or ymd`"
        )
        yield f"{read_as(scaled.doubt)} Settle it with {flags}"
    if scale.type == "date" and not scale.form:
        for place in np.flatnonzero(dates.may_be_a_century_early(scaled.floats))[:1].tolist():
            if dates.year_of(scaled.floats[place]) not in words[place]:
                yield f"{read_as(words[place])} If it is a century later, write four-digit years."


def misfits(words: Sequence[str], rivals: list[Scale]) -> list[str]:
    """Lists the words that do not fit the rival which fits most."""
    return min(([word for word in words if scale.read(word) is None] for scale in rivals), key=len)


def may_be_date(word: str) -> bool:
    """Tells whether a word is a date in any order of day, month and year."""
    return any(dates.parse_date(word, order) is not None for order in dates.ORDERS)


def is_value(word: str) -> bool:
    """Tells whether a word is a number, an amount, a date, a time or a duration."""
    if not any(map(str.isdigit, word)):
        return False
    is_time = dates.parse_time(word) is not None or dates.parse_duration(word) is not None
    return bool(split_amount(word)) or is_time or may_be_date(word)
