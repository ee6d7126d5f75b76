"""The command `subgroups`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Command
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.queries.subgroups.options import SubgroupOptions
from fim2opb.queries.subgroups.query import SubgroupQuery


class _Flags(SubgroupOptions, ResultOptions):
    pass


def _subgroups(data: str, options: _Flags) -> None:
    """Find a few short, different conditions under which an outcome is high."""
    answer(SubgroupQuery, data, options)


COMMANDS = {"subgroups": Command(_subgroups, (DATA,), _Flags, "customers.csv --outcome left")}
