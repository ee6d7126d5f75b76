"""The roles that a column can have beside making items. Every layout fills them from this table."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from fim2opb.data.named_columns import NamedValues


class Role(NamedTuple):
    """Something that a column says of each transaction.

    `read` takes the column's `TitledCells` with one cell a transaction, the named values of the
    earlier roles, the request and the report. It returns the named values that it adds or changes.
    """

    name: str
    option: str  # the field of the request that names the column
    read: Callable[..., NamedValues]
    if_lines_differ: str = ""  # a further remedy, where a transaction has several lines


def _in_roles(module: str, function: str) -> Callable[..., NamedValues]:
    """A reader that is imported only if its role is asked for."""

    def read(*arguments: Any) -> NamedValues:
        reader = getattr(import_module(f"fim2opb.readers.roles.{module}"), function)
        named: NamedValues = reader(*arguments)
        return named

    return read


_IF_EACH_ROW_IS_ONE = "or if each row is one, pass `--input-format table`"
# They are read in this order.
ROLES = [
    Role(
        "weight",
        "weight_col",
        _in_roles("weights", "read_weights"),
        "for a column of quantities, use `--quantity-col`",
    ),
    Role("cases", "out_of", _in_roles("cases", "read_cases"), _IF_EACH_ROW_IS_ONE),
    Role("class", "class_col", _in_roles("classes", "read_classes"), _IF_EACH_ROW_IS_ONE),
    Role("outcome", "outcome", _in_roles("outcomes", "read_outcomes"), _IF_EACH_ROW_IS_ONE),
]
