"""The command `rules`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Command
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.queries.rules.choose import query_of_rules
from fim2opb.queries.rules.options import RuleOptions


class _RulesFlags(RuleOptions, ResultOptions):
    pass


def _rules(data: str, options: _RulesFlags) -> None:
    """Find association rules."""
    answer(query_of_rules, data, options)


COMMANDS = {
    "rules": Command(
        _rules,
        (DATA,),
        _RulesFlags,
        "baskets.csv -s 1% --min-confidence 0.5 --sort-by lift --top 10",
    ),
}
