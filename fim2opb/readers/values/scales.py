"""How the words of a column become values that have an order, and how those are shown."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from fim2opb.readers.columns.conditions import Scale
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.values import dates
from fim2opb.readers.values.numbers import parse_number, show_number, split_amount

_WORDS_TRIED = 200
_SPREADSHEET_DAY_0 = date(1899, 12, 30).toordinal() - 1


class Scaled(NamedTuple):
    """The value of each word. `doubt` is a word that a rival scale would read otherwise."""

    scale: Scale
    values: list[Decimal]
    doubt: str | None


def number_scales(words: Sequence[str], options: ReadOptions, usual: str) -> Iterator[list[Scale]]:
    """Groups of rivals, the likelier first: plain numbers, and then those with one unit."""
    marks = options.decimal or usual + ".,".replace(usual, "")
    remedy = "`--decimal ,` or `--decimal .`"
    yield [
        Scale("number", partial(parse_number, decimal=mark), show_number, "numbers", remedy)
        for mark in marks
    ]
    units = Counter(amount[1] for amount in map(split_amount, words[:_WORDS_TRIED]) if amount)
    for unit in [unit for unit, _ in units.most_common() if unit][:1]:
        why = f"numbers in {unit}"
        rivals = [
            Scale("number", partial(_amount, unit, m), show_number, why, remedy) for m in marks
        ]
        is_settled = unit in ("$", "£", "¥") and usual == "."  # $1,234 leaves no doubt
        yield from ([rival] for rival in rivals) if is_settled else [rivals]


def padded_numbers(options: ReadOptions, usual: str) -> list[Scale]:
    """For a column that is said to hold numbers, where `007` is no code."""

    def read(word: str) -> Decimal | None:
        return parse_number(re.sub(r"^([-+]?)0+(?=\d)", r"\1", word), options.decimal or usual)

    return [Scale("number", read, show_number, "numbers")]


def serial_dates() -> list[Scale]:
    """Days as spreadsheets count them, for a column that is said to hold dates."""

    def read(word: str) -> Decimal | None:
        days = parse_number(word)
        is_plausible = days is not None and 10_000 < days < 100_000
        return (
            Decimal(round((days + _SPREADSHEET_DAY_0) * dates.DAY))
            if days and is_plausible
            else None
        )

    return [Scale("date", read, dates.show_date, "dates")]


def _amount(unit: str, mark: str, word: str) -> Decimal | None:
    digits, own = split_amount(word) or ("", "")
    value = parse_number(digits, mark)
    # 0.5 among percentages may be a half, or half a percent.
    is_alike = own.removesuffix("s") == unit.removesuffix("s") if own else unit != "%" or not value
    return value if is_alike else None


def date_scales(words: Sequence[str], options: ReadOptions, usual: str) -> Iterator[list[Scale]]:
    """As `number_scales`: dates, times of day and durations."""
    some = " ".join(words[:_WORDS_TRIED])
    zones = set(map(dates.zone_of, words)) if words and dates.zone_of(words[0]) is not None else ()
    in_utc = len(zones) > 1 and None not in zones

    def in_order(order: str, why: str) -> Scale:
        read = partial(dates.parse_date, order=order, in_utc=in_utc)
        remedy = "`--date-order dmy or mdy or ymd`"
        return Scale("date", read, dates.show_date, why + ", in UTC" * in_utc, remedy)

    if not re.search(r"(?<![\d:./-])\d\d?([-/]|\. ?)\d\d?\1\d\d", some):
        yield [in_order(options.date_order or "mdy", "dates")]
    else:
        orders = ["mdy", "dmy"] if "/" in some and usual == "." else ["dmy", "mdy"]
        # Only with dashes is a short year at the front usual enough to be a rival.
        groups = [orders, ["ymd"]] if re.search("[/.]", some) else [[*orders, "ymd"]]
        for group in [[options.date_order]] if options.date_order else groups:
            yield [in_order(order, f"dates, {dates.ORDERS[order]}") for order in group]
    yield [Scale("time", dates.parse_time, dates.show_clock, "times of day")]
    show = dates.show_span if re.search("[a-zA-Z]", some) else dates.show_clock
    yield [Scale("duration", dates.parse_duration, show, "durations")]


def on_scale(words: Sequence[str], rivals: list[Scale]) -> Scaled | None:
    """By the first of the rivals that reads every word."""
    for place, scale in enumerate(rivals):
        values = []
        for word in words:
            if (value := scale.read(word)) is None:
                break
            values.append(value)
        else:
            return Scaled(scale, values, _doubt(words, values, rivals[place + 1 :]))
    return None


def _doubt(words: Sequence[str], values: list[Decimal], rivals: list[Scale]) -> str | None:
    if not rivals:
        return None
    if rivals[0].type == "number":
        # Only the mark that is unusual in this file gives cause for doubt.
        unusual = "," if rivals[0].read("1.5") is None else "[.,]"
        if not re.search(unusual, "".join(words)):
            return None
    other = on_scale(words, rivals)
    pairs = zip(words, values, other.values if other else values, strict=True)
    return next((word for word, own, rival in pairs if own != rival), other and other.doubt)


def doubt_about(title: str, scaled: Scaled) -> str:
    """The note for a column that has a `doubt`."""
    scale, value = scaled.scale, scaled.scale.read(scaled.doubt or "") or Decimal(0)
    shown = value if scale.type == "number" else scale.show(value)
    return f"In {title!r}, {scaled.doubt} was read as {shown}. Settle it with {scale.remedy}"


def misfits(words: Sequence[str], rivals: list[Scale]) -> list[str]:
    """The words that do not fit the rival which fits most."""
    return min(([word for word in words if scale.read(word) is None] for scale in rivals), key=len)


def may_be_date(word: str) -> bool:
    """In any order of day, month and year."""
    return any(dates.parse_date(word, order) is not None for order in dates.ORDERS)


def is_value(word: str) -> bool:
    """Whether it is a number, an amount, a date, a time or a duration."""
    if not any(map(str.isdigit, word)):
        return False
    is_time = dates.parse_time(word) is not None or dates.parse_duration(word) is not None
    return bool(split_amount(word)) or is_time or may_be_date(word)
