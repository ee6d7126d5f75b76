"""Dates, times of day and durations in their usual spellings, each as a number of seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.ragged import Floats, Mask
from fim2opb.readers.values.numbers import parse_number

DAY = 86_400
ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}

# In English, and where they differ in German, French and Spanish.
_MONTHS = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_CLOCK = r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?"
_TIME = rf"{_CLOCK} ?(?:([ap])\.?m\.?)?|(\d\d?) ?([ap])\.?m\.?"
_ZONE = r" ?(z|utc|gmt|(?:utc|gmt)?[-+]\d\d:?(?:\d\d)?)$"
_DATE_AND_TIME = r"(.+?)(?:(?:t|,? |, at | at )(\d\d?:\d\d.*|\d\d? ?[ap]m))?"
_ISO = (
    r"(?!0000)[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?)?"
)
_SPREADSHEET_DAY_0 = date(1899, 12, 30).toordinal() - 1
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
_SECONDS_IN = {"w": 7 * DAY, "d": DAY, "h": 3600, "m": 60, "s": 1}
_UNIT = r"w|weeks?|d|days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?"
_SPAN = rf"(\d{{1,9}}(?:\.\d{{1,9}})?) ?({_UNIT})(?![a-z])"


def parse_date(word: str, order: str = "ymd", zone: int | None = None) -> Decimal | None:
    """Reads a date, as the time since the start of the year 1.

    `order` settles digits such as 03/04/25. The time is brought to the clock that is `zone`
    seconds ahead of UTC; without one, it is taken as it is written.
    """
    found = re.fullmatch(_DATE_AND_TIME, word.lower()) if len(word) < 60 else None
    if not found or (days := _days(found[1], order)) is None:
        return None
    time = parse_time(re.sub(_ZONE, "", found[2])) if found[2] else Decimal(0)
    if time is None:
        return None
    return days * DAY + time + (0 if zone is None else zone - (zone_of(word) or 0))


def iso_seconds(words: Sequence[str]) -> Floats:
    """Reads dates in bulk. Raises `ValueError` unless all are in ISO 8601, with no zone."""
    if not re.fullmatch(rf"(?:{_ISO}\n)*+", "\n".join([*words, ""])):
        raise ValueError("a word is no such date")
    return seconds_of(np.array(words, "M8[us]"))


def seconds_of(stamps: NDArray[np.datetime64]) -> Floats:
    """Turns NumPy's dates into the time since the start of the year 1, with NaN for none."""
    seconds: Floats = (stamps.astype("M8[us]") - np.datetime64("0001", "us")) / np.timedelta64(
        1, "s"
    )
    return seconds


def parse_serial(word: str) -> Decimal | None:
    """Reads a date that is a number of days, as spreadsheets count them."""
    days = parse_number(word)
    if days is None or not 10_000 < days < 100_000:
        return None
    return Decimal(round((days + _SPREADSHEET_DAY_0) * DAY))


def zone_of(word: str) -> int | None:
    """Tells by how many seconds the clock of a timestamp is ahead of UTC, if it says so."""
    if not (found := re.search(r"(?::\d\d(?:[.,]\d+)?|\d ?[ap]\.?m\.?)" + _ZONE, word.lower())):
        return None
    digits = re.sub(r"\D", "", found[1]).ljust(4, "0")
    return (-60 if "-" in found[1] else 60) * (60 * int(digits[:2]) + int(digits[2:]))


def may_be_a_century_early(seconds: Floats) -> Mask:
    """Marks the dates whose year, if it had two digits, other programs would take as 20xx."""
    first, end = (DAY * (date(year, 1, 1).toordinal() - 1) for year in (1930, 1969))
    return (first <= seconds) & (seconds < end)


def year_of(seconds: float) -> str:
    """Gives a date's year, in four digits."""
    return show_date(Decimal(int(seconds)))[:4]


def _days(text: str, order: str) -> int | None:
    if not (fields := _numbered_fields(text, order) or _named_fields(text)):
        return None
    year, month, day = fields
    century = 0 if len(year) == 4 else 2000 if int(year) < 30 else 1900  # as Excel has it
    try:
        return datetime(century + int(year), int(month), int(day)).toordinal() - 1
    except ValueError:
        return None


def _numbered_fields(text: str, order: str) -> tuple[str, str, str] | None:
    """The year, month and day of a date in digits alone."""
    if found := re.fullmatch(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", text):
        return found[1], found[3], found[4]
    if found := re.fullmatch(r"((?:19|20)\d\d)(?:(\d\d)(\d\d)|[-/](\d\d))", text):
        return found[1], found[2] or found[4], found[3] or "1"
    if found := re.fullmatch(r"(\d\d?)[-/]((?:19|20)\d\d)", text):
        return found[2], found[1], "1"
    if found := re.fullmatch(r"(\d{4})[- ]?q([1-4])|q([1-4])[- /](\d{4})", text):
        return found[1] or found[4], str(3 * int(found[2] or found[3]) - 2), "1"
    found = re.fullmatch(r"(\d\d?)([-/]|\. ?)(\d\d?)\2(\d\d|\d{4})", text)
    if not found or (found[2] == "." and len(found[4]) == 2 and len(text) < 8):  # 1.2.10: a version
        return None
    field = dict(zip(order, found.group(1, 3, 4), strict=True))
    return (field["y"], field["m"], field["d"]) if len(field["y"]) > 1 else None


def _named_fields(text: str) -> tuple[str, str, str] | None:
    """Finds the year, month and day of a date whose month has a name."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", re.sub(_WEEKDAY, "", text))
    parts = re.findall(r"\d+|[^\d\s,./-]+", text)
    months = [_MONTH_NUMBERS.get(part) for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    if len(months) != 1 or months[0] is None or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1:  # Jan 25 may be a day, but spreadsheets write a month as Jan-25
        is_year = len(numbers[0]) == 4 or re.fullmatch(r"\D+-\d\d", text)
        return (numbers[0], str(months[0]), "1") if is_year else None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return (year, str(months[0]), day) if len(year) in (2, 4) and len(day) < 3 else None


def parse_time(word: str) -> Decimal | None:
    """Reads a time of day, as the seconds since midnight."""
    if not (found := re.fullmatch(_TIME, word.lower())):
        return None
    hours, half = int(found[1] or found[5]), found[4] or found[6]
    if hours > (12 if half else 23):
        return None
    return _seconds(hours % 12 + 12 * (half == "p") if half else hours, found[2], found[3])


def parse_duration(word: str) -> Decimal | None:
    """Reads a duration: `26:30:00`, `1h 30m`, `PT1H30M`, or Python's `2 days, 3:00:00`."""
    text = word.lower()
    if found := re.fullmatch(rf"(?:(-?\d{{1,9}}) days?,? \+?|(-))?{_CLOCK}", text):
        clock = _seconds(int(found[3]), found[4], found[5])
        return -clock if found[2] else DAY * int(found[1] or 0) + clock
    if re.fullmatch(r"p(\d+[wd])*(t[\d.hms]+)?", text):
        text = text[1:].replace("t", "")
    if not text or len(text) > 60 or re.sub(rf"{_SPAN},? ?", "", text):
        return None
    spans = re.findall(_SPAN, text)
    return sum((Decimal(amount) * _SECONDS_IN[unit[0]] for amount, unit in spans), Decimal(0))


def _seconds(hours: int, minutes: str | None, seconds: str | None) -> Decimal:
    return 3600 * hours + 60 * int(minutes or 0) + Decimal((seconds or "0").replace(",", "."))


def show_date(seconds: Decimal) -> str:
    """Writes a date as ISO 8601 has it, with a time only if that is not midnight."""
    days, time = divmod(max(seconds, Decimal(0)), DAY)
    day = (datetime.min + timedelta(min(int(days), datetime.max.toordinal() - 1))).date()
    return f"{day}T{show_clock(time)}" if time else str(day)


def show_clock(seconds: Decimal) -> str:
    """Writes hours and minutes, and seconds if there are any."""
    minutes, rest = divmod(abs(seconds), 60)
    text = f"{'-' * (seconds < 0)}{int(minutes) // 60:02}:{int(minutes) % 60:02}"
    return f"{text}:{'0' * (rest < 10)}{rest.normalize():f}" if rest else text


def show_span(seconds: Decimal) -> str:
    """Writes a duration, such as `1d2h30m`."""
    text, rest = "-" * (seconds < 0), abs(seconds)
    for unit in "dhm":
        count, rest = divmod(rest, _SECONDS_IN[unit])
        text += f"{int(count)}{unit}" if count else ""
    return f"{text}{rest.normalize():f}s" if rest or not text else text
