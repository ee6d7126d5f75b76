"""The command `associations`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Command
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.queries.associations.options import AssociationOptions
from fim2opb.queries.associations.query import AssociationQuery


class _Flags(AssociationOptions, ResultOptions):
    pass


def _associations(data: str, options: _Flags) -> None:
    """Find a few different things that really go together, with no threshold to guess."""
    answer(AssociationQuery, data, options)


COMMANDS = {"associations": Command(_associations, (DATA,), _Flags, "orders.csv")}
