"""The one loop of every command whose answer is a list."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from fim2opb.cli.console import Console, Snapshot, warn
from fim2opb.cli.options import ResultOptions
from fim2opb.cli.signals import abandon, abandonable
from fim2opb.declarations import Scope
from fim2opb.engine.input import Input, Listener
from fim2opb.engine.job import Notify
from fim2opb.errors import Fim2opbError, LimitReached, UsageError
from fim2opb.formats.files import is_stream, streaming
from fim2opb.output.formats import is_terminal
from fim2opb.quantities import any_number_of_digits, plural, show_count
from fim2opb.queries.delivery import Delivery
from fim2opb.queries.destinations import refuse_clashes
from fim2opb.queries.query import ListQuery, Query, prepare
from fim2opb.spelling import flag


def answer(kind: Callable[[Input, Any, Notify], ListQuery[Any]], data: str, flags: Any) -> None:
    """Runs a list query, and writes or counts its results.

    `flags` are both the kind's options and `ResultOptions`.
    """
    console, output = Console(flags.quiet), flags.output
    _refuse_idle_flags(flags)
    refuse_clashes(data, flags, output)  # before the data is read, which may take long
    with console.reading(data == "-" and os.isatty(0)) as tell_progress, abandonable():
        query = prepare(kind, data, flags, Listener(warn, abandon=abandon, progress=tell_progress))
        delivery = Delivery(query)
    console.say(query.summary)
    for remark in query.remarks():
        console.remark(remark)
    delivery.on_vast = console.remark
    has_older_file = not is_stream(output) and os.path.exists(output)
    noun = "" if query.has_candidates or query.comes_slowly else query.short_noun
    try:
        with console.progress(lambda: snapshot(query, noun)) as end_progress:
            if flags.count:
                count = delivery.count()
                end_progress()
                _write_count(count, output)
            else:
                if is_terminal(output):
                    delivery.on_result = partial(end_progress, for_now=query.comes_slowly)
                delivery.write(output, flags.format)
    except (Fim2opbError, KeyboardInterrupt) as error:
        run = query.run
        if run and run.cubes_open and has_older_file and not run.results:
            console.say(f"Nothing was found so far, and {output} is as it was.")
        elif run and (run.cubes_open or run.results):
            if flags.count and isinstance(error, LimitReached):
                _write_count(run.results, output)
            if not hasattr(error, "__notes__"):  # which say it better
                console.say(f"{query.amount(run.results)} so far; the list is incomplete.")
        raise
    if query.run and not flags.quiet:  # advice takes further searches
        console.say(query.closing_line(query.run))


def _refuse_idle_flags(flags: ResultOptions) -> None:
    for name in flags.given(Scope.SHOWN) if flags.count else ():
        raise UsageError(
            f"--count prints a number alone, so {flag(name)} has nothing to act on. Drop it."
        )


def _write_count(count: int, output: str) -> None:
    with streaming(output) as stream, any_number_of_digits():
        stream.write(b"%d\n" % count)


def snapshot(query: Query[Any], noun: str = "") -> Snapshot:
    """Gives the state of the progress bar. With a noun, it counts the results too."""
    if (run := query.run) is None:
        return 0, 0, "starting"
    done, total, text = query.progress(run)
    if noun:
        rate = 1000 * run.counted // max(1, round(1000 * run.limits.elapsed()))
        text += f", {plural(run.counted, noun)}, {show_count(rate)}/s"
    return done, total, text
