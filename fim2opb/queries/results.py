"""What the Python functions return for a list."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from fim2opb.data.names import printable
from fim2opb.declarations import FilePath
from fim2opb.errors import Fim2opbError, UsageError
from fim2opb.output.columns import View
from fim2opb.output.frames import frame_maker
from fim2opb.output.table import Table, table_of
from fim2opb.quantities import plural
from fim2opb.queries.delivery import Delivery, least
from fim2opb.queries.query import ListQuery
from fim2opb.spelling import with_keywords

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

PREVIEW_ROWS = 10
PREVIEW_SECONDS = 0.5
Result = TypeVar("Result", covariant=True)


_TEXT_WIDTH = 100
T = TypeVar("T")


class Preview(NamedTuple):
    """A table, with lines of text below it."""

    table: Table
    captions: list[str]

    def text(self) -> str:
        from fim2opb.output.aligned import AlignedText

        rows = AlignedText(_TEXT_WIDTH).render(self.table).decode() if self.table else ""
        return rows + printable("\n".join(self.captions))

    def html(self) -> str:
        from fim2opb.output.report.page import render_fragment

        return render_fragment(self.table, self.captions)


class Head(list[T]):
    """A list, which a notebook shows as a table."""

    def __init__(self, results: Iterable[T] = (), table: Table | None = None) -> None:
        super().__init__(results)
        self._table = table or []

    def _repr_html_(self) -> str:
        return Preview(self._table, []).html()


class Results(Generic[Result]):
    """A lazy list: nothing is searched until results are asked for, and each asking searches anew.

    Iterate, or call `head`, `count`, `write`, `to_pandas`, `to_polars` or `to_arrow`. Leaving a
    loop stops the search. If a limit stops it, a loop gets what was found, and then the error.
    """

    def __init__(self, query: ListQuery[Any]) -> None:
        self._query, self._delivery = query, Delivery(query)

    @property
    def summary(self) -> str:
        """How the input was read, and the threshold as a count."""
        return with_keywords(self._query.summary)

    @property
    def stats(self) -> dict[str, Any]:
        """The counts, times, options and versions of the latest search, as `stats=` writes them."""
        return self._query.statistics()

    def __iter__(self) -> Iterator[Result]:
        with closing(self._delivery.batches()) as batches:
            for batch in batches:
                yield from self._query.presentation.objects(batch) if batch.size else ()

    def head(self, n: int = 5) -> list[Result]:
        """The first `n`. The search stops there, unless they must be the best of all."""
        if not isinstance(n, Integral) or n < 0:
            raise UsageError(f"head() takes a whole number from 0, not {n!r}.")
        shown = self._query.presentation
        first = shown.joined(list(self._delivery.batches(n)))
        return Head(shown.objects(first), table_of(shown.columns(first, View.TABLE)))

    def count(self) -> int:
        """How many results there are. They are not built, so this is the quickest."""
        return self._delivery.count()

    def write(self, path: FilePath, format: str | None = None) -> int:
        """Streams the results to a file, or to stdout for "-", and returns how many they were.

        `format` is fimi, csv, jsonl, spmf, table, html, parquet or arrow. By default the
        path's ending decides.
        """
        return self._delivery.write(path, format)

    def to_pandas(self, frozensets: bool = True) -> pd.DataFrame:
        """A frame with mlxtend's columns: `support` is a fraction, and items are frozensets.

        Itemsets have `support` and `itemsets`; mlxtend's `association_rules` needs them mined with
        `target="all"`. Rules have `antecedents`, `consequents` and the measures. Sets have a row
        for each pattern, numbered by `set` and `pattern`. With `frozensets=False`, items are Arrow
        lists of text, which are several times as quick to make.
        """
        frame: pd.DataFrame = self._frame("pandas", frozensets=frozensets)
        return frame

    def to_polars(self) -> pl.DataFrame:
        """A frame with the columns of `to_pandas`, and lists for its frozensets."""
        frame: pl.DataFrame = self._frame("polars")
        return frame

    def to_arrow(self) -> Any:
        """Makes a `pyarrow.Table` with the columns of a Parquet file: items as lists of text."""
        return self._frame("pyarrow", View.FILE)

    def _frame(self, library: str, view: View = View.FRAME, frozensets: bool = True) -> Any:
        make, delivery = frame_maker(library, frozensets), Delivery(self._query)
        delivery.on_vast = self._query.notify  # since the whole list is held
        return make(delivery.columns(list(delivery.batches()), view))

    @cached_property
    def _preview(self) -> Preview:
        query, noun = self._query, self._query.noun
        how = "Iterate, or call head(n), count(), to_pandas() or write(path)."
        try:
            limit = least(PREVIEW_ROWS + 1, query.options.limit)
            trial = Delivery(query.trial(time.monotonic() + PREVIEW_SECONDS, limit=limit))
            table = table_of(trial.columns(list(trial.batches()), View.TABLE))
        except Fim2opbError:
            return Preview([], [f"Lazy {noun}s, too slow to preview. {how}", self.summary])
        if (rows := len(table[0].cells)) <= PREVIEW_ROWS:
            caption = f"{plural(rows, noun)}. {with_keywords(query.advice_on(rows))}".rstrip()
            return Preview(table, [caption, self.summary])
        shown = [column._replace(cells=column.cells[:PREVIEW_ROWS]) for column in table]
        return Preview(shown, [f"{PREVIEW_ROWS} {noun}s, and there are more. {how}", self.summary])

    def __repr__(self) -> str:
        return self._preview.text()

    def _repr_html_(self) -> str:
        return self._preview.html()
