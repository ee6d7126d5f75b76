"""What `mine` and `patterns` return."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.errors import UsageError
from fim2opb.formats.files import refuse_unwritable, streaming
from fim2opb.formats.results import ResultFormat, split_patterns, transactions_of
from fim2opb.options import FilePath, checked
from fim2opb.quantities import plural
from fim2opb.run.job import Job, Render, Run
from fim2opb.run.selection import Selection, selected_steps
from fim2opb.search.cubes import Step

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True)
class Itemset:
    """`support` is a count, and `frequency` that count over all transactions."""

    items: tuple[Hashable, ...]
    support: int
    frequency: float
    transactions: tuple[int | str, ...] | None = None


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise UsageError("to_pandas() needs pandas. Run: pip install pandas") from None
    return pandas


def format_for(path: FilePath, named: str | None, default: str = "fimi") -> str:
    suffix = os.path.splitext(path)[1].lower().removeprefix(".")
    return str(
        checked("format", named) or (suffix if suffix in ("csv", "jsonl", "spmf") else default)
    )


def refuse_overwriting(inputs: Sequence[object], output: FilePath | None) -> None:
    for source in inputs:
        with suppress(OSError):
            paths = isinstance(source, str | os.PathLike) and output is not None
            if paths and os.path.isfile(output) and os.path.samefile(source, output):  # type: ignore[arg-type]
                raise UsageError(f"{output} is an input of this run. Write to another file.")


class Results:
    """Lazy: nothing is searched until results are asked for, and each asking searches anew."""

    def __init__(
        self,
        job: Job,
        selection: Selection,
        with_transactions: bool = False,
        checkpoint: FilePath | None = None,
        stats: FilePath | None = None,
        spent: float = 0,
    ) -> None:
        self._job, self._selection = job, selection
        self._with_transactions, self._checkpoint, self._stats_path = (
            with_transactions,
            checkpoint,
            stats,
        )
        self._spent = spent  # on reading; it counts towards the first run's time limit
        self._database = job.model.database
        self._run: Run | None = None
        self._on_start: Callable[[Run], None] = lambda _: None
        problem = job.problem
        if with_transactions:
            self._database = self._with_every_row()
        if problem.patterns and not selection.streams:
            raise UsageError(
                "--sort and --top order single itemsets. Use --limit for sets of patterns."
            )
        if checkpoint is not None and not selection.streams:
            raise UsageError(
                "--sort and --top write nothing until the end, so --checkpoint has nothing to "
                "save. Drop one of the two."
            )
        refuse_overwriting(self._inputs, stats)
        refuse_unwritable(stats)

    @property
    def _inputs(self) -> list[object]:
        return [self._job.problem.source.path, self._job.problem.query.item_data]

    def _with_every_row(self) -> Database:
        database = self._job.problem.source.reading.database
        if database.weighted:
            raise UsageError(
                "This instance has equal transactions merged, so they cannot be listed. Compile "
                "it without --reduce."
            )
        kept = set(self._database.names)
        return database.select_items(np.array([name in kept for name in database.names], bool))

    @property
    def summary(self) -> str:
        """How the input was read, and the threshold as a count."""
        query = self._job.problem.query
        guessed = self._selection.top is not None and query.min_support == 1
        return self._job.problem.summary(with_threshold=not guessed)

    @property
    def stats(self) -> dict[str, Any]:
        """What `--stats` writes, for the latest search."""
        from fim2opb.run.stats import statistics

        return statistics(self._run or Run(self._job))

    @contextmanager
    def _running(self) -> Iterator[Run]:
        self._run = run = Run(self._job, self._spent)
        self._spent = 0
        self._on_start(run)
        try:
            yield run
        finally:
            run.limits.freeze()
            if self._stats_path is not None:
                from fim2opb.run.stats import write_statistics

                write_statistics(run, self._stats_path)

    def _batches(self) -> Generator[Batch, None, None]:
        if self._checkpoint is not None:
            raise UsageError(
                "A checkpoint goes with a file or a count. Call write(path) or count()."
            )
        with self._running() as run, closing(selected_steps(run, self._selection)) as steps:
            yield from (step.found for step in steps)

    def count(self) -> int:
        """How many results there are. They are not built, so this is the quickest."""
        return self._deliver(None, None)

    def write(self, path: FilePath, format: str | None = None) -> int:
        """Streams the results to a file, or to stdout for "-", and returns how many they were."""
        refuse_overwriting(self._inputs, path)
        patterns = self._job.problem.patterns
        return self._deliver(
            path,
            ResultFormat(
                format_for(path, format), self._database, self._with_transactions, patterns
            ),
        )

    def _deliver(self, path: FilePath | None, style: ResultFormat | None) -> int:
        render: Render | None = style.render if style else None
        header = style.header() if style else b""
        with self._running() as run, ExitStack() as stack:
            cubes = None
            take: Callable[[Step], None] = _discard
            if self._checkpoint is not None:
                from fim2opb.run.checkpoint import checkpointing, identity

                output = {
                    "format": style.name if style else "count",
                    "transactions": self._with_transactions,
                    "limit": self._selection.limit,
                }
                saved = stack.enter_context(
                    checkpointing(self._checkpoint, identity(self._job, output), path, header)
                )
                cubes, take, run.results = saved.cubes, saved.record, saved.results
                if saved.resumed:
                    self._job.notify(
                        f"Carrying on from the checkpoint, after {plural(saved.results, 'result')}."
                    )
            elif path is not None:
                take = _writer(stack.enter_context(streaming(path)), header)
            for step in stack.enter_context(
                closing(selected_steps(run, self._selection, cubes, style is None, render))
            ):
                take(step)
            return run.results

    def _itemset(self, items: list[int], support: int) -> Itemset:
        database = self._database
        labels = database.labels or database.names
        rows = tuple(transactions_of(database, items)) if self._with_transactions else None
        return Itemset(
            tuple([labels[item] for item in items]), support, support / database.transactions, rows
        )


def _discard(step: Step) -> None:
    pass


def _writer(stream: IO[bytes], header: bytes) -> Callable[[Step], None]:
    stream.write(header)

    def write(step: Step) -> None:
        stream.write(step.text)
        stream.flush()

    return write


class Itemsets(Results):
    """Iterate, or call `count`, `write` or `to_pandas`. Leaving a loop stops the search."""

    def __iter__(self) -> Iterator[Itemset]:
        with closing(self._batches()) as batches:
            for batch in batches:
                yield from map(self._itemset, batch.items.tolist(), batch.supports.tolist())

    def to_pandas(self) -> pd.DataFrame:
        """mlxtend's columns: `support`, as a fraction, and `itemsets`, as frozensets."""
        pandas, database = import_pandas(), self._database
        found = Batch.join(list(self._batches()))
        itemsets = found.items.frozensets(database.labels or database.names)
        columns = {
            "support": found.supports / database.transactions,
            "itemsets": np.fromiter(itemsets, object),
        }
        if self._with_transactions:
            columns["transactions"] = np.fromiter(
                (transactions_of(database, items) for items in found.items.tolist()), object
            )
        frame: pd.DataFrame = pandas.DataFrame(columns)
        return frame


class PatternSets(Results):
    """As `Itemsets`, but each result is a tuple of K itemsets."""

    def __iter__(self) -> Iterator[tuple[Itemset, ...]]:
        with closing(self._batches()) as batches:
            for row in (row for batch in batches for row in batch.items.tolist()):
                patterns = split_patterns(self._database, row, self._job.model.copies)
                yield tuple(self._itemset(*pattern) for pattern in patterns)

    def to_pandas(self) -> pd.DataFrame:
        """One row a pattern: `set`, `pattern`, `support` (a fraction) and `itemsets`."""
        rows = [
            (number, place, pattern.frequency, frozenset(pattern.items))
            for number, patterns in enumerate(self, 1)
            for place, pattern in enumerate(patterns, 1)
        ]
        frame: pd.DataFrame = import_pandas().DataFrame(
            rows, columns=["set", "pattern", "support", "itemsets"]
        )
        return frame
