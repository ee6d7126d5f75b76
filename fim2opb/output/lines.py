"""The formats with a line for each result: csv, jsonl, fimi and spmf.

Each says only what stands around the columns. Joining them is shared, and done in bulk.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from itertools import groupby
from typing import ClassVar

import numpy as np

from fim2opb.data.ragged import Field, NumberField, Pieces, Ragged, Spans, distinct, join_fields
from fim2opb.declarations import FilePath
from fim2opb.output.columns import Column, Items, Labels, Numbers, Style, Transactions, View
from fim2opb.output.number_text import Digits, join_numbers
from fim2opb.output.spelling import csv_cell, csv_name, fimi_name, json_text
from fim2opb.output.writer import Answer, Writer

Around = tuple[str, str]  # what stands before a column's value, and after it
_SPMF_TAGS = {"support": "SUP", "confidence": "CONF", "transactions": "TID", "utility": "UTIL"}


class LineWriter(Writer):
    """A format whose lines do not depend on one another. It travels to the workers."""

    view: ClassVar[View] = View.FILE
    separator: ClassVar[str] = " "  # between the items of a list
    between_parts: ClassVar[str] = " | "  # the patterns of a set
    around_parts: ClassVar[Around] = ("", "")

    def __init__(self) -> None:
        self._words: Pieces | None = None  # a run's results all have the same items

    def write(self, answer: Answer, path: FilePath) -> None:
        answer.write_lines(path, self)

    def header(self, columns: Sequence[Column]) -> bytes:
        """What comes before the first line."""
        return b""

    @abstractmethod
    def around(self, columns: Sequence[Column]) -> list[Around]:
        """Gives the text around each column of one result, or of one pattern of a set."""

    def spelt(self, name: str, beside_an_arrow: bool = False) -> str:
        """An item's name or a transaction's id."""
        return json_text(name) if beside_an_arrow and "=>" in name else fimi_name(name)

    def spelt_alone(self, name: str) -> str:
        """A name that has a column to itself."""
        return self.spelt(name)

    def digits(self, column: Numbers) -> str:
        """Picks the style of `number_text` for numbers that are not whole."""
        return "shortest"

    def render(self, columns: Sequence[Column], count: int) -> bytes:
        """The lines of `count` results."""
        fields: list[Field | NumberField] = []
        *befores, ending = self._texts(columns)
        for _, group in groupby(zip(befores, columns, strict=True), lambda x: _sharing(x[1])):
            pairs = list(group)
            numbers = [
                (before, each)
                for before, each in pairs
                if isinstance(each, Numbers) and each.style is not Style.AMOUNT
            ]
            if numbers:
                is_last = pairs[-1][1] is columns[-1]
                fields.append(self._of_numbers(numbers, ending * is_last, count))
            for before, column in pairs:
                if isinstance(column, Items | Transactions):
                    fields.append(Field(before.encode(), *self._lists(column, columns)))
                elif isinstance(column, Labels):
                    names, places = column.used()
                    words = Pieces([self.spelt_alone(name).encode() for name in names])
                    fields.append(Field(before.encode(), places, words))
                elif isinstance(column, Numbers) and column.style is Style.AMOUNT:
                    fields.append(NumberField(before.encode(), column.values, column.decimals))
        if _sharing(columns[-1]) is None:
            fields.append(Field(b"", np.zeros(count, np.int32), Pieces([ending.encode()])))
        return join_fields(fields, count)

    def _texts(self, columns: Sequence[Column]) -> list[str]:
        """What stands before each column, and then what ends the line."""
        opening, closing = self.around_parts if columns[0].part else ("", "")
        texts = [opening]
        for part, own in groupby(columns, lambda column: column.part):
            texts[-1] += self.between_parts * (part > 1)
            for before, after in self.around(list(own)):
                texts[-1] += before
                texts.append(after)
        texts[-1] += closing + "\n"
        return texts

    def _of_numbers(self, numbers: list[tuple[str, Numbers]], ending: str, count: int) -> Field:
        digits = []
        for before, column in numbers:
            is_whole = column.values.dtype.kind == "i"
            digits.append(
                Digits(before, column.values, "whole" if is_whole else self.digits(column))
            )
        places = np.arange(count) if column.places is None else column.places
        return Field(b"", places, join_numbers(digits, ending))

    def _lists(
        self, column: Items | Transactions, columns: Sequence[Column]
    ) -> tuple[Spans, Pieces, int]:
        database, separator = column.database, self.separator
        if isinstance(column, Items):
            if self._words is None:
                has_arrow = _sides([each for each in columns if each.part == column.part]) > 1
                spelt = (self.spelt(name, has_arrow) for name in database.names)
                self._words = Pieces([(name + separator).encode() for name in spelt])
            return column.spans, self._words, len(separator)
        covers = Ragged.of_arrays([database.cover(row) for row in column.items.tolist()])
        rows, codes = distinct(covers.values)
        ids = (self.spelt(database.ids[row]) if database.ids else str(row + 1) for row in rows)
        words = Pieces([(each + separator).encode() for each in ids])
        return Spans.of(Ragged(covers.starts, codes)), words, len(separator)


def _sharing(column: Column) -> int | None:
    """Gives a key that is equal for neighbours that can be formatted together."""
    if isinstance(column, Numbers) and column.style is not Style.AMOUNT:
        return id(column.places)
    return None


def _sides(columns: Sequence[Column]) -> int:
    return sum(isinstance(column, Items) for column in columns)


class Csv(LineWriter):
    """A header, and lists in quoted cells."""

    name, endings, between_parts = "csv", ("csv",), ","

    def header(self, columns: Sequence[Column]) -> bytes:
        titles = (f"{each.title}_{each.part}" if each.part else each.title for each in columns)
        return ",".join(titles).encode() + b"\n"

    def around(self, columns: Sequence[Column]) -> list[Around]:
        quotes = ("" if isinstance(column, Numbers) else '"' for column in columns)
        return [("," * bool(place) + quote, quote) for place, quote in enumerate(quotes)]

    def spelt(self, name: str, beside_an_arrow: bool = False) -> str:
        return csv_name(name)

    def spelt_alone(self, name: str) -> str:
        return csv_cell(name)


class JsonLines(LineWriter):
    """An object for each result."""

    name, endings, separator, between_parts = "jsonl", ("jsonl",), ", ", ", "
    around_parts = ('{"patterns": [', "]}")

    def around(self, columns: Sequence[Column]) -> list[Around]:
        texts = []
        for place, column in enumerate(columns):
            opening, closing = ("", "") if isinstance(column, Numbers | Labels) else ("[", "]")
            key = f"{', ' if place else '{'}{json_text(column.title)}: "
            texts.append((key + opening, closing + "}" * (place == len(columns) - 1)))
        return texts

    def spelt(self, name: str, beside_an_arrow: bool = False) -> str:
        return json_text(name)

    def digits(self, column: Numbers) -> str:
        return "json"


class Fimi(LineWriter):
    """The format `fimi`: `a b (3) score 7 [1 4 5]`, or `a => b (support 3, lift 1.500)`."""

    name, view = "fimi", View.BRIEF

    def around(self, columns: Sequence[Column]) -> list[Around]:
        sides = _sides(columns)
        titles = [column.title for column in columns if isinstance(column, Numbers)]
        numbers = [(f", {title} ", "") for title in titles]
        if titles and sides > 1:
            numbers[0] = (f" ({titles[0]} ", "")
            numbers[-1] = (numbers[-1][0], ")")
        elif titles:
            numbers[:2] = [(" (", ")"), *((f" {title} ", "") for title in titles[1:2])]
        transactions = [(" [", "]")] * (len(columns) - sides - len(numbers))
        return [("", ""), *[(" => ", "")] * (sides - 1), *numbers, *transactions]

    def digits(self, column: Numbers) -> str:
        return "three decimals" if column.style in (Style.ROUNDED, Style.SHARE) else "shortest"


class Spmf(LineWriter):
    """The format `spmf`: `a b #SUP: 3 #SCORE: 7 #TID: 1 4 5`, or `a ==> b #SUP: 3`."""

    name, endings, view = "spmf", ("spmf",), View.BRIEF

    def around(self, columns: Sequence[Column]) -> list[Around]:
        return [(self._before(column) if place else "", "") for place, column in enumerate(columns)]

    def _before(self, column: Column) -> str:
        tag = _SPMF_TAGS.get(column.title) or column.title.upper().replace(" ", "_")
        return " ==> " if isinstance(column, Items) else f" #{tag}: "
