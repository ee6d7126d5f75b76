"""The rows around a table that are no data: titles, further header rows, units and totals."""

from __future__ import annotations

import re
from collections.abc import Callable
from operator import mul

import numpy as np

from fim2opb.data.names import all_integers, is_integer
from fim2opb.errors import UsageError
from fim2opb.quantities import plural
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import Column
from fim2opb.readers.layouts.order_columns import guess_columns
from fim2opb.readers.layouts.sample import Sample
from fim2opb.readers.layouts.survey_headers import joined_titles, survey_header_height
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import is_number, parse_number, split_amount
from fim2opb.readers.values.words import ValueWords

_MOST_TITLE_ROWS = 10
_MOST_HEADER_ROWS = 3
_ROWS_LOOKED_AT = 200
_UNIT = (
    r"(?i)|[-–—%$€£#]+|[\[(][^,\x22\x27]{1,12}[\])]|in \w+|[kcmµ]?[gml]|lbs?|oz|pcs?|pieces?"
    r"|units?|count|years?|days?|min|sec|[hs]|eur|usd|gbp|°[cf]|0/1|y/n|yes/no|text|string"
    r"|int(eger)?|float|num(ber|eric)|bool(ean)?|date"
)
_NOTHING = r"NaN|nan|NA|None|null|NULL"
_VALUE = r"(?i)true|false|\?|n/?a|nan|null"  # may stand among numbers


def count_title_rows(cells: Cells, options: ReadRequest) -> int:
    """Counts the leading rows that have neither the shape of the others nor words of theirs."""
    lengths = cells.rows.lengths()
    usual = np.bincount(lengths[len(cells) // 2 :]).argmax()
    # The rows may end in a separator, which a header lacks.
    is_padded = bool((cells.widths < lengths)[len(cells) // 2 :].all())
    for row in range(min(_MOST_TITLE_ROWS, len(cells) - 1)):
        codes = cells.rows[row][cells.rows[row] != cells.blank]
        fits = len(codes) > 1 and cells.widths[row] <= usual <= lengths[row] + is_padded
        if fits or usual < 2 or (cells.counts[codes] > 1).all():
            return _later_header(cells, row, options) or row
    return 0


def top_of_baskets(cells: Cells, header: bool | None, report: Report) -> tuple[int, bool]:
    """Counts the title rows above rows that have no shape, and tells whether a header follows."""
    if header is not None or len(cells) < 3:
        return 0, bool(header)
    first = [word for word in cells.text(0) if word]
    body = [cells.words[code] for code in np.flatnonzero(cells.skip(1).counts).tolist()]
    if_transaction = f"if line {cells.lines[0]} is a transaction, pass `--no-header`"
    if all_integers(body):
        is_title = not is_integer(first[0]) or 2 * sum(map(is_integer, first)) < len(first)
        if is_title:
            report.doubts.append(if_transaction)
        return int(is_title), False
    is_new = not set(first) & set(body)
    for untitled in (map(str, range(len(first))), (f"V{n + 1}" for n in range(len(first)))):
        if is_new and len(first) > 1 and first == list(untitled):
            return 0, True  # as pandas and R write columns without titles
    if is_new and len(first) == 1 and re.fullmatch(titles.BASKET, first[0]):
        report.doubts.append(if_transaction)
        return 1, False
    if set_apart := _count_lines_set_apart(cells):
        report.doubts.append(if_transaction)
        return set_apart, False
    if is_new and (len(cells) > 50 or " " in first[0] or cells.lines[1] > 2):
        report.doubts.append(f"if line {cells.lines[0]} is a title or header, pass `--header true`")
    return 0, False


def _count_lines_set_apart(cells: Cells) -> int:
    """Counts up to three lines of words that never return, above the file's only empty line."""
    gaps = np.flatnonzero(np.diff(cells.lines) > 1)
    if len(gaps) != 1 or gaps[0] > 2 or len(cells) < 8:
        return 0
    codes = cells.rows.values[: cells.rows.starts[gaps[0] + 1]]
    codes = codes[codes != cells.blank]
    is_phrase = " " in cells.words[codes[0]]
    return int(gaps[0]) + 1 if is_phrase and (cells.counts[codes] == 1).all() else 0


def _is_new(cells: Cells, row: int) -> bool:
    """Whether the row's words occur nowhere below it."""
    codes = cells.rows[row][cells.rows[row] != cells.blank]
    so_far = np.bincount(
        cells.rows.values[: cells.rows.starts[row + 1]], minlength=len(cells.words)
    )
    return bool((so_far[codes] == cells.counts[codes]).all())


def _later_header(cells: Cells, start: int, options: ReadRequest) -> int | None:
    """A title that holds the separator looks like a header. The real one gives it away."""
    named = options.named_titles()

    def is_known(words: list[str]) -> bool:
        return named <= set(words) if named else all(guess_columns(words))

    if options.header is not None:
        return None
    for row in range(start + 1, min(_MOST_TITLE_ROWS, len(cells) - 1)):
        words = cells.text(row)[: cells.widths[row]]
        if not _is_new(cells, row) or len(words) < 2 or any(map(is_number, words)):
            continue
        if is_known(cells.text(start)):  # asked late, since the patterns are slow to compile
            return None
        follows_gap = cells.lines[row] > cells.lines[row - 1] + 1
        is_last_gap = follows_gap and (np.diff(cells.lines[row:]) > 1).mean() < 0.1
        is_below_titles = all(_is_new(cells, above) for above in range(start, row))
        if is_known(words) or (
            is_last_gap and is_below_titles and not len(cells.skip(row).ragged_rows())
        ):
            return row
    return None


def without_margins(cells: Cells, options: ReadRequest, report: Report) -> tuple[Cells, int]:
    """The table that the cells hold, with one row as its header if any; and its title rows."""
    title_rows = count_title_rows(cells, options)
    table, further = without_further_headers(cells.skip(title_rows), options)
    if further:
        report.note_further_headers(further)
    table = with_one_header(without_totals(table, report), options, report)
    return without_totals(table, report), title_rows


def without_further_headers(cells: Cells, options: ReadRequest) -> tuple[Cells, int]:
    """Drops the rows that equal the header, as where files were joined. Also counts them."""
    header = cells.rows[0]
    if options.header is False or len(header) < 2 or cells.rows.lengths().min() < 1:
        return cells, 0
    (alike,) = (cells.firsts() == header[0]).nonzero()
    if not 1 < len(alike) <= len(cells) / 2 or any(map(is_number, cells.text(0))):
        return cells, 0
    equal = [row for row in alike.tolist() if np.array_equal(cells.rows[row], header)]
    kept = np.setdiff1d(np.arange(len(cells)), equal[1:], assume_unique=True)
    others = Cells(cells.rows.take(kept), cells.words, cells.lines[kept])
    # A basket may come back too, but it stands over no column of numbers or ids.
    is_header = options.header or Sample(others, ",", options).first_row_has_other_shapes()
    return (others, len(equal) - 1) if is_header and _is_new(others, 0) else (cells, 0)


def with_one_header(cells: Cells, options: ReadRequest, report: Report) -> Cells:
    """Makes one row of a header that has several, or that lacks a title for R's row names."""
    if options.header_rows and len(cells) <= options.header_rows:
        raise UsageError("`--header-rows` leaves no row of data. Give a smaller number.")
    if options.header is False or options.header_rows == 1 or len(cells) < 3:
        return cells
    top = [cells.text(row) for row in range(min(len(cells), 25 + (options.header_rows or 0)))]
    widest = max(map(len, top))
    top = [row + [""] * (widest - len(row)) for row in top]
    if height := options.header_rows or (widest > 1 and survey_header_height(top)):
        report.details.append(f"{height} header rows")
        header = Cells.of([(int(cells.lines[0]), joined_titles(top[:height]))])
        report.has_survey_header = True
        return header.followed_by(cells.skip(height))
    rows = [cells.text(row) for row in range(min(len(cells), _ROWS_LOOKED_AT))]
    width = len(rows[-1])
    if len(rows[0]) == width - 1 > 0 and _has_row_names(rows) and _is_new(cells, 0):
        return Cells.of([(int(cells.lines[0]), ["", *rows[0]])]).followed_by(cells.skip(1))
    if width < 2 or any(len(row) != width for row in rows[_MOST_HEADER_ROWS:]):
        return cells
    rows = [(row + [""] * width)[:width] for row in rows]
    height = _header_height(cells, rows)
    if height < 2:
        return cells
    named = [row for row in rows[:height] if not _is_units(row)] or rows[:1]
    report.details.append(f"{height} header rows")
    header = Cells.of([(int(cells.lines[0]), _merged_titles(named))])
    return header.followed_by(cells.skip(height))


def _has_row_names(rows: list[list[str]]) -> bool:
    is_rectangle = len({len(row) for row in rows[1:]}) == 1
    counts_rows = [row[0] for row in rows[1:]] == [str(n) for n in range(1, len(rows))]
    return is_rectangle and counts_rows and not re.fullmatch(titles.ID, rows[0][0])


def _is_units(row: list[str]) -> bool:
    return all(re.fullmatch(_UNIT, word) for word in row[1:]) and any(row[1:])


def _header_height(cells: Cells, rows: list[list[str]]) -> int:
    """Counts the leading rows that have only words in the columns that are numeric below."""
    top = min(_MOST_HEADER_ROWS, len(rows) - 2)
    numeric = [
        place
        for place, column in enumerate(zip(*rows[top:], strict=True))
        if any(column) and all(not word or _is_value(word) for word in set(column))
    ]
    height = 0
    for number, row in enumerate(rows[:top]):
        if any(row[place] and _is_value(row[place]) for place in numeric):
            break
        has_titles = 2 * sum(bool(row[place]) for place in numeric) >= len(numeric) > 0
        if number and len(numeric) == 1 and len(set(rows[0]) - {""}) == len(rows[0]):
            has_titles = False  # under a full header, one odd cell is a slip in the data
        names_the_index = number > 0 and not any(row[1:]) and re.fullmatch(titles.ID, row[0])
        # Among words alone, only units and the gaps between groups tell a header.
        spans_groups = number == 1 and "" in rows[0][1:] and all(row)
        is_header = has_titles or names_the_index or spans_groups or (number and _is_units(row))
        # Units such as `-` may come back as values; the first cell of a row of data does too.
        is_all_units = _is_units(row) and re.fullmatch(_UNIT, row[0])
        if not _is_new(cells, number) and not (is_all_units and (numeric or not number)):
            break
        if is_header and (numeric or len(rows) > 4 or _is_units(row)):
            height = number + 1
        elif number:
            break
    return height


def _is_value(word: str) -> bool:
    return is_number(word) or bool(re.fullmatch(_VALUE, word))


def _merged_titles(rows: list[list[str]]) -> list[str]:
    """The lowest title of each column; with its group's before it, where that is not enough."""
    lowest = [
        next((word for word in reversed(column) if word), "") for column in zip(*rows, strict=True)
    ]
    merged, group = [], ""
    for top, title in zip(rows[0], lowest, strict=True):
        group = top or group
        merged.append(f"{group} {title}" if lowest.count(title) > 1 and group != title else title)
    return merged


def is_total_row(words: list[str]) -> bool:
    """A word such as Total, and besides that only numbers and gaps."""
    label, *others = [word for word in words if word] or [""]
    is_labelled = re.fullmatch(titles.TOTAL, label) and (others or label.lower() != "all")
    return len(words) > 1 and bool(is_labelled) and all(map(split_amount, others))


def without_totals(cells: Cells, report: Report) -> Cells:
    """Drops up to two last rows that sum the others."""
    count = 0
    while count < 2 and len(cells) > 3 and _ends_in_totals(cells):
        cells, count = cells.part(0, len(cells) - 1), count + 1
    if count:
        report.details.append(f"{plural(count, 'row')} of totals skipped")
    return cells


def _ends_in_totals(cells: Cells) -> bool:
    last = len(cells) - 1
    words = cells.text(last)
    label = next(code for code in cells.rows[last].tolist() if code != cells.blank)
    if is_total_row(words):
        has_numbers = any(map(split_amount, words + cells.text(last - 1)))
        as_title = any(label in cells.rows[row] for row in range(min(last, _MOST_HEADER_ROWS - 1)))
        return has_numbers and cells.counts[label] <= 1 + as_title
    if len(cells) < 5 or (cells.rows.lengths()[1:] != len(words)).any():
        return False
    starts = cells.rows.starts[1:-1]
    return sums_the_rows_above(words, lambda k: Column(cells.rows.values[starts + k], cells.words))


def sums_the_rows_above(last_row: list[str], column_at: Callable[[int], Column]) -> bool:
    """Tells whether the last row sums the others.

    It needs no label, if it has several sums and those are not all small.
    """
    totals = {place: parse_number(word) for place, word in enumerate(last_row) if word}
    if len(totals) < 2 or None in totals.values():
        return False
    for place, total in totals.items():
        column = column_at(place)
        if isinstance(column.words, ValueWords) and column.words.mark == ".":
            above = column.words.floats[column.codes[:-1]]
            if abs(np.nansum(above) - float(total or 0)) > 1e-9 * np.nansum(np.abs(above)):
                return False
        present, counts = np.unique(column.codes[:-1], return_counts=True)
        values = (parse_number(column.words[code]) or 0 for code in present.tolist())
        if sum(map(mul, values, counts.tolist())) != total:
            return False
    return sum(total is not None and total > 1 for total in totals.values()) >= 2


def without_padding(cells: Cells, report: Report) -> Cells:
    """A program may fill up short baskets with a word for nothing."""
    rows, ends = cells.rows, cells.rows.starts[1:] - 1
    code = int(np.bincount(rows.values[ends[:_ROWS_LOOKED_AT]]).argmax())
    if not re.fullmatch(_NOTHING, cells.words[code]):
        return cells
    is_padding = rows.values == code
    is_followed_by_word = is_padding[:-1] & ~is_padding[1:]
    is_followed_by_word[ends[:-1]] = False
    if is_followed_by_word.any() or len(np.unique(rows.sums(is_padding))) < 3:
        return cells
    report.details.append(f"{cells.words[code]!r} fills up the rows")
    return Cells(rows.keep_values(~is_padding), cells.words, cells.lines)
