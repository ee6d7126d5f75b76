"""Asks each layout for its evidence, and takes the strongest."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fim2opb.data.database import Database
from fim2opb.data.names import all_integers
from fim2opb.errors import UsageError
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.layouts import attributes, baskets, long, matrix, packed
from fim2opb.readers.layouts.sample import Fit, Sample, Strength
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import flag


class Layout(NamedTuple):
    """One thing that a row may be."""

    description: str
    fit: Callable[[Sample], Fit | None]
    has_header: Callable[[Sample], bool]
    read: Callable[[Table, ReadRequest, Report], Database] | None  # baskets are no table


# Among equally strong fits, the first wins.
LAYOUTS = {
    "packed": Layout("a basket in each cell", packed.fit, packed.has_header, packed.read),
    "matrix": Layout("a 0/1 matrix", matrix.fit, matrix.has_header, matrix.read),
    "basket": Layout("baskets", baskets.fit, baskets.has_header, None),
    "long": Layout("a long table", long.fit, long.has_header, long.read),
    "table": Layout("an attribute table", attributes.fit, Sample.first_row_is_new, attributes.read),
}


def choose(sample: Sample, report: Report) -> tuple[str, bool]:
    """The layout's name, and whether the first row is a header."""
    options = sample.options
    name = options.input_format
    if name in LAYOUTS:
        report.why = f"of {flag('input_format')}"
    else:
        fits = {name: fit for name, layout in LAYOUTS.items() if (fit := layout.fit(sample))}
        name = max(fits, key=lambda each: fits[each].strength)
        report.why = fits[name].why
        if name == "packed":
            report.doubts.clear()  # of the separator, which that explains
        if fits[name].doubt and fits[name].strength < Strength.NAMED:
            report.doubts.append(str(fits[name].doubt))
    if options.header is not None:
        return name, options.header
    return name, sample.names_titles() or LAYOUTS[name].has_header(sample)


def is_fimi(cells: Cells) -> bool:
    """Tells whether all cells are whole numbers, but for zeros and ones that look like a matrix."""
    if not all_integers(cells.words):
        return False
    if not set(cells.words) <= {"0", "1", ""}:
        return True
    return cells.widths.max() <= 2 and all(
        cells.text(row) in (["0"], ["1"], ["0", "1"]) for row in range(len(cells))
    )


def settle(name: str, options: ReadRequest, report: Report) -> None:
    """Records the layout, and refuses options of other layouts."""
    report.layout_name, report.layout = name, LAYOUTS[name].description
    for option in options.unfit_for(name):
        raise UsageError(
            f"{flag(option)} does not apply to {report.layout}, which this input was read as. "
            f"Leave it out, or pass {flag('input_format', options.declared[option].layouts[-1])}."
        )
