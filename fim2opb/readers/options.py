"""How the data is to be read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fim2opb.declarations import (
    Options,
    Repeated,
    Scope,
    choice,
    repeated,
    switch,
    text,
    toggle,
    whole_number,
)
from fim2opb.errors import UsageError, suggest

COLUMN_TYPES = ("category", "number", "date", "flag", "id", "list")
_OF_ORDERS = ("packed", "long")
_OF_ROWS = ("matrix", "basket", "table")


class ReadOptions(Options, panel="Input", scope=Scope.CELLS):
    """What overrides a guess. An option with the metavar COLUMN is a title or a number."""

    input_format: str | None = choice(
        "The layout. Default: detected.",
        ("basket", "matrix", "table", "long", "packed", "arff"),
        scope=Scope.ANYWHERE,
    )
    separator: str | None = text(
        "Between cells: space, tab, comma, semicolon or a character. Default: detected.",
        "SEP",
        scope=Scope.DELIMITED | Scope.CELLS,
    )
    header: bool | None = toggle(
        "Whether the first row holds titles. Default: detected.",
        scope=Scope.DELIMITED | Scope.CELLS,
    )
    header_rows: int | None = whole_number(
        "So many rows make the titles. An empty upper cell continues the one to its left.",
        1,
        scope=Scope.DELIMITED | Scope.CELLS,
    )
    id_column: bool | None = toggle(
        "Whether rows start with a transaction id. Default: detected.",
        layouts=("packed", *_OF_ROWS),
    )
    label: str | None = choice("Drop this column, the class.", ("first", "last"), layouts=_OF_ROWS)
    transaction_col: Repeated[object] = repeated(
        "Long tables: a column that names the transaction.", "COLUMN", layouts=_OF_ORDERS
    )
    item_col: object = text(
        "The column of items, or of whole baskets.", "COLUMN", layouts=_OF_ORDERS
    )
    item_separator: str | None = text(
        "A cell holds a whole basket, cut here: comma, semicolon, space or any text.",
        "SEP",
        scope=Scope.ANYWHERE,
        layouts=("packed", "basket", "long"),
    )
    quantity_col: object = text(
        "Long tables: a row with zero or less in this column is no purchase.",
        "COLUMN",
        layouts=_OF_ORDERS,
    )
    utility_col: Repeated[object] = repeated(
        "Long tables: what a line is worth. Several columns multiply, as quantity and price do.",
        "COLUMN",
        scope=Scope.CELLS | Scope.UTILITY,
        layouts=("long",),
    )
    skip_incomplete: bool = switch(
        "Long tables: leave out the lines that have no transaction, item or utility.",
        layouts=_OF_ORDERS,
    )
    weight_col: object = text("A transaction counts this many times.", "COLUMN")
    class_col: object = text("The class, by title or number. It makes no item.", "COLUMN")
    positive: object = text(
        "The class's positive value; all others are negative. Default: 1, true or yes.", "VALUE"
    )
    drop_col: Repeated[object] = repeated(
        "Leave out this column, by title or number.",
        "COLUMN",
        layouts=("packed", "matrix", "long", "table"),
    )
    column_type: Repeated[str] | Mapping[Any, str] = repeated(
        f"What a column holds: {', '.join(COLUMN_TYPES)}. Default: detected.",
        "COLUMN=TYPE",
        layouts=("table",),
    )
    missing: Repeated[object] = repeated(
        "This text is an empty cell.", "TEXT", scope=Scope.ANYWHERE
    )
    date_order: str | None = choice(
        "Of day, month and year in a date such as 03/04/25. Default: detected.",
        ("dmy", "mdy", "ymd"),
        layouts=("table",),
    )
    bins: int | None = whole_number(
        "Bins for a numeric column; 0 keeps the values. Default: 4; for thresholds, 10.",
        0,
        layouts=("table",),
    )
    binning: str | None = choice(
        "Bins of equal frequency (the default) or width; or items such as age<=30 and age>30.",
        ("frequency", "width", "thresholds"),
        layouts=("table",),
    )
    decimal: str | None = choice("The decimal mark. Default: detected.", (".", ","))
    ignore_case: bool = switch("Merge names that differ only in case.", scope=Scope.ANYWHERE)
    text_encoding: str | None = text(
        "The code page, such as cp1250. Default: UTF-8, UTF-16 or Windows-1252.",
        "NAME",
        scope=Scope.TEXT,
    )
    skip_lines: int = whole_number(
        "Ignore this many lines at the top.", 0, default=0, scope=Scope.TEXT
    )
    sheet: str | None = text(
        "The sheet of a workbook. Default: the first with data, and with the named columns.",
        "NAME",
        scope=Scope.WORKBOOK,
    )

    def column_types(self) -> dict[object, str]:
        """Gives the types that `--column-type` declares, by the column's title or number."""
        types: dict[object, str] = {}
        for given in self.column_type:
            column, sign, type = str(given).rpartition("=")
            if not sign or type not in COLUMN_TYPES:
                raise UsageError(
                    f"`--column-type` cannot be {given!r}.{suggest(type, COLUMN_TYPES)} Write "
                    f"COLUMN=TYPE, with one of {', '.join(COLUMN_TYPES)}."
                )
            if types.setdefault(column, type) != type:
                raise UsageError(f"`--column-type` gives {column!r} two types. Keep one.")
        return types

    def is_for_attributes(self) -> bool:
        """Whether an option is given that only an attribute table takes."""
        return any(self.declared[name].layouts == ("table",) for name in self.given())

    def names_a_long_table(self) -> bool:
        """Whether an option names a column that only a long table has."""
        return bool(self.transaction_col or self.utility_col) or (
            self.item_col,
            self.quantity_col,
        ) != (None, None)

    def unfit_for(self, layout: str) -> list[str]:
        """The given options that apply only to other layouts."""
        others = {name: self.declared[name].layouts for name in self.given()}
        return [name for name, layouts in others.items() if layouts and layout not in layouts]
