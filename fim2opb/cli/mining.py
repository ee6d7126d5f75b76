"""The commands `enumerate`, `patterns` and `rules`."""

from __future__ import annotations

import os
import sys
from typing import Any

from fim2opb.cli.console import Console, warn
from fim2opb.cli.flags import pick
from fim2opb.cli.implied_input import implied_input
from fim2opb.cli.parsing import Argument, Command
from fim2opb.cli.signals import abandon, abandonable
from fim2opb.cli.status import amount, closing_line, snapshot
from fim2opb.errors import Fim2opbError, LimitReached, UsageError
from fim2opb.formats.files import refuse_unwritable, streaming
from fim2opb.options import (
    EncodeOptions,
    Query,
    ReadOptions,
    RunOptions,
    SolveOptions,
    checked,
    flag,
)
from fim2opb.quantities import any_number_of_digits, plural
from fim2opb.run import entry
from fim2opb.run.mining import Mining
from fim2opb.run.problem import Listener

DATA = Argument("data", "A data file, or - for stdin.")
MODEL_FLAGS = (*ReadOptions._fields, *Query._fields, *EncodeOptions._fields, "output", "quiet")
_SEARCH_FLAGS = (
    *MODEL_FLAGS,
    *SolveOptions._fields,
    *RunOptions._fields,
    "format",
    "count",
    "limit",
    "stats",
)
_RULE_FLAGS = ("min_confidence", "min_lift", "antecedent", "consequent", "max_consequent")


def enumerate_command(data: str | None, **options: Any) -> None:
    """Mine itemsets."""
    console = Console(options.pop("quiet"))
    _search(data or implied_input(console), options, console)


def patterns_command(data: str, **options: Any) -> None:
    """Find sets of K related itemsets. With -o FILE.opb or FILE.cnf, compile the query."""
    if options["k"] is None:
        raise UsageError("Say how many patterns make a set, such as: -k 3")
    if (options["output"] or "").lower().endswith((".opb", ".cnf")):
        from fim2opb.cli.instances import COMPILE_FLAGS, compile_command

        for name in (
            n
            for n, value in options.items()
            if n not in COMPILE_FLAGS and value not in (None, False, [])
        ):
            raise UsageError(
                f"{flag(name)} is for a search, and -o names an instance. Drop one of the two."
            )
        compile_command(data, **{name: options[name] for name in options if name in COMPILE_FLAGS})
    else:
        _search(data, options, Console(options.pop("quiet")))


def rules_command(data: str, **options: Any) -> None:
    """Find association rules."""
    console = Console(options.pop("quiet"))
    output, style, count = options.pop("output"), options.pop("format"), options.pop("count")
    limit = options["limit"]
    _refuse_format_of_count(count, style, False)
    with abandonable():
        mining, rules = entry.prepare_rules(data, options, Listener(warn, abandon=abandon))
    _check_output(mining, output)
    console.say(rules.summary)
    with console.progress(lambda: snapshot(mining.run), _on_screen(output, count)):
        total = _print_count(rules.count(), output) if count else rules.write(output or "-", style)
    ending = "stopped at --limit" if total == limit else "the list is complete"
    advice = "" if total else " Lower --min-support or --min-confidence."
    console.say(f"{plural(total, 'rule')}; {ending}.{advice}")


def _search(data: str, options: dict[str, Any], console: Console) -> None:
    output, style, count = options.pop("output"), options.pop("format"), options.pop("count")
    _refuse_format_of_count(count, style, options["transactions"])
    with abandonable():
        found = entry.prepare_search(data, options, Listener(warn, abandon=abandon))
    _check_output(found, output)
    console.say(found.summary)
    existed = bool(output and os.path.isfile(output))
    try:
        with console.progress(lambda: snapshot(found.run), _on_screen(output, count)):
            if count:
                _print_count(found.count(), output)
            else:
                found.write(output or "-", style)
    except (Fim2opbError, KeyboardInterrupt) as error:
        if found.run and (found.run.cubes_open or found.run.results):
            kept = existed and not found.run.results
            if count and isinstance(error, LimitReached) and not kept:
                _print_count(found.run.results, output)
            if kept:
                console.say(f"Nothing was found so far, and {output} is as it was.")
            else:
                console.say(f"{amount(found.run)} so far; the list is incomplete.")
        raise
    assert found.run
    console.say(closing_line(found.run))


def _refuse_format_of_count(count: bool, style: str | None, transactions: bool) -> None:
    if count and (style or transactions):
        raise UsageError(
            "--count prints a number alone, so --format and --transactions have nothing to act "
            "on. Drop them."
        )
    checked("format", style)


def _on_screen(output: str | None, count: bool) -> bool:
    return not count and output in (None, "-") and sys.stdout.isatty()


def _check_output(mining: Mining, output: str | None) -> None:
    """Before the search, since a count is written only after it."""
    mining.refuse_clashes(output or "-")
    if mining.extras.checkpoint is None:  # which may make the output's folder
        refuse_unwritable(output)


def _print_count(count: int, output: str | None) -> int:
    with streaming(output or "-") as stream, any_number_of_digits():
        stream.write(b"%d\n" % count)
    return count


COMMANDS = {
    "enumerate": Command(
        enumerate_command,
        (
            Argument(
                "data",
                "Data, a compiled instance, or -. Default: stdin, or the instance in this folder.",
                "?",
            ),
        ),
        pick(*_SEARCH_FLAGS, "transactions", "checkpoint", "sort", "top"),
    ),
    "patterns": Command(
        patterns_command, (DATA,), pick(*_SEARCH_FLAGS, "transactions", "checkpoint", "k")
    ),
    "rules": Command(
        rules_command, (DATA,), pick(*set(_SEARCH_FLAGS) - {"target"}, *_RULE_FLAGS, "sort")
    ),
}
