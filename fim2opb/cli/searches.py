"""The commands `enumerate`, `patterns`, `rules` and `contrast`. Each imports its kind when run."""

from __future__ import annotations

from fim2opb.cli.command import DATA, Argument, Command
from fim2opb.cli.console import Console
from fim2opb.cli.listing import answer
from fim2opb.cli.options import ResultOptions
from fim2opb.errors import UsageError
from fim2opb.queries.best.options import LINEAR_CONTRAST, ContrastOptions
from fim2opb.queries.choose import query_of_itemsets
from fim2opb.queries.options import MineOptions
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.queries.sets.options import NO_REPORT, PatternOptions
from fim2opb.spelling import flag


class _EnumerateFlags(MineOptions, ResultOptions):
    pass


class _PatternsFlags(PatternOptions, ResultOptions):
    format: str | None = ResultOptions.declared["format"].varied(
        help="Default: from the ending of the output's name, else fimi.",
        refused={"html": NO_REPORT},
    )


class _RulesFlags(RuleOptions, ResultOptions):
    pass


class _ContrastFlags(ContrastOptions, ResultOptions):
    pass


def _enumerate(data: str | None, options: _EnumerateFlags) -> None:
    """Mine itemsets."""
    if not data:
        from fim2opb.cli.implied_input import implied_input

        data = implied_input(Console(options.quiet))
    answer(query_of_itemsets, data, options)


def _patterns(data: str, options: _PatternsFlags) -> None:
    """Find sets of K related itemsets. With -o FILE.opb or FILE.cnf, compile the query."""
    from fim2opb.queries.sets.query import SetQuery

    if options.k is None:
        raise UsageError("Say how many patterns make a set, such as: -k 3")
    if _names_an_instance(options):
        _compile(data, options)
    else:
        answer(SetQuery, data, options)


def _contrast(data: str, options: _ContrastFlags) -> None:
    """Find the patterns that best mark out a class. With -o FILE.opb, compile the query."""
    from fim2opb.queries.best.query import ContrastQuery

    if _names_an_instance(options):
        _compile(data, options.replace(measure=options.measure or LINEAR_CONTRAST))
    else:
        answer(ContrastQuery, data, options)


def _rules(data: str, options: _RulesFlags) -> None:
    """Find association rules."""
    from fim2opb.queries.rules.query import RuleQuery

    answer(RuleQuery, data, options)


def _names_an_instance(options: ResultOptions) -> bool:
    return options.output.lower().endswith((".opb", ".cnf"))


def _compile(data: str, options: ResultOptions) -> None:
    from fim2opb.cli.instances import CompileFlags, compile_command

    compiling = CompileFlags.of(options).replace(format=None)
    if unused := [
        n for n, value in options.given().items() if value and n not in compiling.given()
    ]:
        raise UsageError(
            f"{flag(unused[0])} is for a search, and -o names an instance. Drop one of the two."
        )
    compile_command(data, compiling)


_INPUT = "Data, a compiled instance, or -. Default: stdin, or the instance in this folder."
COMMANDS = {
    "enumerate": Command(
        _enumerate,
        (Argument("data", _INPUT, is_optional=True),),
        _EnumerateFlags,
        "baskets.csv -s 5% --target closed --sort",
    ),
    "patterns": Command(
        _patterns,
        (DATA,),
        _PatternsFlags,
        "table.csv -k 3 --target closed --where 'coverTrans and overlap == 0'",
    ),
    "contrast": Command(
        _contrast,
        (DATA,),
        _ContrastFlags,
        "customers.csv --class-col left --binning thresholds --max-size 3",
    ),
    "rules": Command(
        _rules,
        (DATA,),
        _RulesFlags,
        "baskets.csv -s 1% --min-confidence 0.5 --sort-by lift --top 10",
    ),
}
