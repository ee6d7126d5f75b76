"""The command `enumerate`."""

from __future__ import annotations

from fim2opb.cli.command import Argument, Command
from fim2opb.cli.console import Console
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.queries.choose import query_of_itemsets
from fim2opb.queries.options import MineOptions


class _EnumerateFlags(MineOptions, ResultOptions):
    pass


def _enumerate(data: str | None, options: _EnumerateFlags) -> None:
    """Mine itemsets."""
    if not data:
        from fim2opb.cli.implied_input import implied_input

        data = implied_input(Console(options.quiet))
    answer(query_of_itemsets, data, options)


_INPUT = "Data, a compiled instance, or -. Default: stdin, or the instance in this folder."
COMMANDS = {
    "enumerate": Command(
        _enumerate,
        (Argument("data", _INPUT, is_optional=True),),
        _EnumerateFlags,
        "baskets.csv -s 5% --target closed --sort",
    ),
}
