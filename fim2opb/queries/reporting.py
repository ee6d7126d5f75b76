"""Words what was asked and found, for an HTML report."""

from __future__ import annotations

import os
import shlex
from collections.abc import Generator, Iterator
from typing import Any

from fim2opb.declarations import FilePath
from fim2opb.errors import Fim2opbError, LimitReached, SolverError, marked_message
from fim2opb.output.columns import View
from fim2opb.output.report.charts import frequent_items
from fim2opb.output.report.page import Page
from fim2opb.output.table import table_of
from fim2opb.quantities import plural
from fim2opb.queries.query import ListQuery
from fim2opb.spelling import flag, with_flags

MOST_ROWS = 2_000


def pages_of(
    query: ListQuery[Any], path: FilePath, best_rows: Iterator[Any]
) -> Generator[Page, None, None]:
    """A search that stops gets its report too, unless an empty one would replace a file."""
    shown: list[Any] = []
    try:
        shown += (batch for batch in best_rows if batch.size)  # which keeps those before an error
    except (LimitReached, SolverError, KeyboardInterrupt) as error:
        if shown or (isinstance(error, LimitReached) and not os.path.exists(path)):
            cause = marked_message(error) if isinstance(error, Fim2opbError) else ""
            stop = f"The search was stopped, so this is only what it had found by then. {cause}"
            yield _page(query, shown, getattr(error, "__notes__", [stop])[0])
        raise
    yield _page(query, shown, None)


def _page(query: ListQuery[Any], shown: list[Any], stop: str | None) -> Page:
    reading, total = query.source.reading, query.run.results if query.run else 0
    presentation, found = query.presentation, query.presentation.joined(shown)
    cautions = [*reading.report.warnings, *([stop] if stop else query.cautions(total))]
    overview = [frequent_items(reading.database)] if query.charts_the_items else []
    paths = [reading.source, *query.options.other_inputs()]
    options = query.defaults() | query.options.asked()
    return Page(
        _without_folders(f"{query.title} of {reading.source}", paths),
        _without_folders(with_flags(query.summary), paths),
        [_without_folders(each, paths) for each in _as_flags(options)],
        _outcome(total, query.short_noun, query.order),
        [_without_folders(with_flags(caution), paths) for caution in cautions if caution],
        [*overview, *(presentation.figures(found) if shown else ())],
        table_of(presentation.columns(found, View.TABLE)),
    )


def _without_folders(text: str, inputs: list[object]) -> str:
    """Reports are passed on, and a path tells of its owner."""
    paths = [os.fspath(each) for each in inputs if isinstance(each, str | os.PathLike)]
    for path in sorted(paths, key=len, reverse=True):
        name = os.path.basename(os.path.normpath(path))
        text = text.replace(path, name).replace(shlex.quote(path), shlex.quote(name))
    return text


def _outcome(total: int, noun: str, best: str) -> str:
    if total <= MOST_ROWS:
        return f"{plural(total, noun)}."
    return (
        f"{plural(total, noun)}. A report holds {MOST_ROWS:,} rows, so its table and charts show "
        f"the {MOST_ROWS:,} {best}. A .csv file takes them all."
    )


def _as_flags(options: dict[str, Any]) -> list[str]:
    """Writes the options that decide the results as flags. Others may name paths and hosts."""
    flags = []
    for name, given in options.items():
        for value in given if isinstance(given, tuple) else [given]:
            spelt = with_flags(flag(f"no_{name}" if value is False else name))
            flags.append(spelt if isinstance(value, bool) else f"{spelt} {_as_typed(value)}")
    return flags


def _as_typed(value: object) -> str:
    if isinstance(value, str | os.PathLike) or hasattr(value, "real"):
        return shlex.quote(str(value))
    return f"(a {type(value).__name__} from Python)"
