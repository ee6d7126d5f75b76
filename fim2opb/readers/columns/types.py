"""Gives a column its type, by its own cells and its title, unless the user has given one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from fim2opb.data.names import all_integers
from fim2opb.data.ragged import Int64, Ints, Mask
from fim2opb.errors import InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Column, Table
from fim2opb.readers.columns.answers import as_text, likeliest_separator, plain_separator
from fim2opb.readers.columns.values import Measured, Values
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values import scales
from fim2opb.readers.values.numbers import split_amount
from fim2opb.readers.values.scales import Scale, Scaled
from fim2opb.readers.values.words import is_mark_of_a_gap, odd_words, truth_of, words_where
from fim2opb.spelling import flag

_ENOUGH_VALUES = 20  # to tell ids and free text from a category
_ENOUGH_FOR_A_RUN = 100  # to tell row numbers from a dose or a day
_WORDS_TRIED = 200
_MOST_NOTES = 3


class TypedColumn(NamedTuple):
    """A column and what it holds. The arrays have an entry for each of its words.

    `type` is category, flag, list, id, text, empty, or that of the scale of its `values`.
    """

    title: str
    cells: Column
    counts: Ints  # of transactions, so with weights
    is_gap: Mask
    type: str = "category"
    why: str = ""
    values: Values | None = None
    marks_are_gaps: bool = False  # `NA` and the like
    separator: str = ""  # between the answers of a list

    @property
    def scale(self) -> Scale | None:
        """The scale of its values, if it has any."""
        return self.values and self.values.scale

    def filled(self) -> Sequence[str]:
        """Lists the words that occur, and are no gaps."""
        return words_where(self.cells.words, (self.counts > 0) & ~self.is_gap)

    def missing_share(self) -> float:
        """The share of the transactions that have a gap here."""
        return int(self.counts[self.is_gap].sum()) / max(1, int(self.counts.sum()))


class ColumnTyper:
    """The typer of one table's columns. It tells the report what was doubtful."""

    def __init__(
        self, table: Table, weights: Int64 | None, options: ReadRequest, report: Report
    ) -> None:
        self._table, self._weights, self._options, self._report = table, weights, options, report
        self._declared = table.declared_types(options.column_types())
        self._has_told_of_marks = False
        self._first_note = len(report.warnings)

    def shorten_notes(self) -> None:
        """Keeps the first few notes on columns, and counts the rest."""
        notes, end = self._report.warnings, self._first_note + _MOST_NOTES
        if len(notes) > end + 1:
            self._report.further_notes = notes[end:]
            notes[end:] = [f"{len(notes) - end} more columns have such notes; `info` lists them."]

    def untyped(self, place: int) -> TypedColumn:
        """Takes a column as a category."""
        if self._declared.get(place) == "list":
            cells, title = as_text(self._table.column(place)), self._table.title(place)
        else:
            cells, title = self._table.titled_cells(place)[:2]
        if self._options.ignore_case and self._options.wants_conditions:
            # Merged later, as items are, `kind!=a` and `kind!=A` would hold for every row.
            rising = np.argsort(np.bincount(cells.codes, minlength=len(cells.words)), kind="stable")
            usual = {cells.words[code].casefold(): cells.words[code] for code in rising.tolist()}
            cells = cells.respelt([usual[word.casefold()] for word in cells.words])
        return self._counted(title, cells)

    def _counted(self, title: str, cells: Column) -> TypedColumn:
        counts = np.bincount(cells.codes, self._weights, len(cells.words))
        counts = counts.astype(np.int32 if self._weights is None else np.int64)
        return TypedColumn(
            title, cells, counts, odd_words(cells.words, self._table.missing.__contains__)
        )

    def _measured(self, column: TypedColumn) -> tuple[TypedColumn, Measured]:
        """The column as it is if it holds values, so that `NA` and the like are gaps."""
        measured = Measured.of(column.cells, self._table.decimal, self._options, column.counts == 0)
        if measured.cells is not column.cells:
            column = self._counted(column.title, measured.cells)
        return column._replace(is_gap=measured.is_gap, marks_are_gaps=True), measured

    def typed(self, place: int) -> TypedColumn:
        """Finds a column's type. One that the user gave must fit every cell."""
        column = self.untyped(place)
        if place in self._declared:
            made = self._as_declared(column, self._declared[place])
            return made._replace(why=f"{flag('column_type')} says so")
        if not (words := column.filled()):
            return column._replace(type="empty", why="no cell is filled")
        if place in self._table.nominal:
            return column._replace(why="the data declares it so")
        sparse, measured = self._measured(self._with_whole_codes(column))
        numbers = measured.words
        are_whole = bool(numbers) and all_integers(numbers[:_WORDS_TRIED]) and all_integers(numbers)
        if are_whole and (why := self._why_codes(sparse)):
            return self._of_words(sparse, "id")._replace(why=why)
        if numbers and (scaled := measured.on_first_scale(_scales(measured))):
            is_asked = self._options.binning or self._options.bins
            if scaled.scale.why != "numbers" and not is_asked and _has_few_values(sparse):
                return sparse._replace(why=f"few different {scaled.scale.why}")
            self._warn_of_serial_dates(column.title, scaled)
            return self._on_scale(sparse, measured, scaled)
        if self._warn_of_misfits(column.title, measured):
            return column._replace(why="a few cells are unlike the others")
        if _is_flag(words):
            return self._of_words(column, "text")._replace(type="flag", why="yes or no")
        if separator := plain_separator(words):
            return column._replace(type="list", why="its parts recur", separator=separator)
        is_numbered = titles.are_numbered_alike(set(map(titles.shape, words[:_WORDS_TRIED])))
        is_id = is_numbered or re.fullmatch(titles.CODE, column.title)
        return self._of_words(column, "id" if is_id else "text")

    def _with_whole_codes(self, column: TypedColumn) -> TypedColumn:
        """A program that held a column of codes as floats has written 3020 as 3020.0."""
        words = column.cells.words
        if not re.fullmatch(titles.CODE, column.title) or any(
            re.fullmatch(r"\d*[.,]\d*[1-9]\d*", word) for word in words
        ):
            return column
        whole = [re.sub(r"^(\d+)[.,]0$", r"\1", word) for word in words]
        return self._counted(column.title, column.cells.respelt(whole))

    def _why_codes(self, column: TypedColumn) -> str:
        """Why whole numbers name things, and do not measure them; or nothing."""
        words = column.filled()
        if re.fullmatch(titles.CODE, column.title):
            return "its title names a code"
        is_unique = len(words) == len(column.cells.codes) >= _ENOUGH_VALUES
        if not is_unique or self._options.id_column is False:
            return ""
        if re.fullmatch(titles.SERIAL, column.title):
            return "its title names a serial number"
        if re.search(titles.ORDERED, column.title):
            return ""
        lengths = set(map(len, words))
        if len(lengths) == 1 and min(lengths) > 8:
            return "long numbers of one length that never repeat"
        if len(words) >= _ENOUGH_FOR_A_RUN and max(lengths) < 19:
            numbers = np.array(list(map(int, words)))
            return "it numbers the rows" if np.ptp(numbers) == len(words) - 1 else ""
        return ""

    def _of_words(self, column: TypedColumn, if_rare: str) -> TypedColumn:
        """A category, unless its words hardly repeat."""
        counts = column.counts[~column.is_gap & (column.counts > 0)]
        is_rare = len(counts) >= max(_ENOUGH_VALUES, counts.sum() / 2 + 1)
        is_rare |= (
            len(counts) > 4 and counts.max() == 1 and bool(re.fullmatch(titles.CODE, column.title))
        )
        has_no_usual_word = counts.max() <= max(2, column.counts.sum() / 50)
        if is_rare and has_no_usual_word and self._options.id_column is not False:
            return column._replace(type=if_rare, why="its values hardly repeat")
        marks = [word for word in column.filled() if is_mark_of_a_gap(word)]
        if marks and not self._has_told_of_marks:
            self._has_told_of_marks = True
            self._report.warnings.append(
                f"In {column.title!r}, {marks[0]} is taken as a value. If it stands for an empty "
                f"cell, pass {flag('missing', marks[0])}."
            )
        return column._replace(why="words that repeat")

    def _on_scale(self, column: TypedColumn, measured: Measured, scaled: Scaled) -> TypedColumn:
        scale, values = scaled.scale, measured.values(scaled, column.title, self._report)
        column = column._replace(type=scale.type, why=scale.why, values=values)
        is_flag = len(scaled.floats) < _WORDS_TRIED and set(scaled.floats.tolist()) == {0, 1}
        return (
            column._replace(type="flag", why="0 or 1")
            if is_flag and scale.why == "numbers"
            else column
        )

    def _warn_of_serial_dates(self, title: str, scaled: Scaled) -> None:
        is_titled = scaled.scale.type == "number" and re.search(titles.OF_DATES, title)
        if is_titled and ((scaled.floats > 10_000) & (scaled.floats < 60_000)).all():
            self._report.warnings.append(
                f"{title!r} is read as numbers. If they are days as a spreadsheet counts them, "
                "pass `--column-type COLUMN=date`."
            )

    def _warn_of_misfits(self, title: str, measured: Measured) -> bool:
        """Warns if most words would be numbers or dates, but for the others.

        Returns whether it did.
        """
        words = measured.words
        some = words[:: max(1, len(words) // _WORDS_TRIED)]
        if sum(any(map(str.isdigit, word)) for word in some) * 2 <= len(some):
            return False
        for rivals in _scales(measured):
            if 5 * len(scales.misfits(some, rivals)) <= len(some):
                odd = scales.misfits(words, rivals)[0]
                self._report.warnings.append(
                    f"{title!r} is not binned, since it has {odd!r} among its {rivals[0].type}s. "
                    "Mend such cells, or name them with `--missing`, to have it binned."
                )
                return True
        amounts = [amount for amount in map(split_amount, some) if amount]
        units = list(dict.fromkeys(unit or "none" for _, unit in amounts))
        are_codes = all(re.fullmatch("[A-Z]", unit) for unit in units) and set(units) - set("KMB")
        if len(amounts) == len(some) > 4 + len(units) and 1 < len(units) < 5 and not are_codes:
            self._report.warnings.append(
                f"{title!r} is not binned, since it has several units: {', '.join(units)}. "
                "Bring them to one to have it binned."
            )
            return True
        if len(some) > 4 and all(map(scales.may_be_date, some)):
            self._report.warnings.append(
                f"{title!r} is not binned, since no one order of day and month fits its dates. "
                "Write them as 2025-01-31 to have it binned."
            )
            return True
        return False

    def _as_declared(self, column: TypedColumn, type: str) -> TypedColumn:
        if type == "list":
            return column._replace(type=type, separator=likeliest_separator(column.filled()))
        sparse, measured = self._measured(column)
        if type in ("category", "id"):
            are_numbers = measured.words and all(map(split_amount, sparse.filled()))
            return (sparse if are_numbers else column)._replace(type=type)
        if type == "flag":
            return self._as_flag(sparse)
        groups = scales.declared_scales(type, measured.words, measured.spelling)
        if scaled := measured.on_first_scale(groups):
            return self._on_scale(sparse, measured, scaled)._replace(type=scaled.scale.type)
        odd = measured.cells.words[measured.cells.codes[measured.first_misfit(groups)]]
        raise self._misfit(sparse, odd, f"no {type} like the others")

    def _as_flag(self, column: TypedColumn) -> TypedColumn:
        """Each of the two meanings gets its commonest spelling."""
        words, filled = column.cells.words, set(column.filled())
        for odd in (word for word in words if word in filled and truth_of(word) is None):
            raise self._misfit(column, odd, "neither yes nor no")
        rising = (words[code] for code in np.argsort(column.counts, kind="stable").tolist())
        usual = {truth_of(word): word for word in rising if word in filled}
        spelt = [usual[truth_of(word)] if word in filled else "" for word in words]
        flags = self._counted(column.title, column.cells.respelt(spelt))
        return flags._replace(type="flag", marks_are_gaps=True)

    def _misfit(self, column: TypedColumn, word: str, what: str) -> InputError:
        row = column.cells.first_row_of(word)
        return InputError(
            f"{self._table.position(row)} has {word!r} in {column.title!r}, which is {what}. Mend "
            "it, name it with `--missing`, or give another `--column-type`."
        )


def _scales(measured: Measured) -> Iterator[list[Scale]]:
    given = words, _ = measured.words, measured.spelling
    groups = chain(scales.number_scales(*given), scales.date_scales(*given))
    are_like_dates = all(len(word) == 8 for word in words) and all_integers(words)  # 20250131
    return chain(scales.date_scales(*given), groups) if are_like_dates else groups


def _has_few_values(column: TypedColumn) -> bool:
    """Tells whether a column has few values, such as terms of 36 and 60 months.

    Those read better as they stand.
    """
    values = len(column.filled())
    return values <= 4 or (values <= 10 and column.counts[~column.is_gap].sum() >= 4 * values)


def _is_flag(words: Sequence[str]) -> bool:
    return len(words) == 2 and set(map(truth_of, words)) == {True, False}
