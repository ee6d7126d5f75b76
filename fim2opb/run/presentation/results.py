"""What `mine` and `patterns` return."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fim2opb import compiled
from fim2opb.data.itemsets import Batch
from fim2opb.declarations import FilePath
from fim2opb.errors import UsageError
from fim2opb.formats.itemset_lines import split_patterns, transactions_of
from fim2opb.run.execution.run import Run
from fim2opb.run.presentation.delivery import Mining
from fim2opb.spelling import with_keywords

if TYPE_CHECKING:
    import pandas as pd

_BUILT_AT_ONCE = 512  # few enough to stay in the cache until the loop has them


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


class _Results:
    """Lazy: nothing is searched until results are asked for, and each asking searches anew."""

    def __init__(self, mining: Mining) -> None:
        self._mining = mining

    @property
    def summary(self) -> str:
        """How the input was read, and the threshold as a count."""
        return with_keywords(self._mining.summary)

    @property
    def stats(self) -> dict[str, Any]:
        """What `--stats` writes, for the latest search."""
        from fim2opb.run.presentation.stats import statistics

        return statistics(self._mining.run or Run(self._mining.job))

    def count(self) -> int:
        """How many results there are. They are not built, so this is the quickest."""
        return self._mining.count()

    def write(self, path: FilePath, format: str | None = None) -> int:
        """Streams the results to a file, or to stdout for "-", and returns how many they were."""
        return self._mining.write(path, format)

    def _itemset(self, items: list[int], support: int) -> Itemset:
        database, listing = self._mining.database, self._mining.options.transactions
        labels = database.labels or database.names
        rows = tuple(transactions_of(database, items)) if listing else None
        named = tuple([labels[item] for item in items])
        return Itemset(named, support, support / database.transactions, rows)


class Itemsets(_Results):
    """Iterate, or call `count`, `write` or `to_pandas`. Leaving a loop stops the search."""

    def __iter__(self) -> Iterator[Itemset]:
        database = self._mining.database
        labels = list(database.labels or database.names)
        is_plain = compiled.AVAILABLE and not self._mining.options.transactions
        is_acyclic = is_plain and compiled.native.cannot_form_cycles(labels)
        with closing(self._mining.batches()) as batches:
            for batch in batches:
                if not is_plain:
                    yield from map(self._itemset, batch.items.tolist(), batch.supports.tolist())
                    continue
                for number, part in enumerate(batch.items.in_parts(_BUILT_AT_ONCE)):
                    yield from compiled.native.itemsets(
                        Itemset,
                        part,
                        batch.supports[number * _BUILT_AT_ONCE :],
                        labels,
                        is_acyclic=is_acyclic,
                        transactions=database.transactions,
                    )

    def to_pandas(self) -> pd.DataFrame:
        """mlxtend's columns: `support`, as a fraction, and `itemsets`, as frozensets."""
        pandas, database = import_pandas(), self._mining.database
        found = Batch.join(list(self._mining.batches()))
        itemsets = found.items.frozensets(database.labels or database.names)
        columns = {
            "support": found.supports / database.transactions,
            "itemsets": np.fromiter(itemsets, object),
        }
        if self._mining.options.transactions:
            columns["transactions"] = np.fromiter(
                (transactions_of(database, items) for items in found.items.tolist()), object
            )
        frame: pd.DataFrame = pandas.DataFrame(columns)
        return frame


class PatternSets(_Results):
    """As `Itemsets`, but each result is a tuple of K itemsets."""

    def __iter__(self) -> Iterator[tuple[Itemset, ...]]:
        with closing(self._mining.batches()) as batches:
            for row in (row for batch in batches for row in batch.items.tolist()):
                patterns = split_patterns(
                    self._mining.database, row, self._mining.job.model.pattern_count
                )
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
