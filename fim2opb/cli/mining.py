"""The commands `enumerate`, `patterns` and `rules`."""

from __future__ import annotations

import glob
import select
import sys
from contextlib import suppress
from typing import Any

from fim2opb.cli.console import Console, Snapshot, warn
from fim2opb.cli.flags import pick
from fim2opb.cli.parsing import Argument, Command
from fim2opb.errors import Fim2opbError, LimitReached, UsageError
from fim2opb.formats.files import streaming
from fim2opb.options import (
    EncodeOptions,
    Query,
    ReadOptions,
    RunOptions,
    SolveOptions,
    checked,
    flag,
)
from fim2opb.quantities import plural
from fim2opb.run import entry
from fim2opb.run.job import Run
from fim2opb.run.problem import is_formula
from fim2opb.run.results import Results, refuse_overwriting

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
_PIPE_WAIT_SECONDS = 2


def enumerate_command(data: str | None, **options: Any) -> None:
    """Mine itemsets."""
    console = Console(options.pop("quiet"))
    _search(data or _implied_input(console), options, console)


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
    output, style, count, limit = (
        options.pop("output"),
        options.pop("format"),
        options.pop("count"),
        options["limit"],
    )
    _refuse_format_of_count(count, style, False)
    rules = entry.prepare_rules(data, options, warn)
    console.say(rules.summary)
    with console.progress(lambda: _snapshot(rules._itemsets._run), _on_screen(output, count)):
        total = (
            _print_count(rules.count(), output, rules._itemsets)
            if count
            else rules.write(output or "-", style)
        )
    ending = "stopped at --limit" if total == limit else "the list is complete"
    console.say(
        f"{plural(total, 'rule')}; "
        f"{ending}.{'' if total else ' Lower --min-support or --min-confidence.'}"
    )


def _search(data: str, options: dict[str, Any], console: Console) -> None:
    output, style, count = options.pop("output"), options.pop("format"), options.pop("count")
    _refuse_format_of_count(count, style, options["transactions"])
    found = entry.prepare_search(data, options, warn)
    console.say(found.summary)
    try:
        with console.progress(lambda: _snapshot(found._run), _on_screen(output, count)):
            if count:
                _print_count(found.count(), output, found)
            else:
                found.write(output or "-", style)
    except (Fim2opbError, KeyboardInterrupt) as error:
        if found._run and (found._run.cubes_open or found._run.results):
            if count and isinstance(error, LimitReached):
                _print_count(found._run.results, output, found)
            console.say(f"{_amount(found._run)} so far; the list is incomplete.")
        raise
    assert found._run
    console.say(_closing_line(found._run))


def _refuse_format_of_count(count: bool, style: str | None, transactions: bool) -> None:
    if count and (style or transactions):
        raise UsageError(
            "--count prints a number alone, so --format and --transactions have nothing to act "
            "on. Drop them."
        )
    checked("format", style)


def _on_screen(output: str | None, count: bool) -> bool:
    return not count and output in (None, "-") and sys.stdout.isatty()


def _print_count(count: int, output: str | None, found: Results) -> int:
    refuse_overwriting(found._inputs, output)
    with streaming(output or "-") as stream:
        stream.write(b"%d\n" % count)
    return count


def _snapshot(run: Run | None) -> Snapshot:
    if run is None:
        return 0, 0, "starting"
    rate = run.results / max(run.limits.elapsed(), 1e-9)
    # How many cubes are still to come is unknown, so the bar pulses and shows no share.
    return (
        0,
        0,
        f"{run.cubes_done:,} cubes done, {run.cubes_open:,} open, {run.results:,} itemsets, "
        f"{rate:,.0f}/s",
    )


def _amount(run: Run) -> str:
    problem = run.job.problem
    kind = "frequent" if problem.target == "all" else problem.target
    if problem.patterns:
        return f"{plural(run.results, 'set')} of {plural(problem.patterns, f'{kind} pattern')}"
    return plural(run.results, f"{kind} itemset")


def _closing_line(run: Run) -> str:
    problem = run.job.problem
    ending = (
        "the list is complete"
        if run.complete
        else "stopped at --limit, so the list may be incomplete"
    )
    means = f"in {run.limits.elapsed():.2f} s with {run.job.plan.solve.solver}"
    line = f"{_amount(run)} {means}; {ending}."
    if run.results or not run.complete:
        return line
    query, supports = problem.query, problem.source.reading.database.supports
    if problem.target == "minimal-infrequent":
        return f"{line} No itemset matches."
    if supports.max(initial=0) < problem.threshold:
        return (
            f"{line} No itemset matches: the most frequent item has support "
            f"{supports.max(initial=0)}. Lower --min-support."
        )
    if (
        problem.target == "maximal"
        and not problem.patterns
        and (query.max_size or query.where or query.max_support)
    ):
        return (
            f"{line} No itemset matches: constraints select among the itemsets that are maximal in "
            "the data. For the largest that meet them, use --target maximal-constrained."
        )
    return f"{line} Nothing matches. Loosen the constraints, or lower --min-support."


def _implied_input(console: Console) -> str:
    instances = [
        name for name in sorted(glob.glob("*.opb") + glob.glob("*.cnf")) if _is_instance(name)
    ]
    if _has_piped_input(wait_forever=not instances):
        return "-"
    if len(instances) != 1:
        here = (
            f"{len(instances)} compiled instances ({', '.join(instances[:5])})"
            if instances
            else "no compiled instance"
        )
        raise UsageError(
            f"Nothing is piped in, and this folder has {here}. Name the input: fim2opb enumerate "
            "FILE"
        )
    console.say(f"No input named: using {instances[0]}, the one compiled instance in this folder.")
    return instances[0]


def _is_instance(name: str) -> bool:
    with suppress(OSError), open(name, "rb") as file:
        start = file.read(4096)
        return is_formula(start) and b"fim2opb instance" in start
    return False


def _has_piped_input(wait_forever: bool) -> bool:
    """Scripts and CI often hand on a pipe that nobody writes to, which must not count."""
    if sys.stdin is None or sys.stdin.isatty():
        return False
    if not wait_forever and not select.select([sys.stdin], [], [], _PIPE_WAIT_SECONDS)[0]:
        warn(f"stdin was silent for {_PIPE_WAIT_SECONDS} s. To wait for it, name - as the input.")
        return False
    return bool(sys.stdin.buffer.peek(1))  # type: ignore[union-attr,attr-defined,unused-ignore]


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
