"""Fills a database's named columns from the table of roles, for whichever layout asks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fim2opb.data.named_columns import NamedColumn
from fim2opb.readers.cells.tables import Table, TitledCells
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.role_table import Role
from fim2opb.spelling import flag

Named = dict[NamedColumn, Any]
# Takes a column's title or number, and its role. Gives one cell for each transaction.
CellsOf = Callable[[object, Role], TitledCells]


def read_roles(cells_of: CellsOf, options: ReadRequest, report: Report) -> Named:
    """Reads the column of each role that is asked for."""
    named: Named = {}
    for role, column in options.roles().items():
        named |= role.read(cells_of(column, role), named, options, report)
    return named


def read_roles_of_rows(table: Table, options: ReadRequest, report: Report) -> Named:
    """Reads the roles of a table that has one transaction a row."""
    named = read_roles(
        lambda column, role: table.titled_cells(table.find(column, flag(role.option))),
        options,
        report,
    )
    return with_given_outcomes(named, table.row_count, options, report)


def with_given_outcomes(named: Named, rows: int, options: ReadRequest, report: Report) -> Named:
    """Adds the outcomes of an array from Python, if there is one. It has one for each row."""
    if options.given_outcomes is None:
        return named
    from fim2opb.readers.roles.outcomes import cells_of_array, read_outcomes

    cells = cells_of_array(options.given_outcomes, rows)
    return {**named, **read_outcomes(cells, named, options, report)}
