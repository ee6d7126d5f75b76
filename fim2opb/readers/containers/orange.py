"""Orange's .tab, with its rows of types and flags, and its .basket."""

from __future__ import annotations

import re

from fim2opb.quantities import plural
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.layouts import matrix
from fim2opb.readers.layouts.aside import columns_without_items
from fim2opb.readers.layouts.interpret import Declared
from fim2opb.readers.layouts.margins import count_title_rows
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

_DISCRETE = r"d|discrete|\S+( \S+)+"  # or its values, between spaces
_TYPE = r"d|c|s|t|discrete|continuous|string|text|time|basket"
_FLAG = r"class|meta|ignore|weight|[cmiw]"
_IGNORED = {"meta", "m", "ignore", "i"}


def without_counts(text: bytes, report: Report) -> bytes:
    """Drops the counts after items.

    In a .basket file, `tea=2` is two of an item, and `tea=0` none.
    """
    count = rb"[ \t]*=[ \t]*%s[ \t]*(?=,|$)"
    text = re.sub(rb"(?m)(?:^|(?<=,))[^,\n=]*+" + count % rb"0+(?:\.0*)?", b"", text)
    text, found = re.subn(b"(?m)" + count % rb"[\d.]+", b"", text)
    report.details.append("Orange's basket format")
    if found:
        report.warnings.append("This file says how many of an item a basket has, which is ignored.")
    return text


def open_tab(cells: Cells, options: ReadRequest, report: Report) -> Declared | None:
    """Opens a table in Orange's format. Returns None if the header has no row of types."""
    titles = count_title_rows(cells, options.replace(header=True)) if len(cells) else 0
    if not _has_row_of_types(cells.skip(titles)):
        return None
    if titles:
        report.details.append(f"{plural(titles, 'title line')} skipped")
    return _declared(cells.skip(titles), options, report)


def _has_row_of_types(cells: Cells) -> bool:
    if len(cells) < 3 or cells.lines[1] != cells.lines[0] + 1:
        return False
    types = cells.text(1)
    plain = sum(bool(re.fullmatch(_TYPE, word)) for word in types)
    if not all(re.fullmatch(f"{_TYPE}|{_DISCRETE}|", word) for word in types):
        return False
    has_empty_flags = cells.lines[2] > cells.lines[1] + 1
    return len(types) >= cells.widths[0] and (
        _has_row_of_flags(cells) or (has_empty_flags and plain > 0)
    )


def _has_row_of_flags(cells: Cells) -> bool:
    flags = [word for cell in cells.text(2) for word in cell.split()]
    if cells.lines[2] != cells.lines[1] + 1:
        return False
    # A full row of single letters may as well be data.
    is_telling = "" in cells.text(2) or any(len(word) > 1 for word in flags)
    return is_telling and all(re.fullmatch(rf"{_FLAG}|\S+=\S*", word) for word in flags)


def _declared(cells: Cells, options: ReadRequest, report: Report) -> Declared:
    titles, has_flags = cells.text(0), _has_row_of_flags(cells)
    types = dict(zip(titles, cells.text(1), strict=False))
    flags = dict(zip(titles, map(str.split, cells.text(2)), strict=False)) if has_flags else {}
    body = cells.skip(3 if has_flags else 2)
    rows = (
        (int(line), (body.text(row) + [""] * len(titles))[: len(titles)])
        for row, line in enumerate(body.lines)
    )
    grid = Cells.of([(int(cells.lines[0]), titles), *rows]).grid(header=True)
    titles = grid.titles or []
    grid.nominal = [
        p for p, title in enumerate(titles) if re.fullmatch(_DISCRETE, types.get(title, ""))
    ]
    grid.missing = ("", "?", "~")

    ignored = [
        title
        for title in titles
        if title
        and (
            _IGNORED.intersection(flags.get(title, ()))
            or types.get(title) in ("s", "string", "text")
        )
    ]
    weights = [title for title in titles if {"weight", "w"}.intersection(flags.get(title, ()))]
    packed = [title for title in titles if types.get(title) == "basket"]
    report.details.append("Orange's tab format")
    report.why = "of its row of types"
    more = f", as are the columns {', '.join(map(repr, ignored))}" if ignored else ""
    report.warnings.append(f"Orange's rows of types and flags are ignored as data{more}.")
    if weights and options.weight_col is None:
        options = options.replace(weight_col=weights[0])
    if packed and options.input_format is None and options.item_col is None:
        options = options.replace(item_col=packed[0], item_separator=options.item_separator or " ")
        return Declared("packed", grid, options)
    options = options.replace(drop_col=(*options.drop_col, *ignored))
    aside = columns_without_items(grid, options)
    kept = [grid.column(place).words for place in range(grid.width) if place not in aside]
    layout = "matrix" if all(map(matrix.are_flags, kept)) else "table"
    if options.names_a_long_table():
        layout = "long"
    return Declared(options.input_format or layout, grid, options)
