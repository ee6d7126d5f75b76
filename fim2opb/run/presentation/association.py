"""Association rules, from the frequent itemsets."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING

from fim2opb.data.covers import Covers
from fim2opb.data.names import clean
from fim2opb.declarations import FilePath
from fim2opb.formats.files import writing_results
from fim2opb.formats.itemset_lines import format_for
from fim2opb.formats.rule_lines import Rule, RuleFormat
from fim2opb.quantities import quotient
from fim2opb.run.options import RuleOptions
from fim2opb.run.presentation.delivery import Mining
from fim2opb.run.presentation.results import import_pandas
from fim2opb.spelling import flag, with_keywords

if TYPE_CHECKING:
    import pandas as pd

Items = tuple[int, ...]
_SUPPORTS_REMEMBERED = 1 << 20
_SORTED_AT_ONCE = 50_000
DEFAULT_CONFIDENCE = "0.8"


class Rules:
    """Lazy. Iterate, or call `count`, `write` or `to_pandas`."""

    def __init__(self, mining: Mining, wanted: RuleOptions) -> None:
        self._mining, self._wanted = mining, wanted
        confidence = DEFAULT_CONFIDENCE if wanted.min_confidence is None else wanted.min_confidence
        self._least_confidence = quotient(confidence, flag("min_confidence")).low
        self._least_lift = quotient(wanted.min_lift or 0, flag("min_lift")).low
        self._database = mining.database
        self._support: Callable[[Items], int] = lru_cache(_SUPPORTS_REMEMBERED)(
            Covers(self._database).support
        )

    @property
    def summary(self) -> str:
        return with_keywords(self._mining.summary)

    def __iter__(self) -> Iterator[Rule]:
        labels = self._database.labels or self._database.names
        for rule in self._numbered():
            left, right = (tuple(labels[item] for item in side) for side in rule[:2])
            yield rule._replace(antecedent=left, consequent=right)

    def _numbered(self) -> Iterator[Rule]:
        """Rules whose items are still numbers."""
        with closing(self._all()) as rules:
            yield from islice(
                self._sorted(rules) if self._wanted.sort else rules, self._wanted.limit
            )

    def _sorted(self, rules: Iterator[Rule]) -> Iterator[Rule]:
        """In runs that are then merged, since nothing can interrupt one long sort."""
        runs = []
        while run := sorted(islice(rules, _SORTED_AT_ONCE), key=_strongest_first):
            runs.append(run[: self._wanted.limit])
        for rule in heapq.merge(*runs, key=_strongest_first):
            self._heed_limits()
            yield rule

    def _all(self) -> Generator[Rule, None, None]:
        fold = str.casefold if self._mining.job.problem.source.options.ignore_case else str
        number = {fold(name): item for item, name in enumerate(self._database.names)}
        # An item that was reduced away is infrequent, and then no itemset comes.
        left = {number.get(fold(clean(name)), -1) for name in self._wanted.antecedent}
        right = {number.get(fold(clean(name)), -1) for name in self._wanted.consequent}
        with closing(self._mining.batches()) as batches:
            for batch in batches:
                for items, support in zip(
                    batch.items.tolist(), batch.supports.tolist(), strict=True
                ):
                    yield from self._of_itemset(items, support, left, right)

    def _of_itemset(
        self, items: list[int], support: int, left: set[int], right: set[int]
    ) -> Iterator[Rule]:
        """Moving an item to the consequent never raises the confidence, which prunes."""
        wanted, total = self._wanted, self._database.transactions
        movable = [item for item in items if item not in left and item not in right]
        most = min(len(items) - 1, wanted.max_consequent or len(items))
        pending = [(tuple(sorted(right)), 0)] if len(right) <= most else []
        while pending:
            self._heed_limits()
            consequent, start = pending.pop()
            if consequent:
                antecedent = tuple(item for item in items if item not in consequent)
                premise = self._support(antecedent)
                if (
                    support * self._least_confidence.denominator
                    < self._least_confidence.numerator * premise
                ):
                    continue
                conclusion = self._support(consequent)
                if (
                    support * total * self._least_lift.denominator
                    >= self._least_lift.numerator * premise * conclusion
                ):
                    yield _measured(antecedent, consequent, support, premise, conclusion, total)
            if len(consequent) < most:
                pending += [
                    (tuple(sorted((*consequent, movable[k]))), k + 1)
                    for k in range(start, len(movable))
                ]

    def _heed_limits(self) -> None:
        """One batch can hold minutes of rules, so the search's own check is too rare."""
        if self._mining.run and self._mining.run.limits:
            self._mining.run.limits.check()

    def count(self) -> int:
        return sum(1 for _ in self._numbered())

    def to_pandas(self) -> pd.DataFrame:
        """As mlxtend: `antecedents`, `consequents`, `support` (a fraction), the measures."""
        rows = [
            (frozenset(rule.antecedent), frozenset(rule.consequent), *rule[3:]) for rule in self
        ]
        columns = ["antecedents", "consequents", "support", *Rule._fields[4:]]
        frame: pd.DataFrame = import_pandas().DataFrame(rows, columns=columns)
        return frame

    def write(self, path: FilePath, format: str | None = None) -> int:
        """As csv, jsonl, fimi (`a b => c ...`) or spmf. Returns how many rules there were."""
        self._mining.refuse_clashes(path)
        style = format_for(path, format, default="csv")
        lines, count = RuleFormat(style, self._database.names), 0
        with writing_results(path, lines.header()) as file:
            for rule in self._numbered():
                file.write(lines.render(rule))
                count += 1
        return count


def _measured(
    antecedent: Items, consequent: Items, both: int, premise: int, conclusion: int, total: int
) -> Rule:
    return Rule(
        antecedent,
        consequent,
        support=both,
        frequency=both / total,
        confidence=both / premise,
        lift=both * total / (premise * conclusion),
        leverage=(both * total - premise * conclusion) / total**2,
        conviction=(total - conclusion) * premise / (total * (premise - both))
        if both < premise
        else math.inf,
    )


def _strongest_first(rule: Rule) -> tuple[object, ...]:
    return -rule.confidence, -rule.support, rule.antecedent, rule.consequent
