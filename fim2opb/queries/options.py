"""The options that kinds of query share, beside those of the engine."""

from __future__ import annotations

from typing import Any

from fim2opb.declarations import FilePath, Options, Scope, switch, text, whole_number
from fim2opb.engine.options import SearchOptions, reading_for
from fim2opb.model.options import ObjectiveOptions
from fim2opb.readers.request import ReadRequest
from fim2opb.targets import TARGET_NAMES


class QueryOptions(SearchOptions):
    """What every kind takes. A kind's own options are a subclass."""

    stats: FilePath | None = text(
        "Write counts, times, options and versions as JSON.", "FILE", panel="Output", is_means=True
    )

    def reading(self) -> ReadRequest:
        """How the data is to be read."""
        return reading_for(self)

    def other_inputs(self) -> list[object]:
        """What is read beside the data, and so must not be overwritten."""
        return [self.item_data, self.solver_path]


class ListOptions(Options):
    """What becomes of a list. A kind takes any of these by declaring one of the same name."""

    sort: bool = switch("Most frequent first.", scope=Scope.SINGLE)
    top: int | None = whole_number(
        "The K most frequent; without `--min-support`, closed ones at any support. With "
        "`--maximize` or `--minimize`, the K best.",
        1,
        "K",
        scope=Scope.SINGLE,
    )
    transactions: bool = switch(
        "List each itemset's transactions.", panel="Output", scope=Scope.SHOWN
    )
    checkpoint: FilePath | None = text(
        "Save progress here; the same command then carries on.",
        "DIR",
        panel="Resources",
        is_means=True,
    )


def only_all_itemsets(reason: str) -> Any:
    """Declares `--target` for a kind that has no choice. Python still takes `target="all"`."""
    refused = {name: f"{reason} Leave `--target` out." for name in TARGET_NAMES if name != "all"}
    return SearchOptions.declared["target"].varied(refused=refused, is_offered=False)


class MineOptions(QueryOptions, ListOptions, ObjectiveOptions):
    """The options of `mine`. With an objective they ask for the best itemsets, and else for all."""
