"""Weka's ARFF, dense and sparse, with the weights of its instances.

As in Weka, blanks and commas both separate, % starts a comment anywhere outside quotes, and only
an unquoted ? is a missing value.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import NamedTuple

import numpy as np

from fim2opb.data.names import clean
from fim2opb.data.ragged import Int32
from fim2opb.errors import InputError, UsageError
from fim2opb.readers.cells.cells import Grid
from fim2opb.readers.cells.tables import MOST_CELLS
from fim2opb.readers.files.source import File
from fim2opb.readers.layouts import matrix
from fim2opb.readers.layouts.interpret import Declared
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import show_number

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TOKEN = re.compile(rf"""{_QUOTED}|[{{}}]|%.*|[^\s,{{}}%'"]+|['"]""")
_FLAG_DOMAINS = ({"0", "1"}, {"t"}, {"f", "t"}, {"false", "true"}, {"1"}, {"true"})
_WEIGHT_TITLE = "instance weight"
Lines = Iterator[tuple[int, str]]


class Attribute(NamedTuple):
    """A column, as an @attribute line declares it."""

    name: str
    is_numeric: bool
    domain: list[str]  # of a nominal attribute

    @property
    def is_flag(self) -> bool:
        return {value.lower() for value in self.domain} in _FLAG_DOMAINS


def _is_arff(text: bytes) -> bool:
    """Tells whether a text is ARFF.

    CP4IM's item lists have such a header too, but rows of numbers that do not fit it.
    """
    if not re.search(rb"(?im)^\s*@data\s+\d+ \d[\d ]*$", text):
        return True
    lines = _meaningful_lines(text.decode())
    try:
        attributes = _read_header(lines)
        rows = [_tokens(line, number) for number, line in islice(lines, 20)]
    except InputError:
        return False
    return all(
        len(row) == len(attributes)
        and all(
            v in each.domain or not each.domain for v, each in zip(row, attributes, strict=True)
        )
        for row in rows
    )


def _meaningful_lines(text: str) -> Lines:
    for number, line in enumerate(text.split("\n"), 1):
        if (line := line.strip()) and not line.startswith("%"):
            yield number, line


def _tokens(line: str, number: int) -> list[str]:
    """Cuts a line into tokens, which are still in their quotes."""
    tokens = _TOKEN.findall(line)
    if "'" in tokens or '"' in tokens:
        raise InputError(
            f"line {number} opens a quote that is not closed at the end of a value. Close it."
        )
    return tokens[:-1] if tokens and tokens[-1].startswith("%") else tokens


def _unquoted(token: str) -> str:
    if not re.fullmatch(_QUOTED, token):
        return clean(token)
    escapes = {"n": "\n", "t": "\t", "r": "\r"}
    return clean(re.sub(r"\\(.)", lambda found: escapes.get(found[1], found[1]), token[1:-1]))


def _read_header(lines: Lines) -> list[Attribute]:
    attributes = []
    for number, line in lines:
        keyword = line.split(None, 1)[0].lower()
        if keyword.startswith("@data"):
            break
        if keyword == "@attribute":
            attributes.append(_attribute(line, number))
        elif not keyword.startswith("@relation"):
            raise InputError(f"line {number} is no @relation, @attribute or @data line. Mend it.")
    if not attributes or not all(attribute.name for attribute in attributes):
        raise InputError("needs an @attribute line with a name for each column, as ARFF has.")
    return attributes


def _attribute(line: str, number: int) -> Attribute:
    found = re.match(rf"\S+\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", line)
    if not found:
        raise InputError(f"line {number} needs a name and a type, as in: @attribute age numeric")
    name, kind = _unquoted(found[1]), found[2].lower()
    if kind.startswith("relational"):
        raise InputError(
            f"line {number} declares a relational attribute, which makes no items. Flatten it in "
            "Weka, with the filter MultiInstanceToPropositional."
        )
    domain = []
    if kind.startswith("{"):
        try:
            domain = [_unquoted(t) for t in _tokens(found[2], number) if t not in ("{", "}")]
        except InputError:  # Weka refuses {men's, women's}, but its meaning is plain
            domain = [clean(value) for value in found[2].strip("{} ").split(",")]
    return Attribute(name, kind.startswith(("numeric", "real", "integer")), domain)


def _dense_row(line: str, number: int, width: int) -> tuple[list[str], str | None]:
    """The values, and the weight if there is one."""
    by_commas = [value.strip() for value in line.split(",")]
    try:
        tokens, weight = _without_weight(_tokens(line, number))
    except InputError:
        if len(by_commas) != width or any(v.startswith(("'", '"')) for v in by_commas):
            raise
        return by_commas, None
    # Weka refuses an empty value, and one with a space and no quotes. Their meaning is plain.
    if len(tokens) != width and len(by_commas) == width and weight is None:
        return by_commas, None
    if len(tokens) != width:
        raise InputError(f"line {number} has {len(tokens)} values for {width} attributes. Mend it.")
    return tokens, weight


def _without_weight(tokens: list[str]) -> tuple[list[str], str | None]:
    if len(tokens) > 3 and (tokens[-3], tokens[-1]) == ("{", "}"):
        return tokens[:-3], tokens[-2]
    return tokens, None


def _sparse_row(line: str, number: int, width: int) -> tuple[dict[int, str], str | None]:
    tokens, weight = _without_weight(_tokens(line, number))
    places, values = tokens[1:-1:2], tokens[2:-1:2]
    are_places = all(re.fullmatch("[0-9]{1,9}", place) and int(place) < width for place in places)
    if tokens[-1] != "}" or len(places) != len(values) or not are_places:
        raise InputError(
            f"line {number} is no sparse row of the form {{index value, ...}} with indices "
            f"below {width}. Mend it."
        )
    return dict(zip(map(int, places), values, strict=True)), weight


def _read_data(lines: Lines, attributes: list[Attribute]) -> Grid:
    """Reads the rows, with the weights as a last column."""
    width, number_of = len(attributes), dict[str, int]()

    def code(token: str) -> int:
        return number_of.setdefault(token, len(number_of))

    # An omitted value is the number 0, and so the first of a domain.
    defaults = [code(f"'{each.domain[0]}'" if each.domain else "0") for each in attributes]
    omitted = np.array([*defaults, code("1")], np.int32)
    rows: list[Int32] = []
    numbers = []
    for number, line in lines:
        if len(rows) * width > MOST_CELLS:
            raise InputError(f"has over {MOST_CELLS:,} cells, the limit. Save it as baskets.")
        row = omitted.copy()
        if line.startswith("{"):
            entries, weight = _sparse_row(line, number, width)
            row[list(entries)] = [code(token) for token in entries.values()]
        else:
            values, weight = _dense_row(line, number, width)
            row[:-1] = [code(token) for token in values]
        if weight is not None:
            row[-1] = code(weight)
        rows.append(row)
        numbers.append(number)

    codes = np.array(rows, np.int32).reshape(len(rows), width + 1)
    plain = ["" if token == "?" else _unquoted(token) for token in number_of]
    words: dict[str, int] = {"": 0}
    as_text = np.array([words.setdefault(word, len(words)) for word in plain], np.int32)
    as_number = np.array([words.setdefault(_number(word), len(words)) for word in plain], np.int32)
    is_numeric = [*(attribute.is_numeric for attribute in attributes), True]
    codes = np.where(is_numeric, as_number[codes], as_text[codes])
    titles = [*(attribute.name for attribute in attributes), _WEIGHT_TITLE]
    return Grid(titles, codes, list(words), np.array(numbers))


def _number(word: str) -> str:
    """Spells a number as Weka reads it: 007 and +7.0 are 7."""
    if re.fullmatch(r"[-+]?[0-9.]{1,30}([eE][-+]?[0-9]{1,2})?", word):
        try:
            return show_number(Decimal(word))
        except InvalidOperation:
            pass
    return word


def open_arff(file: File, options: ReadRequest, report: Report) -> Declared | None:
    """Opens an ARFF file. Returns None for other text with such a header."""
    if options.input_format != "arff" and not _is_arff(file.content):
        return None
    lines = _meaningful_lines(file.content.decode())
    attributes = _read_header(lines)
    grid = _read_data(lines, attributes)
    report.details += ["ARFF", "with a header"]
    report.why = "of the types of its attributes"
    if set(grid.column(len(attributes)).words) <= {"1"}:
        grid = Grid(grid.titles and grid.titles[:-1], grid.codes[:, :-1], grid.words, grid.lines)
    elif options.weight_col is not None:
        raise UsageError("This file has weights of its own. Leave `--weight-col` out.")
    else:
        options = options.replace(weight_col=grid.width)
    grid.nominal = [place for place, each in enumerate(attributes) if not each.is_numeric]
    grid.missing = ("",)
    _check_domains(grid, attributes, report)

    layout = options.input_format
    if layout in (None, "arff"):
        layout = _layout(grid, attributes, options)
        if layout == "matrix":
            report.doubts.append("for column=value items, pass `--input-format table`")
            options = options.replace(input_format="matrix")  # so that t and f count
    elif layout == "basket":
        raise UsageError("This is ARFF, whose rows are no baskets. Leave `--input-format` out.")
    return Declared(str(layout), grid, options.replace(decimal=options.decimal or "."))


def _layout(grid: Grid, attributes: list[Attribute], options: ReadRequest) -> str:
    if options.item_separator is not None:
        return "packed"
    if options.names_a_long_table():
        return "long"
    if options.column_type:
        return "table"
    flags = [
        each.is_flag or (each.is_numeric and matrix.are_flags(grid.column(place).words))
        for place, each in enumerate(attributes)
    ]
    if options.class_or_outcome is not None:
        del flags[min(grid.find(options.class_or_outcome, options.class_flag), len(flags) - 1)]
        return "matrix" if flags and all(flags) else "table"
    # The last may be the class, unless its numbers would then be taken for quantities.
    has_class = len(flags) > 2 and not attributes[-1].is_numeric
    return "matrix" if len(flags) > 1 and all(flags[:-1]) and (flags[-1] or has_class) else "table"


def _check_domains(grid: Grid, attributes: list[Attribute], report: Report) -> None:
    for place, attribute in enumerate(attributes):
        domain = attribute.domain
        others = set(grid.column(place).words) - {"", *domain} if domain else set()
        if others := {word for word in others if not set(word.split()) <= set(domain)}:
            report.warnings.append(
                f"{attribute.name!r} has the value {min(others)!r}, which its @attribute line does "
                "not declare. It is read as it stands, though Weka would refuse it."
            )
            return
