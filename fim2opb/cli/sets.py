"""The command `patterns`."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Command
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.errors import UsageError
from fim2opb.queries.sets.options import NO_REPORT, PatternOptions
from fim2opb.queries.sets.query import SetQuery


class _PatternsFlags(PatternOptions, ResultOptions):
    format: str | None = ResultOptions.declared["format"].varied(
        help="Default: from the ending of the output's name, else fimi.",
        refused={"html": NO_REPORT},
    )


def _patterns(data: str, options: _PatternsFlags) -> None:
    """Find sets of K related itemsets. With -o FILE.opb or FILE.cnf, compile the query."""
    if options.k is None:
        raise UsageError("Say how many patterns make a set, such as: -k 3")
    if options.names_an_instance():
        from fim2opb.cli.instances import compile_instead

        compile_instead(data, options)
    else:
        answer(SetQuery, data, options)


COMMANDS = {
    "patterns": Command(
        _patterns,
        (DATA,),
        _PatternsFlags,
        "table.csv -k 3 --target closed --where 'coverTrans and overlap == 0'",
    ),
}
