"""Looks at the items of baskets for signs of a misread. Each sign comes with its remedy."""

from __future__ import annotations

import re

from fim2opb.data.database import Database
from fim2opb.data.names import all_integers
from fim2opb.readers.cells.lists import SEPARATORS
from fim2opb.readers.report import Report
from fim2opb.readers.values.numbers import is_number
from fim2opb.spelling import flag

ROWS_LOOKED_AT = 2000
_END_OF_LIST = r"""^[\[{(]['"]|['"][\]})]$"""


def check_items(database: Database, report: Report) -> None:
    """Checks that the items are no baskets.

    Items that nearly all occur once, and hold separators, are whole baskets.
    """
    if all_integers(database.names) or not database.names:
        return
    names = list(database.names[:: max(1, len(database.names) // ROWS_LOOKED_AT)])
    separator = separator_in(names)
    if separator and (database.rows.counts(len(database.names)) == 1).mean() >= 0.7:
        example = next(name for name in names if separator in name)
        report.suspect(
            f"Most items occur once and hold {separator!r}, as {example[:60]!r} does, so each "
            f"may be a whole basket. If so, pass {flag('item_separator', SEPARATORS[separator])}."
        )
    elif 2 * sum(bool(re.search(_END_OF_LIST, name)) for name in names) > len(names):
        report.suspect(
            f"Most items hold brackets and quotes, as {max(names)[:60]!r} does, so lists may have "
            "been cut apart. If so, put each list in double quotes, or save the data as JSON."
        )


def separator_in(names: list[str]) -> str | None:
    """One that half of the names hold."""
    names = [name for name in names if not is_number(name)]
    best = max(",;|\t", key=lambda separator: sum(separator in name for name in names))
    return best if names and 2 * sum(best in name for name in names) >= len(names) > 2 else None
